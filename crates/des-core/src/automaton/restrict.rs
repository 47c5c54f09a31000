//! Cutting an automaton down: to what is reachable, to what can finish, or by merging bad states.

use crate::{Automaton, AutomatonBuilder, StateId};

impl Automaton {
    /// The automaton with every `bad` state, and the old dump state, merged into the dump state.
    pub(crate) fn with_dump(&self, bad: impl Fn(StateId) -> bool) -> Self {
        let is_good = |state| !bad(state) && Some(state) != self.dump;
        let good: Vec<_> = self.states().filter(|&state| is_good(state)).collect();
        let mut new_ids = vec![StateId::new(good.len()); self.state_count()];
        good.iter().enumerate().for_each(|(at, state)| new_ids[state.index()] = StateId::new(at));
        let mut builder = AutomatonBuilder::new(self.alphabet.clone());
        for state in good {
            for transition in self.transitions(state) {
                builder.transition(transition.event, new_ids[transition.target.index()]);
            }
            builder.end_state(self.is_marked(state));
        }
        builder.end_dump_state();
        builder.build(self.initial.map(|state| new_ids[state.index()]))
    }
}
