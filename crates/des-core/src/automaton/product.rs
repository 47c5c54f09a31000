//! The synchronous product of any number of automata.

use std::ops::Range;

use super::tuples::{Field, Tuples};
use crate::{
    Automaton, AutomatonBuilder, Cancel, EventId, EventSet, LimitExceeded, Ranks, StateId,
    Transition,
};

/// A state of the limit pays for this many transitions and tuple words. Without such a bound, a
/// product of hundreds of automata would fill the memory long before it reached the limit.
const WORDS_PER_STATE: usize = 12;
/// What any product may use, however low its limit: 256 MB.
const FREE_WORDS: usize = 1 << 25;
/// The work between two looks at the cancel switch: about a millisecond.
const WORK_PER_LOOK: usize = 1 << 16;

/// The reachable part of a synchronous product, and the tuple that each state stands for.
#[derive(Clone, Debug)]
pub struct Product {
    automaton: Automaton,
    fields: Vec<Field>,
    tuples: Tuples,
}

impl Product {
    /// The most states that a product may have under a limit on states and one on memory, in bytes.
    pub fn state_limit(max_states: usize, max_memory: Option<u64>) -> usize {
        // With its transitions. Twenty million states take about 3 GB.
        const BYTES_PER_STATE: u64 = 200;
        let fitting = max_memory.map_or(u64::MAX, |bytes| bytes / BYTES_PER_STATE);
        max_states.min(usize::try_from(fitting).unwrap_or(usize::MAX))
    }

    /// The product. Every tuple that holds a dump state is its one dump state.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The product alone.
    pub fn into_automaton(self) -> Automaton {
        self.automaton
    }

    /// The state of the factor at position `factor` in `state`, which is not the dump state.
    #[inline]
    pub fn factor_state(&self, state: StateId, factor: usize) -> StateId {
        StateId::new(self.fields[factor].get(self.tuples.get(state.index())) as usize)
    }
}

/// Explores a [`Product`] breadth first, in time linear in its size.
///
/// An event happens when every factor that has it can take it, and a state is marked when it is
/// marked in every factor. Where factors [have choices](Automaton::has_choices), so has the
/// product; but an event that may lead to the dump state leads only there.
#[derive(Clone, Debug)]
pub struct ProductBuilder<'a> {
    factors: Vec<&'a Automaton>,
    alphabet: EventSet,
    fatal: EventSet,
    max_states: usize,
    cancel: Option<Cancel>,
}

impl<'a> ProductBuilder<'a> {
    /// The product of `factors`, with no limit.
    pub fn new(factors: impl IntoIterator<Item = &'a Automaton>) -> Self {
        let factors: Vec<_> = factors.into_iter().collect();
        let alphabet = factors.iter().flat_map(|factor| factor.alphabet()).collect();
        Self { factors, alphabet, fatal: EventSet::new(), max_states: usize::MAX, cancel: None }
    }

    /// Gives up past `max_states` states. A product of over 256 MB also gives up past 12
    /// transitions and tuple words for each state allowed.
    pub fn max_states(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// Does not expand a state from which a `fatal` event leads to the dump state: it keeps one
    /// such transition and no other.
    pub fn fatal(self, fatal: impl FnMut(EventId) -> bool) -> Self {
        Self { fatal: self.alphabet.filter(fatal), ..self }
    }

    /// Gives up, as at the limit, soon after `cancel` is used.
    pub fn cancel(self, cancel: &Cancel) -> Self {
        Self { cancel: Some(cancel.clone()), ..self }
    }

    /// Builds the product.
    ///
    /// # Errors
    /// If it passes the limit.
    pub fn build(self) -> Result<Product, LimitExceeded> {
        let mut search = self.start();
        while !search.advance(usize::MAX)? {}
        Ok(search.finish())
    }

    /// Prepares to build the product a little at a time.
    pub fn start(self) -> ProductSearch<'a> {
        ProductSearch::new(self)
    }
}

/// A factor, with its rows as bit sets over the ranks of the product's events.
struct Factor<'a> {
    automaton: &'a Automaton,
    field: Field,
    /// The words of a bit set that hold its events.
    words: Range<usize>,
    /// For each state and word: the events that it allows, and those that lead to the dump state.
    masks: Vec<[u64; 2]>,
}

