//! Synthesis, as a race between orders and between ways to search.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use des_core::Model;

use crate::bdd::Bdd;
use crate::effort::{Bounded, Effort};
use crate::encoding::Slots;
use crate::order::{Order, orders};
use crate::system::{Outline, System};
use crate::winning::{Attack, Game, Search};
use crate::{Error, Guards, Options, check_deterministic};

/// One order. The runners that use it share it, and it is built when the first has its turn.
#[derive(Default)]
struct Track<'a> {
    system: Option<System<'a>>,
    game: Option<Game>,
    search: Search,
}

struct Runner<'a> {
    order: &'a Order,
    track: Rc<RefCell<Track<'a>>>,
    attack: Attack,
    handicap: u64,
}

/// The guards that complete the requirements of `model` to its monolithic supervisor, or `None`
/// if there is no supervisor. `model` holds no controller.
///
/// The controller is then: every specification automaton as its own supervisor, every required
/// condition on controllable events, and these guards.
///
/// # Errors
/// If `model` is [nondeterministic](check_deterministic), or a limit is reached.
pub fn synthesize(model: &Model, options: &Options) -> Result<Option<Guards>, Error> {
    check_deterministic(model, options)?;
    let effort = Effort::new(options);
    Slots(model).with_stack(|| solve(model, &effort)).map_err(|stop| effort.error(stop))
}

fn solve(model: &Model, effort: &Arc<Effort>) -> Bounded<Option<Guards>> {
    let outline = Arc::new(Outline::new(model));
    let orders = orders(&outline, &effort.options().order);
    let mut runners = Vec::new();
    for order in &orders {
        let track = Rc::default();
        for attack in Attack::BOTH {
            // In a compact model the wide attack mostly wins at once or not at all.
            let is_unlikely = matches!(attack, Attack::Wide) && orders[1].handicap > 1;
            let handicap = order.handicap * if is_unlikely { 2 } else { 1 };
            runners.push(Runner { order, track: Rc::clone(&track), attack, handicap });
        }
    }
    let winning = effort.uneven_race(
        &mut runners,
        outline.first_budget,
        |it| it.handicap,
        |runner| {
            let Track { system, game, search } = &mut *runner.track.borrow_mut();
            let system =
                system.get_or_insert_with(|| System::new(&outline, &runner.order.slots, effort));
            system.prepare()?;
            let game = match game {
                Some(game) => game,
                None => game.insert(Game::new(system)?),
            };
            search.winning(system, game, runner.attack)
        },
    )?;
    let Track { system, game, search } = runners[0].track.take();
    drop(runners);
    let (system, game) = system.zip(game).expect("the winner built its track");
    if winning.is_false() {
        return Ok(None);
    }
    let care = narrowed(&system, &game, &search, winning)?;
    Guards::new(&system, &game.initial, &care).map(Some)
}

/// What the supervisor reaches, if that is cheap to find, and otherwise a part of `winning` that
/// holds it. The fewer
/// states a guard must be right in, the simpler it gets.
fn narrowed(system: &System<'_>, game: &Game, search: &Search, winning: Bdd) -> Bounded<Bdd> {
    const LEAST_BUDGET: u64 = 50_000;
    let dd = &system.encoding.diagrams;
    if winning.is_true() && system.transitions.iter().all(|it| it.legal == it.permitted) {
        return Ok(winning);
    }
    let winning = dd.and(&winning, search.bound())?;
    let budget = LEAST_BUDGET + dd.effort().spent() / 16;
    Ok(dd.effort().optional(budget, || game.reachable(dd, &winning))?.unwrap_or(winning))
}
