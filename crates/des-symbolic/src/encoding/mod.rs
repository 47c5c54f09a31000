//! States as bits, and expressions as diagrams.
//!
//! A slot holds the binary code of a state or of a position in a domain. Codes past the last in
//! use all mean the last, so no predicate has to exclude them. Steps write only codes in use.

mod derived;
mod expression;
mod slots;
mod storage;
mod word;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use des_core::{ExprId, Model, StateId, Valuation};
use rustc_hash::FxHashMap;
pub(crate) use slots::{Content, Slot, Slots, conjuncts, is_added};
pub(crate) use storage::Storage;
use word::Word;

use crate::bdd::{Bdd, Diagrams, Exported};
use crate::effort::{Bounded, Effort};

/// One model under one order of its slots.
pub(crate) struct Encoding<'a> {
    pub(crate) model: &'a Model,
    pub(crate) slots: Slots<'a>,
    pub(crate) diagrams: Diagrams,
    storage: Arc<Storage>,
    /// The levels of the bits of each slot in turn, most significant first.
    levels: Vec<u32>,
    /// For each slot, its part of `levels`.
    bits: Vec<Range<usize>>,
    /// For each slot, the levels of its block.
    spans: Vec<Range<u32>>,
    /// For each bit from the top, its slot.
    owners: Vec<Slot>,
    values: RefCell<FxHashMap<ExprId, Word>>,
}

impl<'a> Encoding<'a> {
    /// `order` holds every block of `storage`, the highest first.
    pub(crate) fn new(
        model: &'a Model,
        storage: &Arc<Storage>,
        order: &[Slot],
        effort: &Arc<Effort>,
    ) -> Self {
        let slots = Slots(model);
        let (mut spans, mut owners) = (vec![0..0; slots.len()], Vec::new());
        for members in order.iter().map(|&block| storage.members(block)) {
            let start = 2 * owners.len() as u32;
            for weight in (0..members.iter().map(|&it| slots.bits(it)).max().unwrap_or(0)).rev() {
                owners.extend(members.iter().filter(|&&slot| weight < slots.bits(slot)));
            }
            members.iter().for_each(|&slot| spans[slot] = start..2 * owners.len() as u32);
        }
        let (mut levels, mut bits) = (Vec::new(), Vec::new());
        for (slot, span) in spans.iter().enumerate() {
            let start = levels.len();
            levels.extend(
                span.clone().step_by(2).filter(|level| owners[*level as usize / 2] == slot),
            );
            bits.push(start..levels.len());
        }
        let (diagrams, storage) = (Diagrams::new(effort), Arc::clone(storage));
        Self {
            model,
            slots,
            diagrams,
            storage,
            levels,
            bits,
            spans,
            owners,
            values: RefCell::default(),
        }
    }

    pub(crate) fn levels(&self, slot: Slot) -> &[u32] {
        &self.levels[self.bits[slot].clone()]
    }

    /// The levels of the block of `slot`, those of next values included.
    pub(crate) fn span(&self, slot: Slot) -> Range<u32> {
        self.spans[slot].clone()
    }

    /// Which bit of its slot is at `level`, counted from the least significant.
    pub(crate) fn weight_at(&self, level: u32) -> u32 {
        self.levels(self.slot_at(level)).iter().filter(|&&other| other > level).count() as u32
    }

    pub(crate) fn slot_at(&self, level: u32) -> Slot {
        self.owners[level as usize / 2]
    }

    /// The first level of the block at `level`, unless that is below the last block.
    pub(crate) fn slot_start(&self, level: u32) -> Option<u32> {
        self.owners.get(level as usize / 2).map(|&slot| self.span(slot).start)
    }

    /// The slots that have bits, the highest first.
    pub(crate) fn order(&self) -> Vec<Slot> {
        let is_first = |&(bit, &slot): &(usize, &Slot)| self.levels(slot)[0] as usize == 2 * bit;
        self.owners.iter().enumerate().filter(is_first).map(|it| *it.1).collect()
    }

    /// Where `slot` means one of `codes`, which ascend.
    pub(crate) fn among(&self, slot: Slot, codes: &[u64]) -> Bounded<Bdd> {
        if let Some(derivation) = self.storage.derivation(slot) {
            let is_negated = codes.contains(&derivation.otherwise);
            let cases =
                derivation.cases.iter().filter(|case| codes.contains(&case.0) != is_negated);
            let cases = cases.map(|(_, source, meaning)| self.among(*source, meaning));
            let any = self.diagrams.any(cases.collect::<Bounded<_>>()?)?;
            return if is_negated { self.diagrams.not(&any) } else { Ok(any) };
        }
        let listed = self.diagrams.numbers(self.levels(slot), codes)?;
        match codes.last() {
            Some(&last) if self.has_aliases(slot, last) => {
                self.diagrams.or(&listed, &self.diagrams.at_least(self.levels(slot), last)?)
            }
            _ => Ok(listed),
        }
    }

    /// The slots whose bits tell the value of `slot`: itself, unless it is derived.
    pub(crate) fn holders(&self, slot: Slot) -> Vec<Slot> {
        self.storage.derivation(slot).map_or_else(|| vec![slot], |it| it.sources().collect())
    }

    /// Where `slot` has just one value. Only a derived slot can have more, and only in states that
    /// are never reached.
    pub(crate) fn is_definite(&self, slot: Slot) -> Bounded<Bdd> {
        let (dd, Some(derivation)) = (&self.diagrams, self.storage.derivation(slot)) else {
            return Ok(Bdd::TRUE);
        };
        let cases =
            derivation.cases.iter().map(|(_, source, meaning)| self.among(*source, meaning));
        let mut cases = cases.collect::<Bounded<Vec<_>>>()?;
        cases.sort_by_key(|case| std::cmp::Reverse(case.level()));
        let (mut none, mut at_most_one) = (Bdd::TRUE, Bdd::TRUE);
        for case in &cases {
            at_most_one = dd.choose(case, &none, &at_most_one)?;
            none = dd.without(&none, case)?;
        }
        Ok(at_most_one)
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
            codes[self.slot_at(level)] |= 1 << self.weight_at(level);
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
            let code = self.storage.derivation(slot).map_or(code, |it| it.code(codes));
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
        self.levels.iter().zip(0..).for_each(|(&level, label)| labels[level as usize / 2] = label);
        self.diagrams.export(set, |level| labels[level as usize / 2])
    }

    pub(crate) fn import(&self, set: &Exported) -> Bounded<Bdd> {
        self.diagrams.import(set, |label| self.levels[label as usize])
    }

    /// Quantifies away the slots of the controller.
    pub(crate) fn without_controller(&self, set: &Bdd) -> Bounded<Bdd> {
        let is_added = |level| self.slots.is_added(self.slot_at(level));
        let end =
            self.levels.iter().filter(|&&level| is_added(level)).max().map_or(0, |last| last + 1);
        self.diagrams.exists(set, end, is_added)
    }
}
