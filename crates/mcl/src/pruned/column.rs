//! Columns of `f32`, laid out for the expansion.

use super::hub::Hub;
use crate::matrix::Column;
use crate::pruning::Entry;

pub(super) const LANES: usize = 8;

/// Entries of one class differ by less than this factor. The last class has no lower bound.
pub(super) const CLASS_RATIO: f32 = 2.0;

/// Eight entries with any rows, in 56 bytes: a row takes three. Spare lanes have the value 0.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C)]
pub(super) struct Chunk {
    rows: [u8; 3 * LANES],
    pub(super) values: [f32; LANES],
}

impl Chunk {
    /// The rows, of which `mask` keeps at most the low three bytes.
    #[inline(always)]
    pub(super) fn rows(&self, mask: usize) -> [usize; LANES] {
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| self.rows[at + byte]));
        let row =
            |lane: usize| if lane + 1 < LANES { word(3 * lane) } else { word(3 * lane - 1) >> 8 };
        std::array::from_fn(|lane| row(lane) as usize & mask)
    }

    #[inline(always)]
    fn entries(&self) -> [Entry; LANES] {
        let rows = self.rows(0xFF_FFFF);
        std::array::from_fn(|lane| (rows[lane] as u32, self.values[lane]))
    }

    pub(super) fn set(&mut self, lane: usize, (row, value): Entry) {
        self.values[lane] = value;
        self.rows[3 * lane..3 * lane + 3].copy_from_slice(&row.to_le_bytes()[..3]);
    }
}

/// Eight neighbouring rows, which one vector instruction can add. Rows with no entry have the value 0.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C)]
pub(super) struct Block {
    /// The first row, divided by `LANES`, in the low three bytes. The top byte is that of an upper
    /// bound on the values.
    header: u32,
    pub(super) values: [f32; LANES],
}

impl Block {
    pub(super) fn new(index: u32, values: [f32; LANES]) -> Self {
        let max = values.iter().fold(0, |max, value| value.to_bits().max(max));
        Self { header: (max & 0xFF00_0000) | index, values }
    }

    #[inline(always)]
    pub(super) fn index(&self) -> usize {
        self.header as usize & 0xFF_FFFF
    }

    /// No value is above this, and the largest is within a factor of 4.
    #[inline(always)]
    pub(super) fn bound(&self) -> f32 {
        f32::from_bits(self.header | 0xFF_FFFF)
    }

    #[inline(always)]
    fn entries(&self) -> [Entry; LANES] {
        std::array::from_fn(|lane| ((self.index() * LANES + lane) as u32, self.values[lane]))
    }
}

/// Both lists fall in magnitude, so that a reader can stop where entries no longer count.
#[derive(PartialEq)]
pub(crate) struct PrunedColumn {
    /// The entries that have many neighbours, by falling bound.
    pub(super) blocks: Box<[Block]>,
    /// The others, by falling class.
    pub(super) chunks: Box<[Chunk]>,
    pub(super) len: u32,
    pub(super) max: f32,
    pub(super) first_row: u32,
    pub(super) last_row: u32,
    pub(super) hub: Option<Box<Hub>>,
}

impl PrunedColumn {
    /// Visits the entries in groups, which may include entries of value 0.
    #[inline(always)]
    pub(super) fn for_each_group(&self, mut visit: impl FnMut([Entry; LANES])) {
        self.blocks.iter().for_each(|block| visit(block.entries()));
        self.chunks.iter().for_each(|chunk| visit(chunk.entries()));
    }
}

impl Column for PrunedColumn {
    fn len(&self) -> usize {
        self.len as usize
    }

    fn entries(&self) -> impl Iterator<Item = (u32, f64)> {
        let lanes = self
            .blocks
            .iter()
            .flat_map(Block::entries)
            .chain(self.chunks.iter().flat_map(Chunk::entries));
        lanes.filter(|entry| entry.1 > 0.0).map(|(row, value)| (row, value.into()))
    }
}
