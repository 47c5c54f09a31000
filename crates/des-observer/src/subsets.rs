//! The subset construction.

use std::hash::BuildHasher;

use des_core::{Automaton, AutomatonBuilder, Cancel, EventSet, LimitExceeded, StateId, Transition};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::rows::Rows;

/// Each state of the limit pays for this many members of subsets, or transitions between them.
const ITEMS_PER_STATE: usize = 12;

/// When to give up a construction that may be exponential.
#[derive(Clone, Debug)]
pub struct Limits {
    max_states: usize,
    cancel: Cancel,
}

impl Limits {
    /// Gives up past `max_states` states, or past the memory that so many usually take.
    pub fn new(max_states: usize) -> Self {
        Self { max_states, cancel: Cancel::new() }
    }

    /// Also gives up, with the same error, soon after `cancel` is used.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The most states allowed.
    pub fn max_states(&self) -> usize {
        self.max_states
    }

    /// Checks a construction that has reached so many `states`, with so many `items` (transitions
    /// and the like) in all.
    ///
    /// # Errors
    /// If it is time to give up.
    pub fn check(&self, states: usize, items: usize) -> Result<(), LimitExceeded> {
        let max_items = self.max_states.saturating_mul(ITEMS_PER_STATE).clamp(1 << 25, 1 << 31);
        if states > self.max_states.min(1 << 31) || items > max_items || self.cancel.is_cancelled()
        {
            return Err(LimitExceeded::new(self.max_states));
        }
        Ok(())
    }

    /// The product of `factors`, within these limits.
    pub(crate) fn product(
        &self,
        factors: [&Automaton; 2],
    ) -> Result<des_core::Product, LimitExceeded> {
        des_core::ProductBuilder::new(factors)
            .max_states(self.max_states)
            .cancel(&self.cancel)
            .build()
    }
}

/// An automaton that may be nondeterministic, with only the `visible` events of its transitions.
pub(crate) struct Source<'a, Row> {
    pub(crate) state_count: usize,
    pub(crate) initial: Vec<StateId>,
    pub(crate) transitions: Row,
    pub(crate) visible: &'a EventSet,
}

/// A deterministic automaton whose states are sets of states of another.
#[derive(Debug)]
pub(crate) struct Subsets {
    pub(crate) automaton: Automaton,
    /// The states in each set, ascending.
    pub(crate) members: Rows<StateId>,
}

impl<'a, Row: Fn(StateId) -> &'a [Transition]> Source<'a, Row> {
    /// The sets of states that it can be in after a string of visible events. A set is marked if
    /// one of its states is.
    pub(crate) fn subsets(
        &self,
        is_marked: impl Fn(StateId) -> bool,
        limits: &Limits,
    ) -> Result<Subsets, LimitExceeded> {
        let mut members = Rows::default();
        let mut numbers = HashTable::new();
        let mut seen = vec![false; self.state_count];
        let mut number = |states: &mut Vec<StateId>, members: &mut Rows<StateId>| {
            self.close(states, &mut seen);
            let hash = |states: &[StateId]| FxBuildHasher.hash_one(states);
            let entry = numbers.entry(
                hash(states),
                |&it| members[it] == states[..],
                |&it| hash(&members[it]),
            );
            let number = *entry.or_insert(members.len()).get();
            if number == members.len() {
                members.push(states.iter().copied());
            }
            StateId::new(number)
        };
        let mut targets = self.initial.clone();
        let initial = (!targets.is_empty()).then(|| number(&mut targets, &mut members));
        let mut builder = AutomatonBuilder::new(self.visible.clone());
        let (mut exits, mut transition_count): (Vec<Transition>, _) = (Vec::new(), 0);
        let mut next = 0;
        while next < members.len() {
            limits.check(members.len(), members.items.len() + transition_count)?;
            let all = members[next].iter().flat_map(|&state| (self.transitions)(state));
            exits.clear();
            exits.extend(all.filter(|it| self.visible.contains(it.event)));
            exits.sort_unstable();
            for group in exits.chunk_by(|a, b| a.event == b.event) {
                targets.clear();
                targets.extend(group.iter().map(|it| it.target));
                builder.transition(group[0].event, number(&mut targets, &mut members));
                transition_count += 1;
            }
            builder.end_state(members[next].iter().any(|&state| is_marked(state)));
            next += 1;
        }
        Ok(Subsets { automaton: builder.build(initial), members })
    }

    /// Adds to `states` those that hidden events lead to, and sorts them.
    fn close(&self, states: &mut Vec<StateId>, seen: &mut [bool]) {
        states.retain(|state| !std::mem::replace(&mut seen[state.index()], true));
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            let hidden =
                (self.transitions)(state).iter().filter(|it| !self.visible.contains(it.event));
            let targets = hidden.map(|it| it.target);
            states.extend(targets.filter(|it| !std::mem::replace(&mut seen[it.index()], true)));
            next += 1;
        }
        states.iter().for_each(|state| seen[state.index()] = false);
        states.sort_unstable();
    }
}
