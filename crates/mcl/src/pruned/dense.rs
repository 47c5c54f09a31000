//! The innermost loops: adding weighted columns to an array of whole numbers, and reading it out.

use std::hint::black_box;
use std::ops::Range;

use wide::{i8x32, i32x4};

use super::column::{ChunkRows, Extent, PrunedColumn, Values, chunk_row, low_bytes};
use crate::entries::{Entries, LANES};

/// Every term has fewer units than this.
pub(super) const TERM_LIMIT: f32 = (1 << 23) as f32;

/// The sums in one cache line.
pub(super) const LINE: usize = 16;

/// The lines whose marks are searched at a time.
const STRIDE: usize = 32;

/// The size of a [`RowFilter`]: one place for each `u16`.
const FILTER_SIZE: usize = 1 << 16;

/// A sum for each row. Reading and clearing take time for the cache lines in use only.
pub(super) struct DenseSums {
    /// The sums, from `start` on, where a cache line starts.
    storage: Vec<u32>,
    start: usize,
    rows: usize,
    /// `u8::MAX` for each line that has been added to, and otherwise 0.
    marks: Vec<u8>,
    /// The marked lines, as of the last `find_lines`.
    lines: Vec<u32>,
}

/// A set of rows that may hold more than were put in: it knows only their low bits.
pub(super) struct RowFilter(Box<[u8; FILTER_SIZE]>);

/// The blocks and chunks that have a row in a filter, each with the weight of its column. They are
/// added afterwards, so that the waits for their values overlap.
pub(super) struct Hits<'a> {
    blocks: Vec<(usize, &'a Values, f32)>,
    chunks: Vec<(&'a ChunkRows, &'a Values, f32)>,
}

impl Hits<'_> {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self { blocks: Vec::with_capacity(capacity), chunks: Vec::with_capacity(capacity) }
    }
}

impl RowFilter {
    pub(super) fn new() -> Self {
        Self(Box::new([0; FILTER_SIZE]))
    }

    pub(super) fn set(&mut self, rows: &[u32], is_member: bool) {
        let mark = if is_member { u8::MAX } else { 0 };
        rows.iter().for_each(|&row| self.0[row as usize % FILTER_SIZE] = mark);
    }

    /// `u8::MAX` if this row of a chunk is in the set, and otherwise 0.
    #[inline(always)]
    fn member(&self, rows: &ChunkRows, lane: usize) -> u8 {
        self.0[usize::from(low_bytes(rows, lane))]
    }

    /// Adds to `hits` what it finds in a column from `start` to `end`.
    #[inline(always)]
    pub(super) fn search<'a>(
        &self,
        column: &'a PrunedColumn,
        [start, end]: [Extent; 2],
        weight: f32,
        hits: &mut Hits<'a>,
    ) {
        let parts = column.parts();
        for at in start.blocks as usize..end.blocks.min(column.size.blocks) as usize {
            let run = u32::from_ne_bytes(parts.block_runs[at]) as usize;
            if u64::from_ne_bytes(self.0.as_chunks().0[run % (FILTER_SIZE / LANES)]) != 0 {
                prefetch(&parts.block_values[at], 1);
                hits.blocks.push((run, &parts.block_values[at], weight));
            }
        }
        for at in start.chunks as usize..end.chunks.min(column.size.chunks) as usize {
            let (rows, mut any) = (&parts.chunk_rows[at], 0);
            for lane in 0..LANES {
                any |= self.member(rows, lane);
            }
            if any != 0 {
                prefetch(&parts.chunk_values[at], 1);
                hits.chunks.push((rows, &parts.chunk_values[at], weight));
            }
        }
    }
}

impl DenseSums {
    pub(super) fn new(rows: usize) -> Self {
        let len = Self::lines_for(rows) * LINE;
        let storage = vec![0_u32; len + LINE];
        let start = storage.as_ptr().align_offset(LINE * size_of::<u32>()).min(LINE);
        Self { storage, start, rows, marks: vec![0; len / LINE], lines: Vec::new() }
    }

    /// The lines that the tables have for so many rows.
    pub(super) fn lines_for(rows: usize) -> usize {
        rows.div_ceil(LINE).next_multiple_of(STRIDE)
    }

