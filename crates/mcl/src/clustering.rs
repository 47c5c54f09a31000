//! The result of a run.

use crate::flow::Ending;

/// The clusters of a graph whose nodes are numbered from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Clustering {
    clusters: Vec<Vec<usize>>,
    assignments: Vec<usize>,
    iterations: u32,
    converged: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    overlapping: usize,
}

impl Clustering {
    pub(crate) fn new(
        mut clusters: Vec<Vec<usize>>,
        nodes: usize,
        overlapping: usize,
        Ending { iterations, converged }: Ending,
    ) -> Self {
        clusters.retain(|cluster| !cluster.is_empty());
        clusters.iter_mut().for_each(|cluster| cluster.sort_unstable());
        clusters.sort_unstable_by(|a, b| b.len().cmp(&a.len()).then_with(|| a.cmp(b)));
        let mut assignments = vec![0; nodes];
        for (index, cluster) in clusters.iter().enumerate().rev() {
            cluster.iter().for_each(|&node| assignments[node] = index);
        }
        Self { clusters, assignments, iterations, converged, overlapping }
    }

    /// The clusters, largest first and then by their nodes. Each lists its nodes in ascending order.
    pub fn clusters(&self) -> &[Vec<usize>] {
        &self.clusters
    }

    /// For each node, the index of its cluster: of the first, if it is in several.
    pub fn assignments(&self) -> &[usize] {
        &self.assignments
    }

    /// How many nodes several clusters attract, so that [`Mcl::overlap`](crate::Mcl::overlap) had
    /// to place them. With [`Overlap::Merge`](crate::Overlap::Merge) there are none.
    pub fn overlapping(&self) -> usize {
        self.overlapping
    }

    /// How often the matrix was expanded and inflated.
    pub fn iterations(&self) -> u32 {
        self.iterations
    }

    /// False if the run ended at [`Mcl::max_iterations`](crate::Mcl::max_iterations). The clusters
    /// are then read from the last matrix.
    pub fn converged(&self) -> bool {
        self.converged
    }
}

/// The clusters of a graph whose nodes have labels.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LabelledClustering<L> {
    pub(crate) labels: Vec<L>,
    pub(crate) numbered: Clustering,
}

impl<L> LabelledClustering<L> {
    /// The clusters, largest first. Each lists its labels in order of first appearance.
    pub fn clusters(&self) -> impl ExactSizeIterator<Item = Vec<&L>> {
        let labelled =
            |cluster: &Vec<usize>| cluster.iter().map(|&node| &self.labels[node]).collect();
        self.numbered.clusters.iter().map(labelled)
    }

    /// Each label with the index of its cluster, in order of first appearance.
    pub fn assignments(&self) -> impl ExactSizeIterator<Item = (&L, usize)> {
        self.labels.iter().zip(self.numbered.assignments.iter().copied())
    }

    /// The result with nodes numbered in order of first appearance. It also tells how the run ended.
    pub fn numbered(&self) -> &Clustering {
        &self.numbered
    }
}
