//! The product for columns that take much work, in 32-bit fixed-point sums.
//!
//! A term is rounded to a whole number of units, where the unit is the last bit that an `f32` has
//! for the largest term, or [up to 64 times that](Product::coarsen). Integer sums do not depend on
//! the order of their terms, so nodes that are placed alike stay exactly tied. Terms below half a
//! unit are never read.
//!
//! Most other terms are small and fall on rows that pruning then drops. So where the sums outgrow
//! the cache, the large terms are added first, and the small ones are put off. Only a row that is
//! then close enough to the threshold can still pass it, and only such rows get their small terms.
//! The result is the same as if all had been added.

use multiversion::multiversion;

use super::column::{Extent, PrunedColumn};
use super::dense::{DenseSums, Hits, RowFilter, prefetch, prefetch_head, round};
use super::product::{Product, SMALLEST_TERM, classes_that_reach};
use super::shared::SharedSums;
use crate::entries::Entries;
use crate::pruning::Pruning;

/// How many columns ahead memory is asked for.
const LOOKAHEAD: usize = 5;

/// So many bytes at the start of a column hold most of its rows.
const ROW_BYTES: usize = 512;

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

pub(super) struct FixedPoint {
    sums: DenseSums,
    candidates: RowFilter,
    shared: SharedSums,
}

impl FixedPoint {
    pub(super) fn new(nodes: usize) -> Self {
        Self {
            sums: DenseSums::new(nodes),
            candidates: RowFilter::new(),
            shared: SharedSums::new(nodes),
        }
    }

    /// Starts on some products, each of which must then be [finished](Self::finish) in its lane.
    pub(super) fn start(&mut self, products: &mut [Product], columns: &[PrunedColumn]) {
        self.shared.take_from(products, columns);
    }

    /// Fills `entries` with all of the product that `pruning` may keep.
    pub(super) fn finish(
        &mut self,
        (lane, product): (usize, &Product),
        columns: &[PrunedColumn],
        pruning: &Pruning,
        entries: &mut Entries,
    ) {
        let Self { sums, candidates, shared } = self;
        shared.hand_over(lane, sums);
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
            true => add_large_terms::<false>(sums, product, columns, large),
            false => add_large_terms::<true>(sums, product, columns, large),
        };
        let has_put_off = large > SMALLEST_TERM;
        let mut least =
            (threshold as u32).saturating_sub(if has_put_off { missing } else { 0 }).max(1);
        sums.find_lines(&product.rows);
        sums.gather(least, unit, entries);

        let mut needs_more = pruning.looks_below_threshold(entries);
        if has_put_off {
            if needs_more || entries.len() * MIN_ROWS_PER_CANDIDATE > product.rows.len() {
                add_small_terms(sums, product, columns, large, None);
                sums.find_lines(&product.rows);
            } else {
                candidates.set(&entries.rows, true);
                add_small_terms(sums, product, columns, large, Some(candidates));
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
fn add_large_terms<const MARK: bool>(
    sums: &mut DenseSums,
    product: &Product,
    columns: &[PrunedColumn],
    large: f32,
) -> u32 {
    let Entries { rows: indices, values: weights } = &product.terms;
    let (mut missing, weights) = (indices.len() as u32, &weights[..indices.len()]);
    for at in 0..indices.len() {
        if let Some(&ahead) = indices.get(at + LOOKAHEAD) {
            let column = &columns[ahead as usize];
            let top = column.max * weights[at + LOOKAHEAD] * product.units_per_one;
            prefetch_head(column, column.extent_of(classes_that_reach(top, large)));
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
    columns: &[PrunedColumn],
    large: f32,
    wanted: Option<&RowFilter>,
) {
    let Entries { rows: indices, values: weights } = &product.terms;
    let (mut hits, weights) = (Hits::with_capacity(4 * indices.len()), &weights[..indices.len()]);
    for at in 0..indices.len() {
        if let Some(&ahead) = indices.get(at + LOOKAHEAD) {
            prefetch(&columns[ahead as usize].bytes, ROW_BYTES);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Column;
    use crate::pruned::Packer;

    const ROWS: u32 = 150_000;

    /// Forty large values, runs of `small` ones, and scattered ones.
    fn column(small: f64, random: &mut fastrand::Rng) -> PrunedColumn {
        let mut rows = Vec::from_iter((0..300).map(|_| random.u32(..3000) * (ROWS / 3000)));
        rows.extend((0..40).chain(70_000..70_100).filter(|_| random.bool()));
        rows.sort_unstable();
        rows.dedup();
        let weight = |row| (row, random.f64().powi(3) * if row < 40 { 1.0 } else { small });
        let weights = Vec::from_iter(rows.into_iter().map(weight));
        Packer::new(usize::MAX).normalised(&weights, &mut Entries::default())
    }

    fn term_by_term(product: &Product, columns: &[PrunedColumn]) -> Entries {
        let mut sums = vec![0_u32; ROWS as usize];
        for (index, weight) in product.terms.iter() {
            for (row, value) in columns[index as usize].entries() {
                let term = value as f32 * (weight * product.units_per_one);
                sums[row as usize] += term.round_ties_even() as u32;
            }
        }
        let (mut entries, sums) = (Entries::default(), (0..).zip(sums).filter(|entry| entry.1 > 0));
        entries.assign(sums.map(|(row, sum)| (row, sum as f32 / product.units_per_one)));
        entries
    }

    /// A graph on which terms are put off is too large for a test of the whole iteration.
    #[test]
    fn sharing_and_putting_off_change_no_entry_that_pruning_keeps() {
        let mut random = fastrand::Rng::with_seed(1);
        for (small, threshold) in [(0.01, 1e-4), (0.1, 1e-4), (0.01, 2e-2), (1e-4, 1e-6)] {
            let columns = Vec::from_iter((0..500).map(|_| column(small, &mut random)));
            // Twenty columns are common to the products, and each has eighty of its own.
            let product = |lane: u32| {
                let mut product = Product::default();
                let indices = (0..20).chain(20 + 80 * lane..100 + 80 * lane);
                let scale = |index: u32| if index.is_multiple_of(10) { 0.1 } else { 1e-4 };
                product.terms.assign(indices.map(|it| (it, scale(it) * (0.5 + random.f32()))));
                product.measure(&columns);
                product
            };
            let mut products = Vec::from_iter((0..6).map(product));
            let expected = Vec::from_iter(products.iter().map(|it| term_by_term(it, &columns)));

            let pruning = Pruning::default().threshold(threshold);
            let (mut fixed_point, mut found) = (FixedPoint::new(ROWS as usize), Entries::default());
            fixed_point.start(&mut products, &columns);
            for (lane, mut expected) in expected.into_iter().enumerate() {
                assert_eq!(products[lane].terms.len(), 80);
                fixed_point.finish((lane, &products[lane]), &columns, &pruning, &mut found);
                for entries in [&mut found, &mut expected] {
                    pruning.apply(entries, 0, &mut Vec::new());
                }
                assert!(expected.len() > 10);
                assert_eq!((&found.rows, &found.values), (&expected.rows, &expected.values));
            }
        }
    }
}