impl<'a> Factor<'a> {
    fn new(automaton: &'a Automaton, field: Field, ranks: &Ranks) -> Self {
        let events = automaton.alphabet().as_slice();
        let word_of = |event: &EventId| ranks.of(*event) / 64;
        let words =
            events.first().map_or(0, word_of)..events.last().map_or(0, |it| word_of(it) + 1);
        let bit = |event| (ranks.of(event) / 64 - words.start, 1u64 << (ranks.of(event) % 64));
        let mut foreign = vec![[u64::MAX, 0]; words.len()];
        events.iter().map(|&event| bit(event)).for_each(|(word, bit)| foreign[word][0] &= !bit);
        let mut masks = foreign.repeat(automaton.state_count());
        for state in automaton.states() {
            for transition in automaton.transitions(state) {
                let (word, bit) = bit(transition.event);
                let [allowed, dumping] = &mut masks[state.index() * words.len() + word];
                *allowed |= bit;
                *dumping |= if automaton.dump() == Some(transition.target) { bit } else { 0 };
            }
        }
        Self { automaton, field, words, masks }
    }
}

/// A [`Product`] that is partly explored.
pub struct ProductSearch<'a> {
    alphabet: EventSet,
    width: usize,
    has_choices: bool,
    cancel: Option<Cancel>,
    factors: Vec<Factor<'a>>,
    /// For each event, the positions of the factors that have it.
    takers: Vec<Vec<u32>>,
    fatal: Vec<u64>,
    max_states: usize,
    tuples: Tuples,
    count: usize,
    dump: Option<usize>,
    builder: AutomatonBuilder,
}

impl std::fmt::Debug for ProductSearch<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("ProductSearch").field("states", &self.count).finish_non_exhaustive()
    }
}

impl<'a> ProductSearch<'a> {
    fn new(product: ProductBuilder<'a>) -> Self {
        let sizes = product.factors.iter().map(|factor| factor.state_count() as u64);
        let (fields, width) = Field::lay_out(sizes);
        let ranks = product.alphabet.ranks();
        let mut takers = vec![Vec::new(); product.alphabet.len()];
        for (factor, position) in product.factors.iter().zip(0..) {
            factor.alphabet().iter().for_each(|event| takers[ranks.of(event)].push(position));
        }
        let mut fatal = vec![0; takers.len().div_ceil(64)];
        product.fatal.iter().for_each(|it| fatal[ranks.of(it) / 64] |= 1 << (ranks.of(it) % 64));
        let factors = product.factors.iter().zip(fields);
        let mut search = Self {
            width,
            has_choices: product.factors.iter().any(|factor| factor.has_choices()),
            cancel: product.cancel,
            factors: factors.map(|(factor, field)| Factor::new(factor, field, &ranks)).collect(),
            takers,
            fatal,
            max_states: product.max_states,
            tuples: Tuples::new(width),
            count: 0,
            dump: None,
            builder: AutomatonBuilder::new(product.alphabet.clone()),
            alphabet: product.alphabet,
        };
        search.add_initial_state();
        search
    }

    /// The states found so far.
    pub fn state_count(&self) -> usize {
        self.count
    }

    /// The work so far: one for each transition, and one for each factor in each state explored.
    pub fn work(&self) -> usize {
        let table = &self.builder.table;
        table.transitions.len() + table.row_count() * self.factors.len().max(1)
    }

