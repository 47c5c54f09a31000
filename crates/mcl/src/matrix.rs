//! A stochastic matrix in which equal columns are stored once.

use std::collections::HashMap;

use crate::start::Start;
use crate::sums::SparseSums;

/// A column of a stochastic matrix: where a walk goes from one node.
pub(crate) trait Column: PartialEq + Send + Sync {
    /// The number of entries, which is never 0.
    fn len(&self) -> usize;

    /// The rows and their values, which are positive.
    fn entries(&self) -> impl Iterator<Item = (u32, f64)>;
}

/// Nodes with equal columns (*twins*, such as the members of a clique) keep equal columns in every
/// iteration, so they share one.
pub(crate) struct Matrix<C> {
    pub(crate) columns: Vec<C>,
    /// For each node, its index in `columns`.
    index: Vec<u32>,
}

impl<C: Column> Matrix<C> {
    /// The matrix of a graph. `normalised` turns a node's weights into a column.
    pub(crate) fn new(graph: Start, mut normalised: impl FnMut(&[(u32, f64)]) -> C) -> Self {
        let mut columns: Vec<C> = Vec::with_capacity(graph.nodes());
        let mut by_hash = HashMap::with_capacity(graph.nodes());
        let mut weights = Vec::new();
        let index = (0..graph.nodes()).map(|node| {
            graph.column(node, &mut weights);
            let (column, next) = (normalised(&weights), columns.len() as u32);
            let twin = *by_hash.entry(hash(&weights)).or_insert(next);
            if columns.get(twin as usize) == Some(&column) {
                return twin;
            }
            columns.push(column);
            next
        });
        let index = index.collect();
        Self { columns, index }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.index.len()
    }

    pub(crate) fn index_of(&self, node: u32) -> u32 {
        self.index[node as usize]
    }

    pub(crate) fn column_of(&self, node: u32) -> &C {
        &self.columns[self.index_of(node) as usize]
    }

    /// The columns to add up for the product with `vector`, each once and with its weight.
    /// All must be taken.
    pub(crate) fn terms<'a>(
        &'a self,
        vector: impl Iterator<Item = (u32, f64)>,
        sums: &'a mut SparseSums,
    ) -> impl Iterator<Item = (&'a C, f64)> {
        sums.add(vector.map(|(node, weight)| (self.index_of(node), weight)));
        sums.drain().map(|(index, weight)| (&self.columns[index as usize], weight))
    }
}

/// A collision only costs the chance to share a column.
fn hash(weights: &[(u32, f64)]) -> u64 {
    weights.iter().fold(0, |hash: u64, &(row, weight)| {
        (hash.rotate_left(26) ^ u64::from(row) ^ weight.to_bits())
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
    })
}
