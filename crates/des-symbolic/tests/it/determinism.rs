//! Overlapping guards.

use des_core::{ComponentBuilder, Domain, ExprId, Invariant, Model, ModelBuilder, Role, Update};
use des_symbolic::{Error, Options, check_deterministic, synthesize};
use des_testkit::naive;

use crate::controller;

/// Two edges that set `x` to `values`, under the guards `x != 0` and `x != 1`.
fn overlapping(values: [i32; 2], excluded: Option<i32>) -> Model {
    let mut model = ModelBuilder::new("overlap");
    let event = model.events_mut().add("go", true).unwrap();
    let exprs = model.exprs_mut();
    let variable = exprs.declare("x", Domain::Int(0, 2), Some(0)).unwrap();
    let mut is_not = |value| {
        let is = exprs.has_value(variable, value);
        exprs.not(is)
    };
    let (guards, invariant) = ([is_not(0), is_not(1)], excluded.map_or(ExprId::TRUE, is_not));
    let mut plant = ComponentBuilder::new("G", Role::Plant);
    let state = plant.state("only");
    plant.set_initial(state, true);
    plant.set_marked(state, true);
    for (guard, value) in guards.into_iter().zip(values) {
        let update = Update { variable, value: exprs.literal(variable, value) };
        plant.guarded_edge(state, event, state, guard, vec![update]);
    }
    model.add_component(plant.build());
    model.add_invariant(Invariant::plant("range", invariant));
    model.build().unwrap()
}

#[test]
fn different_effects_under_overlapping_guards_are_refused() {
    let model = overlapping([0, 1], None);
    let [component, state, event] = ["G", "only", "go"].map(String::from);
    let refusal = Error::Nondeterministic { component, state, event };
    assert_eq!(check_deterministic(&model, &Options::default()), Err(refusal.clone()));
    assert_eq!(synthesize(&model, &Options::default()), Err(refusal));
}

#[test]
fn equal_effects_and_overlaps_that_cannot_exist_are_accepted() {
    for model in [overlapping([1, 1], None), overlapping([0, 1], Some(2))] {
        assert_eq!(naive::check(&model, controller(&model, &Options::default()).as_ref()), Ok(()));
    }
}
