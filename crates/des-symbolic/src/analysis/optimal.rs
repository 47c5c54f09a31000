//! Showing that a controller is right without the states that it reaches.
//!
//! Synthesis finds the winning states backwards, often where no search forwards can finish. If the
//! closed loop starts in exactly the winning initial states, and in every winning state takes
//! exactly the legal steps that stay among them and marks what the model marks, then it is the
//! monolithic supervisor.

use des_core::Goal;

use super::closed_loop::{ClosedLoop, Scope};
use crate::bdd::Bdd;
use crate::bdd::Direction::Backward;
use crate::effort::Bounded;
use crate::system::System;

impl ClosedLoop {
    /// Whether the argument holds. It fails for a right controller that is right only in the states
    /// that it reaches.
    pub(super) fn is_shown_optimal(&mut self, system: &System<'_>) -> Bounded<bool> {
        let (dd, winning) = (&system.encoding.diagrams, self.winning(system)?);
        if self.accepted.is_false() || !dd.without(&self.accepted, &winning)?.is_false() {
            return Ok(false);
        }
        // The count of checks that have passed lets it go on after it was cut short.
        loop {
            let is_met = match self.optimality_checks {
                0 => self
                    .excess(system, Scope::ALL)?
                    .within(dd, &winning)?
                    .is_met_in(dd, &winning)?,
                1 => self.may_leave(system, &winning)?,
                check @ 2..=4 => {
                    let goal =
                        [Goal::Violation, Goal::Uncontrollable, Goal::WronglyMarked][check - 2];
                    let fault = self.local_fault(system, goal, Scope::ALL)?;
                    fault.expect("these goals are local").is_met_in(dd, &winning)?
                }
                _ => return Ok(true),
            };
            if is_met {
                return Ok(false);
            }
            self.optimality_checks += 1;
        }
    }

    fn may_leave(&self, system: &System<'_>, states: &Bdd) -> Bounded<bool> {
        let (dd, moves) = (&system.encoding.diagrams, self.moves(system, Scope::ALL)?);
        Ok(!dd.step(&dd.not(states)?, &moves.relations, Backward, states)?.is_false())
    }
}
