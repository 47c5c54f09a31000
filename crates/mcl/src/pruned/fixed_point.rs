//! The product for columns that take much work, in 32-bit fixed-point sums.
//!
//! A term is rounded to a whole number of units, where the unit is the last bit that an `f32` has
//! for the largest term. Integer sums do not depend on the order of their terms, so nodes that are
//! placed alike stay exactly tied. Terms below half a unit are never read.
//!
//! Most other terms are small and fall on rows that pruning then drops. So where the sums outgrow
//! the cache, the large terms are added first, and the small ones are put off. Only a row that is then close enough to the
//! threshold can still pass it, and only such rows get their small terms. The result is the same as
//! if all had been added.

use std::ops::Range;

use multiversion::multiversion;

use super::column::{CLASS_SHIFT, CLASSES, Extent, PrunedColumn};
use super::dense::{DenseSums, Hits, RowFilter, TERM_LIMIT, prefetch, round};
use crate::entries::Entries;
use crate::pruning::Pruning;

/// Smaller terms round to 0 units.
const SMALLEST_TERM: f32 = 0.5;

/// How many columns ahead memory is asked for.
const LOOKAHEAD: usize = 5;

/// Of a column that is read for so few classes, only so many bytes are asked for: they hold its
/// rows and its largest values. Of others, all up to a limit.
const HEAD_CLASSES: usize = 4;
const HEAD_BYTES: usize = 512;
const MAX_PREFETCH: usize = 4096;

/// The terms that are put off add less than this share of the threshold to any row.
const PUT_OFF_SHARE: f32 = 0.75;

/// Nothing is put off while the sums fit the cache, or if there is little work.
const MIN_ROWS_TO_PUT_OFF: usize = 40_000;
const MIN_WORK_TO_PUT_OFF: usize = 10_000;

/// Looking for rows pays only if at most one in this many is wanted.
const MIN_ROWS_PER_CANDIDATE: usize = 16;

/// With this many multiplications for each row, it is quicker to read all rows than to keep track
/// of those that are added to.
const MAX_WORK_PER_ROW_TO_MARK: usize = 1;

/// A sum of weighted columns that is to be formed.
pub(super) struct Product<'a> {
    columns: &'a [PrunedColumn],
    /// Indices into `columns`, in any order, with their weights.
    terms: &'a Entries,
    /// No entry lies outside these.
    pub(super) rows: Range<usize>,
    /// The number of multiplications, and the most for one column.
    pub(super) work: usize,
    pub(super) longest: usize,
    /// The largest power of two that keeps every term below `TERM_LIMIT` and every sum below 2³¹.
    units_per_one: f32,
}

impl<'a> Product<'a> {
    pub(super) fn new(columns: &'a [PrunedColumn], terms: &'a Entries) -> Self {
        let (mut work, mut longest, mut first_row, mut last_row) = (0, 0, u32::MAX, 0);
        let (mut largest, mut total) = (0.0_f32, 0.0);
        for (index, weight) in terms.iter() {
            let column = &columns[index as usize];
            (work, longest) = (work + column.len as usize, longest.max(column.len));
            (first_row, last_row) =
                (first_row.min(column.first_row), last_row.max(column.last_row));
            let top = column.max * weight;
            (largest, total) = (if top > largest { top } else { largest }, total + f64::from(top));
        }
        let bound = largest.max((total / 128.0) as f32);
        let units_per_one = TERM_LIMIT / 2.0 / f32::from_bits(bound.to_bits() & 0xFF80_0000);
        let rows = first_row as usize..last_row as usize + 1;
        Self { columns, terms, rows, work, longest: longest as usize, units_per_one }
    }
}

pub(super) struct FixedPoint {
    sums: DenseSums,
    candidates: RowFilter,
}

impl FixedPoint {
    pub(super) fn new(nodes: usize) -> Self {
        Self { sums: DenseSums::new(nodes), candidates: RowFilter::new() }
    }

    /// Fills `entries` with all of the product that `pruning` may keep.
    pub(super) fn multiply(&mut self, product: &Product, pruning: &Pruning, entries: &mut Entries) {
        let Self { sums, candidates } = self;
        let unit = product.units_per_one.recip();
        // Rounded down, since large sums may round up on their way to `f32`.
        let threshold = (pruning.lowest_value() * 0.999_999 / unit).min(i32::MAX as f32);
        let large = match product.work >= MIN_WORK_TO_PUT_OFF
            && product.rows.len() >= MIN_ROWS_TO_PUT_OFF
        {
            true => SMALLEST_TERM.max(PUT_OFF_SHARE * threshold / product.terms.len() as f32 - 1.0),
            false => SMALLEST_TERM,
        };
        let is_marked = product.work >= MAX_WORK_PER_ROW_TO_MARK * product.rows.len();
        if is_marked {
            sums.mark(&product.rows);
        }
        let missing = match is_marked {
            true => add_large_terms::<false>(sums, product, large),
            false => add_large_terms::<true>(sums, product, large),
        };
        let has_put_off = large > SMALLEST_TERM;
        let mut least =
            (threshold as u32).saturating_sub(if has_put_off { missing } else { 0 }).max(1);
        sums.find_lines(&product.rows);
        sums.gather(least, unit, entries);

        let mut needs_more = pruning.looks_below_threshold(entries);
        if has_put_off {
            if needs_more || entries.len() * MIN_ROWS_PER_CANDIDATE > product.rows.len() {
                add_small_terms(sums, product, large, None);
                sums.find_lines(&product.rows);
            } else {
                candidates.set(&entries.rows, true);
                add_small_terms(sums, product, large, Some(candidates));
                candidates.set(&entries.rows, false);
            }
            sums.read(unit, entries);
            needs_more = needs_more && pruning.looks_below_threshold(entries);
        }
        if needs_more {
            while least > 1 && sums.count(least) < pruning.recover.max(1) {
                least /= 2;
            }
            sums.gather(least, unit, entries);
        }
        sums.clear();
    }
}

