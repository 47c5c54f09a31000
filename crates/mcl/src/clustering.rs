//! The result of a run.

/// The clusters of a graph whose nodes are numbered from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Clustering {
    pub(crate) clusters: Vec<Vec<usize>>,
}

impl Clustering {
    /// The clusters, largest first and then by their nodes. Each lists its nodes in ascending order.
    pub fn clusters(&self) -> &[Vec<usize>] {
        &self.clusters
    }
}
