//! Transitions read backwards.

use fixedbitset::FixedBitSet;

use crate::{Automaton, Cancel, EventId, StateId, Transition};

/// The sources of the transitions into each state of an automaton.
#[derive(Clone, Debug)]
pub struct Predecessors {
    /// The sources into state `s` start at `offsets[2 * s]` for flagged events, and at
    /// `offsets[2 * s + 1]` for the others.
    offsets: Vec<u32>,
    sources: Vec<StateId>,
}

impl Predecessors {
    /// Reverses `automaton`, keeping the transitions whose events are `flagged` apart. Self-loops
    /// are left out.
    pub fn new(automaton: &Automaton, flagged: impl FnMut(EventId) -> bool) -> Self {
        Self::until(automaton, flagged, &Cancel::new()).expect("nobody has the switch")
    }

    /// The same, or `None` soon after `cancel` is used.
    pub fn until(
        automaton: &Automaton,
        flagged: impl FnMut(EventId) -> bool,
        cancel: &Cancel,
    ) -> Option<Self> {
        let states = || automaton.states().take_while(|_| !cancel.is_cancelled());
        let ranks = automaton.alphabet().ranks();
        let flags: Vec<_> = automaton.alphabet().iter().map(flagged).collect();
        let bucket =
            |it: &Transition| 2 * it.target.index() + usize::from(!flags[ranks.of(it.event)]);
        let leaving =
            |state| automaton.transitions(state).iter().filter(move |it| it.target != state);
        let mut offsets = vec![0u32; 2 * automaton.state_count() + 1];
        states().flat_map(leaving).for_each(|it| offsets[bucket(it)] += 1);
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }
        let mut sources = vec![StateId::new(0); total as usize];
        for state in states() {
            for transition in leaving(state) {
                let offset = &mut offsets[bucket(transition)];
                *offset -= 1;
                sources[*offset as usize] = state;
            }
        }
        (!cancel.is_cancelled()).then_some(Self { offsets, sources })
    }

    #[inline]
    fn buckets(&self, state: StateId, count: usize) -> &[StateId] {
        let first = 2 * state.index();
        &self.sources[self.offsets[first] as usize..self.offsets[first + count] as usize]
    }

    /// The sources of the transitions into `state` whose events were flagged.
    #[inline]
    pub fn flagged(&self, state: StateId) -> &[StateId] {
        self.buckets(state, 1)
    }

    /// `goals`, and the states from which a path through `passable` states leads to one.
    pub fn reaching(&self, goals: FixedBitSet, passable: impl Fn(StateId) -> bool) -> FixedBitSet {
        let mut found = goals;
        found.grow(self.offsets.len() / 2);
        let mut queue: Vec<_> = found.ones().map(StateId::new).collect();
        let mut next = 0;
        while let Some(&state) = queue.get(next) {
            next += 1;
            for &source in self.buckets(state, 2) {
                if !found.contains(source.index()) && passable(source) {
                    found.insert(source.index());
                    queue.push(source);
                }
            }
        }
        found
    }
}
