//! The iteration in `f32`. Each column is expanded, pruned and inflated in one go, so the unpruned
//! square never exists.
//!
//! A product is formed in one of three ways, chosen from the matrix alone:
//! - in sparse `f64` sums that round as `mcl` does, where that is cheap;
//! - the same, but reading only the head of a very long column ([`hub`]);
//! - in dense fixed-point sums ([`fixed_point`]).
//!
//! Functions marked `multiversion` are compiled once more for AVX2, and the processor decides which
//! copy runs. Both do the same arithmetic in the same order, so they give the same result. What they
//! call is `inline(always)` and has no closures or `zip`, or it would not get those instructions.

mod column;
mod dense;
mod fixed_point;
mod hub;
mod inflate;
mod pack;

use std::mem;

use column::PrunedColumn;
use fixed_point::{FixedPoint, Product};
use inflate::inflate;
pub(crate) use pack::Packer;

use crate::entries::{Entries, LANES, sum_of_squares};
use crate::flow::Stepper;
use crate::matrix::{Column, Matrix};
use crate::pruning::Pruning;
use crate::sums::SparseSums;

/// Fixed point takes over at this many multiplications in a column...
const DENSE_COLUMN_WORK: usize = 200;

/// ...if an iteration of such columns would have this many...
const DENSE_MATRIX_WORK: usize = 1 << 21;

/// ...and there are at most this many rows to search per multiplication.
const ROWS_PER_WORK: usize = 1024;

/// A hub is looked up rather than read if it is this many times longer than all other terms.
const HUB_DOMINANCE: usize = 16;

pub(crate) struct PrunedStepper {
    expansion: u32,
    pruning: Pruning,
    /// The multiplications in a column from which fixed point is used.
    heavy_work: usize,
    sparse: SparseSums,
    /// Made on first use, which small graphs never come to.
    fixed_point: Option<FixedPoint>,
    packer: Packer,
    /// The column in the making.
    entries: Entries,
    /// The columns that add up to it, by their index in the matrix, with their weights.
    terms: Entries,
    selection: Vec<u32>,
}

impl PrunedStepper {
    pub(crate) fn new(nodes: usize, expansion: u32, pruning: Pruning) -> Self {
        Self {
            expansion,
            pruning,
            heavy_work: DENSE_COLUMN_WORK.max(DENSE_MATRIX_WORK / nodes.max(1)),
            // The last block may reach past the last node.
            sparse: SparseSums::new(nodes.next_multiple_of(LANES)),
            fixed_point: None,
            packer: Packer::new(pruning.tie_limit()),
            entries: Entries::default(),
            terms: Entries::default(),
            selection: Vec::new(),
        }
    }

    /// Replaces `entries` by their product with the matrix. If it `is_last`, entries that pruning
    /// would drop may be missing.
    fn multiply(&mut self, matrix: &Matrix<PrunedColumn>, is_last: bool) {
        mem::swap(&mut self.terms, &mut self.entries);
        let columns = matrix.columns.as_slice();
        let has_twins = columns.len() < matrix.nodes();
        if has_twins {
            self.terms.rows.iter_mut().for_each(|row| *row = matrix.index_of(*row));
        }
        let product = Product::new(columns, &self.terms);
        let Product { work, longest, .. } = product;
        let is_heavy = work >= self.heavy_work && product.rows.len() / ROWS_PER_WORK <= work;
        if is_last && longest > self.pruning.tie_limit() {
            self.entries = around_hub(columns, &self.terms, work, &self.pruning, &mut self.sparse);
            if self.entries.len() > 0 {
                return;
            }
        }
        if is_last && is_heavy {
            let sums = self.fixed_point.get_or_insert_with(|| FixedPoint::new(matrix.nodes()));
            if !has_twins {
                return sums.multiply(&product, &self.pruning, &mut self.entries);
            }
            self.sparse.add(self.terms.iter().map(|(index, weight)| (index, weight.into())));
            self.terms.assign(self.sparse.drain().map(|(index, sum)| (index, sum as f32)));
            let merged = Product::new(columns, &self.terms);
            return sums.multiply(&merged, &self.pruning, &mut self.entries);
        }
        // On a long path or a grid the last bit decides the clusters. `mcl` rounds each term to
        // `f32` exactly when there is at least one for every ten nodes.
        let is_rounded = work >= matrix.nodes().div_ceil(10);
        for (index, weight) in self.terms.iter() {
            add_column(&mut self.sparse, &columns[index as usize], weight, is_rounded);
        }
        self.sparse.sort();
        self.entries.assign(self.sparse.drain().map(|(row, sum)| (row, sum as f32)));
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
        column.unpack(&mut self.entries);
        for power in 2..=self.expansion {
            self.multiply(matrix, power == self.expansion);
        }
        let PrunedStepper { entries, sparse, .. } = self;
        if self.expansion == 1 {
            // No product has put the rows in order.
            sparse.add(entries.iter().map(|(row, value)| (row, value.into())));
            sparse.sort();
            entries.assign(sparse.drain().map(|(row, value)| (row, value as f32)));
        }
        let spread = f64::from(entries.max()) - sum_of_squares(&entries.values);
        self.pruning.apply(entries, column.len(), &mut self.selection);
        let chaos = spread * entries.len() as f64;
        inflate(entries, inflation);
        (self.packer.pack(entries), chaos)
    }
}

/// The product, if one hub makes up nearly all of the `work`, and otherwise no entries.
fn around_hub(
    columns: &[PrunedColumn],
    terms: &Entries,
    work: usize,
    pruning: &Pruning,
    sums: &mut SparseSums,
) -> Entries {
    let is_short = terms.len() <= pruning.tie_limit();
    let terms = || terms.iter().map(|(index, weight)| (&columns[index as usize], weight));
    let dominates = |column: &PrunedColumn| column.len() / HUB_DOMINANCE >= work - column.len();
    let Some((largest, weight)) = terms().find(|term| dominates(term.0)) else {
        return Entries::default();
    };
    let Some(hub) = largest.hub.as_ref().filter(|_| is_short) else { return Entries::default() };
    for (column, weight) in terms().filter(|term| !std::ptr::eq(term.0, largest)) {
        add_column(sums, column, weight, false);
    }
    hub.finish(weight.into(), sums)
}

/// Adds `weight` times a column to `sums`. If `is_rounded`, each term is first rounded to `f32`.
fn add_column(sums: &mut SparseSums, column: &PrunedColumn, weight: f32, is_rounded: bool) {
    // Without blocks, the spare lanes are the last ones.
    let lanes = if column.size.blocks == 0 { column.len().min(LANES) } else { LANES };
    for (rows, values) in column.groups() {
        let term = |value: f32| match is_rounded {
            true => f64::from(value * weight),
            false => f64::from(value) * f64::from(weight),
        };
        sums.add((0..lanes).map(|lane| (rows[lane], term(values[lane]))));
    }
}
