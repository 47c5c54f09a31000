//! The product for columns that take much work: a dense array of 32-bit fixed-point sums.
//!
//! A term is rounded to a whole number of units, where the unit is the last bit that an `f32` has
//! for the largest term. Integer sums do not depend on the order of their terms, so nodes that are
//! placed alike stay exactly tied. Terms below half a unit are never read, and after the second
//! iteration those are most.

use std::ops::Range;

use wide::i32x8;

use super::column::LANES;
use super::scatter::{Terms, scatter};
use crate::pruning::{Entry, Pruning};

/// Every term has fewer units than this.
const TERM_LIMIT: f32 = (1 << 23) as f32;

/// Sums that the search for large ones skips at a time.
const STRIDE: usize = 32;

pub(super) struct FixedPointSums {
    /// All 0 between products. The length is a power of two, so that a mask stands for the bounds check.
    sums: Vec<i32>,
    /// The least value that the last recovery had to look at: a good start for the next.
    recovery_hint: f64,
}

impl FixedPointSums {
    pub(super) fn new(nodes: usize) -> Self {
        Self { sums: vec![0; nodes.max(STRIDE).next_power_of_two()], recovery_hint: 1.0 }
    }

    /// Fills `entries` with all of the product that `pruning` may keep, by ascending row.
    /// The product has no entry outside `rows`.
    pub(super) fn multiply(
        &mut self,
        terms: &Terms,
        rows: Range<usize>,
        pruning: &Pruning,
        entries: &mut Vec<Entry>,
    ) {
        let scale = units_per_one(terms);
        scatter(&mut self.sums, terms, scale);

        let first = rows.start / STRIDE * STRIDE;
        let sums = &mut self.sums[first..rows.end.next_multiple_of(STRIDE)];
        let gather_from = |least: f64, entries: &mut Vec<Entry>| {
            // Rounded down, since large sums may round up on their way to `f32`.
            let units = ((least * 0.999_999 * f64::from(scale)) as i32).max(1);
            gather(sums, first, units, scale.recip(), entries);
            units > 1
        };
        let threshold = f64::from(pruning.lowest_value());
        let mut has_more = gather_from(threshold, entries);
        if pruning.looks_below_threshold(entries) {
            let wanted = pruning.recover.max(1);
            let mut least = self.recovery_hint.min(threshold / 2.0) * 2.0;
            while has_more && entries.len() < wanted {
                least /= 2.0;
                has_more = gather_from(least, entries);
            }
            self.recovery_hint =
                if entries.len() / 2 > wanted || !has_more { least * 1.3 } else { least };
        }
        sums.fill(0);
    }
}

/// The largest power of two that keeps every term below `TERM_LIMIT` and every sum within an `i32`.
fn units_per_one(terms: &Terms) -> f32 {
    let (largest, total) =
        terms.iter().fold((0.0_f32, 0.0), |(largest, total), (column, weight)| {
            let term = column.max * weight;
            (if term > largest { term } else { largest }, total + f64::from(term))
        });
    let bound = largest.max((total / 128.0) as f32);
    let power_below = f32::from_bits(bound.to_bits() & 0xFF80_0000);
    TERM_LIMIT / 2.0 / power_below
}

/// Fills `entries` with the sums from `least` units up. `sums` starts at row `first`.
fn gather(sums: &[i32], first: usize, least: i32, unit: f32, entries: &mut Vec<Entry>) {
    entries.clear();
    let bar = i32x8::splat(least - 1);
    for (index, stride) in sums.as_chunks::<STRIDE>().0.iter().enumerate() {
        // The sign is set where a sum is large enough.
        let runs = stride.as_chunks::<LANES>().0;
        let signs: [i32x8; STRIDE / LANES] =
            std::array::from_fn(|run| bar - i32x8::from_array(runs[run]));
        if (signs[0] | signs[1] | signs[2] | signs[3]).to_bitmask() == 0 {
            continue;
        }
        let mut found =
            signs.iter().rev().fold(0, |found, signs| found << LANES | signs.to_bitmask());
        while found != 0 {
            let lane = found.trailing_zeros() as usize % STRIDE;
            entries.push(((first + index * STRIDE + lane) as u32, stride[lane] as f32 * unit));
            found &= found - 1;
        }
    }
}
