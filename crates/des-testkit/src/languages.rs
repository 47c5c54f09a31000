//! Languages written out string by string.

use std::collections::BTreeMap;

use des_core::{Automaton, EventId, Model, StateId};

/// Where `string` leads from `state`, by a linear search of each row.
pub fn walk(automaton: &Automaton, state: Option<StateId>, string: &[EventId]) -> Option<StateId> {
    string.iter().try_fold(state?, |state, &event| {
        automaton.transitions(state).iter().find(|it| it.event == event).map(|it| it.target)
    })
}

/// Every string of up to `length` events generated from `state`, and whether it is marked.
pub fn strings(
    automaton: &Automaton,
    state: Option<StateId>,
    length: usize,
) -> BTreeMap<Vec<EventId>, bool> {
    let mut found = BTreeMap::new();
    let mut pending: Vec<_> = state.map(|state| (Vec::new(), state)).into_iter().collect();
    while let Some((string, state)) = pending.pop() {
        for it in automaton.transitions(state).iter().filter(|_| string.len() < length) {
            pending.push(([&string[..], &[it.event]].concat(), it.target));
        }
        found.insert(string, automaton.is_marked(state));
    }
    found
}

/// The components of a plain `model` as automata.
pub fn automata(model: &Model) -> Vec<Automaton> {
    model.components().iter().map(|it| it.to_automaton().expect("a plain component")).collect()
}
