//! Columns so long that their neighbours cannot afford to read them through.

use crate::entries::Entries;
use crate::sums::SparseSums;

/// A row and its value.
type Entry = (u32, f32);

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
    pub(super) fn new(entries: &Entries, tie_limit: usize) -> Self {
        let by_row: Vec<_> = entries.iter().collect();
        let floor = entries.nth_largest(tie_limit + 1, &mut Vec::new());
        let head = by_row.iter().copied().filter(|entry| entry.1 > floor).collect();
        Self { by_row, head, floor }
    }

    /// Adds `weight` times this column to `sums`, and takes out those that pruning may keep.
    /// There are none if the largest sums all tie.
    pub(super) fn finish(&self, weight: f64, sums: &mut SparseSums) -> Entries {
        let scaled = |(row, value): Entry| (row, f64::from(value) * weight);
        let find = |row: &u32| self.by_row.binary_search_by_key(row, |entry| entry.0).ok();
        let met: Vec<_> = sums.used().iter().filter_map(find).map(|at| self.by_row[at]).collect();
        sums.add(met.into_iter().filter(|entry| entry.1 <= self.floor).map(scaled));
        sums.add(self.head.iter().copied().map(scaled));
        sums.sort();

        let floor = (f64::from(self.floor) * weight) as f32;
        let rounded = sums.drain().map(|(row, sum)| (row, sum as f32));
        let mut entries = Entries::default();
        entries.assign(rounded.filter(|entry| entry.1 > floor));
        entries
    }
}
