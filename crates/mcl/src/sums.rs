//! A sparse accumulator.

/// Sums by index. Reading them out takes time for the indices in use only.
pub(crate) struct SparseSums {
    sums: Vec<f64>,
    /// The first `len` are the indices with a sum. One spare place lets `add` write without a branch.
    used: Vec<u32>,
    len: usize,
}

impl SparseSums {
    pub(crate) fn new(indices: usize) -> Self {
        Self { sums: vec![0.0; indices], used: vec![0; indices + 1], len: 0 }
    }

    /// Adds terms that are not negative.
    #[inline]
    pub(crate) fn add(&mut self, terms: impl Iterator<Item = (u32, f64)>) {
        let (sums, used) = (&mut self.sums[..], &mut self.used[..]);
        self.len = terms.fold(self.len, |len, (index, term)| {
            let sum = &mut sums[index as usize];
            let is_new = (sum.to_bits() == 0) & (term.to_bits() != 0);
            *sum += term;
            used[len] = index;
            len + usize::from(is_new)
        });
    }

    /// The indices with a sum, in order of first use.
    pub(crate) fn used(&self) -> &[u32] {
        &self.used[..self.len]
    }

    /// Makes [`drain`](Self::drain) yield the sums by ascending index.
    pub(crate) fn sort(&mut self) {
        self.used[..self.len].sort_unstable();
    }

    /// Yields the sums in order of first use. All must be taken, which clears them.
    pub(crate) fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> {
        let (len, sums) = (std::mem::take(&mut self.len), &mut self.sums);
        self.used[..len].iter().map(|&index| (index, std::mem::take(&mut sums[index as usize])))
    }
}
