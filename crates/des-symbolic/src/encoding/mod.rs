//! States as bits, and expressions as diagrams.
//!
//! A slot holds the binary code of a state or of a position in a domain. Codes past the last in
//! use all mean the last, so no predicate has to exclude them. Steps write only codes in use.

mod expression;
mod slots;
mod word;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use des_core::{ExprId, Model, StateId, Valuation};
use rustc_hash::FxHashMap;
pub(crate) use slots::{Content, Slot, Slots, conjuncts, is_added};
use word::Word;

use crate::bdd::{Bdd, Diagrams, Exported};
use crate::effort::{Bounded, Effort};

/// One model under one order of its slots.
pub(crate) struct Encoding<'a> {
    pub(crate) model: &'a Model,
    pub(crate) slots: Slots<'a>,
    pub(crate) diagrams: Diagrams,
    /// The level of every bit of a state, ascending.
    levels: Vec<u32>,
    /// For each slot, its part of `levels`, most significant bit first.
    bits: Vec<Range<usize>>,
    /// For each bit, its slot.
    owners: Vec<Slot>,
    values: RefCell<FxHashMap<ExprId, Word>>,
}

impl<'a> Encoding<'a> {
    /// `order` holds every slot that has bits, the highest first.
    pub(crate) fn new(model: &'a Model, order: &[Slot], effort: &Arc<Effort>) -> Self {
        let slots = Slots(model);
        let (mut bits, mut owners) = (vec![0..0; slots.len()], Vec::new());
        for &slot in order {
            let start = owners.len();
            owners.resize(start + slots.bits(slot) as usize, slot);
            bits[slot] = start..owners.len();
        }
        let level_count = 2 * owners.len() as u32;
        let diagrams = Diagrams::new(effort);
        let levels = (0..level_count).step_by(2).collect();
        Self { model, slots, diagrams, levels, bits, owners, values: RefCell::default() }
    }

    pub(crate) fn levels(&self, slot: Slot) -> &[u32] {
        &self.levels[self.bits[slot].clone()]
    }

    /// The levels of `slot`, those of its next value included.
    pub(crate) fn span(&self, slot: Slot) -> Range<u32> {
        2 * self.bits[slot].start as u32..2 * self.bits[slot].end as u32
    }

    pub(crate) fn slot_at(&self, level: u32) -> Slot {
        self.owners[level as usize / 2]
    }

    /// The first level of the slot at `level`, unless that is below the last slot.
    pub(crate) fn slot_start(&self, level: u32) -> Option<u32> {
        self.owners.get(level as usize / 2).map(|&slot| self.span(slot).start)
    }

    /// The slots that have bits, the highest first.
    pub(crate) fn order(&self) -> Vec<Slot> {
        self.owners.chunk_by(|a, b| a == b).map(|run| run[0]).collect()
    }

    /// Where `slot` means one of `codes`, which ascend.
    pub(crate) fn among(&self, slot: Slot, codes: &[u64]) -> Bounded<Bdd> {
        let listed = self.diagrams.numbers(self.levels(slot), codes)?;
        match codes.last() {
            Some(&last) if self.has_aliases(slot, last) => {
                self.diagrams.or(&listed, &self.diagrams.at_least(self.levels(slot), last)?)
            }
            _ => Ok(listed),
        }
    }

    /// Whether codes that are not in use mean `code` too.
    pub(crate) fn has_aliases(&self, slot: Slot, code: u64) -> bool {
        let size = self.slots.size(slot);
        code + 1 == size && !size.is_power_of_two()
    }

    /// Where `slot` holds a code in use.
    pub(crate) fn in_use(&self, slot: Slot) -> Bounded<Bdd> {
        self.diagrams.not(&self.diagrams.at_least(self.levels(slot), self.slots.size(slot))?)
    }

    /// The relation that writes `code` to `slot`.
    pub(crate) fn becomes(&self, slot: Slot, code: u64) -> Bounded<Bdd> {
        let levels: Vec<_> = self.levels(slot).iter().map(|level| level + 1).collect();
        self.diagrams.numbers(&levels, &[code])
    }

    /// The relation that takes `slot` from the first code of a pair to the second. It ignores
    /// aliases.
    pub(crate) fn moves(&self, slot: Slot, pairs: &[(u64, u64)]) -> Bounded<Bdd> {
        let bits = self.levels(slot).len();
        let spread = |code: u64| (0..bits).map(|bit| (code >> bit & 1) << (2 * bit)).sum::<u64>();
        let mut numbers: Vec<_> = pairs.iter().map(|it| spread(it.0) << 1 | spread(it.1)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        self.diagrams.numbers(&self.span(slot).collect::<Vec<_>>(), &numbers)
    }

    /// The relation that writes to `slot` what it holds.
    pub(crate) fn stays(&self, slot: Slot) -> Bounded<Bdd> {
        let same = |&level: &u32| self.diagrams.numbers(&[level, level + 1], &[0b00, 0b11]);
        self.diagrams.all(self.levels(slot).iter().map(same).collect::<Bounded<_>>()?)
    }

    /// The code of each slot in the least state of `set`, which has one.
    pub(crate) fn least_state(&self, set: &Bdd) -> Bounded<Vec<u64>> {
        let mut codes = vec![0; self.slots.len()];
        for level in self.diagrams.least_solution(set)? {
            let slot = self.slot_at(level);
            codes[slot] |= 1 << ((self.span(slot).end - level) / 2 - 1);
        }
        Ok(codes)
    }

    /// The set of the one state with these codes.
    pub(crate) fn only(&self, codes: &[u64]) -> Bounded<Bdd> {
        let is_code = |(slot, &code)| self.diagrams.numbers(self.levels(slot), &[code]);
        self.diagrams.all(codes.iter().enumerate().map(is_code).collect::<Bounded<_>>()?)
    }

    pub(crate) fn valuation(&self, codes: &[u64]) -> Valuation {
        let mut valuation = Valuation::first(self.model);
        for (slot, &code) in codes.iter().enumerate() {
            let code = code.min(self.slots.size(slot) - 1);
            match self.slots.content(slot) {
                Content::State(id) => valuation.set_state(id, StateId::new(code as usize)),
                Content::Value(id) => {
                    valuation.set_value(id, self.model.exprs().variable(id).domain().value(code));
                }
            }
        }
        valuation
    }

    /// `set` in a form that the same model can import under any order.
    pub(crate) fn export(&self, set: &Bdd) -> Bounded<Exported> {
        let mut labels = vec![0; self.owners.len()];
        self.bits.iter().cloned().flatten().zip(0..).for_each(|(bit, label)| labels[bit] = label);
        self.diagrams.export(set, |level| labels[level as usize / 2])
    }

    pub(crate) fn import(&self, set: &Exported) -> Bounded<Bdd> {
        let bits: Vec<_> = self.bits.iter().cloned().flatten().collect();
        self.diagrams.import(set, |label| self.levels[bits[label as usize]])
    }

    /// Quantifies away the slots of the controller.
    pub(crate) fn without_controller(&self, set: &Bdd) -> Bounded<Bdd> {
        let is_added = |level| self.slots.is_added(self.slot_at(level));
        let end = self.levels.iter().rfind(|&&level| is_added(level)).map_or(0, |last| last + 1);
        self.diagrams.exists(set, end, is_added)
    }
}
