//! The test that the classes of a step are a synthesis observation equivalence.
//!
//! The abstraction has every move of every state of a class. So each state must be able to make
//! every move of its class, perhaps after silent steps: uncontrollable ones to anywhere, and before
//! a controllable move or the marking also controllable ones that stay in the class.

use des_core::{Automaton, EventId, EventSet, Events, StateId};

use crate::{Limits, Outcome};

/// This many moves take the memory of one state of a product.
const MOVES_PER_STATE: usize = 16;

/// What a state can do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Marked,
    /// A silent step into a class, which is controllable or not.
    Silent(bool, StateId),
    Visible(EventId, StateId),
}

/// An automaton, its classes, and the abstraction that they give.
pub(crate) struct Partition<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) classes: &'a [u32],
    pub(crate) abstraction: &'a Automaton,
    pub(crate) visible: &'a EventSet,
    pub(crate) events: &'a Events,
}

impl Partition<'_> {
    /// Whether each state can make every move of its class.
    pub(crate) fn is_an_equivalence(&self, limits: Limits<'_>) -> Outcome<bool> {
        let needed: Vec<_> = self.abstraction.states().map(|class| self.moves_of(class)).collect();
        let Some(eventual) = self.eventual_moves(&needed, limits)? else { return Ok(false) };
        // The silent steps within a class, by their targets, each with whether it is controllable.
        let mut inner = Vec::new();
        for state in self.automaton.states() {
            let silent = self
                .automaton
                .transitions(state)
                .iter()
                .filter(|it| !self.visible.contains(it.event));
            let staying = silent.filter(|it| self.class(it.target) == self.class(state));
            inner.extend(
                staying.map(|it| (it.target, state, self.events.is_controllable(it.event))),
            );
        }
        inner.sort_unstable();
        let mut starts = vec![0; self.classes.len() + 1];
        inner.iter().for_each(|it| starts[it.0.index() + 1] += 1);
        (0..self.classes.len()).for_each(|state| starts[state + 1] += starts[state]);

        // The moves of each class are tested 64 at a time, as the bits of a word.
        for first in (0..needed.iter().map(Vec::len).max().unwrap_or(0)).step_by(64) {
            let batch = |class: usize| {
                needed[class].get(first..).map_or(&[][..], |it| &it[..it.len().min(64)])
            };
            let controllable: Vec<_> = (0..needed.len())
                .map(|class| bits(batch(class), |it| self.is_controllable(it)))
                .collect();
            let mut possible = Vec::with_capacity(self.classes.len());
            for state in self.automaton.states() {
                limits.check()?;
                possible.push(self.possible_at_once(
                    state,
                    batch(self.class(state).index()),
                    &eventual,
                ));
            }
            let mut pending: Vec<_> = (0..possible.len()).collect();
            while let Some(target) = pending.pop() {
                for &(_, source, is_controllable) in &inner[starts[target]..starts[target + 1]] {
                    let mask = if is_controllable {
                        controllable[self.classes[target] as usize]
                    } else {
                        u64::MAX
                    };
                    if possible[target] & mask & !possible[source.index()] != 0 {
                        possible[source.index()] |= possible[target] & mask;
                        pending.push(source.index());
                    }
                }
            }
            let can_do_all = |(possible, &class): (&u64, &u32)| {
                possible.count_ones() as usize == batch(class as usize).len()
            };
            if !possible.iter().zip(self.classes).all(can_do_all) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn class(&self, state: StateId) -> StateId {
        StateId::new(self.classes[state.index()] as usize)
    }

    fn is_controllable(&self, it: Move) -> bool {
        match it {
            Move::Marked => true,
            Move::Silent(is_controllable, _) => is_controllable,
            Move::Visible(event, _) => self.events.is_controllable(event),
        }
    }

    fn as_move(&self, event: EventId, class: StateId) -> Move {
        match self.visible.contains(event) {
            true => Move::Visible(event, class),
            false => Move::Silent(self.events.is_controllable(event), class),
        }
    }

    /// The moves of `class` in the abstraction, ascending.
    fn moves_of(&self, class: StateId) -> Vec<Move> {
        let moves =
            self.abstraction.transitions(class).iter().map(|it| self.as_move(it.event, it.target));
        let mut moves: Vec<_> =
            moves.chain(self.abstraction.is_marked(class).then_some(Move::Marked)).collect();
        moves.sort_unstable();
        moves
    }

    /// For each class, what a state can do if a silent uncontrollable step leads it there. `None` if
    /// such steps run in a circle of classes, which could then vouch for each other.
    fn eventual_moves(
        &self,
        needed: &[Vec<Move>],
        limits: Limits<'_>,
    ) -> Outcome<Option<Vec<Vec<Move>>>> {
        let forced = |class: usize| {
            needed[class].iter().filter_map(|it| {
                if let Move::Silent(false, next) = it { Some(next.index()) } else { None }
            })
        };
        let mut entries = vec![0; needed.len()];
        (0..needed.len()).flat_map(forced).for_each(|next| entries[next] += 1);
        let is_entered: Vec<_> = entries.iter().map(|&count| count > 0).collect();
        let mut order: Vec<_> = (0..needed.len()).filter(|&class| entries[class] == 0).collect();
        for at in 0..needed.len() {
            let Some(&class) = order.get(at) else { return Ok(None) };
            for next in forced(class) {
                entries[next] -= 1;
                order.extend((entries[next] == 0).then_some(next));
            }
        }
        let (mut eventual, mut held) = (vec![Vec::new(); needed.len()], 0);
        for class in order.into_iter().rev().filter(|&class| is_entered[class]) {
            let arrival = [true, false].map(|it| Move::Silent(it, StateId::new(class)));
            let later = forced(class).flat_map(|next| &eventual[next]);
            let mut moves: Vec<_> =
                needed[class].iter().chain(&arrival).chain(later).copied().collect();
            moves.sort_unstable();
            moves.dedup();
            held += moves.len();
            limits.check_size(held / MOVES_PER_STATE)?;
            eventual[class] = moves;
        }
        Ok(Some(eventual))
    }

    /// The moves of `batch` that `state` can make without a silent step inside its class.
    fn possible_at_once(&self, state: StateId, batch: &[Move], eventual: &[Vec<Move>]) -> u64 {
        let bit = |it: Move| batch.binary_search(&it).map_or(0, |at| 1 << at);
        let mut possible = if self.automaton.is_marked(state) { bit(Move::Marked) } else { 0 };
        for it in self.automaton.transitions(state) {
            possible |= match self.as_move(it.event, self.class(it.target)) {
                Move::Silent(_, class) if class == self.class(state) => 0,
                Move::Silent(false, class) => {
                    bits(batch, |it| eventual[class.index()].binary_search(&it).is_ok())
                }
                other => bit(other),
            };
        }
        possible
    }
}

/// A word with a bit for each of `moves` that `wanted` accepts.
fn bits(moves: &[Move], wanted: impl Fn(Move) -> bool) -> u64 {
    moves.iter().enumerate().map(|(at, &it)| u64::from(wanted(it)) << at).sum()
}
