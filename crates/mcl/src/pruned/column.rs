//! Columns of `f32`, laid out for the expansion.
//!
//! Entries are stored in groups of eight, with the value 0 in spare lanes. A *block* holds eight
//! neighbouring rows, which one vector instruction can add. A *chunk* holds any eight rows.
//!
//! The *class* of a value is how often the column's largest value can be divided by 4 without
//! falling below it. Blocks and chunks are each sorted by the class of their largest value, so a
//! reader can stop where entries no longer count.

use bytemuck::{cast, cast_slice_mut};

use super::hub::Hub;
use crate::entries::{Entries, LANES};
use crate::matrix::Column;

/// The last class also takes all smaller values.
pub(super) const CLASSES: usize = 11;

/// Dividing an `f32` by 4 takes 1 from this bit of it.
pub(super) const CLASS_SHIFT: u32 = 24;

/// The first row of a block, divided by `LANES`.
pub(super) type BlockRun = [u8; 4];

/// The rows of a chunk, in three bytes each, the lowest first.
pub(super) type ChunkRows = [u8; 3 * LANES];

/// The values of a block or a chunk.
pub(super) type Values = [u8; 4 * LANES];

#[derive(PartialEq)]
pub(crate) struct PrunedColumn {
    /// The four lists of [`Parts`], one after the other, as long as `size` says. Rows lie apart
    /// from values because most small entries are passed over by their rows alone.
    pub(super) bytes: Box<[u8]>,
    pub(super) size: Extent,
    /// For each number of classes, the blocks and the chunks that hold them. `u8::MAX` means all.
    pub(super) extents: [[u8; 2]; CLASSES + 1],
    pub(super) len: u32,
    pub(super) max: f32,
    pub(super) first_row: u32,
    pub(super) last_row: u32,
    pub(super) hub: Option<Box<Hub>>,
}

/// A number of blocks and a number of chunks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Extent {
    pub(super) blocks: u32,
    pub(super) chunks: u32,
}

/// The blocks and chunks of a column. No row is below its `first_row` or above its `last_row`,
/// but for the spare lanes of blocks.
pub(super) struct Parts<'a> {
    pub(super) chunk_rows: &'a [ChunkRows],
    pub(super) block_runs: &'a [BlockRun],
    pub(super) block_values: &'a [Values],
    pub(super) chunk_values: &'a [Values],
}

impl PrunedColumn {
    /// The blocks and the chunks that hold the first `classes` classes.
    #[inline(always)]
    pub(super) fn extent_of(&self, classes: usize) -> Extent {
        let [blocks, chunks] = self.extents[classes.min(CLASSES)];
        Extent {
            blocks: if blocks == u8::MAX { self.size.blocks } else { blocks.into() },
            chunks: if chunks == u8::MAX { self.size.chunks } else { chunks.into() },
        }
    }

    #[inline(always)]
    pub(super) fn parts(&self) -> Parts<'_> {
        let (blocks, chunks) = (self.size.blocks as usize, self.size.chunks as usize);
        let mut rest = &*self.bytes;
        Parts {
            chunk_rows: take(&mut rest, chunks),
            block_runs: take(&mut rest, blocks),
            block_values: take(&mut rest, blocks),
            chunk_values: take(&mut rest, chunks),
        }
    }

    /// The rows and the values of each block and chunk.
    pub(super) fn groups(&self) -> impl Iterator<Item = ([u32; LANES], [f32; LANES])> {
        let parts = self.parts();
        let blocks = parts.block_runs.len();
        (0..blocks + parts.chunk_rows.len()).map(move |at| match at.checked_sub(blocks) {
            None => (block_rows(&parts.block_runs[at]), cast(parts.block_values[at])),
            Some(at) => (chunk_rows(&parts.chunk_rows[at]), cast(parts.chunk_values[at])),
        })
    }

    /// Fills `entries`, in no particular order.
    pub(super) fn unpack(&self, entries: &mut Entries) {
        let parts = self.parts();
        let (blocks, chunks) = (parts.block_runs.len(), parts.chunk_rows.len());
        entries.rows.resize((blocks + chunks) * LANES, 0);
        let (in_blocks, in_chunks) = entries.rows.as_chunks_mut().0.split_at_mut(blocks);
        in_blocks.iter_mut().zip(parts.block_runs).for_each(|(to, run)| *to = block_rows(run));
        in_chunks.iter_mut().zip(parts.chunk_rows).for_each(|(to, rows)| *to = chunk_rows(rows));
        entries.values.resize((blocks + chunks) * LANES, 0.0);
        let values = cast_slice_mut(&mut entries.values);
        values.copy_from_slice(&self.bytes[self.bytes.len() - values.len()..]);
        match self.size.blocks {
            // Only the last chunk has spare lanes.
            0 => entries.truncate(self.len()),
            _ => entries.keep_from(f32::MIN_POSITIVE),
        }
    }
}

impl Column for PrunedColumn {
    #[inline]
    fn len(&self) -> usize {
        self.len as usize
    }

    fn entries(&self) -> impl Iterator<Item = (u32, f64)> {
        let lanes = self.groups().flat_map(|(rows, values)| rows.into_iter().zip(values));
        lanes.filter(|entry| entry.1 > 0.0).map(|(row, value)| (row, value.into()))
    }
}

/// Takes `count` items off the front of `bytes`.
#[inline(always)]
#[allow(unsafe_code)]
fn take<'a, const N: usize>(bytes: &mut &'a [u8], count: usize) -> &'a [[u8; N]] {
    // SAFETY: `Packer::pack` alone makes columns, and gives them the bytes that their `size` needs.
    // Those that are taken are `count` whole items.
    unsafe {
        let (front, rest) = bytes.split_at_unchecked(count * N);
        *bytes = rest;
        std::slice::from_raw_parts(front.as_ptr().cast(), count)
    }
}

#[inline(always)]
fn block_rows(run: &BlockRun) -> [u32; LANES] {
    let mut rows = [0, 1, 2, 3, 4, 5, 6, 7];
    for row in &mut rows {
        *row += u32::from_ne_bytes(*run) * LANES as u32;
    }
    rows
}

/// The low two bytes of a row of a chunk.
#[inline(always)]
pub(super) fn low_bytes(bytes: &ChunkRows, lane: usize) -> u16 {
    u16::from_le_bytes(bytes[3 * lane..].as_chunks().0[0])
}

#[inline(always)]
pub(super) fn chunk_row(bytes: &ChunkRows, lane: usize) -> u32 {
    match lane + 1 {
        LANES => u32::from_le_bytes(bytes[3 * lane - 1..].as_chunks().0[0]) >> 8,
        _ => u32::from_le_bytes(bytes[3 * lane..].as_chunks().0[0]) & 0xFF_FFFF,
    }
}

#[inline(always)]
fn chunk_rows(bytes: &ChunkRows) -> [u32; LANES] {
    let mut rows = [0; LANES];
    for (lane, row) in rows.iter_mut().enumerate() {
        *row = chunk_row(bytes, lane);
    }
    rows
}
