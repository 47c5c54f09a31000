//! Markov clustering.

use std::ops::ControlFlow;

use mcl::{Graph, Mcl};
use pyo3::prelude::*;

use crate::job::Job;

/// The options of a clustering.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Settings {
    directed: bool,
    inflation: f64,
    expansion: u32,
    exact: bool,
}

/// The clusters of the nodes below `node_count`, and whether the run converged.
#[pyfunction]
pub(crate) fn cluster(
    py: Python<'_>,
    node_count: usize,
    edges: Vec<(usize, usize, f64)>,
    settings: Settings,
    job: &Job,
) -> PyResult<(Vec<Vec<usize>>, bool)> {
    let mcl = if settings.exact { Mcl::exact() } else { Mcl::default() };
    let mcl =
        mcl.inflation(settings.inflation).expansion(settings.expansion).threads(job.threads());
    job.run(py, |options| {
        let edges = edges.iter().copied();
        let graph = if settings.directed {
            Graph::from_arcs(node_count, edges)
        } else {
            Graph::from_edges(node_count, edges)
        };
        let found = mcl.cluster_graph_with_progress(graph?, |progress| {
            options.report(format_args!("iteration {}", progress.iteration));
            if options.cancellation().is_cancelled() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Ok((found.clusters().to_vec(), found.converged()))
    })
}
