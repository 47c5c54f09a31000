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
mod product;
mod shared;

use std::mem;

use column::PrunedColumn;
use fixed_point::FixedPoint;
use inflate::inflate;
pub(crate) use pack::Packer;
use product::Product;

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

/// From this many multiplications in a column, a coarser unit saves more than it risks.
const COARSE_WORK: usize = 10_000;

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
    /// What it is the product of.
    product: Product,
    /// The products that wait to be formed in fixed point come first, and the rest is spare.
    waiting: Vec<Product>,
    /// The index of the column that each of them expands.
    indices: Vec<usize>,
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
            product: Product::default(),
            waiting: Vec::new(),
            indices: Vec::new(),
            selection: Vec::new(),
        }
    }

    /// Replaces `entries` by their product with the matrix. If it `is_last`, entries that pruning
    /// would drop may be missing, and a heavy product is only made ready: then this gives `false`.
    fn multiply(&mut self, matrix: &Matrix<PrunedColumn>, is_last: bool) -> bool {
        let Self { product, entries, sparse, pruning, .. } = self;
        let length = entries.len();
        mem::swap(&mut product.terms, entries);
        let columns = matrix.columns.as_slice();
        let has_twins = columns.len() < matrix.nodes();
        if has_twins {
            product.terms.rows.iter_mut().for_each(|row| *row = matrix.index_of(*row));
        }
        product.measure(columns);
        let Product { work, longest, .. } = *product;
        if is_last && longest > pruning.tie_limit() {
            *entries = around_hub(columns, &product.terms, work, pruning, sparse);
            if entries.len() > 0 {
                return true;
            }
        }
        if is_last && work >= self.heavy_work && product.rows.len() / ROWS_PER_WORK <= work {
            if has_twins {
                sparse.add(product.terms.iter().map(|(index, weight)| (index, weight.into())));
                product.terms.assign(sparse.drain().map(|(index, sum)| (index, sum as f32)));
                product.measure(columns);
            }
            // Where entries are cut by rank, even small ones decide what stays.
            if product.work >= COARSE_WORK && !pruning.cuts_by_rank(length) {
                product.coarsen(pruning.lowest_value());
            }
            return false;
        }
        // On a long path or a grid the last bit decides the clusters. `mcl` rounds each term to
        // `f32` exactly when there is at least one for every ten nodes.
        let is_rounded = work >= matrix.nodes().div_ceil(10);
        for (index, weight) in product.terms.iter() {
            add_column(sparse, &columns[index as usize], weight, is_rounded);
        }
        sparse.sort();
        entries.assign(sparse.drain().map(|(row, sum)| (row, sum as f32)));
        true
    }

    /// Fills `entries` with the expansion of a column, or gives `false` and leaves it to fixed point.
    fn expand(&mut self, matrix: &Matrix<PrunedColumn>, column: &PrunedColumn) -> bool {
        let Self { entries, sparse, expansion, .. } = self;
        column.unpack(entries);
        let last = *expansion;
        if last == 1 {
            // No product will put the rows in order.
            sparse.add(entries.iter().map(|(row, value)| (row, value.into())));
            sparse.sort();
            entries.assign(sparse.drain().map(|(row, value)| (row, value as f32)));
        }
        (2..=last).all(|power| self.multiply(matrix, power == last))
    }

    /// Prunes and inflates `entries`, the expansion of `column`.
    fn finish(&mut self, column: &PrunedColumn, inflation: f64) -> (PrunedColumn, f64) {
        let entries = &mut self.entries;
        let spread = f64::from(entries.max()) - sum_of_squares(&entries.values);
        self.pruning.apply(entries, column.len(), &mut self.selection);
        let chaos = spread * entries.len() as f64;
        inflate(entries, inflation);
        (self.packer.pack(entries), chaos)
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
        batch: &[usize],
        inflation: f64,
        mut done: impl FnMut(usize, (PrunedColumn, f64)),
    ) {
        let columns = matrix.columns.as_slice();
        for batch in batch.chunks(shared::WIDTH) {
            self.indices.clear();
            for &index in batch {
                if self.expand(matrix, &columns[index]) {
                    done(index, self.finish(&columns[index], inflation));
                    continue;
                }
                let lane = self.indices.len();
                self.waiting.resize_with(self.waiting.len().max(lane + 1), Product::default);
                mem::swap(&mut self.waiting[lane], &mut self.product);
                self.indices.push(index);
            }
            let lanes = self.indices.len();
            for lane in 0..lanes {
                let sums = self.fixed_point.get_or_insert_with(|| FixedPoint::new(matrix.nodes()));
                if lane == 0 {
                    sums.start(&mut self.waiting[..lanes], columns);
                }
                sums.finish((lane, &self.waiting[lane]), columns, &self.pruning, &mut self.entries);
                let index = self.indices[lane];
                done(index, self.finish(&columns[index], inflation));
            }
        }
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
