//! The options of a run.

use crate::{Error, Pruning};

/// The options of Markov clustering. Start from [`Mcl::default`] or [`Mcl::exact`].
///
/// Options are checked when a graph is clustered.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[must_use]
pub struct Mcl {
    pub(crate) inflation: f64,
    pub(crate) expansion: u32,
    pub(crate) self_loops: SelfLoops,
    pub(crate) loop_factor: f64,
    pub(crate) pre_inflation: f64,
    pub(crate) pruning: Option<Pruning>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) max_iterations: u32,
    pub(crate) max_entries: Option<usize>,
    pub(crate) overlap: Overlap,
    pub(crate) threads: usize,
}

/// The weight of each node's arc to itself. A node with no arc at all always gets a loop.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum SelfLoops {
    /// The weight of the heaviest arc from the node to another, whatever loop the graph has.
    Heaviest,
    /// The graph's own loops, and no others. As `mcl --discard-loops=n`.
    AsGiven,
    /// This weight, whatever loop the graph has.
    Weight(f64),
}

/// What becomes of a node that is drawn equally to several clusters, like the middle of a path
/// `a b c d e`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Overlap {
    /// It joins the cluster with the most attractors (nodes that keep a loop in the limit), and of
    /// those the one with the lowest-numbered attractor: `abc`, `de`.
    Cut,
    /// It stays in all of them: `abc`, `cde`.
    Keep,
    /// Nodes shared by the same clusters form a cluster of their own: `ab`, `de`, `c`.
    Split,
    /// The clusters become one, so that clusters are the connected components of the limit: `abcde`.
    Merge,
}

impl Default for Mcl {
    /// The loops, pruning, stopping rule and treatment of overlap of van Dongen's `mcl`, on one thread.
    fn default() -> Self {
        Self {
            inflation: 2.0,
            expansion: 2,
            self_loops: SelfLoops::Heaviest,
            loop_factor: 1.0,
            pre_inflation: 1.0,
            pruning: Some(Pruning::default()),
            tolerance: None,
            max_iterations: 10_000,
            max_entries: None,
            overlap: Overlap::Cut,
            threads: 1,
        }
    }
}

impl Mcl {
    /// The textbook process: `f64`, no pruning and no added loops, repeated until the matrix stops
    /// changing. The clusters are the connected components of its nonzero entries.
    ///
    /// The matrix may fill up, so that time grows with the cube of the number of nodes.
    pub fn exact() -> Self {
        Self::default().pruning(None).self_loops(SelfLoops::AsGiven).overlap(Overlap::Merge)
    }

    /// The power to which entries are raised; 2 unless set. Higher values give smaller clusters,
    /// and 1.2 to 6 is the useful range.
    pub fn inflation(self, inflation: f64) -> Self {
        Self { inflation, ..self }
    }

    /// The power to which the matrix is raised, from 1 to 64; 2 unless set. Higher values give
    /// larger clusters, and take much longer.
    pub fn expansion(self, expansion: u32) -> Self {
        Self { expansion, ..self }
    }

    /// The loops that nodes get before the first iteration.
    pub fn self_loops(self, self_loops: SelfLoops) -> Self {
        Self { self_loops, ..self }
    }

    /// Multiplies the weight of every loop; 1 unless set. Heavier loops give smaller clusters.
    /// As `mcl -c`.
    pub fn loop_factor(self, loop_factor: f64) -> Self {
        Self { loop_factor, ..self }
    }

    /// The power to which all weights, loops included, are raised before the first iteration;
    /// 1 unless set. Higher values make heavy edges count for more. As `mcl -pi`.
    pub fn pre_inflation(self, pre_inflation: f64) -> Self {
        Self { pre_inflation, ..self }
    }

    /// Which entries survive an expansion. With pruning, entries are `f32`. With `None` they are
    /// `f64`, and all survive.
    pub fn pruning(self, pruning: impl Into<Option<Pruning>>) -> Self {
        Self { pruning: pruning.into(), ..self }
    }

    /// The run has converged when its residual is below this.
    ///
    /// With pruning the residual is `mcl`'s *chaos*, which is 0 when the entries of each column are
    /// equal, and the default is 1e-4. Without, it is the largest relative change of an entry, and
    /// the default is 1e-9.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Ends a run that has not converged; 10,000 unless set.
    pub fn max_iterations(self, max_iterations: u32) -> Self {
        Self { max_iterations, ..self }
    }

    /// The most entries that one iteration may make. Unless set, there is no limit with pruning,
    /// and without it the limit is 2²⁷ (2 GB).
    pub fn max_entries(self, max_entries: usize) -> Self {
        Self { max_entries: Some(max_entries), ..self }
    }

    /// What becomes of nodes that several clusters attract.
    pub fn overlap(self, overlap: Overlap) -> Self {
        Self { overlap, ..self }
    }

    /// The most threads to use: 1 unless set, and 0 for one per core. The result does not depend
    /// on it. Small graphs stay on the calling thread.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        Error::require(self.inflation > 0.0, "inflation", self.inflation, "a number above 0")?;
        let expansion = self.expansion;
        Error::require(
            (1..=64).contains(&expansion),
            "expansion",
            expansion.into(),
            "from 1 to 64",
        )?;
        for (name, value) in
            [("the loop factor", self.loop_factor), ("pre-inflation", self.pre_inflation)]
        {
            Error::require(value >= 0.0, name, value, "a number from 0 up")?;
        }
        if let Some(tolerance) = self.tolerance {
            Error::require(tolerance > 0.0, "the tolerance", tolerance, "a number above 0")?;
        }
        if let SelfLoops::Weight(weight) = self.self_loops {
            Error::require(weight >= 0.0, "the weight of loops", weight, "a number from 0 up")?;
        }
        self.pruning.as_ref().map_or(Ok(()), Pruning::check)
    }
}
