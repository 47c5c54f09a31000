//! Many short lists, stored end to end.

use std::ops::{Index, Range};

#[derive(Clone, Debug)]
pub(crate) struct Rows<T> {
    /// Row `r` is `items[offsets[r]..offsets[r + 1]]`.
    offsets: Vec<usize>,
    pub(crate) items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { offsets: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.offsets.push(self.items.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Where `row` lies among all items.
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }
}

impl Rows<u32> {
    /// `count` rows that hold the second number of each pair, in the row that the first names.
    pub(crate) fn grouping(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut offsets = vec![0; count + 1];
        pairs.clone().for_each(|(row, _)| offsets[row as usize] += 1);
        (0..count).for_each(|row| offsets[row + 1] += offsets[row]);
        let mut items = vec![0; offsets[count]];
        for (row, item) in pairs {
            offsets[row as usize] -= 1;
            items[offsets[row as usize]] = item;
        }
        Self { offsets, items }
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    fn index(&self, row: usize) -> &[T] {
        &self.items[self.span(row)]
    }
}
