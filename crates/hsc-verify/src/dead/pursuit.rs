//! Runs that head for one event or state.
//!
//! An event that needs ten sensors in the right states never comes up by chance. So a pursuit asks
//! what holds the event back, takes an event that may change that, and asks the same of that one.
//! It is a guess, and only the steps that are really taken count.

use des_core::{Cause, ComponentId, Edge, EventId, ExprId, Node, StateId};
use rustc_hash::FxHashSet;

use super::census::{Census, Status};
use super::walk::Walk;

/// The events that one pursuit tries.
const MOST_TRIES: usize = 150;
/// The states of one automaton that are searched for a way to go.
const MOST_STATES: usize = 200;

#[derive(Clone, Copy)]
pub(super) enum Aim {
    Event(EventId),
    State(ComponentId, StateId),
}

impl Aim {
    pub(super) fn is_open(self, census: &Census) -> bool {
        match self {
            Self::Event(event) => census.of_event(event) == Status::Open,
            Self::State(id, state) => census.state_is(id, state, Status::Open),
        }
    }
}

impl Walk<'_> {
    pub(super) fn pursue(&mut self, aim: Aim, census: &mut Census) {
        // Each event here is wanted for the sake of the one before.
        let mut wanted = Vec::new();
        for _ in 0..MOST_TRIES {
            let first = |this: &mut Self| match aim {
                Aim::Event(event) => Some(event),
                Aim::State(id, state) => this.toward(id, census, |it| it.target == state),
            };
            let Some(event) = wanted.pop().or_else(|| first(self)) else { return };
            if self.try_event(event, census) {
                if !aim.is_open(census) {
                    return;
                }
            } else if let Some(helper) = self.helper(event, census)
                && helper != event
                && !wanted.contains(&helper)
            {
                wanted.extend([event, helper]);
            } else {
                wanted.truncate(self.random().usize(0..=wanted.len()));
            }
        }
    }

    /// An event that may remove one of the reasons for which `event` has just failed.
    fn helper(&mut self, event: EventId, census: &Census) -> Option<EventId> {
        let step = &self.step;
        let causes: Vec<_> = match step.impossible {
            Some(cause) => vec![cause],
            None => step.disabled_by.iter().chain(&step.violations).copied().collect(),
        };
        let model = self.model;
        let obstacle = match self.random().choice(causes)? {
            Cause::Component(id) => {
                let edges = model.component(id).edges_on(self.state.state(id), event);
                match self.random().choice(edges) {
                    Some(edge) => edge.guard,
                    None => return self.toward(id, census, |it| it.event == event),
                }
            }
            Cause::Condition(at) => model.conditions()[at].needs(),
            Cause::Invariant(at) => model.invariants()[at].holds(),
            _ => return None,
        };
        self.changing(obstacle, census)
    }

    /// An event that may change the value of `expr`.
    fn changing(&mut self, mut expr: ExprId, census: &Census) -> Option<EventId> {
        let exprs = self.model.exprs();
        loop {
            let value = self.value(expr);
            let mut operands: Vec<_> = exprs.node(expr).operands().collect();
            self.work += 2 + operands.len() as u64;
            match *exprs.node(expr) {
                Node::InState(id, state) => {
                    return self.toward(id, census, |it| (it.target == state) == (value == 0));
                }
                Node::Variable(variable) => {
                    let writer = self.writer(variable)?;
                    let assigns =
                        |edge: &Edge<'_>| edge.updates.iter().any(|it| it.variable == variable);
                    return self.toward(writer, census, assigns);
                }
                Node::And(_) | Node::Or(_) => operands.retain(|&it| self.value(it) == value),
                Node::If(test, ..) => {
                    _ = operands.remove(if self.value(test) != 0 { 2 } else { 1 })
                }
                _ => {}
            }
            operands.retain(|&it| exprs.constant(it).is_none());
            expr = self.random().choice(operands)?;
        }
    }

    /// The first event of a short way through the component `id` to an edge that `is_wanted`.
    fn toward(
        &mut self,
        id: ComponentId,
        census: &Census,
        is_wanted: impl Fn(&Edge<'_>) -> bool,
    ) -> Option<EventId> {
        let (component, start) = (self.model.component(id), self.state.state(id));
        let (mut queue, mut seen) = (vec![(start, None)], FxHashSet::from_iter([start]));
        for at in 0..MOST_STATES {
            let &(state, first) = queue.get(at)?;
            let edges = component.edges_from(state);
            self.work += 4 + 2 * edges.len() as u64;
            let mut edges: Vec<_> =
                edges.filter(|it| census.of_event(it.event) != Status::Dead).collect();
            self.random().shuffle(&mut edges);
            for edge in edges {
                let first = first.or(Some(edge.event));
                if is_wanted(&edge) {
                    return first;
                } else if seen.insert(edge.target) {
                    queue.push((edge.target, first));
                }
            }
        }
        None
    }
}
