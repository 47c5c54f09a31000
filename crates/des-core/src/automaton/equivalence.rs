//! Language equality, with a witness.

use rustc_hash::FxHashSet;

use crate::{Automaton, EventId, StateId};

/// A string on which two automata differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The string.
    pub events: Vec<EventId>,
    /// True if both generate it and only one marks it; false if only one generates it.
    pub in_marking: bool,
    /// Whether the one that generates or marks it is the first.
    pub in_first: bool,
}

impl Automaton {
    /// A shortest string that exactly one of the two generates, or that exactly one marks. `None`
    /// if both languages are equal. Alphabets are not compared. Linear in the pairs of states that
    /// one string reaches.
    pub fn difference(&self, other: &Self) -> Option<Witness> {
        type Pair = (Option<StateId>, Option<StateId>);
        let start = (self.initial, other.initial);
        let mut seen = FxHashSet::from_iter([start]);
        let mut queue: Vec<(Pair, Option<(usize, EventId)>)> = vec![(start, None)];
        let mut next = 0;
        while let Some(&(pair, _)) = queue.get(next) {
            let (in_marking, in_first) = match pair {
                (None, None) => return None,
                (Some(a), Some(b)) if self.is_marked(a) == other.is_marked(b) => {
                    for transition in self.transitions(a).iter().chain(other.transitions(b)) {
                        let event = transition.event;
                        let pair = (self.successor(a, event), other.successor(b, event));
                        if seen.insert(pair) {
                            queue.push((pair, Some((next, event))));
                        }
                    }
                    next += 1;
                    continue;
                }
                (Some(a), Some(_)) => (true, self.is_marked(a)),
                (first, _) => (false, first.is_some()),
            };
            let steps = std::iter::successors(queue[next].1, |&(from, _)| queue[from].1);
            let mut events: Vec<_> = steps.map(|(_, event)| event).collect();
            events.reverse();
            return Some(Witness { events, in_marking, in_first });
        }
        None
    }
}
