//! Shortest runs, by breadth-first search.

use des_core::{EventId, Goal, Run};

use super::closed_loop::{ClosedLoop, Scope, Steps};
use super::fault::Fault;
use crate::bdd::Bdd;
use crate::bdd::Direction::{Backward, Forward};
use crate::effort::Bounded;
use crate::encoding::Encoding;
use crate::system::System;

impl ClosedLoop {
    pub(super) fn find(
        &mut self,
        system: &System<'_>,
        goal: Goal,
        scope: Scope,
    ) -> Bounded<Option<Run>> {
        let scope = if goal == Goal::Restriction { scope.of_model(system) } else { scope };
        // A near fault is found at once, even where all that the scope reaches is out of reach.
        if scope == Scope::UNCONTROLLABLE
            && let Some(fault) = self.local_fault(system, goal, scope)?
        {
            let effort = system.encoding.diagrams.effort();
            let search = || self.shortest(system, &fault, scope);
            if let Some(answer) = effort.optional(system.outline.first_budget / 2, search)? {
                return Ok(answer);
            }
        }
        match self.fault(system, goal, scope)? {
            Some(fault) => self.shortest(system, &fault, scope),
            None => Ok(None),
        }
    }

    fn shortest(&self, system: &System<'_>, fault: &Fault, scope: Scope) -> Bounded<Option<Run>> {
        let (encoding, moves) = (&system.encoding, self.moves(system, scope)?);
        let dd = &encoding.diagrams;
        if !fault.at_start.is_false() {
            return trace_back(encoding, moves, &[], &fault.at_start, false, fault).map(Some);
        }
        let mut layer = dd.and(&self.starts, &fault.within)?;
        let (mut seen, mut earlier) = (layer.clone(), Vec::new());
        while !layer.is_false() {
            let ends = dd.and(&layer, &fault.states)?;
            if !ends.is_false() {
                return trace_back(encoding, moves, &earlier, &ends, false, fault).map(Some);
            }
            let ends = fault.last_sources(dd, &layer)?;
            if !ends.is_false() {
                return trace_back(encoding, moves, &earlier, &ends, true, fault).map(Some);
            }
            let next =
                dd.without(&dd.step(&layer, &moves.relations, Forward, &fault.within)?, &seen)?;
            seen = dd.or(&seen, &next)?;
            earlier.push(std::mem::replace(&mut layer, next));
        }
        Ok(None)
    }
}

/// A run through `layers` to a state of `ends`, and on through a last step of `fault` if asked.
fn trace_back(
    encoding: &Encoding<'_>,
    moves: &Steps,
    layers: &[Bdd],
    ends: &Bdd,
    has_last_step: bool,
    fault: &Fault,
) -> Bounded<Run> {
    let dd = &encoding.diagrams;
    let mut codes = encoding.least_state(ends)?;
    let (mut state, mut events) = (encoding.only(&codes)?, Vec::new());
    if let Some((steps, into)) = fault.last_steps.as_ref().filter(|_| has_last_step) {
        events.push(event_between(encoding, steps, &state, into)?);
    }
    for layer in layers.iter().rev() {
        codes = encoding.least_state(&dd.step(&state, &moves.relations, Backward, layer)?)?;
        let previous = encoding.only(&codes)?;
        events.push(event_between(encoding, moves, &previous, &state)?);
        state = previous;
    }
    events.reverse();
    Ok(Run::new(encoding.valuation(&codes), events))
}

/// The first event of `steps` that leads from the one state of `from` into `into`.
fn event_between(
    encoding: &Encoding<'_>,
    steps: &Steps,
    from: &Bdd,
    into: &Bdd,
) -> Bounded<EventId> {
    let dd = &encoding.diagrams;
    for (event, relation) in &steps.by_event {
        if !dd.image(from, relation, Forward, into)?.is_false() {
            return Ok(*event);
        }
    }
    unreachable!("the state was chosen for having such a step")
}
