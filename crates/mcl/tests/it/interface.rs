//! Inputs, errors, threads and progress.

use std::ops::ControlFlow;

use mcl::{Error, Graph, Mcl, Pruning, SelfLoops, Transform};
use sprs::{CsMat, TriMat};

use crate::graphs::{cluster, grouped, path, star};

#[test]
fn the_number_of_threads_changes_nothing() {
    // Unweighted and sparse, so that the last bit decides many nodes.
    let edges = grouped(&mut fastrand::Rng::with_seed(1), 1500, 20, 9000);
    let edges = edges.into_iter().map(|(a, b, _)| (a, b, 1.0)).collect();
    let alone = cluster(&Mcl::default(), 1500, &edges);
    assert!(alone.clusters().len() > 20);
    for threads in [0, 3] {
        assert_eq!(cluster(&Mcl::default().threads(threads), 1500, &edges), alone);
    }
}

#[test]
fn a_column_lists_the_arcs_that_leave_its_node_in_either_storage() {
    let mut matrix = TriMat::new((3, 3));
    matrix.add_triplet(0, 2, 5.0_f32);
    matrix.add_triplet(1, 2, 1.0);
    let expected = Graph::from_arcs(3, [(2, 0, 5.0), (2, 1, 1.0)]);
    assert_eq!(Graph::from_matrix(&matrix.to_csr::<usize>()), expected);
    assert_eq!(Graph::from_matrix(&matrix.to_csc::<u32>().view()), expected);

    let tall = CsMat::new((3, 2), vec![0, 1, 2, 3], vec![0, 1, 0], vec![7, 8, 9]);
    assert_eq!(
        Graph::from_matrix(&tall.slice_outer(1..)),
        Graph::from_arcs(2, [(1, 0, 8.0), (0, 1, 9.0)])
    );
}

#[test]
fn repeated_edges_count_with_their_largest_weight() {
    let repeated = Graph::from_edges(2, [(0, 1, 1.0), (1, 0, 3.0), (0, 1, 0.0), (0, 1, 2.0)]);
    assert_eq!(repeated, Graph::from_edges(2, [(0, 1, 3.0)]));
}

#[test]
fn transforms_change_the_merged_weights() {
    let edges = [(0, 1, 4.0), (1, 0, 1.0), (1, 2, 2.0), (2, 3, 1.0)];
    for (list, expected) in [
        ("gq(2), add(-2)", [2.0, 0.0, 0.0]),
        ("lt(4),mul(3)", [0.0, 6.0, 3.0]),
        ("add(-2),floor(0.5)", [2.0, 0.5, 0.5]),
        ("log(2),pow(2),ceil(3),scale(2)", [1.5, 0.5, 0.0]),
        ("#knn(1)", [4.0, 0.0, 0.0]),
        ("#knnj(1),#add()", [8.0, 4.0, 2.0]),
    ] {
        let graph = Graph::from_edges_with(4, edges, &Transform::parse_list(list).unwrap());
        assert_eq!(
            graph,
            Graph::from_edges(4, (0..3).map(|at| (at, at + 1, expected[at]))),
            "{list}"
        );
    }
    let mirrored = Graph::from_arcs_with(2, [(0, 1, 3.0)], &[Transform::MaxWithReverse]);
    assert_eq!(mirrored, Graph::from_edges(2, [(0, 1, 3.0)]));
    let negative = Graph::from_edges_with(4, edges, &[Transform::Add(-2.0)]);
    assert!(matches!(negative, Err(Error::Weight { from: 2, to: 3, .. })));
    for list in ["gq", "gq()", "gq(x)", "log(1)", "#knn(0)", "abs(1)", "sqrt(2)"] {
        assert!(matches!(Transform::parse_list(list), Err(Error::Transform { .. })), "{list}");
    }
}

