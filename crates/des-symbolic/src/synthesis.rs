//! Synthesis, as a race between orders and between ways to search.

use std::fmt;
use std::sync::Arc;

use des_core::Model;

use crate::bdd::Bdd;
use crate::determinism::Choices;
use crate::effort::{Bounded, Effort, Race, Stop};
use crate::encoding::Slots;
use crate::order::{Order, orders};
use crate::system::{Outline, System};
use crate::winning::{Attack, Game, Search};
use crate::{Error, Guards, Options};

/// The guards that complete the requirements of `model` to its monolithic supervisor, or `None`
/// if there is no supervisor. `model` holds no controller.
///
/// The controller is then: every specification automaton as its own supervisor, every required
/// condition on controllable events, and these guards. It is safe under every outcome of an
/// uncontrollable event, and keeps each of [`Model::reachable`] reachable.
///
/// # Errors
/// If `model` is [nondeterministic](crate::check_deterministic), a limit is reached, or the work
/// is cancelled.
pub fn synthesize(model: &Model, options: &Options) -> Result<Option<Guards>, Error> {
    let answer = advance(model, &mut None, &Effort::new(options), u64::MAX)?;
    Ok(answer.expect("the work has no end but the limit"))
}

/// A run of [`synthesize`] that proceeds in slices of work, so that it can take turns with others.
///
/// ```
/// use des_symbolic::{Options, Synthesis};
///
/// let mut synthesis = Synthesis::new(des_testkit::families::agv(1), &Options::default());
/// let mut slice = 1_000;
/// let guards = loop {
///     match synthesis.resume(slice)? {
///         Some(answer) => break answer,
///         None => slice += slice / 2,
///     }
/// };
/// assert!(guards.is_some());
/// # Ok::<(), des_symbolic::Error>(())
/// ```
pub struct Synthesis {
    effort: Arc<Effort>,
    state: ModelWithSolver,
}

type MaybeSolver<'a> = Option<Solver<'a>>;

self_cell::self_cell!(
    struct ModelWithSolver {
        owner: Model,
        #[not_covariant]
        dependent: MaybeSolver,
    }
);

impl Synthesis {
    /// Prepares to solve `model`. All work waits for [`resume`](Self::resume).
    pub fn new(model: Model, options: &Options) -> Self {
        Self { effort: Effort::new(options), state: ModelWithSolver::new(model, |_| None) }
    }

    /// Goes on for about `work` more [steps](Options::max_work). It gives what [`synthesize`]
    /// gives, or `None` if it must be called again. Writing the guards cannot be interrupted, so
    /// it first lets as many steps pass idly as that is likely to take.
    ///
    /// The step that was interrupted is partly repeated, so slices should grow, say by half each
    /// time. An answer or an error frees the diagrams, and a further call would start afresh.
    ///
    /// # Errors
    /// As [`synthesize`].
    pub fn resume(&mut self, work: u64) -> Result<Option<Option<Guards>>, Error> {
        self.state.with_dependent_mut(|model, solver| advance(model, solver, &self.effort, work))
    }

    /// The steps taken so far, and those that have passed while it waits to write the guards.
    pub fn work(&self) -> u64 {
        let waited =
            self.state.with_dependent(|_, solver| Some(solver.as_ref()?.won.as_ref()?.waited));
        self.effort.spent() + waited.unwrap_or(0)
    }

    /// The model that it solves.
    pub fn model(&self) -> &Model {
        self.state.borrow_owner()
    }
}

impl fmt::Debug for Synthesis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Synthesis"))
            .field("model", &self.model().name())
            .field("work", &self.work())
            .finish_non_exhaustive()
    }
}

/// Lets `paused`, or a new solver, go on for `work` steps. Unless it is done, it is left there.
fn advance<'a>(
    model: &'a Model,
    paused: &mut Option<Solver<'a>>,
    effort: &Arc<Effort>,
    work: u64,
) -> Result<Option<Option<Guards>>, Error> {
    let outcome = Slots(model).with_stack(|| {
        effort.check_cancel()?;
        let mut solver = paused.take().unwrap_or_else(|| Solver::new(model, effort));
        if solver.won.is_none() {
            match effort.slice(work, || solver.search(effort))? {
                Some(Ok(winning)) if winning.is_false() => return Ok(Ok(Some(None))),
                Some(Ok(winning)) => solver.win(winning, work < u64::MAX)?,
                Some(Err(refusal)) => return Ok(Err(refusal)),
                None => {}
            }
        } else if let Some(won) = &mut solver.won {
            won.waited = won.waited.saturating_add(work).min(won.forecast);
        }
        if let Some(won) = solver.won.as_ref().filter(|it| it.waited == it.forecast) {
            let (system, game) = solver.tracks[0].built();
            return Ok(Ok(Some(Some(Guards::new(system, &game.initial, &won.kept)?))));
        }
        *paused = Some(solver);
        Ok(Ok(None))
    });
    outcome.map_err(|stop| effort.error(stop))?
}

