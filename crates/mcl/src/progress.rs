//! What a long run reports.

/// How far a run has come. See [`Mcl::cluster_graph_with_progress`](crate::Mcl::cluster_graph_with_progress).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The iteration under way, counted from 1.
    pub iteration: u32,
    /// The share of this iteration's columns that have been started, from 0 to 1.
    pub fraction: f64,
    /// What the last iteration left of the measure that must fall below
    /// [`Mcl::tolerance`](crate::Mcl::tolerance). `None` during the first.
    pub residual: Option<f64>,
}
