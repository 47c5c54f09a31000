//! Graphs for the tests.

use fastrand::Rng;
use mcl::{Clustering, Graph, Mcl};

pub(crate) type Edges = Vec<(usize, usize, f64)>;

pub(crate) fn cluster(options: &Mcl, nodes: usize, edges: &Edges) -> Clustering {
    options.cluster_graph(Graph::from_edges(nodes, edges.iter().copied()).unwrap()).unwrap()
}

pub(crate) fn path(nodes: usize) -> Edges {
    (1..nodes).map(|node| (node - 1, node, 1.0)).collect()
}

pub(crate) fn star(nodes: usize) -> Edges {
    (1..nodes).map(|leaf| (0, leaf, 1.0)).collect()
}

/// Random weights. Three edges in four stay among the nodes with the same remainder by `groups`.
pub(crate) fn grouped(random: &mut Rng, nodes: usize, groups: usize, edges: usize) -> Edges {
    let edge = |_| {
        let (a, b) = (random.usize(..nodes), random.usize(..nodes));
        let inside = (b / groups * groups + a % groups) % nodes;
        (a, if random.u8(..4) > 0 { inside } else { b }, 0.1 + random.f64())
    };
    (0..edges).map(edge).collect()
}
