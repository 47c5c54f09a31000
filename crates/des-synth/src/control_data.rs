//! The decisions that a supervisor makes.

use des_core::{Automaton, EventId, StateId};

/// What a supervisor must say about the marking in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marking {
    /// It must mark the state.
    Marked,
    /// It must not: the plant is marked there, but the closed loop is not.
    Unmarked,
    /// It does not matter, since the plant is not marked there.
    Free,
}

/// For each state of a closed loop: the events to enable, those to disable, and the marking.
/// An event that is neither cannot come up there, so a supervisor may treat it as it likes.
#[derive(Clone, Debug)]
pub struct ControlData {
    pub(crate) behaviour: Automaton,
    pub(crate) disabled: Vec<(StateId, EventId)>,
    pub(crate) markings: Vec<Marking>,
}

impl ControlData {
    /// Decisions that enable the transitions of `behaviour`, in which every state is reachable and
    /// none is the dump state, and that disable the `disabled` events, which it lacks there.
    /// The marking is free everywhere.
    pub fn new(behaviour: Automaton, mut disabled: Vec<(StateId, EventId)>) -> Self {
        disabled.sort_unstable();
        Self { markings: vec![Marking::Free; behaviour.state_count()], behaviour, disabled }
    }

    /// Sets what must be said about the marking in `state`.
    pub fn set_marking(&mut self, state: StateId, marking: Marking) {
        self.markings[state.index()] = marking;
    }

    /// The closed loop.
    pub fn behaviour(&self) -> &Automaton {
        &self.behaviour
    }

    /// What is disabled, sorted by state.
    pub fn disabled(&self) -> &[(StateId, EventId)] {
        &self.disabled
    }
}
