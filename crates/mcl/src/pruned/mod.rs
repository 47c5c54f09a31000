//! The iteration in `f32`. Each column is expanded, pruned and inflated in one go, so the unpruned
//! square never exists.
//!
//! A product is formed in one of three ways, chosen from the matrix alone:
//! - in sparse `f64` sums that round as `mcl` does, where that is cheap;
//! - the same, but reading only the head of a very long column ([`hub`]);
//! - in dense fixed-point sums ([`fixed_point`]).

mod column;
mod fixed_point;
mod hub;
mod inflate;
mod pack;
mod scatter;

use column::{LANES, PrunedColumn};
use fixed_point::FixedPointSums;
use inflate::inflate;
pub(crate) use pack::Packer;
use scatter::Terms;

use crate::flow::Stepper;
use crate::matrix::{Column, Matrix};
use crate::pruning::{Entry, Pruning, keep_from};
use crate::sums::SparseSums;

/// Fixed point takes over at this many multiplications in a column...
const DENSE_COLUMN_WORK: usize = 1500;

/// ...if an iteration of such columns would have this many...
const DENSE_MATRIX_WORK: usize = 1 << 23;

/// ...and there are at most this many rows to search per multiplication.
const ROWS_PER_WORK: usize = 16;

/// A hub is looked up rather than read if it is this many times longer than all other terms.
const HUB_DOMINANCE: usize = 16;

pub(crate) struct PrunedStepper {
    expansion: u32,
    pruning: Pruning,
    sparse: SparseSums,
    dense: FixedPointSums,
    packer: Packer,
    /// The column in the making.
    entries: Vec<Entry>,
    selection: Vec<u32>,
}

impl PrunedStepper {
    pub(crate) fn new(nodes: usize, expansion: u32, pruning: Pruning) -> Self {
        // The last block may reach past the last node.
        let sparse = SparseSums::new(nodes.next_multiple_of(LANES));
        let dense = FixedPointSums::new(nodes);
        let packer = Packer::new(nodes, pruning.tie_limit());
        Self {
            expansion,
            pruning,
            sparse,
            dense,
            packer,
            entries: Vec::new(),
            selection: Vec::new(),
        }
    }

    /// Replaces `entries` by their product with the matrix. If it `is_last`, entries that pruning
    /// would drop may be missing.
    fn multiply(&mut self, matrix: &Matrix<PrunedColumn>, is_last: bool) {
        let terms: Vec<_> =
            self.entries.iter().map(|&(row, weight)| (matrix.column_of(row), weight)).collect();
        let (mut work, mut first_row, mut last_row, mut has_hub) = (0, u32::MAX, 0, false);
        for (column, _) in &terms {
            work += column.len();
            (first_row, last_row) =
                (first_row.min(column.first_row), last_row.max(column.last_row));
            has_hub |= column.hub.is_some();
        }
        if is_last && has_hub && self.multiply_around_hub(&terms, work) {
            return;
        }
        let rows = first_row as usize..last_row as usize + 1;
        let is_heavy = work >= DENSE_COLUMN_WORK.max(DENSE_MATRIX_WORK / matrix.nodes());
        if is_last && is_heavy && rows.len() / ROWS_PER_WORK <= work {
            let terms = if matrix.columns.len() < matrix.nodes() {
                let vector = self.entries.iter().map(|&(row, weight)| (row, weight.into()));
                matrix
                    .terms(vector, &mut self.sparse)
                    .map(|(column, weight)| (column, weight as f32))
                    .collect()
            } else {
                terms
            };
            return self.dense.multiply(&terms, rows, &self.pruning, &mut self.entries);
        }
        // On a long path or a grid the last bit decides the clusters. `mcl` rounds each term to
        // `f32` exactly when there is at least one for every ten nodes.
        if work >= matrix.nodes().div_ceil(10) {
            add_up(&mut self.sparse, terms, |value, weight| f64::from(value * weight));
        } else {
            add_up(&mut self.sparse, terms, exact_product);
        }
        self.entries.clear();
        self.entries.extend(self.sparse.drain().map(|(row, sum)| (row, sum as f32)));
    }

    /// Forms the product if one hub makes up nearly all of the `work`.
    fn multiply_around_hub(&mut self, terms: &Terms, work: usize) -> bool {
        let dominates = |column: &PrunedColumn| column.len() / HUB_DOMINANCE >= work - column.len();
        let Some(at) = terms.iter().position(|term| dominates(term.0)) else { return false };
        let (column, weight) = terms[at];
        let Some(hub) = column.hub.as_ref().filter(|_| terms.len() <= self.pruning.tie_limit())
        else {
            return false;
        };
        add_up(
            &mut self.sparse,
            terms[..at].iter().chain(&terms[at + 1..]).copied(),
            exact_product,
        );
        let mut entries = Vec::new();
        hub.finish(weight.into(), &mut self.sparse, &mut entries);
        let is_done = !entries.is_empty();
        if is_done {
            self.entries = entries;
        }
        is_done
    }
}

impl Stepper for PrunedStepper {
    type Column = PrunedColumn;
    const DEFAULT_TOLERANCE: f64 = 1e-4;
    const DEFAULT_MAX_ENTRIES: usize = usize::MAX;

    /// Late in a run, `mcl` pushes the matrix off any equilibrium at which it is stuck.
    fn inflation_growth(iteration: u32) -> f64 {
        if iteration >= 40 { 1.001 } else { 1.0 }
    }

    fn step(
        &mut self,
        matrix: &Matrix<PrunedColumn>,
        column: &PrunedColumn,
        inflation: f64,
    ) -> (PrunedColumn, f64) {
        self.entries.clear();
        column.for_each_group(|entries| self.entries.extend_from_slice(&entries));
        keep_from(&mut self.entries, f32::MIN_POSITIVE);
        for power in 2..=self.expansion {
            self.multiply(matrix, power == self.expansion);
        }
        let (max, squares) = self.entries.iter().fold((0.0, 0.0), |(max, squares), entry| {
            let value = f64::from(entry.1);
            (if value > max { value } else { max }, squares + value * value)
        });
        self.pruning.apply(&mut self.entries, column.len(), &mut self.selection);
        let chaos = (max - squares) * self.entries.len() as f64;
        inflate(&mut self.entries, inflation);
        (self.packer.pack(&mut self.entries), chaos)
    }
}

fn exact_product(value: f32, weight: f32) -> f64 {
    f64::from(value) * f64::from(weight)
}

fn add_up<'a>(
    sums: &mut SparseSums,
    terms: impl IntoIterator<Item = (&'a PrunedColumn, f32)>,
    product: impl Fn(f32, f32) -> f64,
) {
    for (column, weight) in terms {
        let term = |(row, value): Entry| (row, product(value, weight));
        column.for_each_group(|entries| sums.add(entries.map(term).into_iter()));
    }
}
