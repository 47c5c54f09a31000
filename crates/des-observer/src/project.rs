//! The natural projection of any automaton, and other ways to a deterministic one.

use des_core::{
    Automaton, Component, EventId, EventSet, ExprId, LimitExceeded, StateId, Transition,
};

use crate::Limits;
use crate::check::Check;
use crate::rows::Rows;
use crate::subsets::Source;

/// The automaton that generates and marks the strings of `automaton` with all events but the
/// `visible` ones erased.
///
/// An observer takes nearly linear time. Anything else takes the subset construction, which may
/// be exponential and which treats the dump state as an ordinary one.
///
/// # Errors
/// If the subset construction passes `max_states`.
pub fn project(
    automaton: &Automaton,
    visible: &EventSet,
    max_states: usize,
) -> Result<Automaton, LimitExceeded> {
    project_within(automaton, visible, &Limits::new(max_states))
}

/// [`project`], with a way to cancel it.
///
/// # Errors
/// If the subset construction passes the `limits`.
pub fn project_within(
    automaton: &Automaton,
    visible: &EventSet,
    limits: &Limits,
) -> Result<Automaton, LimitExceeded> {
    if let Ok(projection) = Check::new(automaton, visible).projection() {
        return Ok(projection.into_automaton());
    }
    let source = Source {
        state_count: automaton.state_count(),
        initial: automaton.initial().into_iter().collect(),
        transitions: |state| automaton.transitions(state),
        visible: &automaton.alphabet().filter(|it| visible.contains(it)),
    };
    Ok(source.subsets(|state| automaton.is_marked(state), limits)?.automaton)
}

/// The deterministic automaton that generates and marks the strings of `component`, with each
/// event replaced by `rename(event)`, or erased where that is `None`. The component may be
/// nondeterministic. Its guards and the predicates on its states are taken to hold.
///
/// # Errors
/// If the subset construction passes the `limits`.
pub fn determinize(
    component: &Component,
    rename: impl Fn(EventId) -> Option<EventId>,
    limits: &Limits,
) -> Result<Automaton, LimitExceeded> {
    let erased = EventId::new(u32::MAX as usize);
    let mut rows = Rows::default();
    for state in component.states() {
        let edges = component.edges_from(state);
        rows.push(
            edges.map(|it| Transition {
                event: rename(it.event).unwrap_or(erased),
                target: it.target,
            }),
        );
    }
    let source = Source {
        state_count: component.state_count(),
        initial: component.initial_states().iter().map(|it| it.0).collect(),
        transitions: |state: StateId| &rows[state.index()],
        visible: &component.alphabet().iter().filter_map(&rename).collect(),
    };
    Ok(source.subsets(|state| component.marking(state) != ExprId::FALSE, limits)?.automaton)
}
