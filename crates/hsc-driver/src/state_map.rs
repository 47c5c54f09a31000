//! Synthesis observation equivalence (Mohajerani, Malik and Fabian), by signature refinement.
//!
//! Two states are equivalent if the rest of the system, whatever it is, can be supervised in one
//! exactly when it can in the other. Hidden events are *silent*. The *signature* of a state lists
//! what it can do as pairs of an event and a class, and whether it is marked. It also inherits:
//!
//! - everything, from a state that a silent uncontrollable event leads to;
//! - the marking and the controllable moves, from a state of its own class that a silent
//!   controllable event leads to.
//!
//! A silent uncontrollable move also counts as a controllable one, and a silent move into the
//! state's own class is left out. Classes are split until each has one signature.

use std::hash::BuildHasher;

use des_core::{Automaton, EventSet, Events};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::budget::Budget;
use crate::error::Stop;
use crate::tuning;

/// A move is its label in the high half and its class in the low half.
type Move = u64;

/// The labels of moves. Visible events follow, and are odd if they are controllable.
const SILENT_UNCONTROLLABLE: u32 = 0;
const SILENT_CONTROLLABLE: u32 = 1;
const MARKED: u32 = 3;
const FIRST_EVENT: u32 = 4;

/// The states refined between two payments.
const STATES_PER_PAYMENT: usize = 4096;

/// The class of each state of `automaton` when all but the `visible` events are hidden. The dump
/// state has a class of its own.
pub(crate) fn classes(
    automaton: &Automaton,
    visible: &EventSet,
    events: &Events,
    budget: &mut Budget<'_>,
) -> Result<Vec<u32>, Stop> {
    let mut refinement = Refinement::new(automaton, visible, events);
    let mut stale: Vec<_> = (0..automaton.state_count() as u32).collect();
    while !stale.is_empty() {
        for half in [Half::Uncontrollable, Half::Controllable] {
            refinement.sign(&stale, half, budget)?;
        }
        let moved = refinement.split(&mut stale);
        stale = refinement.affected_by(moved);
    }
    Ok(refinement.class)
}

/// The two halves of a signature, which are inherited along different moves.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Half {
    Uncontrollable,
    Controllable,
}

/// Pairs of a label and a state, in one row for each state. Silent moves come first.
struct Rows {
    starts: Vec<u32>,
    pairs: Vec<(u32, u32)>,
}

