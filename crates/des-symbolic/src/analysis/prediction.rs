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

#[derive(Default)]
pub(super) struct Prediction {
    /// The steps without the far-reaching guards.
    near_moves: Option<Steps>,
    /// What they reach inside the winning states.
    states: Option<Bdd>,
    /// The number of events whose guards were found to agree.
    checked: usize,
    is_right: Option<bool>,
}

impl Prediction {
    /// Steps that equal those of the closed loop among its reachable states, and are more local.
    pub(super) fn confirmed_moves(&self) -> Option<&Steps> {
        self.near_moves.as_ref().filter(|_| self.is_right == Some(true))
    }
}

fn is_near(transition: &Transition, guard: &Bdd) -> bool {
    guard.level().saturating_add(FAR_LEVELS) >= transition.relation.level()
}

fn has_far_guard(transition: &Transition) -> bool {
    let mut guards = transition.allowed_by.iter().filter(|it| it.0.is_none());
    transition.moves && guards.any(|it| !is_near(transition, &it.1))
}

impl ClosedLoop {
    /// All reachable states, by a race between the direct way and the prediction.
    pub(super) fn explore(&mut self, system: &System<'_>) -> Bounded<Bdd> {
        let mut predicts = vec![false];
        if system.transitions.iter().any(has_far_guard) {
            predicts.push(true);
        }
        let effort = system.encoding.diagrams.effort();
        effort.race(&mut predicts, system.outline.first_budget, |&mut predicts| {
            if predicts && let Some(reachable) = self.predict(system)? {
                return Ok(reachable);
            }
            self.reachable_within(system, Scope::ALL, &Bdd::TRUE)
        })
    }

    /// The reachable states, if the guards are as predicted. It goes on from where it was stopped.
    fn predict(&mut self, system: &System<'_>) -> Bounded<Option<Bdd>> {
        if self.prediction.is_right == Some(false) {
            return Ok(None);
        }
        let (dd, winning) = (&system.encoding.diagrams, self.winning(system)?);
        let near = |it: &Transition| it.closed(dd, |guard| is_near(it, guard));
        let Prediction { near_moves, states, checked, is_right } = &mut self.prediction;
        let moves = match near_moves {
            Some(moves) => moves,
            None => near_moves.insert(Steps::new(system, Scope::ALL, |_, it| near(it))?),
        };
        let states = match states {
            Some(states) => states,
            None => states.insert(dd.closure(&self.starts, &moves.relations, Forward, &winning)?),
        };
        let mut agrees = dd.without(&self.starts, states)?.is_false();
        while agrees && let Some(transition) = system.transitions.get(*checked) {
            if has_far_guard(transition) {
                let stays = dd.image(states, &near(transition)?, Backward, states)?;
                let allowed =
                    dd.image(&Bdd::TRUE, &transition.closed(dd, |_| true)?, Backward, states)?;
                agrees = stays == allowed;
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
        *is_right = Some(agrees && others()?.is_false());
        Ok(Some(states.clone()).filter(|_| *is_right == Some(true)))
    }
}
