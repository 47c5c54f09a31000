//! Shortest strings that show a fault: blocking, or a language that another does not include.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::{Automaton, EventId, Predecessors, StateId};

impl Automaton {
    /// The state that `string` leads to, if the automaton generates it.
    pub fn state_after(&self, string: &[EventId]) -> Option<StateId> {
        string.iter().try_fold(self.initial?, |state, &event| self.successor(state, event))
    }

    /// A shortest string that leads to a state that `wanted` accepts. Linear time.
    pub fn string_to(&self, wanted: impl FnMut(StateId) -> bool) -> Option<Vec<EventId>> {
        let moves = |state| self.transitions(state).iter().map(|it| (it.event, it.target));
        shortest_string(self.initial?, moves, wanted)
    }

    /// A shortest string after which no marked state can be reached. `None` if the automaton is
    /// nonblocking. Automata are *nonconflicting* if their product is nonblocking. Linear time.
    pub fn blocking_string(&self) -> Option<Vec<EventId>> {
        let finishing = Predecessors::new(self, |_| false).reaching(self.marked.clone(), |_| true);
        self.string_to(|state| !finishing.contains(state.index()))
    }

    /// A shortest string that this automaton generates and `other` does not. `None` if its
    /// generated language is included in that of `other`.
    pub fn generated_beyond(&self, other: &Self) -> Option<Vec<EventId>> {
        self.string_beside(other, |_, there| there.is_none())
    }

    /// A shortest string that this automaton marks and `other` does not. `None` if its marked
    /// language is included in that of `other`.
    pub fn marked_beyond(&self, other: &Self) -> Option<Vec<EventId>> {
        self.string_beside(other, |here, there| {
            self.is_marked(here) && !there.is_some_and(|it| other.is_marked(it))
        })
    }

    /// A shortest string of this automaton for which `wanted` accepts its state and that of `other`.
    fn string_beside(
        &self,
        other: &Self,
        wanted: impl Fn(StateId, Option<StateId>) -> bool,
    ) -> Option<Vec<EventId>> {
        let moves = |(here, there): (StateId, Option<StateId>)| {
            self.transitions(here).iter().map(move |it| {
                (it.event, (it.target, there.and_then(|state| other.successor(state, it.event))))
            })
        };
        shortest_string((self.initial?, other.initial), moves, |(here, there)| wanted(here, there))
    }
}

/// Searches breadth first from `start` for a node that `wanted` accepts.
fn shortest_string<Node: Copy + Eq + Hash, Moves: Iterator<Item = (EventId, Node)>>(
    start: Node,
    moves: impl Fn(Node) -> Moves,
    mut wanted: impl FnMut(Node) -> bool,
) -> Option<Vec<EventId>> {
    let mut seen = FxHashSet::from_iter([start]);
    // Each node comes with the position of its predecessor and the event from there.
    let mut queue: Vec<(Node, Option<(usize, EventId)>)> = vec![(start, None)];
    let mut next = 0;
    while let Some(&(node, last_step)) = queue.get(next) {
        if wanted(node) {
            let steps = std::iter::successors(last_step, |&(from, _)| queue[from].1);
            let mut events: Vec<_> = steps.map(|(_, event)| event).collect();
            events.reverse();
            return Some(events);
        }
        let new = moves(node).filter(|&(_, target)| seen.insert(target));
        queue.extend(new.map(|(event, target)| (target, Some((next, event)))));
        next += 1;
    }
    None
}