impl Rows {
    fn new(count: usize, triples: impl Iterator<Item = (u32, u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        triples.clone().for_each(|(row, ..)| starts[row as usize] += 1);
        (0..count).for_each(|row| starts[row + 1] += starts[row]);
        let mut pairs = vec![(0, 0); starts[count] as usize];
        for is_silent in [false, true] {
            for (row, label, state) in
                triples.clone().filter(|it| (it.1 <= SILENT_CONTROLLABLE) == is_silent)
            {
                starts[row as usize] -= 1;
                pairs[starts[row as usize] as usize] = (label, state);
            }
        }
        Self { starts, pairs }
    }

    #[inline]
    fn of(&self, state: u32) -> &[(u32, u32)] {
        &self.pairs[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }
}

/// Sorted lists of moves, each stored once and known by its number.
#[derive(Default)]
struct Lists {
    moves: Vec<Move>,
    ends: Vec<usize>,
    numbers: HashTable<(u32, u32)>,
}

impl Lists {
    #[inline]
    fn get(&self, number: u32) -> &[Move] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.moves[start..self.ends[number as usize]]
    }

    fn number(&mut self, list: &[Move]) -> u32 {
        let short = (FxBuildHasher.hash_one(list) >> 16) as u32;
        let spread = |short: u32| u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        if let Some(found) =
            self.numbers.find(spread(short), |it| it.0 == short && self.get(it.1) == list)
        {
            return found.1;
        }
        let number = self.ends.len() as u32;
        self.moves.extend_from_slice(list);
        self.ends.push(self.moves.len());
        self.numbers.insert_unique(spread(short), (short, number), |it| spread(it.0));
        number
    }
}

/// In `Refinement::low`, a state whose signature is up to date, and one that awaits the search.
const SIGNED: u32 = u32::MAX;
const UNSEEN: u32 = 0;

struct Refinement {
    /// The marking is a move from a state to state 0.
    forward: Rows,
    backward: Rows,
    class: Vec<u32>,
    /// For each class, the number of its states and their signature.
    blocks: Vec<(u32, [u32; 2])>,
    signature: Vec<[u32; 2]>,
    lists: Lists,
    /// For Tarjan's search: the lowest height on its stack that an open state is known to reach.
    low: Vec<u32>,
    is_stale: Vec<bool>,
    scratch: Vec<Move>,
    inherited: Vec<u32>,
    work: usize,
}

impl Refinement {
    fn new(automaton: &Automaton, visible: &EventSet, events: &Events) -> Self {
        let (count, ranks) = (automaton.state_count(), automaton.alphabet().ranks());
        let label = |(event, rank): (_, u32)| {
            u32::from(events.is_controllable(event))
                + if visible.contains(event) { FIRST_EVENT + 2 * rank } else { 0 }
        };
        let labels: Vec<_> = automaton.alphabet().iter().zip(0..).map(label).collect();
        let mut moves = Vec::with_capacity(automaton.transition_count());
        for state in automaton.states() {
            let row = automaton.transitions(state).iter();
            moves.extend(row.map(|it| {
                (state.index() as u32, labels[ranks.of(it.event)], it.target.index() as u32)
            }));
        }
        let marks = automaton
            .states()
            .filter(|&it| automaton.is_marked(it))
            .map(|it| (it.index() as u32, MARKED, 0));
        let marks: Vec<_> = marks.collect();
        let mut class = vec![0; count];
        let mut blocks = vec![(count as u32, [u32::MAX; 2])];
        if let Some(dump) = automaton.dump() {
            class[dump.index()] = 1;
            blocks = vec![(count as u32 - 1, [u32::MAX; 2]), (1, [u32::MAX; 2])];
        }
        Self {
            forward: Rows::new(count, moves.iter().chain(&marks).copied()),
            backward: Rows::new(count, moves.iter().map(|&(from, label, to)| (to, label, from))),
            class,
            blocks,
            signature: vec![[0; 2]; count],
            lists: Lists::default(),
            low: vec![SIGNED; count],
            is_stale: vec![false; count],
            scratch: Vec::new(),
            inherited: Vec::new(),
            work: 0,
        }
    }

    /// Whether `source` inherits this `half` across a move on `label` to `target`.
    #[inline]
    fn inherits(&self, half: Half, source: u32, (label, target): (u32, u32)) -> bool {
        label == SILENT_UNCONTROLLABLE
            || (label == SILENT_CONTROLLABLE
                && half == Half::Controllable
                && self.class[source as usize] == self.class[target as usize])
    }

    /// Brings one half of the signatures of the `stale` states up to date. Tarjan's search meets
    /// each group of states that inherit from each other after all that the group inherits from.
    fn sign(&mut self, stale: &[u32], half: Half, budget: &mut Budget<'_>) -> Result<(), Stop> {
        stale.iter().for_each(|&state| self.low[state as usize] = UNSEEN);
        let (mut open, mut path): (Vec<u32>, Vec<(u32, u32, usize)>) = (Vec::new(), Vec::new());
        for roots in stale.rchunks(STATES_PER_PAYMENT) {
            for &root in roots.iter().rev() {
                let mut entering = (self.low[root as usize] == UNSEEN).then_some(root);
                loop {
                    if let Some(state) = entering.take() {
                        open.push(state);
                        self.low[state as usize] = open.len() as u32;
                        path.push((state, open.len() as u32, 0));
                    }
                    let Some((state, height, next)) = path.last_mut() else { break };
                    match self
                        .forward
                        .of(*state)
                        .get(*next)
                        .filter(|it| it.0 <= SILENT_CONTROLLABLE)
                    {
                        Some(&silent) if !self.inherits(half, *state, silent) => *next += 1,
                        Some(&(_, target)) if self.low[target as usize] == UNSEEN => {
                            entering = Some(target)
                        }
                        Some(&(_, target)) => {
                            self.low[*state as usize] =
                                self.low[*state as usize].min(self.low[target as usize]);
                            *next += 1;
                        }
                        None => {
                            if self.low[*state as usize] == *height {
                                self.sign_group(&open[*height as usize - 1..], half);
                                open.truncate(*height as usize - 1);
                            }
                            path.pop();
                        }
                    }
                }
            }
            budget
                .pay(tuning::WORK_PER_SIGNED * std::mem::take(&mut self.work), self.class.len())?;
        }
        Ok(())
    }

