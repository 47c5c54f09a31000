//! Which entries of an expanded column survive.

use crate::Error;

/// A row and its value.
pub(crate) type Entry = (u32, f32);

/// Which entries of an expanded column survive. The defaults are those of `mcl`.
///
/// Entries below the *threshold* go, and of the rest the *select* largest stay. If they hold less
/// than *mass* of the column, the *recover* largest stay instead.
///
/// Entries that tie at a cut all stay, unless the column would then grow past twice the larger of
/// *select* and *recover*: then they all go. That keeps memory linear around hubs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[must_use]
pub struct Pruning {
    threshold: f64,
    select: usize,
    pub(crate) recover: usize,
    mass: f64,
}

impl Default for Pruning {
    fn default() -> Self {
        Self { threshold: 1e-4, select: 1100, recover: 1400, mass: 0.9 }
    }
}

impl Pruning {
    /// From 0 to 1; 1e-4 unless set. The reciprocal of `mcl -P`.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// 1100 unless set, and 0 to select all. As `mcl -S`.
    pub fn select(self, select: usize) -> Self {
        Self { select, ..self }
    }

    /// 1400 unless set, and 0 for no recovery. As `mcl -R`.
    pub fn recover(self, recover: usize) -> Self {
        Self { recover, ..self }
    }

    /// From 0 to 1; 0.9 unless set. A hundredth of `mcl -pct`.
    pub fn mass(self, mass: f64) -> Self {
        Self { mass, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let share =
            |name, value| Error::require((0.0..=1.0).contains(&value), name, value, "from 0 to 1");
        share("the pruning threshold", self.threshold)?;
        share("the mass to recover", self.mass)
    }

    /// The length to which ties may grow a column.
    pub(crate) fn tie_limit(&self) -> usize {
        match self.select {
            0 => usize::MAX,
            select => select.max(self.recover).saturating_mul(2),
        }
    }

    /// Whether entries below the threshold have a part in the result.
    pub(crate) fn looks_below_threshold(&self, entries: &[Entry]) -> bool {
        let (count, mass) = tally(entries, self.lowest_value());
        count == 0 || self.is_too_little(count, mass)
    }

    /// Prunes a column that had `old_len` entries before its expansion.
    pub(crate) fn apply(&self, entries: &mut Vec<Entry>, old_len: usize, scratch: &mut Vec<u32>) {
        let mut cut = self.lowest_value();
        let (count, mass) = tally(entries, cut);
        if count == 0 || self.is_too_little(count, mass) {
            cut = nth_largest(entries, self.recover.max(1), scratch);
        } else if self.select != 0 && count > self.select {
            keep_from(entries, cut);
            cut = nth_largest(entries, self.select, scratch);
            let (count, mass) = tally(entries, cut);
            if self.is_too_little(count, mass) {
                cut = nth_largest(entries, self.recover, scratch);
            }
        }
        keep_from(entries, cut);

        let limit = self.tie_limit().max(old_len);
        if entries.len() > limit {
            if entries.iter().any(|entry| entry.1 > cut) {
                keep_from(entries, cut.next_up());
            } else {
                // Something must stay, and only the rows tell these entries apart.
                entries.select_nth_unstable_by_key(limit, |entry| entry.0);
                entries.truncate(limit);
            }
        }
    }

    fn is_too_little(&self, count: usize, mass: f64) -> bool {
        count < self.recover && mass < self.mass
    }

    /// The least value that passes the threshold. As in `mcl` it is a little lower, so that an
    /// entry exactly at the threshold passes however it was rounded.
    pub(crate) fn lowest_value(&self) -> f32 {
        let bound = self.threshold * 0.99999;
        let nearest = bound as f32;
        if f64::from(nearest) < bound { nearest.next_up() } else { nearest }
    }
}

/// The number and the sum of the values from `cut` up.
fn tally(entries: &[Entry], cut: f32) -> (usize, f64) {
    entries.iter().fold((0, 0.0), |(count, mass), &(_, value)| {
        let kept = value >= cut;
        (count + usize::from(kept), mass + f64::from(if kept { value } else { 0.0 }))
    })
}

/// `retain` without its branch, which cannot be predicted here.
pub(crate) fn keep_from(entries: &mut Vec<Entry>, cut: f32) {
    let mut kept = 0;
    for index in 0..entries.len() {
        let entry = entries[index];
        entries[kept] = entry;
        kept += usize::from(entry.1 >= cut);
    }
    entries.truncate(kept);
}

/// The `n`th largest value, counted from 1, or 0 if there are fewer.
fn nth_largest(entries: &[Entry], n: usize, bits: &mut Vec<u32>) -> f32 {
    let Some(index) = entries.len().checked_sub(n) else { return 0.0 };
    // Positive floats are ordered like their bits.
    bits.clear();
    bits.extend(entries.iter().map(|entry| entry.1.to_bits()));
    f32::from_bits(*bits.select_nth_unstable(index).1)
}
