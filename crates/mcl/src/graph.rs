//! The input: a weighted graph, checked once.

use std::ops::Deref;

use sprs::{CsMatBase, SpIndex};

use crate::{Error, SelfLoops};

/// A graph with nodes numbered from 0 and finite, positive weights.
///
/// An arc of weight 0 is no arc. Of repeated arcs the heaviest counts.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    /// The arcs that leave node `n` are `arcs[starts[n]..starts[n + 1]]`, by ascending target.
    starts: Vec<usize>,
    arcs: Vec<(u32, f64)>,
}

impl Graph {
    /// The most nodes that a graph may have.
    pub const MAX_NODES: usize = 1 << 24;

    /// An undirected graph from edges `(node, node, weight)`.
    ///
    /// # Errors
    /// If a weight is negative or not finite, a node is not below `nodes`, or there are too many nodes.
    pub fn from_edges<E>(nodes: usize, edges: E) -> Result<Self, Error>
    where
        E: IntoIterator<Item = (usize, usize, f64), IntoIter: Clone>,
    {
        let both_ways = |(a, b, weight)| [(a, b, weight), (b, a, weight)];
        Self::from_arcs(nodes, edges.into_iter().flat_map(both_ways))
    }

    /// A directed graph from arcs `(from, to, weight)`. Markov clustering works best where most
    /// arcs have a reverse of similar weight.
    ///
    /// # Errors
    /// As [`Graph::from_edges`].
    pub fn from_arcs<A>(nodes: usize, arcs: A) -> Result<Self, Error>
    where
        A: IntoIterator<Item = (usize, usize, f64), IntoIter: Clone>,
    {
        if nodes > Self::MAX_NODES {
            return Err(Error::TooManyNodes { nodes });
        }
        let given = arcs.into_iter();
        // Counted two places up, each start has moved to its own place once the arcs are filed.
        let mut starts = vec![0; nodes + 2];
        given.clone().try_for_each(|(from, to, weight)| {
            if from.max(to) >= nodes {
                return Err(Error::UnknownNode { node: from.max(to), nodes });
            }
            if !(weight.is_finite() && weight >= 0.0) {
                return Err(Error::Weight { from, to, weight });
            }
            starts[from + 2] += 1;
            Ok(())
        })?;
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut arcs = vec![(0, 0.0); starts[nodes + 1]];
        given.for_each(|(from, to, weight)| {
            arcs[starts[from + 1]] = (to as u32, weight);
            starts[from + 1] += 1;
        });
        starts.pop();
        Ok(Self { starts, arcs }.sorted_and_merged())
    }

    /// The graph in which entry `(i, j)` weighs the arc from `j` to `i`, however the matrix is stored.
    ///
    /// # Errors
    /// If the matrix is not square or too large, or an entry is negative or not finite.
    pub fn from_matrix<N, I, Iptr, Offsets, Indices, Data>(
        matrix: &CsMatBase<N, I, Offsets, Indices, Data, Iptr>,
    ) -> Result<Self, Error>
    where
        N: Copy + Into<f64>,
        I: SpIndex,
        Iptr: SpIndex,
        Offsets: Deref<Target = [Iptr]>,
        Indices: Deref<Target = [I]>,
        Data: Deref<Target = [N]>,
    {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(Error::NotSquare { rows, columns });
        }
        let (offsets, by_column) = (matrix.indptr(), matrix.is_csc());
        let (indices, data) = (matrix.indices(), matrix.data());
        let arcs = (0..rows).flat_map(|outer| {
            offsets.outer_inds_sz(outer).map(move |at| {
                let (inner, weight) = (indices[at].index(), data[at].into());
                if by_column { (outer, inner, weight) } else { (inner, outer, weight) }
            })
        });
        Self::from_arcs(rows, arcs)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn arcs(&self, node: usize) -> &[(u32, f64)] {
        &self.arcs[self.starts[node]..self.starts[node + 1]]
    }

    /// Fills `column` with the arcs of `node` and the loop that it is to have. It is never empty.
    pub(crate) fn column(&self, node: usize, loops: SelfLoops, column: &mut Vec<(u32, f64)>) {
        let (arcs, own) = (self.arcs(node), node as u32);
        let (before, rest) = arcs.split_at(arcs.partition_point(|arc| arc.0 < own));
        let (given, after) = match rest {
            [(target, weight), after @ ..] if *target == own => (*weight, after),
            _ => (0.0, rest),
        };
        let weight = match loops {
            _ if before.is_empty() && after.is_empty() => 1.0,
            SelfLoops::Heaviest => before.iter().chain(after).fold(0.0, |max, arc| arc.1.max(max)),
            SelfLoops::AsGiven => given,
            SelfLoops::Weight(weight) => weight,
        };
        column.clear();
        column.extend_from_slice(before);
        column.extend((weight > 0.0).then_some((own, weight)));
        column.extend_from_slice(after);
    }

    /// The same graph, in which node `order[n]` has become node `n`.
    pub(crate) fn renumbered(self, order: &[u32]) -> Self {
        let mut number = vec![0; order.len()];
        (0..).zip(order).for_each(|(new, &old)| number[old as usize] = new);
        let (mut starts, mut arcs) = (vec![0], Vec::with_capacity(self.arcs.len()));
        for &old in order {
            arcs.extend(
                self.arcs(old as usize).iter().map(|&(to, weight)| (number[to as usize], weight)),
            );
            starts.push(arcs.len());
        }
        Self { starts, arcs }.sorted_and_merged()
    }

    fn sorted_and_merged(mut self) -> Self {
        let mut kept = 0;
        for node in 0..self.nodes() {
            let range = self.starts[node]..self.starts[node + 1];
            self.arcs[range.clone()].sort_unstable_by_key(|arc| arc.0);
            self.starts[node] = kept;
            for at in range {
                let (target, weight) = self.arcs[at];
                if kept > self.starts[node] && self.arcs[kept - 1].0 == target {
                    self.arcs[kept - 1].1 = weight.max(self.arcs[kept - 1].1);
                } else if weight > 0.0 {
                    self.arcs[kept] = (target, weight);
                    kept += 1;
                }
            }
        }
        let nodes = self.nodes();
        self.starts[nodes] = kept;
        self.arcs.truncate(kept);
        self
    }
}