#[test]
fn modularity_is_the_sum_over_all_pairs() {
    let edges = grouped(&mut fastrand::Rng::with_seed(3), 60, 4, 300);
    let clustering = cluster(&Mcl::default(), 60, &edges);
    let mut weights = [[0.0_f64; 60]; 60];
    for &(a, b, weight) in edges.iter().filter(|edge| edge.0 != edge.1) {
        weights[a][b] = weights[a][b].max(weight);
        weights[b][a] = weights[a][b];
    }
    let degrees = weights.map(|row| row.iter().sum::<f64>());
    let total: f64 = degrees.iter().sum();
    let pairs = clustering
        .clusters()
        .iter()
        .flat_map(|it| it.iter().flat_map(move |a| it.iter().map(move |b| (*a, *b))));
    let expected: f64 =
        pairs.map(|(a, b)| (weights[a][b] - degrees[a] * degrees[b] / total) / total).sum();
    let found = Graph::from_edges(60, edges).unwrap().modularity(&clustering).unwrap();
    assert!(expected > 0.1 && (found - expected).abs() < 1e-12, "{found} {expected}");
}

#[test]
fn labels_come_back_with_their_clusters() {
    let clustering = Mcl::default().cluster_edges([('z', 'z', 1.0), ('b', 'a', 1.0)]).unwrap();
    assert_eq!(Vec::from_iter(clustering.clusters()), [vec![&'b', &'a'], vec![&'z']]);
    assert_eq!(Vec::from_iter(clustering.assignments()), [(&'z', 1), (&'b', 0), (&'a', 0)]);
}

#[test]
fn bad_graphs_are_errors() {
    for weight in [-1.0, f64::NAN, f64::INFINITY] {
        let result = Graph::from_edges(3, [(0, 1, 1.0), (1, 2, weight)]);
        assert!(matches!(result, Err(Error::Weight { from: 1, to: 2, .. })));
    }
    assert!(matches!(Graph::from_edges(2, [(0, 2, 1.0)]), Err(Error::UnknownNode { node: 2, .. })));
    assert!(matches!(Graph::from_edges(usize::MAX, []), Err(Error::TooManyNodes { .. })));
    let error = Mcl::default().cluster(&CsMat::<f64>::zero((2, 3))).unwrap_err();
    assert_eq!(error.to_string(), "the matrix has 2 rows and 3 columns, but must be square");
}

#[test]
fn options_out_of_range_are_errors() {
    for options in [
        Mcl::default().inflation(0.0),
        Mcl::default().inflation(f64::NAN),
        Mcl::default().inflation(f64::INFINITY),
        Mcl::default().expansion(0),
        Mcl::default().loop_factor(-1.0),
        Mcl::default().pre_inflation(f64::NAN),
        Mcl::default().tolerance(0.0),
        Mcl::default().self_loops(SelfLoops::Weight(-1.0)),
        Mcl::default().pruning(Pruning::default().threshold(2.0)),
        Mcl::default().pruning(Pruning::default().mass(90.0)),
    ] {
        assert!(
            matches!(options.cluster_edges([(0, 1, 1.0)]), Err(Error::Option { .. })),
            "{options:?}"
        );
    }
}

#[test]
fn a_matrix_that_fills_up_is_refused() {
    let graph = Graph::from_edges(5000, star(5000)).unwrap();
    let result = Mcl::default().pruning(None).max_entries(100_000).cluster_graph(graph);
    assert!(matches!(result, Err(Error::TooManyEntries { limit: 100_000, .. })));
}

#[test]
fn progress_rises_and_can_cancel_within_an_iteration() {
    let graph = Graph::from_edges(1000, path(1000)).unwrap();
    let mut reports = Vec::new();
    let clustering = Mcl::default().cluster_graph_with_progress(graph.clone(), |progress| {
        assert_eq!(progress.residual.is_some(), progress.iteration > 1);
        reports.push((progress.iteration, progress.fraction));
        ControlFlow::Continue(())
    });
    assert!(reports.is_sorted());
    assert_eq!(reports.last(), Some(&(clustering.unwrap().iterations(), 1.0)));

    let mut calls = 0;
    let result = Mcl::default().cluster_graph_with_progress(graph, |_| {
        calls += 1;
        if calls < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert_eq!((result, calls), (Err(Error::Cancelled), 3));
}

#[cfg(feature = "serde")]
#[test]
fn options_and_results_survive_serde() {
    let options: Mcl = serde_json::from_str(r#"{"inflation": 4, "overlap": "keep"}"#).unwrap();
    assert_eq!(options, Mcl::default().inflation(4.0).overlap(mcl::Overlap::Keep));
    let clustering = cluster(&options, 5, &path(5));
    let text = serde_json::to_string(&clustering).unwrap();
    assert_eq!(serde_json::from_str::<mcl::Clustering>(&text).unwrap(), clustering);
}
