//! Shortest runs, by breadth-first search.

use des_core::{EventId, Goal, Run};

use super::closed_loop::{ClosedLoop, Scope, Steps, happening};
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

    pub(super) fn find_loss(&mut self, system: &System<'_>, goal: usize) -> Bounded<Option<Run>> {
        match self.loss(system, goal)? {
            Some(fault) => self.shortest(system, &fault, Scope::ALL),
            None => Ok(None),
        }
    }

    pub(super) fn find_event(
        &mut self,
        system: &System<'_>,
        event: EventId,
    ) -> Bounded<Option<Run>> {
        if !self.occurring(system, &[event], &[])?[0] {
            return Ok(None);
        }
        let last_steps = Steps::new(system, Scope::ALL, |dd, it| match it.event == event {
            true => happening(dd, it),
            false => Ok(Bdd::FALSE),
        })?;
        self.shortest(system, &Fault::on_steps(last_steps), Scope::ALL)
    }

    fn shortest(&self, system: &System<'_>, fault: &Fault, scope: Scope) -> Bounded<Option<Run>> {
        let trail = self.shortest_trail(system, fault, scope)?;
        Ok(trail.map(|it| it.run(&system.encoding, fault.violates)))
    }

    pub(super) fn shortest_trail(
        &self,
        system: &System<'_>,
        fault: &Fault,
        scope: Scope,
    ) -> Bounded<Option<Trail>> {
        let (encoding, moves) = (&system.encoding, self.moves(system, scope)?);
        let dd = &encoding.diagrams;
        if !fault.at_start.is_false() {
            return trace_back(encoding, moves, &[], &fault.at_start).map(Some);
        }
        let mut layer = dd.and(&self.starts, &fault.within)?;
        let (mut seen, mut earlier) = (layer.clone(), Vec::new());
        while !layer.is_false() {
            let ends = dd.and(&layer, &fault.states)?;
            if !ends.is_false() {
                return trace_back(encoding, moves, &earlier, &ends).map(Some);
            }
            let ends = fault.last_sources(dd, &layer)?;
            if let Some((steps, into)) = fault.last_steps.as_ref().filter(|_| !ends.is_false()) {
                let mut trail = trace_back(encoding, moves, &earlier, &ends)?;
                let last = step_into(encoding, steps, trail.end(), into)?;
                trail.events.push(last.expect("the state was chosen for having such a step").0);
                return Ok(Some(trail));
            }
            let next =
                dd.without(&dd.step(&layer, &moves.relations, Forward, &fault.within)?, &seen)?;
            seen = dd.or(&seen, &next)?;
            earlier.push(std::mem::replace(&mut layer, next));
        }
        Ok(None)
    }
}

/// A run with the code of each slot in each state. The last event may lack its state.
#[derive(Clone)]
pub(super) struct Trail {
    pub(super) states: Vec<Vec<u64>>,
    pub(super) events: Vec<EventId>,
}

impl Trail {
    pub(super) fn end(&self) -> &[u64] {
        self.states.last().expect("a trail has a start")
    }

    pub(super) fn run(&self, encoding: &Encoding<'_>, last_violates: bool) -> Run {
        let state = |at: usize| self.states.get(at).map(|codes| encoding.valuation(codes));
        let steps = self.events.iter().zip(1..).map(|(&event, at)| (event, state(at)));
        Run::through(encoding.model, encoding.valuation(&self.states[0]), steps, last_violates)
    }
}

/// A trail through `layers` to a state of `ends`.
fn trace_back(
    encoding: &Encoding<'_>,
    moves: &Steps,
    layers: &[Bdd],
    ends: &Bdd,
) -> Bounded<Trail> {
    let mut trail = Trail { states: vec![encoding.least_state(ends)?], events: Vec::new() };
    for layer in layers.iter().rev() {
        let state = encoding.only(trail.end())?;
        let sources = encoding.diagrams.step(&state, &moves.relations, Backward, layer)?;
        trail.states.push(encoding.least_state(&sources)?);
        let step = step_into(encoding, moves, trail.end(), &state)?;
        trail.events.push(step.expect("the state was chosen for having such a step").0);
    }
    trail.states.reverse();
    trail.events.reverse();
    Ok(trail)
}

/// The first event of `steps` that leads from the state `from` into `into`, and where it leads.
pub(super) fn step_into(
    encoding: &Encoding<'_>,
    steps: &Steps,
    from: &[u64],
    into: &Bdd,
) -> Bounded<Option<(EventId, Bdd)>> {
    let from = encoding.only(from)?;
    for (event, relation) in &steps.by_event {
        let image = encoding.diagrams.image(&from, relation, Forward, into)?;
        if !image.is_false() {
            return Ok(Some((*event, image)));
        }
    }
    Ok(None)
}
