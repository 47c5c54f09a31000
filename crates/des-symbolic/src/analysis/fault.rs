//! Each [`Goal`] as sets of states and steps.

use des_core::{Goal, Role};

use super::closed_loop::{ClosedLoop, Scope, Steps};
use super::prediction::has_far_guards;
use crate::bdd::{Bdd, Diagrams, Direction};
use crate::effort::Bounded;
use crate::encoding::is_added;
use crate::system::{System, Transition};

/// The ways in which a run can reach a goal.
pub(super) struct Fault {
    /// It is empty and starts here.
    pub(super) at_start: Bdd,
    /// It ends in one of these states.
    pub(super) states: Bdd,
    /// It ends with one of these steps, into the set beside them.
    pub(super) last_steps: Option<(Steps, Bdd)>,
    /// Up to such a last step it stays in this set.
    pub(super) within: Bdd,
    /// Whether that step is a violation.
    pub(super) violates: bool,
}

impl Fault {
    pub(super) fn in_states(states: Bdd) -> Self {
        Self { at_start: Bdd::FALSE, states, last_steps: None, within: Bdd::TRUE, violates: false }
    }

    pub(super) fn on_steps(predicates: Steps) -> Self {
        Self { last_steps: Some((predicates, Bdd::TRUE)), ..Self::in_states(Bdd::FALSE) }
    }

    /// The states of `set` where a last step can be taken.
    pub(super) fn last_sources(&self, dd: &Diagrams, set: &Bdd) -> Bounded<Bdd> {
        let Some((steps, into)) = &self.last_steps else { return Ok(Bdd::FALSE) };
        dd.step(into, &steps.relations, Direction::Backward, set)
    }

    /// The same fault with runs that stay in `states`.
    pub(super) fn within(self, dd: &Diagrams, states: &Bdd) -> Bounded<Self> {
        Ok(Self {
            at_start: dd.and(&self.at_start, states)?,
            last_steps: self.last_steps.map(|(steps, _)| (steps, states.clone())),
            within: states.clone(),
            ..self
        })
    }

    pub(super) fn is_met_in(&self, dd: &Diagrams, reachable: &Bdd) -> Bounded<bool> {
        Ok(!self.at_start.is_false()
            || dd.meets(reachable, &self.states)?
            || !self.last_sources(dd, reachable)?.is_false())
    }
}

fn enabled(dd: &Diagrams, transition: &Transition) -> Bounded<Bdd> {
    dd.and(&transition.possible, &transition.allowed(dd, None)?)
}

fn violating(dd: &Diagrams, transition: &Transition) -> Bounded<Bdd> {
    match dd.without(&transition.possible, &transition.legal)? {
        never if never.is_false() => Ok(never),
        illegal => dd.and(&illegal, &transition.allowed(dd, None)?),
    }
}

pub(super) fn marked(system: &System<'_>) -> Bounded<Bdd> {
    system.marked(|role| role != Role::Specification)
}

impl ClosedLoop {
    /// The fault that `goal` names, if a run within `scope` reaches it.
    pub(super) fn fault(
        &mut self,
        system: &System<'_>,
        goal: Goal,
        scope: Scope,
    ) -> Bounded<Option<Fault>> {
        let (dd, reachable) = (&system.encoding.diagrams, self.reachable(system, scope)?);
        let fault = match goal {
            Goal::Restriction => return self.restriction(system, scope.of_model(system)),
            Goal::Blocking | Goal::Deadlock if self.is_nonblocking => return Ok(None),
            Goal::Blocking => {
                let finishing = self.finishing(system, &marked(system)?, scope)?;
                let blocking = dd.without(&reachable, &finishing)?;
                self.is_nonblocking = scope == Scope::ALL && blocking.is_false();
                Fault::in_states(blocking)
            }
            Goal::Deadlock => {
                let events = Steps::new(system, Scope::ALL, enabled)?;
                let unmarked = dd.without(&reachable, &marked(system)?)?;
                Fault::in_states(dd.without(&unmarked, &dd.sources(&events.relations, &unmarked)?)?)
            }
            Goal::Violation | Goal::WronglyMarked | Goal::Uncontrollable => {
                self.local_fault(system, goal, scope)?.expect("these goals are local")
            }
        };
        Ok(fault.is_met_in(dd, &reachable)?.then_some(fault))
    }

