//! The results of recent operations.

use fixedbitset::FixedBitSet;
use hugealloc::HugeAlloc;

use super::store::{HugeVec, ID_BITS, Id, filled};

const FIRST_SIZE: usize = 1 << 10;
/// From here on the processor's own caches miss, so growing must be worth more.
const LARGE_SIZE: usize = 1 << 15;

/// What a cache entry is the result of. There is room for 15.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    And = 1,
    Or,
    Without,
    Xor,
    Anywhere,
    Restrict,
    /// A change to one function, which a label tells from others.
    Rewrite,
    Truncate,
    Image,
    Preimage,
    Step,
    Saturate,
    EitherStep,
    CloseForward,
    CloseBackward,
}

/// An operation and its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key([u32; 3]);

impl Key {
    /// The key of `operation`, the number of an [`Operation`], on a node and two other operands.
    #[inline(always)]
    pub(super) fn new(operation: u32, node: Id, second: u32, third: u32) -> Self {
        Self([operation << ID_BITS | node, second, third])
    }
}

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Entry {
    key: Key,
    result: Id,
}

const EMPTY: Entry = Entry { key: Key([0; 3]), result: 0 };

/// A direct-mapped cache that grows with the work done, so that small problems stay small.
pub(super) struct Cache {
    /// The length is a power of two.
    entries: HugeVec<Entry>,
    shift: u32,
    max_size: usize,
    /// Insertions since it last grew.
    insertions: usize,
}

impl Cache {
    pub(super) fn new(max_size: usize) -> Self {
        let entries = allocator_api2::vec![in HugeAlloc; EMPTY; FIRST_SIZE];
        Self { entries, shift: 64 - FIRST_SIZE.ilog2(), max_size, insertions: 0 }
    }

    #[inline(always)]
    fn position(&self, Key([a, b, c]): Key) -> usize {
        let first = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let both = (first.rotate_left(29) ^ u64::from(c)).wrapping_mul(0xd6e8_feb8_6659_fd93);
        (both >> self.shift) as usize
    }

    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<Id> {
        let entry = self.entries[self.position(key)];
        (entry.key == key).then_some(entry.result)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, key: Key, result: Id) {
        let position = self.position(key);
        self.entries[position] = Entry { key, result };
        self.insertions += 1;
    }

    pub(super) fn grow_if_busy(&mut self) {
        let size = self.entries.len();
        if self.insertions <= (if size < LARGE_SIZE { size } else { 2 * size })
            || 2 * size > self.max_size
        {
            return;
        }
        let Ok(larger) = filled(EMPTY, 2 * size) else {
            self.max_size = size;
            return;
        };
        self.shift -= 1;
        let old = std::mem::replace(&mut self.entries, larger);
        for entry in old.iter().filter(|entry| entry.key != EMPTY.key) {
            self.insert(entry.key, entry.result);
        }
        self.insertions = 0;
    }

    /// Drops the entries that may mention one of the `vacant` node numbers.
    pub(super) fn forget(&mut self, vacant: &FixedBitSet) {
        for entry in &mut self.entries {
            let Key([first, second, third]) = entry.key;
            let words = [first & ((1 << ID_BITS) - 1), second, third, entry.result];
            if words.into_iter().any(|word| vacant.contains(word as usize)) {
                *entry = EMPTY;
            }
        }
    }
}
