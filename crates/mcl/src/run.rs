//! From a graph to its clusters.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::{ControlFlow, Deref};

use sprs::{CsMatBase, SpIndex};

use crate::entries::Entries;
use crate::exact::{ExactColumn, ExactStepper};
use crate::flow::converge;
use crate::interpret::Limit;
use crate::matrix::Matrix;
use crate::pruned::{Packer, PrunedStepper};
use crate::start::Start;
use crate::{Clustering, Error, Graph, LabelledClustering, Mcl, Overlap, Progress, locality};

impl Mcl {
    /// Clusters the graph in which entry `(i, j)` weighs the arc from `j` to `i`.
    ///
    /// ```
    /// let mut matrix = sprs::TriMat::new((4, 4));
    /// for (a, b) in [(0, 2), (2, 0), (1, 3), (3, 1)] {
    ///     matrix.add_triplet(a, b, 1.0);
    /// }
    /// let clustering = mcl::Mcl::default().cluster(&matrix.to_csr::<usize>())?;
    /// assert_eq!(clustering.clusters(), [[0, 2], [1, 3]]);
    /// assert_eq!(clustering.assignments(), [0, 1, 0, 1]);
    /// # Ok::<(), mcl::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Graph::from_matrix`] and of [`Mcl::cluster_graph`].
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
        self.cluster_graph(Graph::from_matrix(matrix)?)
    }

    /// Clusters an undirected graph given as edges `(label, label, weight)`. Of repeated edges the
    /// heaviest counts. An edge from a label to itself declares a node that may have no others.
    ///
    /// # Errors
    /// Those of [`Graph::from_edges`] and of [`Mcl::cluster_graph`], with nodes numbered in order
    /// of first appearance.
    pub fn cluster_edges<L: Eq + Hash>(
        &self,
        edges: impl IntoIterator<Item = (L, L, f64)>,
    ) -> Result<LabelledClustering<L>, Error> {
        let mut numbers = HashMap::new();
        let mut number = |label| {
            let next = numbers.len();
            *numbers.entry(label).or_insert(next)
        };
        let edges: Vec<_> =
            edges.into_iter().map(|(a, b, weight)| (number(a), number(b), weight)).collect();
        let graph = Graph::from_edges(numbers.len(), edges.iter().copied())?;
        drop(edges);
        let mut labels: Vec<_> = numbers.into_iter().collect();
        labels.sort_unstable_by_key(|&(_, number)| number);
        let labels = labels.into_iter().map(|(label, _)| label).collect();
        Ok(LabelledClustering { labels, numbered: self.cluster_graph(graph)? })
    }

    /// Clusters a graph, whose memory is freed before the matrix grows.
    ///
    /// # Errors
    /// If an option is out of range, or the matrix grows past [`Mcl::max_entries`].
    pub fn cluster_graph(&self, graph: Graph) -> Result<Clustering, Error> {
        self.cluster_graph_with_progress(graph, |_| ControlFlow::Continue(()))
    }

    /// Clusters a graph, and reports on the calling thread every few dozen columns.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let path = mcl::Graph::from_edges(100, (1..100).map(|node| (node - 1, node, 1.0)))?;
    /// let result = mcl::Mcl::default().cluster_graph_with_progress(path, |progress| {
    ///     if progress.iteration <= 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// });
    /// assert_eq!(result, Err(mcl::Error::Cancelled));
    /// # Ok::<(), mcl::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Mcl::cluster_graph`], and [`Error::Cancelled`] once `progress` breaks.
    pub fn cluster_graph_with_progress(
        &self,
        graph: Graph,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Clustering, Error> {
        self.run(graph, &mut progress)
    }

    fn run(
        &self,
        graph: Graph,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Clustering, Error> {
        self.check()?;
        let nodes = graph.nodes();
        let (ending, limit) = if let Some(pruning) = self.pruning {
            let not_begun = Progress { iteration: 1, fraction: 0.0, residual: None };
            let order = locality::order(&graph, || progress(not_begun))?;
            let (mut packer, mut scratch) = (Packer::new(pruning.tie_limit()), Entries::default());
            let start = Start::new(graph, self, order.as_deref());
            let mut matrix = Matrix::new(start, |weights| packer.normalised(weights, &mut scratch));
            let stepper = || PrunedStepper::new(nodes, self.expansion, pruning);
            (
                converge(&mut matrix, self, stepper, progress)?,
                Limit::cleaned(&matrix, order.as_deref()),
            )
        } else {
            let mut matrix = Matrix::new(Start::new(graph, self, None), |weights| {
                ExactColumn::inflated(weights, 1.0)
            });
            let ending =
                converge(&mut matrix, self, || ExactStepper::new(nodes, self.expansion), progress)?;
            let is_literal = self.overlap == Overlap::Merge;
            (
                ending,
                if is_literal { Limit::nonzero(&matrix) } else { Limit::cleaned(&matrix, None) },
            )
        };
        let (clusters, overlapping) = limit.clusters(self.overlap);
        Ok(Clustering::new(clusters, nodes, overlapping, ending))
    }
}