/// A synthesis under way.
struct Solver<'a> {
    outline: Arc<Outline<'a>>,
    choices: Choices,
    tracks: Vec<Track<'a>>,
    runners: Vec<Runner>,
    race: Race,
    won: Option<Won>,
}

/// The end of the search. Only the winner's track is left.
struct Won {
    /// The states in which the guards must be right.
    kept: Bdd,
    /// The steps that writing them is likely to take, and how many of those have passed.
    forecast: u64,
    waited: u64,
}

/// One order. It is built when the first runner that uses it has its turn.
struct Track<'a> {
    order: Order,
    system: Option<System<'a>>,
    game: Option<Game>,
    search: Search,
}

/// One attack on one track.
struct Runner {
    track: usize,
    attack: Attack,
    handicap: u64,
}

impl<'a> Solver<'a> {
    fn new(model: &'a Model, effort: &Effort) -> Self {
        let outline = Arc::new(Outline::new(model));
        let orders = orders(&outline, &effort.options().order);
        let mut runners = Vec::new();
        for (track, order) in orders.iter().enumerate() {
            for attack in Attack::BOTH {
                // In a compact model the wide attack mostly wins at once or not at all.
                let is_unlikely = matches!(attack, Attack::Wide) && orders[1].handicap > 1;
                let handicap = order.handicap * if is_unlikely { 2 } else { 1 };
                runners.push(Runner { track, attack, handicap });
            }
        }
        let track = |order| Track { order, system: None, game: None, search: Search::default() };
        Self {
            choices: Choices::new(model),
            tracks: orders.into_iter().map(track).collect(),
            runners,
            race: Race::new(outline.first_budget),
            outline,
            won: None,
        }
    }

    /// The winning states, on the track of the first runner, or why the model is refused.
    fn search(&mut self, effort: &Arc<Effort>) -> Bounded<Result<Bdd, Error>> {
        let Self { outline, choices, tracks, runners, race, .. } = self;
        let mut users = vec![0; tracks.len()];
        runners.iter().for_each(|runner| users[runner.track] += 1);
        let run = |runner: &mut Runner| {
            let track = &mut tracks[runner.track];
            let result = track.search(outline, choices, runner.attack, effort);
            // The race drops a runner that is out of nodes, and the others need its room.
            if matches!(result, Err(Stop::Nodes)) {
                users[runner.track] -= 1;
                if users[runner.track] == 0 {
                    (track.system, track.game, track.search) = Default::default();
                }
            }
            result
        };
        race.resume(effort, runners, |it| it.handicap, run)
    }

    fn win(&mut self, winning: Bdd, has_rivals: bool) -> Bounded<()> {
        self.tracks = vec![self.tracks.swap_remove(self.runners[0].track)];
        let (system, game) = self.tracks[0].built();
        let kept = narrowed(system, game, &self.tracks[0].search, winning)?;
        let forecast = if has_rivals { Guards::forecast(system, &kept)? } else { 0 };
        self.won = Some(Won { kept, forecast, waited: 0 });
        Ok(())
    }
}

impl<'a> Track<'a> {
    fn built(&self) -> (&System<'a>, &Game) {
        self.system.as_ref().zip(self.game.as_ref()).expect("the winner built its track")
    }

    fn search(
        &mut self,
        outline: &Arc<Outline<'a>>,
        choices: &mut Choices,
        attack: Attack,
        effort: &Arc<Effort>,
    ) -> Bounded<Result<Bdd, Error>> {
        let system =
            self.system.get_or_insert_with(|| System::new(outline, &self.order.slots, effort));
        if let Err(refusal) = choices.check(&system.encoding)? {
            return Ok(Err(refusal));
        }
        system.prepare()?;
        let game = match &mut self.game {
            Some(game) => game,
            none => none.insert(Game::new(system)?),
        };
        self.search.winning(system, game, attack).map(Ok)
    }
}

/// What the supervisor reaches, if that is cheap to find, and otherwise a part of `winning` that
/// holds it. The fewer states a guard must be right in, the simpler it gets.
fn narrowed(system: &System<'_>, game: &Game, search: &Search, winning: Bdd) -> Bounded<Bdd> {
    const LEAST_BUDGET: u64 = 100_000;
    let dd = &system.encoding.diagrams;
    if winning.is_true() && system.transitions.iter().all(|it| it.legal == it.permitted) {
        return Ok(winning);
    }
    let winning = dd.and(&winning, search.bound())?;
    let budget = LEAST_BUDGET + dd.effort().spent() / 8;
    Ok(dd.effort().optional(budget, || game.reachable(dd, &winning))?.unwrap_or(winning))
}