    /// The fault that `goal` names, if it can be stated without knowing what is reachable.
    pub(super) fn local_fault(
        &self,
        system: &System<'_>,
        goal: Goal,
        scope: Scope,
    ) -> Bounded<Option<Fault>> {
        let dd = &system.encoding.diagrams;
        Ok(Some(match goal {
            Goal::Violation => Fault {
                at_start: dd.without(&self.accepted, &self.starts)?,
                violates: true,
                ..Fault::on_steps(Steps::new(system, scope, violating)?)
            },
            Goal::WronglyMarked => Fault::in_states(
                dd.without(&marked(system)?, &system.marked(Role::is_specification)?)?,
            ),
            Goal::Uncontrollable => {
                Fault::on_steps(Steps::new(system, Scope::UNCONTROLLABLE, |dd, it| {
                    dd.without(&it.possible, &it.allowed(dd, None)?)
                })?)
            }
            Goal::Blocking | Goal::Deadlock | Goal::Restriction => return Ok(None),
        }))
    }

    /// The states that have lost the predicate at position `goal` of the model's goals, if any is
    /// reachable.
    pub(super) fn loss(&mut self, system: &System<'_>, goal: usize) -> Bounded<Option<Fault>> {
        let encoding = &system.encoding;
        let ends = encoding.predicate(encoding.model.reachable()[goal].predicate())?;
        let finishing = self.finishing(system, &ends, Scope::ALL)?;
        let lost = encoding.diagrams.without(&self.reachable(system, Scope::ALL)?, &finishing)?;
        Ok((!lost.is_false()).then(|| Fault::in_states(lost)))
    }

    /// The states that can reach `goal` or a violation, as far as `scope` reaches them.
    fn finishing(&mut self, system: &System<'_>, goal: &Bdd, scope: Scope) -> Bounded<Bdd> {
        let dd = &system.encoding.diagrams;
        let violations = Steps::new(system, Scope::ALL, violating)?;
        let mut uses_reachable = if scope == Scope::ALL { vec![true] } else { vec![true, false] };
        dd.effort().race(&mut uses_reachable, system.outline.first_budget, |uses_reachable| {
            let within = match uses_reachable {
                true => self.reachable(system, Scope::ALL)?,
                false => system.lawful(&Bdd::TRUE)?,
            };
            let ends =
                dd.or(&dd.and(goal, &within)?, &dd.sources(&violations.relations, &within)?)?;
            let search =
                |moves: &Steps| dd.closure(&ends, &moves.relations, Direction::Backward, &within);
            match uses_reachable {
                true => self.with_moves(system, |_, moves, _| search(moves)),
                false => search(self.moves(system, Scope::ALL)?),
            }
        })
    }

    /// Where the controller takes away a start, a step or a marking that the requirements allow.
    pub(super) fn excess(&self, system: &System<'_>, scope: Scope) -> Bounded<Fault> {
        let (encoding, dd) = (&system.encoding, &system.encoding.diagrams);
        let game = self.game(system)?;
        let disabled =
            Steps::new(system, scope, |dd, it| dd.without(&it.relation, &it.allowed(dd, None)?))?;
        Ok(Fault {
            at_start: dd.without(&game.starts, &encoding.without_controller(&self.accepted)?)?,
            states: dd.without(&game.marked, &system.marked(is_added)?)?,
            ..Fault::on_steps(disabled)
        })
    }

    fn restriction(&mut self, system: &System<'_>, scope: Scope) -> Bounded<Option<Fault>> {
        let (dd, excess) = (&system.encoding.diagrams, self.excess(system, scope)?);
        let mut reachable = self.reachable(system, scope)?;
        // First suppose that the supervisor allows all that is legal. Often even that is no more.
        if !has_far_guards(system) && !excess.is_met_in(dd, &reachable)? {
            return Ok(None);
        }
        let winning = self.winning(system)?;
        if !dd.without(&reachable, &winning)?.is_false() {
            reachable = self.reachable_within(system, scope, &winning)?;
        }
        let fault = excess.within(dd, &winning)?;
        Ok(fault.is_met_in(dd, &reachable)?.then_some(fault))
    }
}
