//! The terms that neighbouring products have in common.
//!
//! The nodes of one group draw on much the same columns. Such a column is read once for up to
//! [`WIDTH`] products, each of which has one lane of a vector. The sums are whole numbers, so it
//! makes no difference to the result which terms are added here.

use multiversion::multiversion;
use wide::f32x4;

use super::column::{PrunedColumn, chunk_row};
use super::dense::{DenseSums, LINE, marked, prefetch_head, round};
use super::product::{Product, SMALLEST_TERM, classes_that_reach};
use crate::entries::LANES;

/// The products that are formed together.
pub(super) const WIDTH: usize = LINE;

/// A column is shared if so many of them draw on it.
const MIN_USERS: u8 = 5;

/// Sharing is not tried with fewer multiplications than this in all the products.
const MIN_WORK: usize = 100_000;

/// Rough costs in processor cycles: of starting on a column, of a block and of a chunk for one
/// product and for all, and of a tile, with the cache misses that it causes.
const COLUMN_COST: usize = 80;
const BLOCK_COST: [usize; 2] = [3, 18];
const CHUNK_COST: [usize; 2] = [13, 28];
const TILE_COST: usize = 1400;

/// Where sharing has not paid, it is left out so many times.
const PAUSE: u32 = 15;

/// How many columns ahead memory is asked for.
const LOOKAHEAD: usize = 2;

/// The sums of [`LINE`] rows for each product: by row while they are added to, then by product.
type Tile = [[u32; WIDTH]; LINE];

pub(super) struct SharedSums {
    /// The tiles, from `start` on, where a cache line starts.
    storage: Vec<u32>,
    start: usize,
    /// `u8::MAX` for each tile that has been added to, and the list of those tiles.
    marks: Vec<u8>,
    used: Vec<u32>,
    /// For each column of the matrix, the products that draw on it, and its place in `sources`.
    users: Vec<u8>,
    places: Vec<u32>,
    sources: Vec<Source>,
    pause: u32,
}

/// A shared column, with its weight in units for each product.
struct Source {
    index: u32,
    weights: [f32; WIDTH],
}

impl SharedSums {
    pub(super) fn new(nodes: usize) -> Self {
        let tiles = DenseSums::lines_for(nodes);
        let storage = vec![0_u32; tiles * LINE * WIDTH + LINE];
        let start = storage.as_ptr().align_offset(LINE * size_of::<u32>()).min(LINE);
        let (marks, users, places) = (vec![0; tiles], vec![0; nodes], vec![u32::MAX; nodes]);
        let (used, sources, pause) = Default::default();
        Self { storage, start, marks, used, users, places, sources, pause }
    }

    /// Takes the common terms out of `products`, and adds them up. Each product must then get its
    /// sums by [`hand_over`](Self::hand_over).
    pub(super) fn take_from(&mut self, products: &mut [Product], columns: &[PrunedColumn]) {
        self.used.clear();
        let work: usize = products.iter().map(|product| product.work).sum();
        if self.pause > 0 || work < MIN_WORK || products.len() < MIN_USERS.into() {
            self.pause = self.pause.saturating_sub(1);
            return;
        }
        self.find_sources(products, columns);
        let saved = add_sources(self, columns);
        for source in self.sources.drain(..) {
            (self.users[source.index as usize], self.places[source.index as usize]) = (0, u32::MAX);
        }
        let rows = products.iter().map(|product| product.rows.clone());
        let rows = rows.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();
        marked(&self.marks, &rows, &mut self.used);
        let tiles = tiles(&mut self.storage[self.start..]);
        for &tile in &self.used {
            self.marks[tile as usize] = 0;
            transpose(&mut tiles[tile as usize]);
        }
        self.pause = if saved < self.used.len() * TILE_COST { PAUSE } else { 0 };
    }

    /// Moves the sums of the product in this lane to `sums`, which are empty.
    pub(super) fn hand_over(&mut self, lane: usize, sums: &mut DenseSums) {
        let tiles = tiles(&mut self.storage[self.start..]);
        for &tile in &self.used {
            sums.set_line(tile as usize, std::mem::take(&mut tiles[tile as usize][lane]));
        }
    }

