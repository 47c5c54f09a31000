//! Minimisation of automata whose transition function is partial.

use super::partition::Partition;
use crate::{Automaton, Image, StateId};

impl Automaton {
    /// Merges the states that have the same generated and marked futures. The dump state stays
    /// distinct. If every state is reachable, the result is the smallest such automaton.
    ///
    /// This is the algorithm of Valmari and Lehtinen for partial automata: states and transitions
    /// refine each other, in O(m log n).
    pub fn minimize(&self) -> Image {
        let kind = |state| if self.dump == Some(state) { 2 } else { self.is_marked(state).into() };
        let mut states = Partition::by_key(self.states().map(kind).collect(), 3);

        let ranks = self.alphabet.ranks();
        let all = &self.table.transitions;
        let by_event = all.iter().map(|it| ranks.of(it.event) as u32).collect();
        let mut transitions = Partition::by_key(by_event, self.alphabet.len());
        let mut sources = Vec::with_capacity(all.len());
        for (state, number) in self.states().zip(0..) {
            sources.resize(self.table.span(state).end, number);
        }
        let (starts, incoming) = self.incoming_transitions();

        // One block of states need not split anything: the others tell it apart.
        let (mut next_states, mut next_transitions) = (1, 0);
        while next_transitions < transitions.block_count() {
            for &transition in transitions.members(next_transitions) {
                states.mark(sources[transition as usize]);
            }
            states.split();
            next_transitions += 1;
            if states.block_count() == self.state_count() {
                return Image::identity(self.clone());
            }
            while next_states < states.block_count() {
                for &state in states.members(next_states) {
                    let span = starts[state as usize] as usize..starts[state as usize + 1] as usize;
                    incoming[span].iter().for_each(|&transition| transitions.mark(transition));
                }
                transitions.split();
                next_states += 1;
            }
        }
        self.quotient(self.alphabet.clone(), |it| StateId::new(states.representative(it.index())))
    }

    /// The positions of the transitions, sorted by target, and where each target's start.
    fn incoming_transitions(&self) -> (Vec<u32>, Vec<u32>) {
        let all = &self.table.transitions;
        let mut starts = vec![0; self.state_count() + 1];
        all.iter().for_each(|it| starts[it.target.index()] += 1);
        for state in 0..self.state_count() {
            starts[state + 1] += starts[state];
        }
        let mut incoming = vec![0; all.len()];
        for (transition, position) in all.iter().zip(0..) {
            let start = &mut starts[transition.target.index()];
            *start -= 1;
            incoming[*start as usize] = position;
        }
        (starts, incoming)
    }
}