/// Adds at least the terms from `large` units up. Gives the most units that the others can add to
/// one row.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn add_large_terms<const MARK: bool>(sums: &mut DenseSums, product: &Product, large: f32) -> u32 {
    let Product { columns, terms: Entries { rows: indices, values: weights }, .. } = *product;
    let (mut missing, weights) = (indices.len() as u32, &weights[..indices.len()]);
    for at in 0..indices.len() {
        if let Some(&ahead) = indices.get(at + LOOKAHEAD) {
            let bytes = &columns[ahead as usize].bytes;
            let top = columns[ahead as usize].max * weights[at + LOOKAHEAD] * product.units_per_one;
            let is_read_through = classes_that_reach(top, large) > HEAD_CLASSES;
            prefetch(
                bytes,
                if is_read_through { bytes.len().min(MAX_PREFETCH) } else { HEAD_BYTES },
            );
        }
        let (column, weight) =
            (&columns[indices[at] as usize], weights[at] * product.units_per_one);
        let top = column.max * weight;
        let classes = classes_that_reach(top, large);
        sums.add::<MARK>(column, [Extent::default(), column.extent_of(classes)], weight);
        missing += round(top) >> (2 * classes);
    }
    missing
}

/// Adds the terms that `add_large_terms` left out, to all rows or at least to the `wanted` ones.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn add_small_terms(
    sums: &mut DenseSums,
    product: &Product,
    large: f32,
    wanted: Option<&RowFilter>,
) {
    let Product { columns, terms: Entries { rows: indices, values: weights }, .. } = *product;
    let (mut hits, weights) = (Hits::with_capacity(4 * indices.len()), &weights[..indices.len()]);
    for at in 0..indices.len() {
        if let Some(&ahead) = indices.get(at + LOOKAHEAD) {
            prefetch(&columns[ahead as usize].bytes, HEAD_BYTES);
        }
        let (column, weight) =
            (&columns[indices[at] as usize], weights[at] * product.units_per_one);
        let top = column.max * weight;
        let start = column.extent_of(classes_that_reach(top, large));
        let end = column.extent_of(classes_that_reach(top, SMALLEST_TERM));
        match wanted {
            Some(rows) => rows.search(column, [start, end], weight, &mut hits),
            None => sums.add::<true>(column, [start, end], weight),
        }
    }
    if let Some(rows) = wanted {
        sums.add_hits(&hits, rows);
    }
}

/// How many classes of a column whose largest term is `top` may hold a term of `least` or more.
#[inline(always)]
fn classes_that_reach(top: f32, least: f32) -> usize {
    let steps = (top.to_bits() + (1 << CLASS_SHIFT)).saturating_sub(least.to_bits());
    ((steps >> CLASS_SHIFT) as usize).min(CLASSES)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pruned::Packer;

    /// A graph on which terms are put off is too large for a test of the whole iteration.
    #[test]
    fn putting_terms_off_changes_no_entry_that_pruning_keeps() {
        const ROWS: u32 = 150_000;
        let mut random = fastrand::Rng::with_seed(1);
        let (mut packer, mut fixed_point) =
            (Packer::new(usize::MAX), FixedPoint::new(ROWS as usize));
        for (small, threshold) in [(0.01, 1e-4), (0.1, 1e-4), (0.01, 2e-2), (1e-4, 1e-6)] {
            // Forty large values, runs of small ones, and scattered small ones.
            let mut column = || {
                let mut rows = Vec::from_iter((0..300).map(|_| random.u32(..3000) * (ROWS / 3000)));
                rows.extend((0..40).chain(70_000..70_100).filter(|_| random.bool()));
                rows.sort_unstable();
                rows.dedup();
                let weight = |row| (row, random.f64().powi(3) * if row < 40 { 1.0 } else { small });
                packer.normalised(
                    &Vec::from_iter(rows.into_iter().map(weight)),
                    &mut Entries::default(),
                )
            };
            let columns = Vec::from_iter((0..100).map(|_| column()));
            let mut terms = Entries::default();
            terms.assign((0..100).map(|index| (index, if index < 10 { 0.1 } else { 1e-4 })));
            let (product, pruning) =
                (Product::new(&columns, &terms), Pruning::default().threshold(threshold));

            let mut sums = vec![0_u32; ROWS as usize];
            for (index, weight) in terms.iter() {
                for (row, value) in crate::matrix::Column::entries(&columns[index as usize]) {
                    let term = value as f32 * (weight * product.units_per_one);
                    sums[row as usize] += term.round_ties_even() as u32;
                }
            }
            let (mut found, mut expected) = (Entries::default(), Entries::default());
            let sums = (0..).zip(sums).filter(|entry| entry.1 > 0);
            expected.assign(sums.map(|(row, sum)| (row, sum as f32 / product.units_per_one)));
            fixed_point.multiply(&product, &pruning, &mut found);
            for entries in [&mut found, &mut expected] {
                pruning.apply(entries, 0, &mut Vec::new());
            }
            assert!(expected.len() > 10);
            assert_eq!((found.rows, found.values), (expected.rows, expected.values));
        }
    }
}
