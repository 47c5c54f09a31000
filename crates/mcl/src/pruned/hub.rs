//! Columns so long that their neighbours cannot afford to read them through.

use crate::pruning::Entry;
use crate::sums::SparseSums;

/// An index of a column with more entries than pruning lets another column gain.
#[derive(PartialEq)]
pub(super) struct Hub {
    by_row: Vec<Entry>,
    /// The entries above `floor`.
    head: Vec<Entry>,
    /// More entries than the tie limit have at least this value, so pruning keeps no sum that is
    /// not above it.
    floor: f32,
}

impl Hub {
    pub(super) fn new(entries: &[Entry], tie_limit: usize) -> Self {
        let mut by_row = entries.to_vec();
        let floor = by_row.select_nth_unstable_by(tie_limit, |a, b| b.1.total_cmp(&a.1)).1.1;
        by_row.sort_unstable_by_key(|entry| entry.0);
        let head = by_row.iter().copied().filter(|entry| entry.1 > floor).collect();
        Self { by_row, head, floor }
    }

    /// Adds `weight` times this column to `sums`, and moves those that pruning may keep to `entries`.
    /// There are none if the largest sums all tie.
    pub(super) fn finish(&self, weight: f64, sums: &mut SparseSums, entries: &mut Vec<Entry>) {
        let scaled = |(row, value): Entry| (row, f64::from(value) * weight);
        let find = |row: &u32| self.by_row.binary_search_by_key(row, |entry| entry.0).ok();
        entries.clear();
        entries.extend(sums.used().iter().filter_map(find).map(|at| self.by_row[at]));
        sums.add(entries.drain(..).filter(|entry| entry.1 <= self.floor).map(scaled));
        sums.add(self.head.iter().copied().map(scaled));

        let floor = (f64::from(self.floor) * weight) as f32;
        entries.extend(
            sums.drain().map(|(row, sum)| (row, sum as f32)).filter(|entry| entry.1 > floor),
        );
    }
}
