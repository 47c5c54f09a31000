//! How well clusters fit a graph.

use super::Graph;
use crate::Clustering;

impl Graph {
    /// Newman's modularity: the share of all weight that lies within clusters, less the share
    /// expected if edges were drawn at random. It is at most 1, and higher is better.
    ///
    /// Loops are left out, and a node that is in several clusters counts in the first. The result
    /// is `None` if the graph has no edge, or not as many nodes as the clustering.
    ///
    /// ```
    /// let pairs = mcl::Graph::from_edges(4, [(0, 1, 1.0), (2, 3, 1.0)])?;
    /// let clustering = mcl::Mcl::default().cluster_graph(pairs.clone())?;
    /// assert_eq!(pairs.modularity(&clustering), Some(0.5));
    /// # Ok::<(), mcl::Error>(())
    /// ```
    pub fn modularity(&self, clustering: &Clustering) -> Option<f64> {
        let cluster_of = Some(clustering.assignments()).filter(|it| it.len() == self.nodes())?;
        let arcs = || self.all_arcs().filter(|(from, to, _)| from != to);
        // In units of the heaviest weight, no sum overflows.
        let unit = arcs().map(|arc| arc.2).reduce(f64::max)?;
        let mut leaving = vec![0.0; clustering.clusters().len()];
        let (mut entering, mut within) = (leaving.clone(), 0.0);
        for (from, to, weight) in arcs() {
            let (from, to, weight) = (cluster_of[from], cluster_of[to], weight / unit);
            leaving[from] += weight;
            entering[to] += weight;
            within += if from == to { weight } else { 0.0 };
        }
        let total: f64 = leaving.iter().sum();
        let expected: f64 = leaving.iter().zip(entering).map(|(out, into)| out * into).sum();
        Some((within - expected / total) / total)
    }
}
