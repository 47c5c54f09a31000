//! The reachable states of a closed loop whose guards read far and wide.
//!
//! Such guards defeat saturation, which needs local events. But a right guard only keeps the loop
//! inside the winning states. So explore without those guards, inside the winning states, and then
//! check that on the states found each guard allows just the steps that stay among them. If so,
//! the two systems have the same states and steps, whatever the winning states were.

use super::closed_loop::{ClosedLoop, Scope, Steps};
use crate::bdd::Bdd;
use crate::bdd::Direction::{Backward, Forward};
use crate::effort::Bounded;
use crate::system::{System, Transition};

/// A guard is far-reaching if it starts this many levels above the rest of its event.
const FAR_LEVELS: u32 = 8;
/// If the winning states are found before the true steps have led anywhere, the prediction is the
/// likelier to finish. It then runs alone until the work so far has grown this many times.
const HEAD_START: u64 = 8;

#[derive(Default)]
pub(super) struct Prediction {
    /// The work that had been done when the winning states were found.
    started_at: Option<u64>,
    /// The steps without the far-reaching guards.
    near_moves: Option<Steps>,
    /// What they reach inside the winning states.
    states: Option<Bdd>,
    /// The number of events whose guards were found to agree.
    checked: usize,
    is_right: Option<bool>,
}

fn is_near(transition: &Transition, guard: &Bdd) -> bool {
    guard.level().saturating_add(FAR_LEVELS) >= transition.relation.level()
}

fn has_far_guard(transition: &Transition) -> bool {
    let mut guards = transition.allowed_by.iter().filter(|it| it.0.is_none());
    transition.moves && guards.any(|it| !is_near(transition, &it.1))
}

pub(super) fn has_far_guards(system: &System<'_>) -> bool {
    system.transitions.iter().any(has_far_guard)
}

impl ClosedLoop {
    /// What `search` finds, by a race between the true steps and the predicted ones. `search` gets
    /// the steps, and the reachable states if they were predicted.
    pub(super) fn with_moves(
        &mut self,
        system: &System<'_>,
        search: impl Fn(&Self, &Steps, Option<&Bdd>) -> Bounded<Bdd>,
    ) -> Bounded<Bdd> {
        let mut predicts = if has_far_guards(system) { vec![false, true] } else { vec![false] };
        let effort = system.encoding.diagrams.effort();
        if let Some(start) = self.prediction.started_at {
            let head_start = (HEAD_START * start).saturating_sub(effort.spent());
            effort.optional(head_start, || self.predict(system))?;
        }
        effort.race(&mut predicts, system.outline.first_budget, |&mut predicts| {
            // Once the states are predicted, the end of the check is in sight.
            if (predicts || self.prediction.states.is_some()) && self.predict(system)? {
                let moves = self.prediction.near_moves.as_ref().expect("they were checked");
                return search(self, moves, self.prediction.states.as_ref());
            }
            search(self, self.moves(system, Scope::ALL)?, None)
        })
    }

    /// Whether the guards are as predicted. It goes on from where it was stopped.
    fn predict(&mut self, system: &System<'_>) -> Bounded<bool> {
        if let Some(is_right) = self.prediction.is_right {
            return Ok(is_right);
        }
        let known = self.known_reachable().cloned();
        let winning = if known.is_some() { Bdd::TRUE } else { self.winning(system)? };
        let dd = &system.encoding.diagrams;
        let near = |it: &Transition| it.closed(dd, |guard| is_near(it, guard));
        let Prediction { started_at, near_moves, states, checked, is_right } = &mut self.prediction;
        started_at.get_or_insert(dd.effort().spent());
        let moves = match near_moves {
            Some(moves) => moves,
            None => near_moves.insert(Steps::new(system, Scope::ALL, |_, it| near(it))?),
        };
        let states = match (states, known) {
            (Some(states), _) => states,
            (none, Some(known)) => none.insert(known),
            (none, None) => {
                none.insert(dd.closure(&self.starts, &moves.relations, Forward, &winning)?)
            }
        };
        let mut agrees = dd.without(&self.starts, states)?.is_false();
        while agrees && let Some(transition) = system.transitions.get(*checked) {
            if has_far_guard(transition) {
                let stays = dd.image(states, &near(transition)?, Backward, states)?;
                let steps = transition.closed(dd, |_| true)?;
                agrees = stays == dd.image(&Bdd::TRUE, &steps, Backward, states)?;
                // One outcome of an uncontrollable event may stay while another leaves.
                if agrees && !transition.is_controllable {
                    agrees = dd.image(&dd.not(states)?, &steps, Backward, states)?.is_false();
                }
            }
            *checked += 1;
        }
        // The other events, all at once: none may leave the states.
        let others = || {
            let near_only =
                |_: &_, it: &Transition| if has_far_guard(it) { Ok(Bdd::FALSE) } else { near(it) };
            dd.step(
                &dd.not(states)?,
                &Steps::new(system, Scope::ALL, near_only)?.relations,
                Backward,
                states,
            )
        };
        Ok(*is_right.insert(agrees && others()?.is_false()))
    }
}
