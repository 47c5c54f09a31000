//! The iteration in `f64`, with no pruning.

use crate::flow::Stepper;
use crate::matrix::{Column, Matrix};
use crate::sums::SparseSums;

/// Entries by ascending row.
#[derive(PartialEq)]
pub(crate) struct ExactColumn(Vec<(u32, f64)>);

impl ExactColumn {
    /// Raises the weights to a power and scales them to sum 1. What underflows is dropped.
    pub(crate) fn inflated(weights: &[(u32, f64)], power: f64) -> Self {
        // With the largest at 1, the sum can neither vanish nor overflow.
        let max = weights.iter().fold(0.0, |max, entry| entry.1.max(max));
        let mut entries: Vec<_> =
            weights.iter().map(|&(row, value)| (row, (value / max).powf(power))).collect();
        let sum: f64 = entries.iter().map(|entry| entry.1).sum();
        entries.retain_mut(|entry| {
            entry.1 /= sum;
            entry.1 > 0.0
        });
        entries.shrink_to_fit();
        Self(entries)
    }

    /// The largest change of an entry, relative to the larger of its two values.
    fn change_from(&self, old: &Self) -> f64 {
        let change = |(new, old): (&(u32, f64), &(u32, f64))| {
            if new.0 == old.0 { (new.1 - old.1).abs() / new.1.max(old.1) } else { 1.0 }
        };
        if self.len() == old.len() {
            self.0.iter().zip(&old.0).map(change).fold(0.0, f64::max)
        } else {
            1.0
        }
    }
}

impl Column for ExactColumn {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn entries(&self) -> impl Iterator<Item = (u32, f64)> {
        self.0.iter().copied()
    }
}

pub(crate) struct ExactStepper {
    expansion: u32,
    weights: SparseSums,
    sums: SparseSums,
    vector: Vec<(u32, f64)>,
}

impl ExactStepper {
    pub(crate) fn new(nodes: usize, expansion: u32) -> Self {
        Self {
            expansion,
            weights: SparseSums::new(nodes),
            sums: SparseSums::new(nodes),
            vector: Vec::new(),
        }
    }
}

impl Stepper for ExactStepper {
    type Column = ExactColumn;
    const DEFAULT_TOLERANCE: f64 = 1e-9;
    const DEFAULT_MAX_ENTRIES: usize = 1 << 27;

    fn inflation_growth(_: u32) -> f64 {
        1.0
    }

    fn step(
        &mut self,
        matrix: &Matrix<ExactColumn>,
        batch: &[usize],
        inflation: f64,
        mut done: impl FnMut(usize, (ExactColumn, f64)),
    ) {
        for &index in batch {
            let column = &matrix.columns[index];
            self.vector.clone_from(&column.0);
            for _ in 1..self.expansion {
                for (source, weight) in matrix.terms(self.vector.drain(..), &mut self.weights) {
                    self.sums.add(source.entries().map(|(row, value)| (row, value * weight)));
                }
                self.sums.sort();
                self.vector.extend(self.sums.drain());
            }
            let next = ExactColumn::inflated(&self.vector, inflation);
            let change = next.change_from(column);
            done(index, (next, change));
        }
    }
}
