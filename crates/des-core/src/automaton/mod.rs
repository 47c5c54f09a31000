//! Deterministic automata and the operations on them.

mod choices;
mod equivalence;
mod languages;
mod minimize;
mod partition;
mod predecessors;
mod product;
mod restrict;
mod strings;
mod table;
mod tuples;

use std::sync::Arc;

use fixedbitset::FixedBitSet;

pub use equivalence::Witness;
pub use predecessors::Predecessors;
pub use product::{Product, ProductBuilder, ProductSearch};
pub use restrict::{Fate, Image};
pub(crate) use table::Table;
pub use table::Transition;
pub(crate) use tuples::{Field, Tuples};

use crate::{EventId, EventSet, StateId};

/// An automaton, deterministic unless it [has choices](Self::has_choices). Cloning shares the transitions.
///
/// It has no initial state exactly when its languages are empty. It may have one *dump* state,
/// which is unmarked, has no way out and stands for every forbidden state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    pub(crate) alphabet: EventSet,
    pub(crate) table: Arc<Table>,
    pub(crate) marked: FixedBitSet,
    pub(crate) initial: Option<StateId>,
    pub(crate) dump: Option<StateId>,
}

impl Automaton {
    /// The automaton with no state.
    pub fn empty(alphabet: EventSet) -> Self {
        AutomatonBuilder::new(alphabet).build(None)
    }

    /// The events it takes part in. One with no transition is blocked.
    pub fn alphabet(&self) -> &EventSet {
        &self.alphabet
    }

    /// The initial state.
    pub fn initial(&self) -> Option<StateId> {
        self.initial
    }

    /// The dump state.
    #[inline]
    pub fn dump(&self) -> Option<StateId> {
        self.dump
    }

    /// The number of states.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.table.row_count()
    }

    /// The number of transitions.
    pub fn transition_count(&self) -> usize {
        self.table.transitions.len()
    }

    /// Every state.
    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// Whether `state` is marked.
    #[inline]
    pub fn is_marked(&self, state: StateId) -> bool {
        self.marked.contains(state.index())
    }

    /// The transitions out of `state`, sorted by event.
    #[inline]
    pub fn transitions(&self, state: StateId) -> &[Transition] {
        self.table.row(state)
    }

    /// Where the transition of `state` on `event` leads.
    #[inline]
    pub fn successor(&self, state: StateId, event: EventId) -> Option<StateId> {
        let row = self.transitions(state);
        row.binary_search_by_key(&event, |transition| transition.event)
            .ok()
            .map(|at| row[at].target)
    }
}

/// Writes an [`Automaton`] one state after another, in the order of their ids.
///
/// ```
/// use des_core::{AutomatonBuilder, EventId, StateId};
///
/// let go = EventId::new(0);
/// let mut builder = AutomatonBuilder::new([go].into_iter().collect());
/// builder.transition(go, StateId::new(1));
/// let start = builder.end_state(false);
/// builder.end_state(true);
/// assert_eq!(builder.build(Some(start)).transition_count(), 1);
/// ```
#[derive(Clone, Debug)]
pub struct AutomatonBuilder {
    alphabet: EventSet,
    table: Table,
    marked: FixedBitSet,
    dump: Option<StateId>,
}

impl AutomatonBuilder {
    /// Starts an automaton over `alphabet`.
    pub fn new(alphabet: EventSet) -> Self {
        Self { alphabet, table: Table::new(), marked: FixedBitSet::new(), dump: None }
    }

    /// Adds a transition to the state being written. The event must be in the alphabet.
    ///
    /// # Panics
    /// If the events of one state do not strictly ascend.
    #[inline]
    pub fn transition(&mut self, event: EventId, target: StateId) {
        debug_assert!(self.alphabet.contains(event));
        let ascends = self.table.open_row().last().is_none_or(|last| last.event < event);
        assert!(ascends, "the events of a state must ascend");
        self.table.transitions.push(Transition { event, target });
    }

    /// Ends the state being written.
    #[inline]
    pub fn end_state(&mut self, marked: bool) -> StateId {
        let state = self.table.row_count();
        self.table.end_row();
        if marked {
            self.marked.grow_and_insert(state);
        }
        StateId::new(state)
    }

    /// Writes the dump state.
    ///
    /// # Panics
    /// If there is one already, or it was given transitions.
    pub(crate) fn end_dump_state(&mut self) -> StateId {
        assert!(self.dump.is_none() && self.table.open_row().is_empty());
        let state = self.end_state(false);
        self.dump = Some(state);
        state
    }

    /// Ends the state being written as marked, unmarked or the dump state, as `state` is in `other`.
    pub(crate) fn end_state_like(&mut self, other: &Automaton, state: StateId) -> StateId {
        if other.dump == Some(state) {
            self.end_dump_state()
        } else {
            self.end_state(other.is_marked(state))
        }
    }

    /// Finishes the automaton.
    ///
    /// # Panics
    /// If `initial` or a target was never written.
    pub fn build(mut self, initial: Option<StateId>) -> Automaton {
        let count = self.table.row_count();
        let targets = self.table.transitions.iter().map(|transition| transition.target);
        assert!(targets.chain(initial).all(|state| state.index() < count), "a state is missing");
        self.marked.grow(count);
        self.table.transitions.shrink_to_fit();
        let Self { alphabet, table, marked, dump } = self;
        Automaton { alphabet, table: Arc::new(table), marked, initial, dump }
    }
}
