//! The form in which reduction handles decisions.

use des_core::{AutomatonBuilder, EventSet, StateId};

use super::Reduced;
use crate::{ControlData, Marking};

/// The outcome of a disabled event, and of the marking in a state that must not be marked.
pub(super) const REFUSED: u32 = u32::MAX;
/// The outcome of the marking in a state that must be marked.
pub(super) const ACCEPTED: u32 = u32::MAX - 1;

/// What one state says about one label: the rank of an event, or one more for the marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Decision {
    pub(super) label: u32,
    /// The next state, `REFUSED` or `ACCEPTED`.
    pub(super) outcome: u32,
}

impl Decision {
    pub(super) fn target(self) -> Option<u32> {
        (self.outcome < ACCEPTED).then_some(self.outcome)
    }
}

/// A row of decisions for each state, sorted by label. State 0 is initial.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Table {
    pub(super) offsets: Vec<u32>,
    pub(super) decisions: Vec<Decision>,
    pub(super) label_count: usize,
}

impl Table {
    pub(super) fn empty(label_count: usize) -> Self {
        Self { offsets: vec![0], decisions: Vec::new(), label_count }
    }

    pub(super) fn new(data: &ControlData, initial: StateId) -> Self {
        let behaviour = &data.behaviour;
        let ranks = behaviour.alphabet().ranks();
        let marking = behaviour.alphabet().len();
        let swapped = |state: StateId| match state.index() {
            0 => initial,
            _ if state == initial => StateId::new(0),
            _ => state,
        };
        let mut table = Self::empty(marking + 1);
        for state in behaviour.states().map(swapped) {
            let first_disabled = data.disabled.partition_point(|it| it.0 < state);
            let disabled = data.disabled[first_disabled..].iter().take_while(|it| it.0 == state);
            let enabled = behaviour.transitions(state).iter();
            let row = (enabled.map(|it| (ranks.of(it.event), swapped(it.target).index() as u32)))
                .chain(disabled.map(|it| (ranks.of(it.1), REFUSED)))
                .chain(match data.markings[state.index()] {
                    Marking::Marked => Some((marking, ACCEPTED)),
                    Marking::Unmarked => Some((marking, REFUSED)),
                    Marking::Free => None,
                });
            let start = table.decisions.len();
            table.decisions.extend(row.map(|(it, outcome)| Decision { label: it as u32, outcome }));
            table.decisions[start..].sort_unstable();
            table.end_row();
        }
        table
    }

    pub(super) fn end_row(&mut self) {
        self.offsets.push(self.decisions.len() as u32);
    }

    pub(super) fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub(super) fn row(&self, state: usize) -> &[Decision] {
        &self.decisions[self.offsets[state] as usize..self.offsets[state + 1] as usize]
    }

    /// For each label, whether some state refuses it.
    pub(super) fn refused(&self) -> Vec<bool> {
        let mut refused = vec![false; self.label_count];
        self.decisions.iter().for_each(|it| refused[it.label as usize] |= it.outcome == REFUSED);
        refused
    }

    /// For each label, whether it is refused or changes the state somewhere.
    pub(super) fn in_use(&self) -> Vec<bool> {
        let mut in_use = self.refused();
        for state in 0..self.state_count() {
            for it in self.row(state) {
                in_use[it.label as usize] |= it.target().is_some_and(|to| to as usize != state);
            }
        }
        in_use
    }

    /// States, then events, then decisions: smaller is better.
    pub(super) fn size(&self) -> (usize, usize, usize) {
        let in_use = self.in_use();
        let events = in_use[..self.label_count - 1].iter().filter(|&&it| it).count();
        let decisions = self.decisions.iter().filter(|it| in_use[it.label as usize]).count();
        (self.state_count(), events, decisions)
    }

    /// The automaton that makes these decisions, over the events of `alphabet` that are in use.
    pub(super) fn to_reduced(&self, alphabet: &EventSet, kept: &EventSet) -> Reduced {
        let in_use = self.in_use();
        let ranks = alphabet.ranks();
        let events = alphabet.filter(|event| in_use[ranks.of(event)] || kept.contains(event));
        let idle = events.filter(|event| !in_use[ranks.of(event)]);
        let mut builder = AutomatonBuilder::new(events);
        let (mut disabled, mut row) = (Vec::new(), Vec::new());
        for state in (0..self.state_count()).map(StateId::new) {
            let mut marked = true;
            for it in self.row(state.index()).iter().filter(|it| in_use[it.label as usize]) {
                match (alphabet.as_slice().get(it.label as usize), it.target()) {
                    (Some(&event), Some(to)) => row.push((event, StateId::new(to as usize))),
                    (Some(&event), None) => disabled.push((state, event)),
                    (None, _) => marked = it.outcome == ACCEPTED,
                }
            }
            row.extend(idle.iter().map(|event| (event, state)));
            row.sort_unstable();
            row.drain(..).for_each(|(event, target)| builder.transition(event, target));
            builder.end_state(marked);
        }
        Reduced { automaton: builder.build(Some(StateId::new(0))), disabled }
    }
}
