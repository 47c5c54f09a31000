//! Uncontrollable events that can end in several states, and how to say which.

use des_core::{
    Comparison, ComponentId, Edge, EventSet, ExprId, Exprs, Model, Node, StateId, VariableId,
};

use crate::terms::{Search, conjuncts};

/// Something that is known of one automaton or variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    /// The automaton is in this state.
    State(ComponentId, StateId),
    /// The variable has this value.
    Value(VariableId, i32),
}

impl Fact {
    /// The facts in a predicate such as `tester.bad and count = 3 and not busy`. `None` if it has
    /// another form.
    pub fn all_in(exprs: &Exprs, predicate: ExprId) -> Option<Vec<Self>> {
        let value = |read: ExprId, value| match *exprs.node(read) {
            Node::Variable(variable) => {
                let is_possible = exprs.variable(variable).domain().position(value).is_some();
                is_possible.then_some(Self::Value(variable, value))
            }
            _ => None,
        };
        let fact = |part: ExprId| match *exprs.node(part) {
            Node::InState(automaton, state) => Some(Self::State(automaton, state)),
            Node::Compare(Comparison::Equal, left, right) => value(left, exprs.constant(right)?),
            Node::Not(operand) => value(operand, 0),
            _ => value(part, 1),
        };
        conjuncts(exprs, predicate).into_iter().map(fact).collect()
    }
}

/// The uncontrollable events that may have several outcomes: an automaton has two edges for one,
/// which differ, and whose guards are not known to exclude each other.
pub fn events_with_outcomes(model: &Model) -> EventSet {
    let mut search = Search::default();
    events_with_choice(model, |edges| {
        let mut conflicts = |one, other| search.may_conflict(model.exprs(), one, other);
        (0..edges.len()).any(|at| edges[..at].iter().any(|other| conflicts(&edges[at], other)))
    })
}

/// Those of [`events_with_outcomes`] where neither edge has a guard.
pub(super) fn events_with_sure_outcomes(model: &Model) -> EventSet {
    events_with_choice(model, |edges| {
        let mut ends =
            edges.iter().filter(|it| it.guard == ExprId::TRUE).map(|it| (it.target, it.updates));
        ends.next().is_some_and(|first| ends.any(|other| other != first))
    })
}

/// The uncontrollable events for which an automaton has several edges in a state that `count`.
fn events_with_choice(model: &Model, mut count: impl FnMut(&[Edge<'_>]) -> bool) -> EventSet {
    let mut events = Vec::new();
    for automaton in model.components() {
        for (state, event) in automaton.choices().filter(|it| !model.events().is_controllable(it.1))
        {
            let edges: Vec<_> = automaton.edges_on(state, event).collect();
            events.extend(count(&edges).then_some(event));
        }
    }
    events.into_iter().collect()
}
