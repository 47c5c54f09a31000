//! A column while it is worked on.

use multiversion::multiversion;

/// The width of the loops that are written for vector instructions.
pub(crate) const LANES: usize = 8;

/// Rows, ascending unless said otherwise, and the value of each.
#[derive(Default)]
pub(crate) struct Entries {
    pub(crate) rows: Vec<u32>,
    pub(crate) values: Vec<f32>,
}

impl Entries {
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, f32)> {
        self.rows.iter().copied().zip(self.values.iter().copied())
    }

    /// Replaces all entries.
    #[inline(always)]
    pub(crate) fn assign(&mut self, entries: impl Iterator<Item = (u32, f32)>) {
        self.truncate(0);
        entries.for_each(|(row, value)| self.push(row, value));
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, row: u32, value: f32) {
        self.rows.push(row);
        self.values.push(value);
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.rows.truncate(len);
        self.values.truncate(len);
    }

    /// Drops the values below `cut`. There is no branch for each, as it could not be predicted.
    #[inline(always)]
    pub(crate) fn keep_from(&mut self, cut: f32) {
        if extremes(&self.values)[0] >= cut {
            return;
        }
        let len = self.len();
        let (rows, values) = (&mut self.rows[..len], &mut self.values[..len]);
        let mut kept = 0;
        for at in 0..len {
            let value = values[at];
            (rows[kept], values[kept]) = (rows[at], value);
            kept += usize::from(value >= cut);
        }
        self.truncate(kept);
    }

    /// The largest value, or 0.
    #[inline(always)]
    pub(crate) fn max(&self) -> f32 {
        extremes(&self.values)[1]
    }

    /// The number and the sum of the values from `cut` up.
    pub(crate) fn tally(&self, cut: f32) -> (usize, f64) {
        tally(&self.values, cut)
    }

    /// The `n`th largest value, counted from 1, or 0 if there are fewer.
    pub(crate) fn nth_largest(&self, n: usize, scratch: &mut Vec<u32>) -> f32 {
        let Some(index) = self.len().checked_sub(n) else { return 0.0 };
        scratch.clear();
        scratch.extend(self.values.iter().map(|value| value.to_bits()));
        f32::from_bits(*scratch.select_nth_unstable(index).1)
    }
}

/// The least and the largest value.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn extremes(values: &[f32]) -> [f32; 2] {
    // Floats that are not negative are ordered like their bits.
    let (mut least, mut largest) = (f32::INFINITY.to_bits(), 0);
    for value in values {
        (least, largest) = (value.to_bits().min(least), value.to_bits().max(largest));
    }
    [f32::from_bits(least), f32::from_bits(largest)]
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn tally(values: &[f32], cut: f32) -> (usize, f64) {
    let mut count = 0;
    for &value in values {
        count += u32::from(value >= cut);
    }
    (count as usize, sum_of(values, |value| f64::from(if value >= cut { value } else { 0.0 })))
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
pub(crate) fn sum_of_squares(values: &[f32]) -> f64 {
    sum_of(values, |value| f64::from(value) * f64::from(value))
}

/// The sum of `term` over the values, in an order that is the same on every processor.
#[inline(always)]
pub(crate) fn sum_of(values: &[f32], term: impl Fn(f32) -> f64) -> f64 {
    let (groups, rest) = values.as_chunks::<LANES>();
    let (mut sums, mut total) = ([0.0; LANES], 0.0);
    for group in groups {
        for lane in 0..LANES {
            sums[lane] += term(group[lane]);
        }
    }
    for sum in &sums[..if groups.is_empty() { 0 } else { LANES }] {
        total += sum;
    }
    for &value in rest {
        total += term(value);
    }
    total
}
