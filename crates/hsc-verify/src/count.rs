//! Counting the states of a closed loop whose claims were decided without exploring it.

use des_core::{Controller, Model};
use num_bigint::BigUint;

use crate::Options;
use crate::judge::SIDE_WORK;
use crate::meter::{Bounded, SECOND, Stop, UNLIMITED};
use crate::search::Search;

/// A model of more automata is counted only if that is quick for each. The count of a hard one
/// would take many times as long as its synthesis, and then be given up.
const MANY_AUTOMATA: usize = 1_000;
const COUNT_WORK_PER_AUTOMATON: u64 = SECOND / 3_000;

/// The states of the closed loop of `exploring`, unless that takes too long. It is `model` under
/// `controller`, and behaves as the monolithic supervisor does.
pub(crate) fn of_right_controller(
    model: &Model,
    controller: &Controller,
    exploring: &mut Search<'_>,
    options: &Options,
) -> Bounded<Option<BigUint>> {
    let mut left = work(model, options).saturating_add(exploring.spent() / 2);
    // Guards can be far harder to explore than the model is to solve, so the two take turns.
    let mut solving = Search::new(model, model, options);
    let mut is_running = [true, !controller.guards().is_empty()];
    let mut turn = exploring.first_turn();
    while left > 0 && is_running.contains(&true) {
        turn = if is_running == [true; 2] {
            turn.saturating_mul(2).min(left.div_ceil(2))
        } else {
            left
        };
        for at in [0, 1].into_iter().filter(move |&at| is_running[at]) {
            left = left.saturating_sub(turn);
            let answer = match at {
                0 => exploring.allow(turn).count(),
                _ => solving.allow(turn).count_supervised(),
            };
            match answer {
                Err(Stop::Work) => {}
                Err(Stop::Size) => is_running[at] = false,
                answer => return answer.map(Some),
            }
        }
    }
    Ok(None)
}

fn work(model: &Model, options: &Options) -> u64 {
    match model.components().len() {
        _ if options.always_counts => UNLIMITED,
        ..=MANY_AUTOMATA => SIDE_WORK,
        automata => (automata as u64 * COUNT_WORK_PER_AUTOMATON).min(2 * SECOND),
    }
}
