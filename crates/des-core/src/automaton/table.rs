//! The flat transition table that automata and components share.

use std::ops::Range;

use crate::{EventId, StateId};

/// A transition, seen from its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    /// Its event.
    pub event: EventId,
    /// The state it leads to.
    pub target: StateId,
}

/// Sparse rows, one a state, each sorted by event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    /// The row of state `s` is `transitions[offsets[s]..offsets[s + 1]]`.
    offsets: Vec<u32>,
    /// A transition that may repeat an event must be added with [`push_choice`](Self::push_choice).
    pub(crate) transitions: Vec<Transition>,
    has_choices: bool,
}

impl Table {
    pub(crate) fn new() -> Self {
        Self { offsets: vec![0], transitions: Vec::new(), has_choices: false }
    }

    /// Ends a row with the transitions pushed since the last call.
    #[inline]
    pub(crate) fn end_row(&mut self) {
        let end = u32::try_from(self.transitions.len()).expect("at most 2^32 transitions");
        self.offsets.push(end);
    }

    /// Adds a transition to the open row, which may have one on the same event already.
    #[inline]
    pub(crate) fn push_choice(&mut self, transition: Transition) {
        self.has_choices |= self.open_row().last().is_some_and(|it| it.event == transition.event);
        self.transitions.push(transition);
    }

    /// Whether some row has two transitions on one event.
    pub(crate) fn has_choices(&self) -> bool {
        self.has_choices
    }

    #[inline]
    pub(crate) fn open_row(&self) -> &[Transition] {
        &self.transitions[self.offsets[self.row_count()] as usize..]
    }

    #[inline]
    pub(crate) fn row_count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub(crate) fn span(&self, state: StateId) -> Range<usize> {
        self.offsets[state.index()] as usize..self.offsets[state.index() + 1] as usize
    }

    #[inline]
    pub(crate) fn row(&self, state: StateId) -> &[Transition] {
        &self.transitions[self.span(state)]
    }

    /// Where the transitions of `state` on `event` lie.
    #[inline]
    pub(crate) fn span_on(&self, state: StateId, event: EventId) -> Range<usize> {
        let row = self.span(state);
        let transitions = &self.transitions[row.clone()];
        let first = transitions.partition_point(|transition| transition.event < event);
        let count = transitions[first..].iter().take_while(|next| next.event == event).count();
        row.start + first..row.start + first + count
    }
}