    fn sign_group(&mut self, group: &[u32], half: Half) {
        let pair = |label: u32, class: u32| Move::from(label) << 32 | Move::from(class);
        let (mut moves, mut inherited) =
            (std::mem::take(&mut self.scratch), std::mem::take(&mut self.inherited));
        let first_class = self.class[group[0] as usize];
        let is_one_class = group.iter().all(|&state| self.class[state as usize] == first_class);
        for &state in group {
            for &(label, target) in self.forward.of(state) {
                let class = if label == MARKED { 0 } else { self.class[target as usize] };
                if label <= SILENT_CONTROLLABLE {
                    if label <= half as u32 && !(is_one_class && class == first_class) {
                        moves.push(pair(half as u32, class));
                    }
                    if self.low[target as usize] == SIGNED
                        && self.inherits(half, state, (label, target))
                    {
                        inherited.push(self.signature[target as usize][half as usize]);
                    }
                } else if label & 1 == half as u32 {
                    moves.push(pair(label, class));
                }
            }
        }
        inherited.sort_unstable();
        inherited.dedup();
        // Most states add nothing to what they inherit from one other.
        let unchanged = inherited.first().copied().filter(|&only| {
            let list = self.lists.get(only);
            is_one_class
                && inherited.len() == 1
                && moves.iter().all(|it| list.binary_search(it).is_ok())
                && list.binary_search(&pair(half as u32, first_class)).is_err()
        });
        if unchanged.is_none() {
            inherited.iter().for_each(|&list| moves.extend_from_slice(self.lists.get(list)));
            moves.sort_unstable();
            moves.dedup();
        }
        self.work += 2 * group.len() + moves.len();
        let mut latest = unchanged.map(|list| (first_class, list));
        for &state in group {
            let class = self.class[state as usize];
            let list = match latest.filter(|it| it.0 == class) {
                Some((_, list)) => list,
                None => match moves.binary_search(&pair(half as u32, class)) {
                    Ok(own) => self.lists.number(&[&moves[..own], &moves[own + 1..]].concat()),
                    Err(_) => self.lists.number(&moves),
                },
            };
            latest = Some((class, list));
            self.signature[state as usize][half as usize] = list;
            self.low[state as usize] = SIGNED;
        }
        moves.clear();
        inherited.clear();
        (self.scratch, self.inherited) = (moves, inherited);
    }

    /// Splits the classes by the new signatures of the `stale` states, and gives the states that
    /// moved. As few as possible do, since each makes others stale.
    fn split(&mut self, stale: &mut [u32]) -> Vec<u32> {
        let key =
            |&state: &u32| (self.class[state as usize], self.signature[state as usize], state);
        let mut keys: Vec<_> =
            stale.iter().map(key).filter(|it| it.1 != self.blocks[it.0 as usize].1).collect();
        keys.sort_unstable();
        self.work += 2 * stale.len();
        let mut moved = Vec::new();
        for changed in keys.chunk_by(|a, b| a.0 == b.0) {
            let old = changed[0].0 as usize;
            let groups = || changed.chunk_by(|a, b| a.1 == b.1);
            if changed.len() == self.blocks[old].0 as usize {
                self.blocks[old].1 =
                    groups().max_by_key(|it| it.len()).expect("there is a state")[0].1;
            }
            let staying = self.blocks[old].1;
            for group in groups().filter(|group| group[0].1 != staying) {
                group.iter().for_each(|it| self.class[it.2 as usize] = self.blocks.len() as u32);
                moved.extend(group.iter().map(|it| it.2));
                self.blocks[old].0 -= group.len() as u32;
                self.blocks.push((group.len() as u32, group[0].1));
            }
        }
        moved
    }

    /// The states whose signatures may change now that some have `moved` to new classes.
    fn affected_by(&mut self, moved: Vec<u32>) -> Vec<u32> {
        let (direct, mut stale) = (moved.len(), moved);
        stale.iter().for_each(|&state| self.is_stale[state as usize] = true);
        let mut next = 0;
        while let Some(&state) = stale.get(next) {
            for &(label, source) in self.backward.of(state) {
                if next >= direct && label > SILENT_CONTROLLABLE {
                    break;
                } else if !self.is_stale[source as usize]
                    && (next < direct || self.inherits(Half::Controllable, source, (label, state)))
                {
                    self.is_stale[source as usize] = true;
                    stale.push(source);
                }
            }
            next += 1;
        }
        stale.iter().for_each(|&state| self.is_stale[state as usize] = false);
        self.work += stale.len();
        stale
    }
}
