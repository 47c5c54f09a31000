//! Reading clusters from the limit of the iteration.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::Overlap;
use crate::matrix::{Column, Matrix};

/// The arcs along which flow still runs in the limit.
pub(crate) struct Limit {
    /// For each node, the nodes with an arc to it.
    incoming: Vec<Vec<u32>>,
}

impl Limit {
    /// Every entry of the matrix.
    pub(crate) fn nonzero(matrix: &Matrix<impl Column>) -> Self {
        let mut incoming = vec![Vec::new(); matrix.nodes()];
        for node in 0..matrix.nodes() as u32 {
            matrix.column_of(node).entries().for_each(|(row, _)| incoming[row as usize].push(node));
        }
        Self { incoming }
    }

    /// The entries that `mcl` keeps of a matrix that has nearly converged. With an `order`, node `n`
    /// of the matrix is the caller's node `order[n]`.
    pub(crate) fn cleaned(matrix: &Matrix<impl Column>, order: Option<&[u32]>) -> Self {
        let original = |node: u32| order.map_or(node, |order| order[node as usize]);
        let mut incoming = vec![Vec::new(); matrix.nodes()];
        let mut kept = Vec::new();
        for node in 0..matrix.nodes() as u32 {
            kept.extend(matrix.column_of(node).entries());
            let own = kept.iter().find(|entry| entry.0 == node).map_or(0.0, |entry| entry.1);
            let max = kept.iter().fold(0.0, |max, entry| entry.1.max(max));
            let cut = if own < max { 0.999 * own + 0.001 * max } else { own / 1.01 };
            kept.retain(|entry| entry.1 >= cut);
            let cut = kept.iter().map(|entry| entry.1).sum::<f64>() / (kept.len() + 1) as f64;
            for (row, _) in kept.drain(..).filter(|entry| entry.1 >= cut) {
                incoming[original(row) as usize].push(original(node));
            }
        }
        Self { incoming }
    }

    /// The clusters in no particular order, of which some may be empty, and the number of nodes
    /// that several attract.
    pub(crate) fn clusters(&self, overlap: Overlap) -> (Vec<Vec<usize>>, usize) {
        if overlap == Overlap::Merge {
            return (self.components(|_| true), 0);
        }
        let is_attractor: Vec<bool> =
            (0..).zip(&self.incoming).map(|(node, from)| from.contains(&node)).collect();
        let mut systems = self.components(|node| is_attractor[node]);
        systems.sort_by_key(|attractors| Reverse(attractors.len()));
        let overlapping = self.overlapping(&systems);
        let basins = self.basins(systems, &is_attractor, overlap != Overlap::Cut);
        let nodes = self.incoming.len();
        (if overlap == Overlap::Split { split(basins, nodes) } else { basins }, overlapping)
    }

    /// How many nodes reach more than one system of attractors.
    fn overlapping(&self, systems: &[Vec<usize>]) -> usize {
        // How many systems each node has been found to reach, up to 2, and the last of them.
        let mut reached = vec![(0_u8, usize::MAX); self.incoming.len()];
        let mut stack = Vec::new();
        for (index, system) in systems.iter().enumerate() {
            stack.extend_from_slice(system);
            while let Some(node) = stack.pop() {
                let (count, last) = reached[node];
                if count < 2 && last != index {
                    reached[node] = (count + 1, index);
                    stack.extend(self.incoming[node].iter().map(|&from| from as usize));
                }
            }
        }
        reached.iter().filter(|(count, _)| *count == 2).count()
    }

    /// Each system of attractors with the nodes that reach it, and last the nodes that reach none.
    /// Unless they may `share`, the systems claim nodes in turn.
    fn basins(
        &self,
        mut clusters: Vec<Vec<usize>>,
        is_attractor: &[bool],
        share: bool,
    ) -> Vec<Vec<usize>> {
        let mut reached_by = vec![None; self.incoming.len()];
        let mut stack = Vec::new();
        for (index, cluster) in clusters.iter_mut().enumerate() {
            stack.extend_from_slice(cluster);
            while let Some(node) = stack.pop() {
                if reached_by[node].is_some_and(|earlier| earlier == index || !share) {
                    continue;
                }
                reached_by[node] = Some(index);
                if !is_attractor[node] {
                    cluster.push(node);
                }
                let unseen = |&from: &usize| reached_by[from] != Some(index);
                stack.extend(self.incoming[node].iter().map(|&from| from as usize).filter(unseen));
            }
        }
        clusters.push((0..reached_by.len()).filter(|&node| reached_by[node].is_none()).collect());
        clusters
    }

    /// The connected components among the chosen nodes, ordered by their lowest node.
    fn components(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let chosen = (0..self.incoming.len()).filter(|&node| is_chosen(node));
        let mut parents: Vec<usize> = (0..self.incoming.len()).collect();
        for node in chosen.clone() {
            for from in self.incoming[node]
                .iter()
                .map(|&from| from as usize)
                .filter(|&from| is_chosen(from))
            {
                let (a, b) = (root(&mut parents, node), root(&mut parents, from));
                parents[a.max(b)] = a.min(b);
            }
        }
        let mut components = vec![Vec::new(); parents.len()];
        chosen.for_each(|node| components[root(&mut parents, node)].push(node));
        components.retain(|component| !component.is_empty());
        components
    }
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

/// Groups the nodes that lie in exactly the same clusters.
fn split(clusters: Vec<Vec<usize>>, nodes: usize) -> Vec<Vec<usize>> {
    let mut memberships = vec![Vec::new(); nodes];
    for (index, cluster) in clusters.into_iter().enumerate() {
        cluster.into_iter().for_each(|node| memberships[node].push(index));
    }
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (node, membership) in memberships.into_iter().enumerate() {
        groups.entry(membership).or_default().push(node);
    }
    groups.into_values().collect()
}