    fn find_sources(&mut self, products: &mut [Product], columns: &[PrunedColumn]) {
        let Self { users, places, sources, .. } = self;
        for product in products.iter() {
            product.terms.rows.iter().for_each(|&index| users[index as usize] += 1);
        }
        for (lane, product) in products.iter_mut().enumerate() {
            let mut kept = 0;
            for at in 0..product.terms.len() {
                let (index, weight) = (product.terms.rows[at], product.terms.values[at]);
                if users[index as usize] < MIN_USERS {
                    users[index as usize] = 0;
                    (product.terms.rows[kept], product.terms.values[kept]) = (index, weight);
                    kept += 1;
                    continue;
                }
                let place = &mut places[index as usize];
                if *place == u32::MAX {
                    *place = sources.len() as u32;
                    sources.push(Source { index, weights: [0.0; WIDTH] });
                }
                sources[*place as usize].weights[lane] = weight * product.units_per_one;
            }
            product.terms.truncate(kept);
            product.work =
                product.terms.rows.iter().map(|&it| columns[it as usize].len as usize).sum();
        }
    }
}

fn tiles(sums: &mut [u32]) -> &mut [Tile] {
    sums.as_chunks_mut().0.as_chunks_mut().0
}

/// Gives the cycles that this saves, roughly.
///
/// Indices of chunks go unchecked for the same reason as in [`DenseSums::add`].
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
#[allow(unsafe_code)]
fn add_sources(shared: &mut SharedSums, columns: &[PrunedColumn]) -> usize {
    let SharedSums { storage, start, marks, users, sources, .. } = shared;
    let sums = storage[*start..].as_chunks_mut::<WIDTH>().0;
    let (mut alone, mut together) = (0, 0);
    for at in 0..sources.len() {
        if let Some(ahead) = sources.get(at + LOOKAHEAD) {
            prefetch_head(&columns[ahead.index as usize], columns[ahead.index as usize].size);
        }
        let Source { index, weights } = sources[at];
        let (column, mut heaviest) = (&columns[index as usize], 0);
        for weight in weights {
            heaviest = weight.to_bits().max(heaviest);
        }
        let top = column.max * f32::from_bits(heaviest);
        let end = column.extent_of(classes_that_reach(top, SMALLEST_TERM));
        let (parts, blocks, chunks) = (column.parts(), end.blocks as usize, end.chunks as usize);
        assert!((column.last_row as usize / LINE) < marks.len().min(sums.len() / LINE));
        for at in 0..blocks {
            let first = u32::from_ne_bytes(parts.block_runs[at]) as usize * LANES;
            let rows = &mut sums[first..first + LANES];
            for (lane, row) in rows.iter_mut().enumerate() {
                add_row(row, parts.block_values[at].as_chunks().0[lane], &weights);
            }
            marks[first / LINE] = u8::MAX;
        }
        for at in 0..chunks {
            for lane in 0..LANES {
                let row = chunk_row(&parts.chunk_rows[at], lane) as usize;
                // SAFETY: no row of a chunk is above `last_row`, whose tile is in both tables.
                let (sums, mark) =
                    unsafe { (sums.get_unchecked_mut(row), marks.get_unchecked_mut(row / LINE)) };
                add_row(sums, parts.chunk_values[at].as_chunks().0[lane], &weights);
                *mark = u8::MAX;
            }
        }
        alone += usize::from(users[index as usize])
            * (COLUMN_COST + blocks * BLOCK_COST[0] + chunks * CHUNK_COST[0]);
        together += COLUMN_COST + blocks * BLOCK_COST[1] + chunks * CHUNK_COST[1];
    }
    alone.saturating_sub(together)
}

#[inline(always)]
fn add_row(sums: &mut [u32; WIDTH], value: [u8; 4], weights: &[f32; WIDTH]) {
    let mut new = *sums;
    for lane in 0..WIDTH {
        new[lane] = new[lane].wrapping_add(round(f32::from_ne_bytes(value) * weights[lane]));
    }
    *sums = new;
}

/// Works in squares of four by four, whose bits are only moved.
fn transpose(tile: &mut Tile) {
    let square = |tile: &Tile, row: usize, column: usize| {
        let line = |at: usize| bytemuck::cast(tile[4 * row + at].as_chunks::<4>().0[column]);
        f32x4::transpose([line(0), line(1), line(2), line(3)])
    };
    for row in 0..LINE / 4 {
        for column in row..WIDTH / 4 {
            let (upper, lower) = (square(tile, row, column), square(tile, column, row));
            for at in 0..4 {
                tile[4 * column + at].as_chunks_mut::<4>().0[row] = bytemuck::cast(upper[at]);
                tile[4 * row + at].as_chunks_mut::<4>().0[column] = bytemuck::cast(lower[at]);
            }
        }
    }
}
