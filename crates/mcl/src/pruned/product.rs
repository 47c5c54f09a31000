//! A sum of weighted columns, and the unit in which fixed point counts it.

use std::ops::Range;

use super::column::{CLASS_SHIFT, CLASSES, PrunedColumn};
use super::dense::TERM_LIMIT;
use crate::entries::Entries;

/// Smaller terms round to 0 units.
pub(super) const SMALLEST_TERM: f32 = 0.5;

/// This leaves the largest term 17 bits. With 13, single nodes of geometric graphs change cluster.
const MAX_COARSENING: f32 = 64.0;

/// A sum of weighted columns that is to be formed.
#[derive(Default)]
pub(super) struct Product {
    /// Indices of columns, in any order, with their weights.
    pub(super) terms: Entries,
    /// No entry lies outside these.
    pub(super) rows: Range<usize>,
    /// The number of multiplications, and the most for one column.
    pub(super) work: usize,
    pub(super) longest: usize,
    /// A power of two that keeps every term below `TERM_LIMIT` and every sum below 2³¹.
    pub(super) units_per_one: f32,
}

impl Product {
    /// Brings the other fields up to date with `terms`.
    pub(super) fn measure(&mut self, columns: &[PrunedColumn]) {
        let (mut work, mut longest, mut first_row, mut last_row) = (0, 0, u32::MAX, 0);
        let (mut largest, mut total) = (0.0_f32, 0.0);
        for (index, weight) in self.terms.iter() {
            let column = &columns[index as usize];
            (work, longest) = (work + column.len as usize, longest.max(column.len));
            (first_row, last_row) =
                (first_row.min(column.first_row), last_row.max(column.last_row));
            let top = column.max * weight;
            (largest, total) = (if top > largest { top } else { largest }, total + f64::from(top));
        }
        let bound = largest.max((total / 128.0) as f32);
        self.units_per_one = TERM_LIMIT / 2.0 / f32::from_bits(bound.to_bits() & 0xFF80_0000);
        self.rows = first_row as usize..last_row as usize + 1;
        (self.work, self.longest) = (work, longest as usize);
    }

    /// Makes the unit larger, so that more terms round to 0 and need not be read. It stays below a
    /// 512th of `threshold`, at which entries are pruned.
    pub(super) fn coarsen(&mut self, threshold: f32) {
        let mut units = self.units_per_one;
        while units > self.units_per_one / MAX_COARSENING && units * threshold >= 1024.0 {
            units /= 2.0;
        }
        self.units_per_one = units;
    }
}

/// How many classes of a column whose largest term is `top` may hold a term of `least` or more.
#[inline(always)]
pub(super) fn classes_that_reach(top: f32, least: f32) -> usize {
    let steps = (top.to_bits() + (1 << CLASS_SHIFT)).saturating_sub(least.to_bits());
    ((steps >> CLASS_SHIFT) as usize).min(CLASSES)
}
