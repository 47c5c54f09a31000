//! The explicit kernel, one operation at a time: `cargo bench --bench kernel`.

use std::hint::black_box;

use criterion::Criterion;
use des_core::{Automaton, EventSet, Model, ProductBuilder, Role};
use des_observer::{Consistency, abstraction};
use des_synth::{ControlData, supc};
use des_testkit::families;
use hsc_driver::{Method, Options, synthesize};

fn automata(model: &Model, role: Role) -> Vec<Automaton> {
    let components = model.components().iter().filter(|it| it.role() == role);
    components.filter_map(|it| it.to_automaton()).collect()
}

fn operations(criterion: &mut Criterion) {
    let model = families::transfer_line(3);
    let events = model.events();
    let (plants, specs) = (automata(&model, Role::Plant), automata(&model, Role::Specification));
    let solve = || supc(&plants, &specs, events, usize::MAX).expect("there is no limit");
    let supervisor = solve();
    let minimal = supervisor.minimize().into_automaton();
    let ends: EventSet = ["start1_1", "accept_3"].iter().filter_map(|it| events.find(it)).collect();
    let test = events.find("test_3").expect("the line has three cells");
    let missing = supervisor.states().filter(|&it| supervisor.successor(it, test).is_none());
    let decisions = ControlData::new(supervisor.clone(), missing.map(|it| (it, test)).collect());

    let mut group = criterion.benchmark_group("transfer-line-3");
    group.sample_size(20);
    group.bench_function("product", |it| {
        it.iter(|| ProductBuilder::new(plants.iter().chain(&specs)).build())
    });
    group.bench_function("supc", |it| it.iter(solve));
    group.bench_function("minimize", |it| it.iter(|| supervisor.minimize()));
    group.bench_function("difference", |it| it.iter(|| supervisor.difference(black_box(&minimal))));
    group.bench_function("abstraction", |it| {
        it.iter(|| abstraction(&supervisor, &ends, events, Consistency::Local))
    });
    group.bench_function("reduce", |it| it.iter(|| decisions.reduce(&EventSet::new())));
    group.finish();
}

fn methods(criterion: &mut Criterion) {
    let model = families::agv(1);
    let mut group = criterion.benchmark_group("agv");
    for method in [Method::Adaptive, Method::Paper, Method::Monolithic] {
        let options = Options::default().method(method);
        group.bench_function(format!("{method:?}"), |it| it.iter(|| synthesize(&model, &options)));
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    operations(&mut criterion);
    methods(&mut criterion);
    criterion.final_summary();
}