    /// Replaces the sums of a line, which is empty.
    #[inline(always)]
    pub(super) fn set_line(&mut self, line: usize, sums: [u32; LINE]) {
        self.storage[self.start..].as_chunks_mut().0[line] = sums;
        self.marks[line] = if sums.iter().fold(0, |any, sum| any | sum) != 0 { u8::MAX } else { 0 };
    }

    /// Marks every line of `rows`, so that `add` need not.
    pub(super) fn mark(&mut self, rows: &Range<usize>) {
        self.marks[rows.start / LINE..rows.end.div_ceil(LINE)].fill(u8::MAX);
    }

    /// Adds the values of a column from `start` to `end`, times `weight` and rounded.
    ///
    /// Checking each index would make a large product take half as long again.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn add<const MARK: bool>(
        &mut self,
        column: &PrunedColumn,
        [start, end]: [Extent; 2],
        weight: f32,
    ) {
        assert!((column.last_row as usize) < self.rows);
        let (sums, marks) =
            (self.storage.as_mut_ptr().wrapping_add(self.start), self.marks.as_mut_ptr());
        let parts = column.parts();
        let (runs, values) =
            (&parts.block_runs[..end.blocks as usize], &parts.block_values[..end.blocks as usize]);
        for at in start.blocks as usize..end.blocks as usize {
            let run = u32::from_ne_bytes(runs[at]) as usize;
            // SAFETY: the block starts at or before `last_row`, and the tables cover whole lines.
            unsafe {
                add_block(&mut *sums.add(run * LANES).cast(), &values[at], weight);
                if MARK {
                    *marks.add(run / (LINE / LANES)) = u8::MAX;
                }
            }
        }
        let (rows, values) =
            (&parts.chunk_rows[..end.chunks as usize], &parts.chunk_values[..end.chunks as usize]);
        for at in start.chunks as usize..end.chunks as usize {
            // Left to itself, the compiler would work out each lane alone, at twice the cost.
            let units = units(&values[at], weight);
            let units = black_box(&units);
            for (lane, &units) in units.iter().enumerate() {
                let row = chunk_row(&rows[at], lane) as usize;
                // SAFETY: no row of a chunk is above `last_row`.
                unsafe {
                    *sums.add(row) = (*sums.add(row)).wrapping_add(units);
                    if MARK {
                        *marks.add(row / LINE) = u8::MAX;
                    }
                }
            }
        }
    }

    /// As `add` for the rows of `filter`, which must have a sum already.
    #[inline(always)]
    pub(super) fn add_hits(&mut self, hits: &Hits, filter: &RowFilter) {
        let sums = &mut self.storage[self.start..];
        // A row that is in the filter by accident may lie in a line that would not be cleared.
        for &(run, bytes, weight) in &hits.blocks {
            if self.marks[run * LANES / LINE] != 0 {
                add_block(&mut sums.as_chunks_mut().0[run], bytes, weight);
            }
        }
        for &(rows, bytes, weight) in &hits.chunks {
            let mut members = 0_u32;
            for lane in 0..LANES {
                members |= u32::from(filter.member(rows, lane)) & 1 << lane;
            }
            while members != 0 {
                let lane = members.trailing_zeros() as usize % LANES;
                let row = chunk_row(rows, lane) as usize;
                if self.marks[row / LINE] != 0 {
                    sums[row] += round(f32::from_ne_bytes(bytes.as_chunks().0[lane]) * weight);
                }
                members &= members - 1;
            }
        }
    }

    /// Finds the lines in use, for the methods below. No sum may lie outside `rows`.
    pub(super) fn find_lines(&mut self, rows: &Range<usize>) {
        marked(&self.marks, rows, &mut self.lines);
    }

    /// The first row and the sums of each line in use.
    fn used(&self) -> impl Iterator<Item = (u32, &[u32; LINE])> {
        let sums = self.storage[self.start..].as_chunks().0;
        self.lines.iter().map(|&line| (line * LINE as u32, &sums[line as usize]))
    }

    /// One bit for each sum of the line, set if it is at least `least`.
    #[inline(always)]
    fn large_sums(line: &[u32; LINE], least: u32) -> u32 {
        // Sums are below 2³¹, so the difference is negative where one is large enough.
        let [a, b, c, d]: [i32x4; 4] = bytemuck::cast(*line);
        let bar = i32x4::splat((least - 1).cast_signed());
        let (a, b, c, d) = (bar - a, bar - b, bar - c, bar - d);
        match (a | b | c | d).to_bitmask() {
            0 => 0,
            _ => a.to_bitmask() | b.to_bitmask() << 4 | c.to_bitmask() << 8 | d.to_bitmask() << 12,
        }
    }

    /// How many sums are at least `least`, which is at least 1.
    pub(super) fn count(&self, least: u32) -> usize {
        self.used().map(|(_, line)| Self::large_sums(line, least).count_ones() as usize).sum()
    }

    /// Fills `entries` with the sums from `least` up, which is at least 1, times `unit`.
    pub(super) fn gather(&self, least: u32, unit: f32, entries: &mut Entries) {
        entries.rows.clear();
        for (first, line) in self.used() {
            let mut found = Self::large_sums(line, least);
            if found == (1 << LINE) - 1 {
                entries.rows.extend(first..first + LINE as u32);
                continue;
            }
            while found != 0 {
                entries.rows.push(first + found.trailing_zeros());
                found &= found - 1;
            }
        }
        self.read(unit, entries);
    }

    /// Gives each row of `entries` its sum, times `unit`.
    pub(super) fn read(&self, unit: f32, entries: &mut Entries) {
        let Entries { rows, values } = entries;
        values.clear();
        let sums = &self.storage[self.start..];
        values.extend(rows.iter().map(move |&row| sums[row as usize].cast_signed() as f32 * unit));
    }

    pub(super) fn clear(&mut self) {
        let sums = self.storage[self.start..].as_chunks_mut().0;
        let marks = self.marks.as_mut_slice();
        for &line in &self.lines {
            sums[line as usize] = [0; LINE];
            marks[line as usize] = 0;
        }
    }
}

