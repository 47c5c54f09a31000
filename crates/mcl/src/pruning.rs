//! Which entries of an expanded column survive.

use crate::Error;
use crate::entries::Entries;

/// The inverse threshold, `select` and `recover` of each of `mcl`'s schemes.
const SCHEMES: [(f64, usize, usize); 7] = [
    (3000.0, 400, 500),
    (4000.0, 500, 600),
    (5000.0, 600, 700),
    (6000.0, 700, 800),
    (7000.0, 800, 900),
    (10_000.0, 1100, 1400),
    (10_000.0, 1200, 1600),
];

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
    /// The preset of `mcl -scheme`, from 1 (quickest) to 7 (most careful); `None` for any other
    /// number. The default is scheme 6.
    pub fn scheme(number: u8) -> Option<Self> {
        let &(inverse, select, recover) = SCHEMES.get(usize::from(number).checked_sub(1)?)?;
        Some(Self { threshold: 1.0 / inverse, select, recover, ..Self::default() })
    }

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

    /// Whether a column of this length has been cut by the rank of its entries.
    pub(crate) fn cuts_by_rank(&self, length: usize) -> bool {
        self.select != 0 && length >= self.select
    }

    /// Whether entries below the threshold have a part in the result.
    pub(crate) fn looks_below_threshold(&self, entries: &Entries) -> bool {
        let (count, mass) = entries.tally(self.lowest_value());
        count == 0 || self.is_too_little(count, mass)
    }

    /// Prunes a column that had `old_len` entries before its expansion.
    pub(crate) fn apply(&self, entries: &mut Entries, old_len: usize, scratch: &mut Vec<u32>) {
        let mut cut = self.lowest_value();
        let (count, mass) = entries.tally(cut);
        if count == 0 || self.is_too_little(count, mass) {
            cut = entries.nth_largest(self.recover.max(1), scratch);
        } else if self.select != 0 && count > self.select {
            entries.keep_from(cut);
            cut = entries.nth_largest(self.select, scratch);
            let (count, mass) = entries.tally(cut);
            if self.is_too_little(count, mass) {
                cut = entries.nth_largest(self.recover, scratch);
            }
        }
        entries.keep_from(cut);

        let limit = self.tie_limit().max(old_len);
        if entries.len() > limit {
            if entries.max() > cut {
                entries.keep_from(cut.next_up());
            } else {
                // Something must stay, and only the rows tell these entries apart.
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
