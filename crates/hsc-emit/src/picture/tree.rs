//! The levels of a solution as a forest.

use std::ops::Range;

use des_core::{Cluster, Model, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::subject::Subject;

pub(super) struct Node<'a> {
    pub(super) name: &'a str,
    /// The cluster and its level, counted from 0. A leaf has none.
    pub(super) cluster: Option<(&'a Cluster, usize)>,
    pub(super) members: Vec<usize>,
    /// The positions of the leaves under it, counted through the whole forest.
    pub(super) leaves: Range<usize>,
}

/// The hierarchy. Members come before their clusters.
pub(crate) struct Tree<'a> {
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) roots: Vec<usize>,
}

impl<'a> Tree<'a> {
    pub(crate) fn of(subject: &Subject<'a>) -> Self {
        let mut tree = Self { nodes: Vec::new(), roots: Vec::new() };
        let mut unclaimed = FxHashMap::default();
        for (level, clusters) in subject.solution.levels.iter().map(|it| &it.clusters).enumerate() {
            let mut made = Vec::new();
            for cluster in clusters {
                let member = |name: &'a String| {
                    unclaimed.remove(name).unwrap_or_else(|| tree.add(name, None, Vec::new()))
                };
                let members = cluster.members.iter().map(member).collect();
                made.push((
                    &cluster.name,
                    tree.add(&cluster.name, Some((cluster, level)), members),
                ));
            }
            unclaimed.extend(made);
        }
        // A supervisor that conflicts with nothing may be in no cluster.
        if !tree.nodes.is_empty() {
            let listed: FxHashSet<_> = tree.nodes.iter().map(|node| node.name).collect();
            for &automaton in subject.automata.iter().filter(|it| it.role() == Role::Supervisor) {
                if !listed.contains(automaton.name()) {
                    tree.add(automaton.name(), None, Vec::new());
                }
            }
        }
        let members: FxHashSet<_> = tree.nodes.iter().flat_map(|node| &node.members).collect();
        tree.roots = (0..tree.nodes.len()).filter(|at| !members.contains(at)).collect();
        tree.sort_roots(subject.model);
        tree.number_leaves();
        tree
    }

    /// Whether the hierarchy did any work: one cluster was built on another, or needs a coordinator.
    pub(crate) fn did_work(&self) -> bool {
        self.nodes.iter().any(|node| {
            node.cluster.is_some_and(|(cluster, _)| !cluster.coordinators.is_empty())
                || node.members.iter().any(|&member| self.nodes[member].cluster.is_some())
        })
    }

    /// The names of the leaves that `counts`, in the order of the forest; and for each coordinator,
    /// which of them are under its cluster.
    pub(crate) fn coordinated(
        &self,
        counts: impl Fn(&str) -> bool,
    ) -> (Vec<&'a str>, FxHashMap<&'a str, Range<usize>>) {
        let leaves = self.nodes.iter().filter(|node| node.cluster.is_none() && counts(node.name));
        let mut leaves: Vec<_> = leaves.map(|node| (node.leaves.start, node.name)).collect();
        leaves.sort_unstable();
        let position = |leaf: usize| leaves.partition_point(|it| it.0 < leaf);
        let mut ranges = FxHashMap::default();
        for node in &self.nodes {
            for name in node.cluster.iter().flat_map(|(cluster, _)| &cluster.coordinators) {
                ranges
                    .insert(name.as_str(), position(node.leaves.start)..position(node.leaves.end));
            }
        }
        (leaves.into_iter().map(|it| it.1).collect(), ranges)
    }

    fn add(
        &mut self,
        name: &'a str,
        cluster: Option<(&'a Cluster, usize)>,
        members: Vec<usize>,
    ) -> usize {
        let count = members.iter().map(|&it| self.nodes[it].leaves.len()).sum::<usize>().max(1);
        self.nodes.push(Node { name, cluster, members, leaves: 0..count });
        self.nodes.len() - 1
    }

    /// Puts the roots in the order of the model, whatever level each was finished in.
    fn sort_roots(&mut self, model: &Model) {
        let places: FxHashMap<_, _> =
            model.components().iter().map(|it| it.name()).zip(0..).collect();
        let mut firsts: Vec<usize> = Vec::new();
        for node in &self.nodes {
            let of_members = node.members.iter().map(|&it| firsts[it]).min();
            firsts.push(of_members.or(places.get(node.name).copied()).unwrap_or(usize::MAX));
        }
        self.roots.sort_by_key(|&root| firsts[root]);
    }

    fn number_leaves(&mut self) {
        let mut pending = vec![(0, self.roots.clone())];
        while let Some((mut next, siblings)) = pending.pop() {
            for at in siblings {
                let node = &mut self.nodes[at];
                node.leaves = next..next + node.leaves.len();
                pending.push((next, node.members.clone()));
                next = node.leaves.end;
            }
        }
    }
}
