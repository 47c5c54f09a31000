//! Cuts a hierarchy into parts that each fit on a screen or two.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::tree::Tree;

const MAX_ROWS: usize = 40;
const MAX_LEVELS: usize = 6;

/// Something that a part shows.
pub(super) enum Item {
    /// A node of the tree, with what is shown of its members.
    Node(usize, Vec<Item>),
    /// These sibling nodes are shown in the part that was cut off as the given number.
    Folded(Vec<usize>, usize),
}

/// Siblings, with the room that they need.
#[derive(Default)]
pub(super) struct Forest {
    pub(super) items: Vec<Item>,
    /// The nodes that the items stand for.
    pub(super) nodes: Vec<usize>,
    /// Each is a column.
    pub(super) levels: BTreeSet<usize>,
    rows: usize,
}

/// The parts of `tree`. Each comes before the one that refers to it, so the top is the last.
pub(super) fn parts(tree: &Tree<'_>) -> Vec<Forest> {
    let mut parts = Vec::new();
    let mut shown: Vec<Forest> = Vec::new();
    for (at, node) in tree.nodes.iter().enumerate() {
        let members = node.members.iter().map(|&it| std::mem::take(&mut shown[it])).collect();
        let mut below = fitted(members, MAX_LEVELS - 1, &mut parts);
        below.levels.extend(node.cluster.map(|(_, level)| level));
        let items = vec![Item::Node(at, below.items)];
        shown.push(Forest {
            items,
            nodes: vec![at],
            levels: below.levels,
            rows: below.rows.max(1),
        });
    }
    if !tree.roots.is_empty() {
        let roots = tree.roots.iter().map(|&it| std::mem::take(&mut shown[it])).collect();
        let top = fitted(roots, MAX_LEVELS, &mut parts);
        parts.push(top);
    }
    parts
}

fn fit<'a>(forests: impl IntoIterator<Item = &'a Forest> + Clone, max_levels: usize) -> bool {
    let levels = || forests.clone().into_iter().flat_map(|it| &it.levels).collect::<BTreeSet<_>>();
    let mut rows = 0;
    let is_short = forests.clone().into_iter().all(|it| {
        rows += it.rows;
        rows <= MAX_ROWS
    });
    is_short && levels().len() <= max_levels
}

/// Joins `siblings`, after cutting off as many as it must.
fn fitted(mut siblings: Vec<Forest>, max_levels: usize, parts: &mut Vec<Forest>) -> Forest {
    let is_large = |it: &Forest| it.rows >= MAX_ROWS / 4 || it.levels.len() >= MAX_LEVELS / 2;
    let mut large: Vec<_> = (0..siblings.len()).filter(|&at| is_large(&siblings[at])).collect();
    large.sort_by_key(|&at| Reverse((siblings[at].levels.len(), siblings[at].rows)));
    for at in large {
        if !fit(&siblings, max_levels) {
            siblings[at] = std::mem::take(&mut siblings[at]).cut_off(parts);
        }
    }
    // Small ones leave in runs, so that no part is nearly empty.
    while !fit(&siblings, max_levels) {
        let mut runs: Vec<Forest> = Vec::new();
        for sibling in siblings {
            match runs.last_mut().filter(|run| fit([&**run, &sibling], MAX_LEVELS)) {
                Some(run) => run.append(sibling),
                None => runs.push(sibling),
            }
        }
        siblings = runs.into_iter().map(|run| run.cut_off(parts)).collect();
    }
    let mut joined = Forest::default();
    siblings.into_iter().for_each(|sibling| joined.append(sibling));
    joined
}

impl Forest {
    fn append(&mut self, other: Self) {
        self.items.extend(other.items);
        self.nodes.extend(other.nodes);
        self.levels.extend(other.levels);
        self.rows += other.rows;
    }

    /// Makes it a part of its own, and gives the row that refers to that.
    fn cut_off(self, parts: &mut Vec<Self>) -> Self {
        let (nodes, items) =
            (self.nodes.clone(), vec![Item::Folded(self.nodes.clone(), parts.len())]);
        parts.push(self);
        Self { items, nodes, levels: BTreeSet::new(), rows: 1 }
    }
}
