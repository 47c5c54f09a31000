//! Operations on the languages of one or two automata.

use std::sync::Arc;

use crate::{Automaton, AutomatonBuilder, EventId, EventSet, StateId, Transition};

impl Automaton {
    /// The same automaton over a larger alphabet, in which the new `events` never happen.
    ///
    /// The product of automata that were all given the same alphabet this way is their *meet*:
    /// it generates and marks the strings that all of them do.
    pub fn with_blocked(&self, events: &EventSet) -> Self {
        Self { alphabet: self.alphabet.union(events), ..self.clone() }
    }

    /// The automaton in which each of `events` loops at every state that lacks it, except the
    /// dump state. For new events this is the inverse projection. States keep their ids.
    pub fn with_self_loops(&self, events: &EventSet) -> Self {
        let mut builder = AutomatonBuilder::new(self.alphabet.union(events));
        let mut row = Vec::new();
        for target in self.states() {
            row.extend(self.transitions(target));
            if self.dump != Some(target) {
                let missing = events.iter().filter(|&it| self.successor(target, it).is_none());
                row.extend(missing.map(|event| Transition { event, target }));
                row.sort_unstable();
            }
            row.drain(..).for_each(|it| builder.transition(it.event, it.target));
            builder.end_state_like(self, target);
        }
        builder.build(self.initial)
    }

    /// The automaton that marks the states that `is_marked` accepts, but never the dump state.
    pub fn with_marking(&self, mut is_marked: impl FnMut(StateId) -> bool) -> Self {
        let mut marked = self.marked.clone();
        for state in self.states() {
            marked.set(state.index(), self.dump != Some(state) && is_marked(state));
        }
        Self { marked, ..self.clone() }
    }

    /// The automaton that generates every string over the alphabet, and marks those that this one
    /// does not mark. States keep their ids, and one more follows them if any string was missing.
    pub fn complement(&self) -> Self {
        let outside = StateId::new(self.state_count());
        let mut builder = AutomatonBuilder::new(self.alphabet.clone());
        for state in self.states() {
            for event in &self.alphabet {
                builder.transition(event, self.successor(state, event).unwrap_or(outside));
            }
            builder.end_state(!self.is_marked(state));
        }
        let is_total = self.transition_count() == self.state_count() * self.alphabet.len();
        if !is_total || self.initial.is_none() {
            self.alphabet.iter().for_each(|event| builder.transition(event, outside));
            builder.end_state(true);
        }
        builder.build(Some(self.initial.unwrap_or(outside)))
    }

    /// The automaton with each event replaced by `rename(event)`. States keep their ids. `None` if
    /// a state would have two successors on one event.
    pub fn relabelled(&self, rename: impl FnMut(EventId) -> EventId) -> Option<Self> {
        let labels: Vec<_> = self.alphabet.iter().map(rename).collect();
        if labels == self.alphabet.as_slice() {
            return Some(self.clone());
        }
        let (ranks, alphabet) = (self.alphabet.ranks(), labels.iter().copied().collect());
        if labels.is_sorted_by(|a, b| a < b) && !self.has_choices() {
            // The rows stay sorted, which makes this several times as fast.
            let mut relabelled = Self { alphabet, ..self.clone() };
            for transition in &mut Arc::make_mut(&mut relabelled.table).transitions {
                transition.event = labels[ranks.of(transition.event)];
            }
            return Some(relabelled);
        }
        let mut builder = AutomatonBuilder::new(alphabet);
        let mut row = Vec::new();
        for state in self.states() {
            row.extend(
                self.transitions(state).iter().map(|it| (labels[ranks.of(it.event)], it.target)),
            );
            row.sort_unstable();
            row.dedup();
            if row.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return None;
            }
            row.drain(..).for_each(|(event, target)| builder.transition(event, target));
            builder.end_state_like(self, state);
        }
        Some(builder.build(self.initial))
    }
}
