//! A set as a graph whose cases overlap, which can be far smaller than its diagram.
//!
//! In a puzzle, the ways to go on after "this cell is empty" are those after "it holds 1" together
//! with those after "it holds 2". So that case can go, if the others say "empty or 1" and "empty
//! or 2". A diagram has a node for each set of solutions, and this graph for each solution.

use rustc_hash::FxHashMap;

use super::values::{Codes, branches, united};
use crate::bdd::Bdd;
use crate::effort::Bounded;
use crate::encoding::Encoding;

/// The cases of a node are compared in pairs, so they must be few.
const MOST_CASES: usize = 16;

/// For each node of the graph by its key, its cases: codes of its first slot, and what follows.
pub(super) struct Factors(FxHashMap<u32, (Bdd, Vec<(Codes, Bdd)>)>);

impl Factors {
    /// The graph of `set`, unless it has more than `most` nodes.
    pub(super) fn new(encoding: &Encoding<'_>, set: &Bdd, most: usize) -> Bounded<Option<Self>> {
        let (mut nodes, mut pending) = (FxHashMap::default(), vec![set.clone()]);
        while let Some(f) = pending.pop() {
            if f.is_true() || nodes.contains_key(&f.key()) {
                continue;
            }
            let cases = branches(encoding, &f, encoding.slot_at(f.level()))?;
            let Some(mut cases) = cases.filter(|_| nodes.len() < most) else { return Ok(None) };
            cases.retain(|case| !case.1.is_false());
            if (3..=MOST_CASES).contains(&cases.len()) {
                drop_unions(encoding, &mut cases)?;
            }
            pending.extend(cases.iter().map(|case| case.1.clone()));
            nodes.insert(f.key(), (f, cases));
        }
        Ok(Some(Self(nodes)))
    }

    /// The cases whose union is `f`, if that is a node of the graph.
    pub(super) fn cases(&self, f: &Bdd) -> Option<&[(Codes, Bdd)]> {
        self.0.get(&f.key()).map(|node| &node.1[..])
    }
}

/// Drops each case that is the union of others, and gives those its codes.
fn drop_unions(encoding: &Encoding<'_>, cases: &mut Vec<(Codes, Bdd)>) -> Bounded<()> {
    let dd = &encoding.diagrams;
    for whole in (0..cases.len()).rev() {
        let mut parts = Vec::new();
        for part in (0..cases.len()).filter(|&part| part != whole) {
            parts.extend(dd.implies(&cases[part].1, &cases[whole].1)?.then_some(part));
        }
        if parts.len() > 1
            && dd.any(parts.iter().map(|&it| cases[it].1.clone()).collect())? == cases[whole].1
        {
            for part in parts {
                cases[part].0 = united(&cases[part].0, &cases[whole].0);
            }
            cases.remove(whole);
        }
    }
    Ok(())
}
