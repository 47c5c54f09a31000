//! The options of a run.

use std::ops::Deref;

use sprs::{CsMatBase, SpIndex};

use crate::{Clustering, Error, flow};

/// The options of Markov clustering. Start from [`Mcl::default`] or [`Mcl::exact`].
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Mcl {
    pub(crate) exact: bool,
    pub(crate) inflation: f64,
    pub(crate) expansion: u32,
    threads: usize,
}

impl Default for Mcl {
    /// Each node gets a loop as heavy as its heaviest arc, and small entries are pruned.
    fn default() -> Self {
        Self { exact: false, inflation: 2.0, expansion: 2, threads: 1 }
    }
}

impl Mcl {
    /// The textbook process: `f64`, no pruning, and the matrix as given.
    pub fn exact() -> Self {
        Self { exact: true, ..Self::default() }
    }

    /// The power to which entries are raised. Higher values give smaller clusters.
    pub fn inflation(self, inflation: f64) -> Self {
        Self { inflation, ..self }
    }

    /// The power to which the matrix is raised.
    pub fn expansion(self, expansion: u32) -> Self {
        Self { expansion, ..self }
    }

    /// The most threads to use.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Clusters the graph in which entry `(i, j)` weighs the arc from `j` to `i`.
    ///
    /// # Errors
    /// If the matrix is not square, a weight is negative or not finite, or an option is out of range.
    pub fn cluster<N, I, Iptr, Offsets, Indices, Data>(
        &self,
        matrix: &CsMatBase<N, I, Offsets, Indices, Data, Iptr>,
    ) -> Result<Clustering, Error>
    where
        N: Copy + Into<f64>,
        I: SpIndex,
        Iptr: SpIndex,
        Offsets: Deref<Target = [Iptr]>,
        Indices: Deref<Target = [I]>,
        Data: Deref<Target = [N]>,
    {
        if !(self.inflation.is_finite() && self.inflation > 0.0) {
            return Err(Error::Option {
                name: "inflation",
                value: self.inflation,
                range: "above 0",
            });
        }
        let (rows, columns) = matrix.shape();
        if rows != columns {
            return Err(Error::NotSquare { rows, columns });
        }
        let mut arcs = vec![Vec::new(); columns];
        for (&weight, (to, from)) in matrix.iter() {
            let (from, to, weight) = (from.index(), to.index(), weight.into());
            if !(weight.is_finite() && weight >= 0.0) {
                return Err(Error::Weight { from, to, weight });
            }
            if weight > 0.0 {
                arcs[from].push((to, weight));
            }
        }
        Ok(Clustering { clusters: flow::clusters(self, arcs) })
    }
}
