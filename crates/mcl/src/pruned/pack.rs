//! From a list of entries to a column.

use std::cmp::Reverse;

use super::column::{Block, Chunk, LANES, PrunedColumn};
use super::hub::Hub;
use super::inflate::normalise;
use crate::pruning::{Entry, keep_from};

const CLASSES: usize = 32;

/// The entries for which a block takes about as little memory as their share of a chunk.
const MIN_BLOCK_FILL: u32 = 4;

/// Smaller values count in no sum, and their products would be subnormal, which is slow.
const LEAST_VALUE: f32 = 1e-18;

pub(crate) struct Packer {
    tie_limit: usize,
    /// For each run of `LANES` rows, the entries in it; then, if it is to be a block, `LANES` more
    /// than its place in `dense`. All 0 between columns.
    runs: Vec<u32>,
    dense: Vec<(u32, [f32; LANES])>,
}

impl Packer {
    pub(crate) fn new(nodes: usize, tie_limit: usize) -> Self {
        Self { tie_limit, runs: vec![0; nodes.div_ceil(LANES)], dense: Vec::new() }
    }

    /// The column of a node with these weights.
    pub(crate) fn normalised(&mut self, weights: &[(u32, f64)]) -> PrunedColumn {
        let max = weights.iter().fold(0.0, |max, entry| entry.1.max(max));
        // Weights that fit an `f32` are rounded as they are, as `mcl` does.
        let unit = if (1e-20..1e20).contains(&max) { 1.0 } else { max };
        let mut entries: Vec<_> =
            weights.iter().map(|&(row, weight)| (row, (weight / unit) as f32)).collect();
        normalise(&mut entries);
        self.pack(&mut entries)
    }

    /// The column of these normalised entries, which are used up.
    pub(super) fn pack(&mut self, entries: &mut Vec<Entry>) -> PrunedColumn {
        keep_from(entries, LEAST_VALUE);
        let (mut max_bits, mut first_row, mut last_row) = (0, u32::MAX, 0);
        for &(row, value) in entries.iter() {
            (max_bits, first_row, last_row) =
                (max_bits.max(value.to_bits()), first_row.min(row), last_row.max(row));
        }
        let len = entries.len();
        let hub = (len > self.tie_limit).then(|| Box::new(Hub::new(entries, self.tie_limit)));
        let blocks = if len > LANES {
            self.take_blocks(entries)
        } else {
            // In a fixed order, a column that has settled is equal to its last value.
            entries.sort_unstable_by_key(|entry| entry.0);
            Box::default()
        };
        let (chunks, max) = (chunks(entries, max_bits), f32::from_bits(max_bits));
        PrunedColumn { blocks, chunks, len: len as u32, max, first_row, last_row, hub }
    }

    /// Moves the entries that have many neighbours to blocks.
    fn take_blocks(&mut self, entries: &mut Vec<Entry>) -> Box<[Block]> {
        let run = |row: u32| row as usize / LANES;
        for &(row, _) in entries.iter() {
            self.runs[run(row)] += 1;
            if self.runs[run(row)] == MIN_BLOCK_FILL {
                self.dense.push((run(row) as u32, [0.0; LANES]));
            }
        }
        for (place, (run, _)) in (LANES as u32..).zip(&self.dense) {
            self.runs[*run as usize] = place;
        }
        entries.retain(|&(row, value)| {
            let Some(place) = (self.runs[run(row)] as usize).checked_sub(LANES) else {
                self.runs[run(row)] = 0;
                return true;
            };
            self.dense[place].1[row as usize % LANES] = value;
            false
        });
        self.dense.iter().for_each(|(run, _)| self.runs[*run as usize] = 0);
        let mut blocks: Box<[Block]> =
            self.dense.drain(..).map(|(run, values)| Block::new(run, values)).collect();
        blocks.sort_unstable_by_key(|block| (Reverse(block.bound().to_bits()), block.index()));
        blocks
    }
}

/// A counting sort by class. `max_bits` are the bits of a value that no entry exceeds.
fn chunks(entries: &[Entry], max_bits: u32) -> Box<[Chunk]> {
    let class = |value: f32| (((max_bits - value.to_bits()) >> 23) as usize).min(CLASSES - 1);
    let mut places = [0_u32; CLASSES];
    entries.iter().for_each(|entry| places[class(entry.1)] += 1);
    let mut start = 0;
    for place in &mut places {
        start += std::mem::replace(place, start);
    }
    let mut chunks: Box<[Chunk]> = vec![Chunk::default(); entries.len().div_ceil(LANES)].into();
    for &entry in entries {
        let place = &mut places[class(entry.1)];
        chunks[*place as usize / LANES].set(*place as usize % LANES, entry);
        *place += 1;
    }
    chunks
}
