//! From a list of entries to a column.

use super::column::{BlockRun, CLASS_SHIFT, CLASSES, ChunkRows, Extent, PrunedColumn, Values};
use super::hub::Hub;
use super::inflate::normalise;
use crate::entries::{Entries, LANES};

/// The fewest entries of a block. With fewer it would still be quicker to add than their share of
/// a chunk, but the matrix would take more memory than that of `mcl`.
const MIN_BLOCK_FILL: usize = 3;

/// Values of so many classes are read often. Next to a full run they get a block however few they
/// are, which spares most readers the chunks.
const FRINGE_CLASSES: usize = 2;

/// Smaller values count in no sum, and their products would be subnormal, which is slow.
const LEAST_VALUE: f32 = 1e-18;

pub(crate) struct Packer {
    tie_limit: usize,
    blocks: Vec<Block>,
    bytes: Vec<u8>,
}

struct Block {
    run: u32,
    class: usize,
    values: [f32; LANES],
}

impl Packer {
    pub(crate) fn new(tie_limit: usize) -> Self {
        Self { tie_limit, blocks: Vec::new(), bytes: Vec::new() }
    }

    /// The column of a node with these weights, by ascending row.
    pub(crate) fn normalised(
        &mut self,
        weights: &[(u32, f64)],
        scratch: &mut Entries,
    ) -> PrunedColumn {
        let max = weights.iter().fold(0.0, |max, entry| if entry.1 > max { entry.1 } else { max });
        // Weights that fit an `f32` are rounded as they are, as `mcl` does.
        let unit = if (1e-20..1e20).contains(&max) { 1.0 } else { max };
        scratch.assign(weights.iter().map(|&(row, weight)| (row, (weight / unit) as f32)));
        normalise(scratch);
        self.pack(scratch)
    }

    /// The column of these normalised entries, which are used up.
    pub(super) fn pack(&mut self, entries: &mut Entries) -> PrunedColumn {
        entries.keep_from(LEAST_VALUE);
        let (len, max) = (entries.len(), entries.max());
        let (first_row, last_row) = (entries.rows[0], entries.rows[len - 1]);
        let hub = (len > self.tie_limit).then(|| Box::new(Hub::new(entries, self.tie_limit)));
        let class = |bits: u32| (((max.to_bits() - bits) >> CLASS_SHIFT) as usize).min(CLASSES - 1);

        self.take_blocks(entries, class);
        let (blocks, chunks) = (self.blocks.len(), entries.len().div_ceil(LANES));
        let mut block_places = starts(self.blocks.iter().map(|block| block.class));
        let mut lane_places = starts(entries.values.iter().map(|value| class(value.to_bits())));
        let mut extents = [[u8::MAX; 2]; CLASSES + 1];
        for class in 0..CLASSES {
            let (blocks, chunks) = (block_places[class], lane_places[class].div_ceil(LANES as u32));
            extents[class] = [blocks.min(u8::MAX.into()) as u8, chunks.min(u8::MAX.into()) as u8];
        }

        let (row_bytes, run_bytes) =
            (chunks * size_of::<ChunkRows>(), blocks * size_of::<BlockRun>());
        self.bytes.resize(row_bytes + run_bytes + (blocks + chunks) * size_of::<Values>(), 0);
        let (rows, rest) = self.bytes.split_at_mut(row_bytes);
        let (runs, rest) = rest.split_at_mut(run_bytes);
        let (block_values, lane_values) = rest.as_chunks_mut().0.split_at_mut(blocks * LANES);
        for block in self.blocks.drain(..) {
            let place = take_place(&mut block_places[block.class]);
            runs.as_chunks_mut().0[place] = block.run.to_ne_bytes();
            block_values.as_chunks_mut::<LANES>().0[place] = bytemuck::cast(block.values);
        }
        let mut set_lane = |place: usize, row: u32, value: f32| {
            let [low, middle, high, _] = row.to_le_bytes();
            rows.as_chunks_mut().0[place] = [low, middle, high];
            lane_values[place] = value.to_ne_bytes();
        };
        // Spare lanes get rows that differ, so that their additions need not wait for each other.
        for lane in (chunks.max(1) - 1) * LANES..chunks * LANES {
            set_lane(lane, (first_row + (lane % LANES) as u32).min(last_row), 0.0);
        }
        for (row, value) in entries.iter() {
            set_lane(take_place(&mut lane_places[class(value.to_bits())]), row, value);
        }

        let size = Extent { blocks: blocks as u32, chunks: chunks as u32 };
        let (bytes, len) = (self.bytes.as_slice().into(), len as u32);
        PrunedColumn { bytes, size, extents, len, max, first_row, last_row, hub }
    }

    /// Moves the entries that have many neighbours to blocks.
    fn take_blocks(&mut self, entries: &mut Entries, class: impl Fn(u32) -> usize) {
        let len = entries.len();
        if len <= LANES {
            return;
        }
        let (rows, values) = (&mut entries.rows[..len], &mut entries.values[..len]);
        let run_of = |row: u32| row / LANES as u32;
        let (mut next, mut kept) = (0, 0);
        while next < len {
            let run = run_of(rows[next]);
            let is_within = |ahead: usize, last_run: u32| {
                rows.get(next + ahead - 1).is_some_and(|&row| run_of(row) <= last_run)
            };
            let is_fringe = || {
                class(values[next].to_bits()) < FRINGE_CLASSES
                    && (is_within(MIN_BLOCK_FILL + 1, run + 1)
                        || self.blocks.last().is_some_and(|block| block.run + 1 == run))
            };
            if !is_within(MIN_BLOCK_FILL, run) && !is_fringe() {
                (rows[kept], values[kept]) = (rows[next], values[next]);
                (next, kept) = (next + 1, kept + 1);
                continue;
            }
            let (mut block, mut max_bits) = ([0.0; LANES], 0);
            while next < len && run_of(rows[next]) == run {
                block[rows[next] as usize % LANES] = values[next];
                max_bits = values[next].to_bits().max(max_bits);
                next += 1;
            }
            self.blocks.push(Block { run, class: class(max_bits), values: block });
        }
        entries.truncate(kept);
    }
}

/// The first half of a counting sort: where each class starts.
fn starts(classes: impl Iterator<Item = usize>) -> [u32; CLASSES] {
    let mut places = [0; CLASSES];
    classes.for_each(|class| places[class] += 1);
    let mut start = 0;
    for place in &mut places {
        start += std::mem::replace(place, start);
    }
    places
}

fn take_place(next: &mut u32) -> usize {
    *next += 1;
    *next as usize - 1
}
