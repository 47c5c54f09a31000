//! Small guards as a disjunction of conjunctions of tests.

use super::phrases::{Definitions, Phrase, bounds, can_be_related};
use super::values::{Codes, Test, branches};
use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};

/// Tests and phrases that all hold.
pub(super) struct Term {
    pub(super) tests: Vec<Test>,
    pub(super) phrases: Vec<Phrase>,
}

impl Term {
    /// Where it holds, leaving out the tests on `ignored`.
    fn set(&self, encoding: &Encoding<'_>, ignored: &[Slot]) -> Bounded<Bdd> {
        let tests = self.tests.iter().filter(|test| !ignored.contains(&test.slot));
        let phrases = self.phrases.iter().map(|phrase| Ok(phrase.set.clone()));
        encoding
            .diagrams
            .all(tests.map(|it| it.diagram(encoding)).chain(phrases).collect::<Bounded<_>>()?)
    }

    /// Puts `phrase` in place of the tests on its slots, if the term then is shorter or holds in
    /// more of `wanted`, and still fails in `unwanted`.
    fn try_phrase(
        &mut self,
        encoding: &Encoding<'_>,
        phrase: Phrase,
        [wanted, unwanted]: [&Bdd; 2],
    ) -> Bounded<()> {
        let dd = &encoding.diagrams;
        let is_replaced = |test: &Test| phrase.slots.contains(&test.slot);
        let saved: u64 = self
            .tests
            .iter()
            .filter(|it| is_replaced(it))
            .map(|it| it.length(encoding.slots))
            .sum();
        if saved == 0 {
            return Ok(());
        }
        let new = dd.and(&self.set(encoding, &phrase.slots)?, &phrase.set)?;
        if !dd.meets(&new, unwanted)? {
            let (old, new) = (dd.and(wanted, &self.set(encoding, &[])?)?, dd.and(wanted, &new)?);
            if dd.implies(&old, &new)? && (saved > 1 || old != new) {
                self.tests.retain(|test| !is_replaced(test));
                self.phrases.push(phrase);
            }
        }
        Ok(())
    }

    /// Tries definitions and bounds. The term was made around the least state of `wanted`.
    fn rephrase(
        &mut self,
        encoding: &Encoding<'_>,
        definitions: &Definitions,
        sets @ [wanted, unwanted]: [&Bdd; 2],
    ) -> Bounded<()> {
        let dd = &encoding.diagrams;
        let slots: Vec<_> = self.tests.iter().map(|test| test.slot).collect();
        let own = dd.and(wanted, &self.set(encoding, &[])?)?;
        for phrase in definitions.holding_in(encoding, &slots, &own)? {
            self.try_phrase(encoding, phrase, sets)?;
        }
        let codes = encoding.least_state(wanted)?;
        for (at, &first) in slots.iter().enumerate() {
            for pair in slots[at + 1..].iter().map(|&second| [first, second]) {
                let is_tested = |slot: &Slot| self.tests.iter().any(|test| test.slot == *slot);
                if pair.iter().all(is_tested) && can_be_related(encoding, pair) {
                    let unwanted = dd.and(unwanted, &self.set(encoding, &pair)?)?;
                    for phrase in bounds(encoding, pair, &codes, &unwanted)? {
                        self.try_phrase(encoding, phrase, sets)?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Terms that together hold in `wanted` and none of which holds in `unwanted`. The sets read only
/// `slots`, of which the first are the least welcome. `None` if it takes over `most` comparisons.
/// The terms have phrases only if there are `definitions`.
pub(super) fn cover(
    encoding: &Encoding<'_>,
    [wanted, unwanted]: [&Bdd; 2],
    slots: &[Slot],
    definitions: Option<&Definitions>,
    most: u64,
) -> Bounded<Option<Vec<Term>>> {
    let dd = &encoding.diagrams;
    let (mut terms, mut sets, mut rest) = (Vec::new(), Vec::new(), wanted.clone());
    while !rest.is_false() {
        let Some(tests) = widen(encoding, [&rest, unwanted], slots)? else { return Ok(None) };
        let mut term = Term { tests, phrases: Vec::new() };
        if let Some(definitions) = definitions {
            term.rephrase(encoding, definitions, [&rest, unwanted])?;
        }
        let set = term.set(encoding, &[])?;
        rest = dd.without(&rest, &set)?;
        terms.push(term);
        sets.push(set);
        if length(encoding, &terms) > most {
            return Ok(None);
        }
    }
    for at in (0..terms.len()).rev() {
        let own = sets.remove(at);
        if dd.without(&dd.and(wanted, &own)?, &dd.any(sets.clone())?)?.is_false() {
            terms.remove(at);
        } else {
            sets.insert(at, own);
        }
    }
    Ok(Some(terms))
}

pub(super) fn length(encoding: &Encoding<'_>, terms: &[Term]) -> u64 {
    let tests = terms.iter().flat_map(|term| &term.tests).map(|test| test.length(encoding.slots));
    tests.chain(terms.iter().map(|term| term.phrases.len() as u64)).sum()
}

/// Tests around one state of `wanted`, as wide as `unwanted` allows.
fn widen(
    encoding: &Encoding<'_>,
    [wanted, unwanted]: [&Bdd; 2],
    slots: &[Slot],
) -> Bounded<Option<Vec<Test>>> {
    let dd = &encoding.diagrams;
    let state = encoding.least_state(wanted)?;
    let exactly = |&slot: &Slot| Test {
        slot,
        codes: std::iter::once(state[slot]..state[slot] + 1).collect(),
    };
    let mut term: Vec<_> = slots.iter().map(exactly).collect();
    let mut sets: Vec<_> = term.iter().map(|it| it.diagram(encoding)).collect::<Bounded<_>>()?;

    // First drop the tests that are not needed, then loosen the others.
    for is_loosening in [false, true] {
        let mut at = 0;
        while at < term.len() {
            let own = std::mem::replace(&mut sets[at], Bdd::TRUE);
            let (others, slot) = (dd.all(sets.clone())?, term[at].slot);
            if !dd.meets(&others, unwanted)? {
                term.remove(at);
                sets.remove(at);
                continue;
            }
            sets[at] = own;
            if is_loosening {
                let excluded = shadow(encoding, &dd.and(unwanted, &others)?, slot)?;
                let useful =
                    dd.without(&shadow(encoding, &dd.and(wanted, &others)?, slot)?, &excluded)?;
                let (Some(useful), Some(excluded)) =
                    (codes(encoding, &useful, slot)?, codes(encoding, &excluded, slot)?)
                else {
                    return Ok(None);
                };
                term[at] = Test::between(encoding.slots, slot, useful, &excluded);
                sets[at] = term[at].diagram(encoding)?;
            }
            at += 1;
        }
    }
    term.sort_by_key(|test| test.slot);
    Ok(Some(term))
}

/// The values that `slot` has in `set`.
fn shadow(encoding: &Encoding<'_>, set: &Bdd, slot: Slot) -> Bounded<Bdd> {
    let (dd, span) = (&encoding.diagrams, encoding.span(slot));
    dd.exists(&dd.truncate(set, span.end)?, span.end, |level| encoding.slot_at(level) != slot)
}

fn codes(encoding: &Encoding<'_>, values: &Bdd, slot: Slot) -> Bounded<Option<Codes>> {
    let held = |all: Vec<(Codes, Bdd)>| all.into_iter().find(|it| it.1.is_true()).map(|it| it.0);
    Ok(branches(encoding, values, slot)?.map(|all| held(all).unwrap_or_default()))
}