    /// Does about `work` more [work](Self::work), and tells whether the product is complete.
    ///
    /// # Errors
    /// If it passes the limit.
    pub fn advance(&mut self, work: usize) -> Result<bool, LimitExceeded> {
        let end = self.work().saturating_add(work);
        while !self.is_complete() && self.work() < end {
            let end = end.min(self.work() + WORK_PER_LOOK);
            // With an array for a tuple, the compiler unrolls the hashing and the comparing.
            match self.width {
                1 => self.run([0; 1], end),
                2 => self.run([0; 2], end),
                width => self.run(vec![0; width], end),
            }?;
            if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
                return Err(LimitExceeded::new(self.max_states));
            }
        }
        Ok(self.is_complete())
    }

    /// The states that have been found, but whose transitions have not.
    pub fn waiting_count(&self) -> usize {
        self.count - self.builder.table.row_count()
    }

    fn is_complete(&self) -> bool {
        self.waiting_count() == 0
    }

    /// The product.
    ///
    /// # Panics
    /// If it is not complete.
    pub fn finish(self) -> Product {
        assert!(self.is_complete(), "the product is not complete");
        let Self { builder, mut tuples, count, factors, .. } = self;
        tuples.freeze();
        let automaton = builder.build((count > 0).then_some(StateId::new(0)));
        Product { automaton, fields: factors.iter().map(|it| it.field).collect(), tuples }
    }

    fn run<T: AsMut<[u64]> + Clone>(&mut self, blank: T, end: usize) -> Result<(), LimitExceeded> {
        let (mut source, mut target) = (blank.clone(), blank);
        let (source, target) = (source.as_mut(), target.as_mut());
        let max_words = self.max_states.saturating_mul(WORDS_PER_STATE).clamp(FREE_WORDS, 1 << 31);
        let mut masks = vec![[0; 2]; self.fatal.len()];
        let mut rows = vec![&[][..]; self.factors.len()];
        let mut chosen = Vec::new();
        let mut state = self.builder.table.row_count();
        while state < self.count && self.work() < end {
            let words = self.builder.table.transitions.len() + self.count * source.len();
            if self.count > self.max_states || words > max_words {
                return Err(LimitExceeded::new(self.max_states));
            } else if self.dump == Some(state) {
                self.builder.end_dump_state();
                state += 1;
                continue;
            }
            source.copy_from_slice(self.tuples.get(state));
            masks.fill([u64::MAX, 0]);
            let mut marked = true;
            for (factor, row) in self.factors.iter().zip(&mut rows) {
                let local = StateId::new(factor.field.get(source) as usize);
                *row = factor.automaton.transitions(local);
                marked &= factor.automaton.is_marked(local);
                let own = &factor.masks[local.index() * factor.words.len()..];
                for (all, own) in masks[factor.words.clone()].iter_mut().zip(own) {
                    *all = [all[0] & own[0], all[1] | own[1]];
                }
            }
            self.keep_only_a_fatal_event(&mut masks);
            for (word, &[allowed, dumping]) in masks.iter().enumerate() {
                let in_use = (self.alphabet.len() - word * 64).min(64);
                let mut pending = allowed & u64::MAX >> (64 - in_use);
                while pending != 0 {
                    let bit = pending.trailing_zeros() as usize;
                    pending &= pending - 1;
                    let event = self.alphabet.as_slice()[word * 64 + bit];
                    if dumping >> bit & 1 == 1 {
                        let dump = self.dump_state();
                        self.builder.choice(event, StateId::new(dump));
                        continue;
                    }
                    target.copy_from_slice(source);
                    for &position in &self.takers[word * 64 + bit] {
                        // Events ascend, so each row is walked once for all of them.
                        let row = &mut rows[position as usize];
                        while row[0].event != event {
                            *row = &row[1..];
                        }
                        let field = self.factors[position as usize].field;
                        field.set(target, row[0].target.index() as u64);
                    }
                    chosen.clear();
                    loop {
                        let next = self.intern(target);
                        self.builder.choice(event, StateId::new(next));
                        if !self.has_choices
                            || !self.choose_next(word * 64 + bit, &rows, &mut chosen, target)
                        {
                            break;
                        }
                    }
                }
            }
            self.builder.end_state(marked);
            state += 1;
        }
        Ok(())
    }

    /// Turns `target` into the next combination of transitions on the event of this `rank`, with
    /// which the `rows` of its takers start. `chosen` has the position in each row, as an odometer.
    #[inline]
    fn choose_next(
        &self,
        rank: usize,
        rows: &[&[Transition]],
        chosen: &mut Vec<usize>,
        target: &mut [u64],
    ) -> bool {
        for (at, &position) in self.takers[rank].iter().enumerate() {
            if chosen.len() == at {
                chosen.push(0);
            }
            let row = rows[position as usize];
            let has_more = row.get(chosen[at] + 1).is_some_and(|it| it.event == row[0].event);
            chosen[at] = if has_more { chosen[at] + 1 } else { 0 };
            self.factors[position as usize]
                .field
                .set(target, row[chosen[at]].target.index() as u64);
            if has_more {
                return true;
            }
        }
        false
    }

    fn add_initial_state(&mut self) {
        let (mut tuple, mut is_dump) = (vec![0; self.width], false);
        for factor in &self.factors {
            let Some(initial) = factor.automaton.initial() else { return };
            factor.field.set(&mut tuple, initial.index() as u64);
            is_dump |= factor.automaton.dump() == Some(initial);
        }
        _ = if is_dump { self.dump_state() } else { self.intern(&tuple) };
    }

    #[inline]
    fn keep_only_a_fatal_event(&self, masks: &mut [[u64; 2]]) {
        let fatal = masks.iter().zip(&self.fatal).map(|(mask, fatal)| mask[0] & mask[1] & fatal);
        if let Some((word, bits)) = fatal.enumerate().find(|&(_, bits)| bits != 0) {
            masks.fill([0; 2]);
            masks[word] = [1 << bits.trailing_zeros(); 2];
        }
    }

    #[inline(always)]
    fn intern(&mut self, tuple: &[u64]) -> usize {
        let state = self.tuples.intern(tuple, self.count);
        self.count += usize::from(state == self.count);
        state
    }

    fn dump_state(&mut self) -> usize {
        *self.dump.get_or_insert_with(|| {
            self.tuples.skip();
            self.count += 1;
            self.count - 1
        })
    }
}
