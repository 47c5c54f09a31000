//! Small guards as a disjunction of conjunctions of tests.

use super::values::{Codes, Test, branches};
use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::{Encoding, Slot};

/// Tests that all hold.
pub(super) type Term = Vec<Test>;

/// Terms that together hold in `wanted` and none of which holds in `unwanted`. The sets read only
/// `slots`, of which the first are the least welcome. `None` if it takes over `most` comparisons.
pub(super) fn cover(
    encoding: &Encoding<'_>,
    [wanted, unwanted]: [&Bdd; 2],
    slots: &[Slot],
    most: u64,
) -> Bounded<Option<Vec<Term>>> {
    let dd = &encoding.diagrams;
    let (mut terms, mut sets, mut rest) = (Vec::new(), Vec::new(), wanted.clone());
    while !rest.is_false() {
        let Some(term) = widen(encoding, [&rest, unwanted], slots)? else { return Ok(None) };
        let set = conjunction(encoding, &term)?;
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
    terms.iter().flatten().map(|test| test.length(encoding.slots)).sum()
}

fn conjunction(encoding: &Encoding<'_>, tests: &[Test]) -> Bounded<Bdd> {
    encoding.diagrams.all(tests.iter().map(|it| it.diagram(encoding)).collect::<Bounded<_>>()?)
}

/// A term around one state of `wanted`, as wide as `unwanted` allows.
fn widen(
    encoding: &Encoding<'_>,
    [wanted, unwanted]: [&Bdd; 2],
    slots: &[Slot],
) -> Bounded<Option<Term>> {
    let dd = &encoding.diagrams;
    let state = encoding.least_state(wanted)?;
    let exactly = |&slot: &Slot| Test {
        slot,
        codes: std::iter::once(state[slot]..state[slot] + 1).collect(),
    };
    let mut term: Term = slots.iter().map(exactly).collect();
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
    dd.exists(&dd.truncate(set, span.end)?, span.start, |_| true)
}

fn codes(encoding: &Encoding<'_>, values: &Bdd, slot: Slot) -> Bounded<Option<Codes>> {
    let held = |all: Vec<(Codes, Bdd)>| all.into_iter().find(|it| it.1.is_true()).map(|it| it.0);
    Ok(branches(encoding, values, slot)?.map(|all| held(all).unwrap_or_default()))
}
