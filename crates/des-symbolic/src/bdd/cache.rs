//! The results of recent operations.

use hugealloc::HugeAlloc;

use super::store::Id;

/// An operation, never 0, and its operands.
pub(super) type Key = [u32; 4];

const FIRST_SIZE: usize = 1 << 10;
/// From here on the processor's own caches miss, so growing must be worth more.
const LARGE_SIZE: usize = 1 << 15;

/// A direct-mapped cache that grows with the work done, so that small problems stay small.
pub(super) struct Cache {
    /// A key, then its result. The length is a power of two. Look-ups jump all over it, which is
    /// quicker on huge pages.
    entries: allocator_api2::vec::Vec<[u32; 5], HugeAlloc>,
    shift: u32,
    max_size: usize,
    /// Insertions since it last grew.
    insertions: usize,
}

impl Cache {
    pub(super) fn new(max_size: usize) -> Self {
        Self::with_size(FIRST_SIZE, max_size)
    }

    fn with_size(size: usize, max_size: usize) -> Self {
        let entries = allocator_api2::vec![in HugeAlloc; [0; 5]; size];
        Self { entries, shift: 64 - size.ilog2(), max_size, insertions: 0 }
    }

    #[inline(always)]
    fn position(&self, [a, b, c, d]: Key) -> usize {
        let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        let first = pair(a, b).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let both = (first.rotate_left(29) ^ pair(d, c)).wrapping_mul(0xd6e8_feb8_6659_fd93);
        (both >> self.shift) as usize
    }

    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<Id> {
        let [found @ .., result] = self.entries[self.position(key)];
        (found == key).then_some(result)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, key @ [a, b, c, d]: Key, result: Id) {
        let position = self.position(key);
        self.entries[position] = [a, b, c, d, result];
        self.insertions += 1;
    }

    pub(super) fn grow_if_busy(&mut self) {
        let size = self.entries.len();
        if self.insertions > (if size < LARGE_SIZE { size } else { 2 * size })
            && 2 * size <= self.max_size
        {
            let old = std::mem::replace(self, Self::with_size(2 * size, self.max_size));
            for [key @ .., result] in old.entries.into_iter().filter(|entry| entry[0] != 0) {
                self.insert(key, result);
            }
            self.insertions = 0;
        }
    }

    pub(super) fn clear(&mut self) {
        self.entries.fill([0; 5]);
    }
}
