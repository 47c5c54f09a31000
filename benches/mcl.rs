//! Markov clustering: `cargo bench -p mcl --bench mcl`.

use criterion::{BatchSize, Criterion};
use mcl::{Graph, Mcl};

/// Groups of 50 nodes. Each node starts 13 edges inside its group and 2 to any node.
fn groups(nodes: usize) -> Graph {
    let mut random = fastrand::Rng::with_seed(1);
    let edge = |index: usize| {
        let node = index / 15;
        let other = if index % 15 < 13 {
            node / 50 * 50 + random.usize(..50)
        } else {
            random.usize(..nodes)
        };
        (node, other, 1.0)
    };
    let edges: Vec<_> = (0..15 * nodes).map(edge).collect();
    Graph::from_edges(nodes, edges).expect("the edges are valid")
}

/// Each node but the first is joined to `parent` of it.
fn tree(nodes: usize, parent: fn(usize) -> usize) -> Graph {
    Graph::from_edges(nodes, (1..nodes).map(|node| (node, parent(node), 1.0)))
        .expect("the edges are valid")
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, options, graph) in [
        ("default/path-9", Mcl::default(), tree(9, |node| node - 1)),
        ("default/path-5000", Mcl::default(), tree(5000, |node| node - 1)),
        ("default/star-50000", Mcl::default(), tree(50_000, |_| 0)),
        ("default/groups-2000", Mcl::default(), groups(2000)),
        ("default/groups-2000-two-threads", Mcl::default().threads(2), groups(2000)),
        ("exact/groups-200", Mcl::exact(), groups(200)),
    ] {
        criterion.bench_function(name, |bencher| {
            bencher.iter_batched(
                || graph.clone(),
                |graph| options.cluster_graph(graph),
                BatchSize::LargeInput,
            );
        });
    }
    criterion.final_summary();
}
