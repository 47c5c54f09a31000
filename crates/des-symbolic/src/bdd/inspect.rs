//! Reading a diagram: its size, its solutions and its parts.

use std::ops::Range;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{FALSE, Id, TRUE};
use super::{Bdd, Diagrams, Kernel, View};
use crate::effort::Bounded;

/// Runs of numbers, each with a function.
type Runs = Vec<(Range<u64>, Bdd)>;

impl Diagrams {
    /// The level of each node of `f`.
    pub(crate) fn node_levels(&self, f: &Bdd) -> Bounded<Vec<u32>> {
        self.run(|it| Ok(it.nodes_of(f.key())?.iter().map(|node| node.level).collect()))
    }

    /// The number of solutions over `levels`, which hold all that `f` reads.
    pub(crate) fn count(&self, f: &Bdd, levels: &[u32]) -> Bounded<BigUint> {
        let mut levels = levels.to_vec();
        levels.sort_unstable();
        let rank = |level: u32| levels.partition_point(|&it| it < level);
        self.run(|it| {
            let mut nodes = it.nodes_of(f.key())?;
            nodes.sort_unstable_by_key(|node| std::cmp::Reverse(node.level));
            // Counts can have thousands of digits, so each goes once its last parent is done.
            let last_parents: FxHashMap<Id, Id> =
                nodes.iter().flat_map(|node| node.children.map(|child| (child, node.id))).collect();
            let mut counts = FxHashMap::default();
            counts.insert(FALSE, (BigUint::ZERO, levels.len()));
            counts.insert(TRUE, (BigUint::from(1u8), levels.len()));
            for node in nodes {
                let own = rank(node.level);
                let [low, high] = node.children.map(|child| {
                    let (count, rank) = &counts[&child];
                    count << (rank - own - 1)
                });
                counts.insert(node.id, (low + high, own));
                for child in node.children.iter().filter(|it| last_parents[it] == node.id) {
                    counts.remove(child);
                }
            }
            let (count, rank) = &counts[&f.key()];
            Ok(count << rank)
        })
    }

    /// The levels that are 1 in the least solution of `f`, which has one.
    pub(crate) fn least_solution(&self, f: &Bdd) -> Bounded<Vec<u32>> {
        self.run(|it| {
            let (mut node, mut ones) = (it.view(f.key()), Vec::new());
            while node.id > TRUE {
                let is_one = node.children[0] == FALSE;
                ones.extend(is_one.then_some(node.level));
                node = it.view(node.children[usize::from(is_one)]);
            }
            Ok(ones)
        })
    }

    /// What `f` becomes for each number that the bits at `levels` spell, as maximal runs in
    /// order. `None` if it takes more than `most` runs, or `f` reads another bit first.
    pub(crate) fn branches(&self, f: &Bdd, levels: &[u32], most: usize) -> Bounded<Option<Runs>> {
        self.run(|it| {
            let mut runs = Runs::new();
            let mut pending = vec![(f.key(), 0, 0u64)];
            while let Some((id, depth, start)) = pending.pop() {
                it.step()?;
                let (node, size) = (it.view(id), 1u64 << (levels.len() - depth));
                if levels.last().is_some_and(|&last| node.level <= last) {
                    if node.level < levels[depth] {
                        return Ok(None);
                    }
                    let [low, high] = node.split(levels[depth]);
                    pending.extend([(high, depth + 1, start + size / 2), (low, depth + 1, start)]);
                } else if let Some(last) = runs.last_mut().filter(|last| last.1.key() == id) {
                    last.0.end += size;
                } else if runs.len() == most {
                    return Ok(None);
                } else {
                    runs.push((start..start + size, it.store.keep(id)));
                }
            }
            Ok(Some(runs))
        })
    }

    /// What `parts` can become, other than false, once the bits above `level` have values.
    pub(crate) fn parts_at(&self, parts: &[Bdd], level: u32) -> Bounded<Vec<Bdd>> {
        self.run(|it| {
            let mut pending: Vec<_> = parts.iter().map(|part| part.key()).collect();
            let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
            while let Some(id) = pending.pop() {
                if id != FALSE && seen.insert(id) {
                    it.step()?;
                    match it.view(id) {
                        node if node.level < level => pending.extend(node.children),
                        _ => found.push(it.store.keep(id)),
                    }
                }
            }
            Ok(found)
        })
    }
}

impl Kernel {
    pub(super) fn nodes_of(&mut self, root: Id) -> Bounded<Vec<View>> {
        let (mut pending, mut seen, mut found) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if id > TRUE && seen.insert(id) {
                self.step()?;
                let node = self.view(id);
                pending.extend(node.children);
                found.push(node);
            }
        }
        Ok(found)
    }
}
