//! Every path through the crate against the naive process. Random weights leave no ties, so that
//! rounding decides nothing.

use fastrand::Rng;
use mcl::{Mcl, Overlap, Pruning};

use crate::graphs::{Edges, cluster, grouped};
use crate::naive::Naive;

const DEFAULT: (f64, usize, usize) = (10_000.0, 1100, 1400);

/// Gives the number of clusters.
#[track_caller]
fn check(naive: &Naive, nodes: usize, edges: &Edges) -> usize {
    let options = match naive.pruning {
        None => Mcl::exact(),
        Some((p, select, recover)) => Mcl::default()
            .pruning(Pruning::default().threshold(1.0 / p).select(select).recover(recover))
            .overlap(Overlap::Merge),
    };
    let options = options.inflation(naive.inflation).expansion(naive.expansion);
    let clustering = cluster(&options, nodes, edges);
    assert_eq!(clustering.clusters(), naive.clusters(nodes, edges), "{options:?} on {nodes} nodes");
    assert!(clustering.converged());
    clustering.clusters().len()
}

fn small_graphs(seed: u64, pruning: Option<(f64, usize, usize)>) {
    let mut random = Rng::with_seed(seed);
    let mut divided = 0;
    for _ in 0..150 {
        let nodes = random.usize(1..40);
        let mut edges = grouped(&mut random, nodes, 4, 3 * nodes);
        // Without loops the exact process may be periodic.
        edges.extend((0..nodes).map(|node| (node, node, 0.5 + random.f64())));
        let (inflation, expansion) = (random.choice([1.4, 2.0, 4.0]).unwrap(), random.u32(2..=3));
        divided += usize::from((2..nodes).contains(&check(
            &Naive { inflation, expansion, pruning },
            nodes,
            &edges,
        )));
    }
    assert!(divided > 50, "only {divided} graphs had clusters to find");
}

#[test]
fn exact_process() {
    small_graphs(1, None);
}

#[test]
fn default_pruning() {
    small_graphs(2, Some(DEFAULT));
}

#[test]
fn tight_pruning() {
    small_graphs(3, Some((50.0, 6, 9)));
}

#[test]
fn loop_factor_and_pre_inflation() {
    let mut random = Rng::with_seed(7);
    let mut changed = 0;
    for _ in 0..30 {
        let mut edges = grouped(&mut random, 30, 4, 90);
        edges.retain(|edge| edge.0 != edge.1);
        let heaviest = |node| {
            edges
                .iter()
                .filter(|it| it.0 == node || it.1 == node)
                .fold(0.0, |max, it| it.2.max(max))
        };
        let loops = (0..30).map(|node| (node, node, 2.5 * heaviest(node)));
        let prepared = loops
            .chain(edges.iter().copied())
            .map(|(a, b, weight)| (a, b, f64::powf(weight, 1.5)))
            .collect();
        let plain = Mcl::default().pruning(None).overlap(Overlap::Merge);
        let found = cluster(&plain.clone().loop_factor(2.5).pre_inflation(1.5), 30, &edges);
        let naive = Naive { inflation: 2.0, expansion: 2, pruning: None };
        assert_eq!(found.clusters(), naive.clusters(30, &prepared));
        changed += usize::from(found.clusters() != cluster(&plain, 30, &edges).clusters());
    }
    assert!(changed > 20);
}

/// Large enough for renumbering, blocks and fixed-point sums, with selection and with recovery.
#[test]
fn heavy_columns() {
    let mut random = Rng::with_seed(4);
    for (inflation, pruning) in
        [(2.0, DEFAULT), (3.0, (10_000.0, 150, 200)), (1.7, (200.0, 150, 200))]
    {
        let edges = grouped(&mut random, 603, 15, 6000);
        assert!(
            check(&Naive { inflation, expansion: 2, pruning: Some(pruning) }, 603, &edges) >= 10
        );
    }
}

#[test]
fn twins_in_overlapping_cliques() {
    let mut random = Rng::with_seed(5);
    let mut edges = Edges::new();
    for first in (0..400).step_by(80) {
        let (clique, weight) = (first..first + random.usize(90..130), 0.1 + random.f64());
        edges.extend(clique.clone().flat_map(|a| clique.clone().map(move |b| (a, b, weight))));
    }
    assert!(
        check(&Naive { inflation: 2.0, expansion: 2, pruning: Some(DEFAULT) }, 450, &edges) >= 3
    );
}

#[test]
fn hubs_that_are_looked_up() {
    let mut random = Rng::with_seed(6);
    for _ in 0..5 {
        let mut edges = grouped(&mut random, 400, 50, 300);
        edges.extend((1..400).map(|leaf| (0, leaf, 0.02 + random.f64().powi(8))));
        assert!(
            check(
                &Naive { inflation: 2.5, expansion: 2, pruning: Some((1000.0, 8, 10)) },
                400,
                &edges
            ) >= 10
        );
    }
}
