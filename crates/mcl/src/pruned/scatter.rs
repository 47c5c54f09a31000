//! The innermost loop: adding weighted columns to fixed-point sums.

use wide::{f32x8, i32x8};

use super::column::{CLASS_RATIO, LANES, PrunedColumn};

/// How many columns ahead memory is asked for.
const LOOKAHEAD: usize = 3;

/// The columns that add up to a product, with their weights.
pub(super) type Terms<'a> = [(&'a PrunedColumn, f32)];

/// Adds the terms, times `scale` and rounded, to `sums`, whose length is a power of two.
pub(super) fn scatter(sums: &mut [i32], terms: &Terms, scale: f32) {
    let mask = (sums.len() - 1) & 0xFF_FFFF;
    let sums = &mut sums[..mask + 1];
    for (index, &(column, weight)) in terms.iter().enumerate() {
        let ahead = terms[(index + LOOKAHEAD).min(terms.len() - 1)].0;
        let weight = weight * scale;
        // Smaller values round to 0.
        let least = 0.5 / weight;

        let runs = sums.as_chunks_mut::<LANES>().0;
        for (at, block) in column.blocks.iter().enumerate() {
            prefetch(ahead.blocks.as_ptr().wrapping_add(at));
            if block.bound() < least {
                break;
            }
            let run = &mut runs[block.index()];
            *run = (i32x8::from_array(*run) + units(block.values, weight)).to_array();
        }
        for (at, chunk) in column.chunks.iter().enumerate() {
            prefetch(ahead.chunks.as_ptr().wrapping_add(at));
            if chunk.values[0] < least / CLASS_RATIO {
                break;
            }
            // All rows are read before the first store, for processors on which a load waits
            // for the addresses of earlier stores.
            let (rows, units) = (chunk.rows(mask), units(chunk.values, weight).to_array());
            for lane in 0..LANES {
                sums[rows[lane]] = sums[rows[lane]].wrapping_add(units[lane]);
            }
        }
    }
}

#[inline(always)]
fn units(values: [f32; LANES], weight: f32) -> i32x8 {
    (f32x8::from_array(values) * f32x8::splat(weight)).fast_round_int()
}

/// Takes a quarter off the time of `scatter`. The standard library has no safe way to it.
#[inline(always)]
#[allow(unsafe_code)]
fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch of any address has no effect but on the cache.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
