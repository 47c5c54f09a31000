//! The reference values of the AGV system.

use des_core::{Automaton, Component, Controller, Model, ProductBuilder, Role, Solution};
use des_testkit::families::agv;
use hsc_driver::{Dependencies, Method, Options, synthesize};

use crate::controller;

fn paper(beta: f64) -> Options {
    Options::default().method(Method::Paper).beta(beta)
}

fn product<'a>(parts: impl Iterator<Item = &'a Component>) -> Automaton {
    let automata: Vec<_> = parts.map(|it| it.to_automaton().unwrap()).collect();
    ProductBuilder::new(&automata).build().unwrap().into_automaton()
}

fn closed_loop(model: &Model, controller: &Controller) -> Automaton {
    let plants = model.components().iter().filter(|it| it.role() == Role::Plant);
    product(plants.chain(controller.supervisors()).chain(controller.coordinators()))
}

fn written(model: &Model, coordinator: &Component) -> String {
    let edge = |it: des_core::Edge<'_>| {
        format!(
            "{} -{}-> {}\n",
            it.source.index(),
            model.events().name(it.event),
            it.target.index()
        )
    };
    coordinator.edges().map(edge).collect()
}

#[test]
fn the_stochastic_matrix_is_the_papers() {
    let (a, b, c, d, e, f, g, h) = (0.25, 0.125, 0.1111, 0.1667, 0.2222, 0.1429, 0.2857, 0.3333);
    let paper = [
        [a, b, c, 0., 0., 0., d, c, a],
        [b, a, c, 0., d, 0., d, c, b],
        [b, b, e, f, 0., f, 0., e, b],
        [0., 0., c, g, d, g, 0., c, 0.],
        [0., b, 0., f, h, f, d, 0., 0.],
        [0., 0., c, g, d, g, 0., c, 0.],
        [b, b, 0., 0., d, 0., h, 0., b],
        [b, b, e, f, 0., f, 0., e, b],
        [a, b, c, 0., 0., 0., d, c, a],
    ];
    let dsm = Dependencies::of(&agv(1)).dsm().to_dense();
    for ((row, column), entry) in dsm.indexed_iter() {
        assert!((entry / dsm.column(column).sum() - paper[row][column]).abs() < 5e-5);
    }
}

#[test]
fn every_beta_gives_the_papers_cluster_count_and_the_monolithic_behaviour() {
    let model = agv(1);
    let monolithic =
        closed_loop(&model, &controller(&model, &Options::default().method(Method::Monolithic)));
    assert_eq!((monolithic.state_count(), monolithic.transition_count()), (4406, 11_338));
    for (half_steps, count) in (5..=20).zip([2, 3, 3, 4, 4, 4, 5, 5, 5, 5, 5, 6, 6, 6, 6, 6]) {
        let Solution { outcome, levels, .. } =
            synthesize(&model, &paper(f64::from(half_steps) / 2.0)).unwrap();
        assert_eq!(levels[0].clusters.len(), count);
        assert_eq!(closed_loop(&model, &outcome.unwrap()).difference(&monolithic), None);
    }
}

#[test]
fn beta_4_gives_the_papers_clusters_and_one_small_coordinator() {
    let model = agv(1);
    let solution = synthesize(&model, &paper(4.0)).unwrap();
    let clusters: Vec<_> =
        solution.levels[0].clusters.iter().map(|it| it.members.join(" ")).collect();
    assert_eq!(clusters, ["Z1 Z2 WS2 IPS", "Z3 WS3", "Z4 WS14", "WS13"]);
    assert!(solution.levels[1].beta.unwrap() < 4.0, "at 4 nothing merges on the second level");
    let [coordinator] = solution.outcome.as_ref().unwrap().coordinators() else {
        panic!("not one")
    };
    assert!(coordinator.state_count() <= 10);
    insta::assert_snapshot!(written(&model, coordinator));
}

#[test]
fn the_supervisors_have_their_known_sizes_and_conflict() {
    let model = agv(1);
    let full = controller(&model, &paper(4.0).reduce(false));
    let sizes: Vec<_> =
        full.supervisors().iter().map(|it| (it.state_count(), it.edge_count())).collect();
    let known =
        [(24, 36), (24, 36), (36, 58), (18, 26), (24, 40), (34, 58), (24, 40), (62, 110), (24, 42)];
    assert_eq!(sizes, known);
    let together = product(full.supervisors().iter());
    assert_eq!((together.state_count(), together.transition_count()), (4424, 11_368));
    assert!(together.trim().automaton().state_count() < 4424);

    let reduced = controller(&model, &paper(4.0));
    let sizes: Vec<_> = reduced.supervisors().iter().map(Component::state_count).collect();
    // The sizes in print are the same, but for 3 states in the supervisor of Z3.
    assert_eq!(sizes, [2; 9]);
}

#[test]
fn the_adaptive_method_stays_small_and_finds_the_best_known_coordinator() {
    let model = agv(1);
    let solution = synthesize(&model, &Options::default()).unwrap();
    assert!(solution.peak_states <= 1000);
    let controller = solution.outcome.unwrap();
    assert_eq!(closed_loop(&model, &controller).minimize().automaton().state_count(), 4406);
    let [coordinator] = controller.coordinators() else { panic!("not one") };
    assert!(coordinator.state_count() <= 7);
    insta::assert_snapshot!(written(&model, coordinator));
}
