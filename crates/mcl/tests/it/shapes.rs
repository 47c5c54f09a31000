//! Regular and degenerate graphs.

use mcl::{Graph, Mcl, Overlap, Pruning, SelfLoops};

use crate::graphs::{Edges, cluster, path, star};

#[test]
fn the_middle_of_a_path_goes_where_the_overlap_rule_says() {
    for start in [Mcl::default(), Mcl::default().pruning(None)] {
        let clusters =
            |overlap| cluster(&start.clone().overlap(overlap), 5, &path(5)).clusters().to_vec();
        assert_eq!(clusters(Overlap::Cut), [vec![0, 1, 2], vec![3, 4]]);
        assert_eq!(clusters(Overlap::Keep), [[0, 1, 2], [2, 3, 4]]);
        assert_eq!(clusters(Overlap::Split), [vec![0, 1], vec![3, 4], vec![2]]);
        assert_eq!(clusters(Overlap::Merge), [[0, 1, 2, 3, 4]]);
    }
    assert_eq!(cluster(&Mcl::default(), 5, &path(5)).assignments(), [0, 0, 0, 1, 1]);
    assert_eq!(
        [4, 5].map(|nodes| cluster(&Mcl::default(), nodes, &path(nodes)).overlapping()),
        [0, 1]
    );
}

#[test]
fn a_star_of_50000_leaves_stays_linear_in_memory() {
    let clustering = cluster(&Mcl::default().max_entries(200_000), 50_001, &star(50_001));
    assert_eq!(clustering.clusters(), [Vec::from_iter(0..50_001)]);
}

#[test]
fn a_column_that_is_one_long_tie_is_cut_to_the_limit() {
    let options = Mcl::default()
        .self_loops(SelfLoops::AsGiven)
        .pruning(Pruning::default().select(5).recover(5));
    // The weights tell the leaves' columns apart, but vanish when they are normalised.
    let mut arcs: Edges = (1..300).map(|leaf| (leaf, 0, leaf as f64)).collect();
    arcs.extend(star(300));
    let clustering =
        options.max_entries(3000).cluster_graph(Graph::from_arcs(300, arcs).unwrap()).unwrap();
    assert_eq!(clustering.clusters(), [Vec::from_iter(1..300), vec![0]]);
}

#[test]
fn a_node_between_two_large_equal_halves_stays_tied() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut half: Edges =
        (0..6000).map(|_| (random.usize(..300), random.usize(..300), 0.1 + random.f64())).collect();
    half.extend((0..20).map(|node| (node, 300, 1.0)));
    let mirrored = half.iter().map(|&(a, b, weight)| (600 - a, 600 - b, weight));
    let edges = mirrored.chain(half.iter().copied()).collect();
    let clustering = cluster(&Mcl::default().inflation(1.5).overlap(Overlap::Keep), 601, &edges);
    assert_eq!(clustering.clusters(), [Vec::from_iter(0..=300), Vec::from_iter(300..=600)]);
}

#[test]
fn a_periodic_matrix_ends_unconverged() {
    let cycle = Graph::from_arcs(7, (0..7).map(|node| (node, (node + 1) % 7, 1.0))).unwrap();
    let clustering = Mcl::exact().cluster_graph(cycle).unwrap();
    assert_eq!((clustering.converged(), clustering.iterations()), (false, 10_000));
    assert_eq!(clustering.clusters(), [Vec::from_iter(0..7)]);
}

#[test]
fn an_unstable_equilibrium_is_left() {
    // At inflation 2 this matrix is its own successor.
    let weight = |from, to| if from == to { 4.0 } else { 1.0 };
    let arcs = (0..9).map(|index| (index / 3, index % 3, weight(index / 3, index % 3)));
    let clustering = Mcl::default()
        .self_loops(SelfLoops::AsGiven)
        .cluster_graph(Graph::from_arcs(3, arcs).unwrap())
        .unwrap();
    assert_eq!((clustering.converged(), clustering.clusters().len()), (true, 3));
}

#[test]
fn empty_graphs_and_lone_nodes() {
    for options in [Mcl::default(), Mcl::exact(), Mcl::default().threads(0)] {
        assert_eq!(cluster(&options, 0, &vec![]).clusters().len(), 0);
        assert_eq!(
            cluster(&options, 3, &vec![(0, 1, 0.0), (2, 2, 5.0)]).clusters(),
            [[0], [1], [2]]
        );
    }
}

#[test]
fn the_scale_of_the_weights_does_not_matter() {
    for options in [Mcl::default(), Mcl::default().pruning(None)] {
        for scale in [5e-324, 1e-60, 1e60, f64::MAX] {
            let edges = path(4).into_iter().map(|(a, b, _)| (a, b, scale)).collect();
            assert_eq!(cluster(&options, 4, &edges).clusters(), [[0, 1], [2, 3]]);
        }
    }
}

#[test]
fn extreme_options_still_give_each_node_one_cluster() {
    let edges = crate::graphs::grouped(&mut fastrand::Rng::with_seed(2), 300, 3, 4000);
    let (start, pruning) = (Mcl::default().max_iterations(12), Pruning::default());
    for options in [
        start.clone().inflation(1e-9),
        start.clone().inflation(f64::MAX).max_iterations(100).tolerance(1e-300),
        start.clone().inflation(1e9).pruning(None),
        start.clone().expansion(1),
        start.clone().loop_factor(f64::MAX).pre_inflation(1e9),
        start.clone().loop_factor(0.0).pre_inflation(0.0),
        start.clone().max_iterations(0),
        start.clone().self_loops(SelfLoops::Weight(0.0)),
        start.clone().self_loops(SelfLoops::Weight(1e300)),
        start.clone().pruning(pruning.threshold(1.0).recover(0)),
        start.clone().pruning(pruning.threshold(0.0).select(0).mass(1.0)),
        start.clone().pruning(pruning.select(1).recover(0)),
        start.clone().pruning(pruning.select(usize::MAX).recover(usize::MAX).mass(1.0)),
    ] {
        let mut nodes = cluster(&options, 300, &edges).clusters().concat();
        nodes.sort_unstable();
        assert_eq!(nodes, Vec::from_iter(0..300), "{options:?}");
    }
}
