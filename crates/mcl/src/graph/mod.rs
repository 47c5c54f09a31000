//! The input: a weighted graph, checked once.

mod modularity;
mod reweigh;

use std::ops::Deref;

use sprs::{CsMatBase, SpIndex};

use crate::{Error, Transform};

/// A graph with nodes numbered from 0 and finite, positive weights.
///
/// An arc of weight 0 is no arc. Of repeated arcs the heaviest counts.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    /// The arcs that leave node `n` are `arcs[starts[n]..starts[n + 1]]`, by ascending target.
    starts: Vec<usize>,
    arcs: Vec<Arc>,
}

/// Packed, because the arcs may well take more memory than the matrix ever does.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, packed(4))]
pub(crate) struct Arc {
    pub(crate) to: u32,
    pub(crate) weight: f64,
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
        Self::from_edges_with(nodes, edges, &[])
    }

    /// As [`Graph::from_edges`], but once repeated edges are merged, the weights are transformed.
    /// Until then they may be negative.
    ///
    /// ```
    /// use mcl::{Graph, Transform};
    ///
    /// let correlations = [(0, 1, -0.75), (1, 2, 0.25)];
    /// let strong = Graph::from_edges_with(3, correlations, &[Transform::Abs, Transform::AtLeast(0.5)]);
    /// assert_eq!(strong, Graph::from_edges(3, [(0, 1, 0.75)]));
    /// ```
    ///
    /// # Errors
    /// As [`Graph::from_edges`].
    pub fn from_edges_with<E>(nodes: usize, edges: E, steps: &[Transform]) -> Result<Self, Error>
    where
        E: IntoIterator<Item = (usize, usize, f64), IntoIter: Clone>,
    {
        let both_ways = |(a, b, weight)| [(a, b, weight), (b, a, weight)];
        Self::from_arcs_with(nodes, edges.into_iter().flat_map(both_ways), steps)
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
        Self::from_arcs_with(nodes, arcs, &[])
    }

    /// As [`Graph::from_edges_with`], for a directed graph.
    ///
    /// # Errors
    /// As [`Graph::from_edges`].
    pub fn from_arcs_with<A>(nodes: usize, arcs: A, steps: &[Transform]) -> Result<Self, Error>
    where
        A: IntoIterator<Item = (usize, usize, f64), IntoIter: Clone>,
    {
        if nodes > Self::MAX_NODES {
            return Err(Error::TooManyNodes { nodes });
        }
        let given = arcs.into_iter();
        let mut starts = vec![0; nodes + 2];
        given.clone().try_for_each(|(from, to, weight)| {
            if from.max(to) >= nodes {
                return Err(Error::UnknownNode { node: from.max(to), nodes });
            }
            if !(weight.is_finite() && (weight >= 0.0 || !steps.is_empty())) {
                return Err(Error::Weight { from, to, weight });
            }
            starts[from + 2] += 1;
            Ok(())
        })?;
        let graph = Self::filed(starts, given).transformed(steps);
        let is_bad = |arc: &(usize, usize, f64)| !(arc.2.is_finite() && arc.2 > 0.0);
        let bad = if steps.is_empty() { None } else { graph.all_arcs().find(is_bad) };
        bad.map_or(Ok(graph), |(from, to, weight)| Err(Error::Weight { from, to, weight }))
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

    /// Whether any arc joins two different nodes.
    pub fn has_edges(&self) -> bool {
        self.all_arcs().any(|(from, to, _)| from != to)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    pub(crate) fn arcs(&self, node: usize) -> &[Arc] {
        &self.arcs[self.starts[node]..self.starts[node + 1]]
    }

    fn all_arcs(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.nodes()).flat_map(|from| {
            self.arcs(from).iter().map(move |arc| (from, arc.to as usize, arc.weight))
        })
    }

    /// The graph of the `given` arcs, of which `starts[n + 2]` leave node `n`. Counted two places
    /// up, each start has moved to its own place once the arcs are filed.
    fn filed(mut starts: Vec<usize>, given: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut arcs = vec![Arc::default(); starts[starts.len() - 1]];
        given.for_each(|(from, to, weight)| {
            arcs[starts[from + 1]] = Arc { to: to as u32, weight };
            starts[from + 1] += 1;
        });
        starts.pop();
        Self { starts, arcs }.sorted_and_merged()
    }

    fn sorted_and_merged(mut self) -> Self {
        let mut kept = 0;
        for node in 0..self.nodes() {
            let range = self.starts[node]..self.starts[node + 1];
            self.arcs[range.clone()].sort_unstable_by_key(|arc| arc.to);
            self.starts[node] = kept;
            for at in range {
                let Arc { to, weight } = self.arcs[at];
                if weight == 0.0 {
                    continue;
                }
                if kept > self.starts[node] && self.arcs[kept - 1].to == to {
                    self.arcs[kept - 1].weight = weight.max(self.arcs[kept - 1].weight);
                } else {
                    self.arcs[kept] = Arc { to, weight };
                    kept += 1;
                }
            }
        }
        let nodes = self.nodes();
        self.starts[nodes] = kept;
        self.arcs.truncate(kept);
        self.arcs.shrink_to_fit();
        self
    }
}
