//! Inflation, rounded as `mcl` rounds it.

use crate::pruning::Entry;

/// Raises the values to a power and scales them to sum 1.
pub(super) fn inflate(entries: &mut [Entry], power: f64) {
    normalise(entries);
    if power == 2.0 {
        entries.iter_mut().for_each(|entry| entry.1 *= entry.1);
    } else {
        let max = f64::from(entries.iter().fold(0.0, |max, entry| entry.1.max(max)));
        // Under a high power even the largest value could underflow.
        let unit = if max.powf(power) < 1e-20 { max } else { 1.0 };
        // Neighbouring entries are often equal, and a power is dear.
        let mut last = (0.0, 0.0);
        for (_, value) in entries.iter_mut() {
            if *value != last.0 {
                last = (*value, (f64::from(*value) / unit).powf(power) as f32);
            }
            *value = last.1;
        }
    }
    normalise(entries);
}

/// Scales the values to sum 1.
pub(super) fn normalise(entries: &mut [Entry]) {
    let sum: f64 = entries.iter().map(|entry| f64::from(entry.1)).sum();
    entries.iter_mut().for_each(|entry| entry.1 = (f64::from(entry.1) / sum) as f32);
}
