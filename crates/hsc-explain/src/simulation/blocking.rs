//! A bounded search for a way out of one state.

use des_core::{Interpreter, Model, Step, Valuation};
use rustc_hash::FxHashSet;

/// By default the search stops when its states, times what each costs, come to this.
const DEFAULT_EFFORT: usize = 5_000_000;

/// Whether every state that `start` leads to was seen, and none is marked or leads to a violation.
pub(super) fn is_shown(
    model: &Model,
    interpreter: &mut Interpreter<'_>,
    start: &Valuation,
    max_states: Option<usize>,
) -> bool {
    let cost = model.events().len() + model.components().len() + model.exprs().node_count();
    let max_states = max_states.unwrap_or(DEFAULT_EFFORT / cost);
    let (mut seen, mut pending) = (FxHashSet::from_iter([start.clone()]), vec![start.clone()]);
    let mut step = Step::default();
    while let Some(state) = pending.pop() {
        let mut moves: Vec<_> = model.events().ids().map(|event| (event, 0)).collect();
        while let Some((event, outcome)) = moves.pop() {
            interpreter.outcome(&state, event, outcome, &mut step);
            if step.outcomes > super::MAX_OUTCOMES {
                return false;
            }
            moves.extend((outcome + 1 < step.outcomes).then_some((event, outcome + 1)));
            if !step.is_enabled() {
                continue;
            }
            let mut next = state.clone();
            step.apply(&mut next);
            if !step.violations.is_empty() {
                return false;
            } else if !seen.contains(&next) {
                if seen.len() >= max_states || interpreter.is_marked(&next) {
                    return false;
                }
                seen.insert(next.clone());
                pending.push(next);
            }
        }
    }
    true
}
