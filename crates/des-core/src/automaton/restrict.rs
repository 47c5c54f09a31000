//! Cutting an automaton down: to what is reachable, to what can finish, or by merging bad states.

use crate::{Automaton, AutomatonBuilder, EventId, EventSet, Predecessors, StateId, Transition};

/// What [`Automaton::restrict`] does with a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It stays.
    Keep,
    /// It goes.
    Remove,
    /// It leads to the dump state instead.
    Dump,
}

/// An automaton made from another, and which state became which.
#[derive(Clone, Debug)]
pub struct Image {
    automaton: Automaton,
    states: Vec<u32>,
}

/// In a table of new ids, a state that has none.
pub(super) const GONE: u32 = u32::MAX;

impl Image {
    pub(super) fn new(automaton: Automaton, states: Vec<u32>) -> Self {
        Self { automaton, states }
    }

    /// The image in which every state of `automaton` stays itself.
    pub fn identity(automaton: Automaton) -> Self {
        Self { states: (0..automaton.state_count() as u32).collect(), automaton }
    }

    /// The new automaton.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The new automaton alone.
    pub fn into_automaton(self) -> Automaton {
        self.automaton
    }

    /// What `original` became, unless it was dropped.
    #[inline]
    pub fn of(&self, original: StateId) -> Option<StateId> {
        let state = self.states[original.index()];
        (state != GONE).then_some(StateId::new(state as usize))
    }

    /// This image followed by `next`, which was made from it.
    pub fn then(mut self, next: Self) -> Self {
        for state in self.states.iter_mut().filter(|state| **state != GONE) {
            *state = next.states[*state as usize];
        }
        Self { automaton: next.automaton, states: self.states }
    }
}

impl Automaton {
    /// The part that is still reachable once each transition has met its `fate`. States are
    /// numbered breadth first, so the initial one is 0. Linear time.
    pub fn restrict(&self, mut fate: impl FnMut(StateId, Transition) -> Fate) -> Image {
        // The last entry is for the dump state, which may be new.
        let dump = self.dump.map_or(self.state_count(), StateId::index);
        let mut new_ids = vec![GONE; self.state_count() + 1];
        let mut queue = Vec::new();
        let mut visit = |old: usize, queue: &mut Vec<u32>| {
            if new_ids[old] == GONE {
                new_ids[old] = queue.len() as u32;
                queue.push(old as u32);
            }
            StateId::new(new_ids[old] as usize)
        };
        let initial = self.initial.map(|state| visit(state.index(), &mut queue));
        let mut builder = AutomatonBuilder::new(self.alphabet.clone());
        let mut next = 0;
        while let Some(state) = queue.get(next).map(|&old| StateId::new(old as usize)) {
            next += 1;
            if state.index() == dump {
                builder.end_dump_state();
                continue;
            }
            for &transition in self.transitions(state) {
                let target = match fate(state, transition) {
                    Fate::Keep => transition.target.index(),
                    Fate::Dump => dump,
                    Fate::Remove => continue,
                };
                builder.choice(transition.event, visit(target, &mut queue));
            }
            builder.end_state(self.is_marked(state));
        }
        new_ids.pop();
        Image::new(builder.build(initial), new_ids)
    }

    /// The automaton over `alphabet` whose states are the classes of a congruence: `class` gives
    /// the class of each state, as an id of this automaton, and other events stay within a class.
    /// A class has the transitions and the marking of all its states together.
    pub fn quotient(&self, alphabet: EventSet, mut class: impl FnMut(StateId) -> StateId) -> Image {
        let mut new_ids = vec![GONE; self.state_count()];
        let mut sizes: Vec<u32> = Vec::new();
        let mut states = Vec::with_capacity(self.state_count());
        for state in self.states() {
            let new_id = &mut new_ids[class(state).index()];
            if *new_id == GONE {
                *new_id = sizes.len() as u32;
                sizes.push(0);
            }
            sizes[*new_id as usize] += 1;
            states.push(*new_id);
        }
        let mut by_class: Vec<_> = self.states().collect();
        by_class.sort_unstable_by_key(|state| states[state.index()]);

        let renamed = |state: StateId| StateId::new(states[state.index()] as usize);
        let ranks = self.alphabet.ranks();
        let kept: Vec<_> = self.alphabet.iter().map(|event| alphabet.contains(event)).collect();
        let mut last_seen = vec![GONE; kept.len()];
        let mut builder = AutomatonBuilder::new(alphabet);
        let (mut rest, mut row) = (&by_class[..], Vec::new());
        for (size, number) in sizes.into_iter().zip(0..) {
            let members = rest.split_off(..size as usize).expect("the sizes add up");
            for transition in members.iter().flat_map(|&state| self.transitions(state)) {
                let rank = ranks.of(transition.event);
                if kept[rank] && std::mem::replace(&mut last_seen[rank], number) != number {
                    row.push(*transition);
                }
            }
            row.sort_unstable();
            row.drain(..).for_each(|it| builder.transition(it.event, renamed(it.target)));
            let marked = members.iter().find(|&&state| self.is_marked(state));
            builder.end_state_like(self, *marked.unwrap_or(&members[0]));
        }
        let initial = self.initial.map(renamed);
        Image::new(builder.build(initial), states)
    }