/// The whole number nearest to a term. Beside `TERM_LIMIT`, an `f32` has no room for a fraction.
#[inline(always)]
pub(super) fn round(term: f32) -> u32 {
    (term + TERM_LIMIT).to_bits().wrapping_sub(TERM_LIMIT.to_bits())
}

#[inline(always)]
fn units(bytes: &Values, weight: f32) -> [u32; LANES] {
    let values: [f32; LANES] = bytemuck::cast(*bytes);
    let mut units = [0; LANES];
    for lane in 0..LANES {
        units[lane] = round(values[lane] * weight);
    }
    units
}

#[inline(always)]
fn add_block(sums: &mut [u32; LANES], bytes: &Values, weight: f32) {
    let mut units = units(bytes, weight);
    for lane in 0..LANES {
        units[lane] = units[lane].wrapping_add(sums[lane]);
    }
    *sums = units;
}

/// Fills `lines` with those among `rows` whose mark is set.
pub(super) fn marked(marks: &[u8], rows: &Range<usize>, lines: &mut Vec<u32>) {
    lines.clear();
    let strides = rows.start / (LINE * STRIDE)..rows.end.div_ceil(LINE * STRIDE);
    for (stride, marks) in strides.clone().zip(&marks.as_chunks::<STRIDE>().0[strides]) {
        let mut found = bytemuck::cast::<_, i8x32>(*marks).to_bitmask();
        if found == u32::MAX {
            lines.extend((stride * STRIDE) as u32..((stride + 1) * STRIDE) as u32);
            continue;
        }
        while found != 0 {
            lines.push((stride * STRIDE) as u32 + found.trailing_zeros());
            found &= found - 1;
        }
    }
}

/// Asks memory for the start of each list of a column that is read up to `end`. The processor
/// fetches the rest of a long list by itself, and fixed amounts cost no mispredicted branch.
#[inline(always)]
pub(super) fn prefetch_head(column: &PrunedColumn, end: Extent) {
    let parts = column.parts();
    if end.blocks > 0 {
        prefetch(parts.block_runs.as_flattened(), 128);
        prefetch(parts.block_values.as_flattened(), 384);
    }
    if end.chunks > 0 {
        prefetch(parts.chunk_rows.as_flattened(), 192);
        prefetch(parts.chunk_values.as_flattened(), 256);
    }
}

/// Asks memory for so many bytes. This takes a quarter off the time of a large product, and
/// the standard library has no safe way to it.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn prefetch(_bytes: &[u8], _count: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0.._count.div_ceil(64) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        let address = _bytes.as_ptr().wrapping_add(64 * line);
        // SAFETY: every x86-64 has SSE, and a prefetch of any address affects only the cache.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
    }
}
