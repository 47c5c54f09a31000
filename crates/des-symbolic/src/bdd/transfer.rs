//! Carrying a function from one order to another.

use rustc_hash::FxHashMap;

use super::store::{FALSE, Id, TRUE};
use super::{Bdd, Diagrams, View};
use crate::effort::Bounded;

/// A function outside any store. Its ids only name its own nodes.
pub(crate) struct Exported {
    root: Id,
    /// Parents before children, each with a label in place of its level.
    nodes: Vec<View>,
}

impl Diagrams {
    pub(crate) fn export(&self, f: &Bdd, label: impl Fn(u32) -> u32) -> Bounded<Exported> {
        let mut nodes = self.run(|it| it.nodes_of(f.key()))?;
        nodes.sort_by_key(|node| node.level);
        nodes.iter_mut().for_each(|node| node.level = label(node.level));
        Ok(Exported { root: f.key(), nodes })
    }

    /// Builds `f` from the paths that lead to each of its nodes, which is quick if the new order
    /// is about the reverse of the old.
    pub(crate) fn import(&self, f: &Exported, level: impl Fn(u32) -> u32) -> Bounded<Bdd> {
        self.build(|it| {
            let mut paths = FxHashMap::from_iter([(f.root, TRUE)]);
            for node in &f.nodes {
                let above = paths.remove(&node.id).expect("its parents came first");
                for (child, test) in node.children.into_iter().zip([[TRUE, FALSE], [FALSE, TRUE]]) {
                    if child != FALSE {
                        let test = it.make(level(node.level), test)?;
                        let (new, known) =
                            (it.and(test, above)?, paths.entry(child).or_insert(FALSE));
                        *known = it.or(*known, new)?;
                    }
                }
            }
            Ok(paths.remove(&TRUE).unwrap_or(FALSE))
        })
    }
}