    /// The states that are reachable and from which a marked state is. Linear time.
    pub fn trim(&self) -> Image {
        let finishing = Predecessors::new(self, |_| false).reaching(self.marked.clone(), |_| true);
        let start = self.initial.filter(|state| finishing.contains(state.index()));
        Self { initial: start, ..self.clone() }.restrict(|_, transition| {
            if finishing.contains(transition.target.index()) { Fate::Keep } else { Fate::Remove }
        })
    }

    /// The same automaton without the `optional` events that loop at every state but the dump
    /// state. They make no difference to a product with anything else that has them. States keep their ids.
    pub fn without_idle_events(&self, optional: impl Fn(EventId) -> bool) -> Self {
        let ranks = self.alphabet.ranks();
        let mut loops = vec![usize::from(self.dump.is_some()); self.alphabet.len()];
        for state in self.states() {
            for same in self.transitions(state).chunk_by(|a, b| a.event == b.event) {
                loops[ranks.of(same[0].event)] +=
                    usize::from(same.iter().all(|it| it.target == state));
            }
        }
        let matters = |event| loops[ranks.of(event)] < self.state_count() || !optional(event);
        let alphabet = self.alphabet.filter(matters);
        if alphabet.len() == self.alphabet.len() {
            return self.clone();
        }
        self.rewritten(alphabet, |state, row| {
            row.extend(self.transitions(state).iter().filter(|it| matters(it.event)));
        })
    }

    /// The same automaton, except that each of the `missing` transitions, which it must lack and
    /// which are sorted, leads to the dump state. States keep their ids.
    pub fn dumping(&self, missing: &[(StateId, EventId)]) -> Self {
        if missing.is_empty() {
            return self.clone();
        }
        let mut extended = self.clone();
        let target = *extended.dump.get_or_insert_with(|| {
            std::sync::Arc::make_mut(&mut extended.table).end_row();
            StateId::new(self.state_count())
        });
        let mut missing = missing.iter().peekable();
        extended.rewritten(self.alphabet.clone(), |state, row| {
            row.extend(extended.transitions(state));
            while let Some(&(_, event)) = missing.next_if(|it| it.0 == state) {
                row.push(Transition { event, target });
            }
            row.sort_unstable();
        })
    }

    /// Those of `events` for which some state, other than the dump state, has no transition.
    pub fn lacking(&self, events: &EventSet) -> EventSet {
        let states = || self.states().filter(|&state| Some(state) != self.dump);
        events.filter(|event| states().any(|state| self.successor(state, event).is_none()))
    }

    /// The same automaton, except that each of the `expected` events leads to the dump state
    /// wherever it is lacking. States keep their ids.
    pub fn dumping_missing(&self, expected: impl FnMut(EventId) -> bool) -> Self {
        let expected = self.alphabet.filter(expected);
        let missing: Vec<_> = (self.states().filter(|&state| Some(state) != self.dump))
            .flat_map(|state| expected.iter().map(move |event| (state, event)))
            .filter(|&(state, event)| self.successor(state, event).is_none())
            .collect();
        self.dumping(&missing)
    }

    fn rewritten(
        &self,
        alphabet: EventSet,
        mut write_row: impl FnMut(StateId, &mut Vec<Transition>),
    ) -> Self {
        let mut builder = AutomatonBuilder::new(alphabet);
        let mut row = Vec::new();
        for state in self.states() {
            write_row(state, &mut row);
            row.drain(..).for_each(|it| builder.choice(it.event, it.target));
            builder.end_state_like(self, state);
        }
        builder.build(self.initial)
    }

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
