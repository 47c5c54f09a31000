//! What is written reads back with the same names and behaviour.

use des_core::{ComponentBuilder, ExprId, Model, ModelBuilder, Role};
use des_io::Format;
use des_testkit::{families, random};

use super::{PLANT, model};
use crate::behaviour::{awkwardly_named, controlled, supervisor_seen_by, text_of};
use crate::files::round_trip;

fn assert_survives(model: &Model, context: impl std::fmt::Display) -> Model {
    let back = round_trip(model, Format::Cif).unwrap();
    assert_eq!(supervisor_seen_by(&back, model), supervisor_seen_by(model, model), "{context}");
    back
}

#[test]
fn plain_models_come_back_the_same() {
    for seed in 0..200 {
        let model = random::plain_model(seed);
        let back = round_trip(&model, Format::Cif).unwrap();
        assert_eq!((back.events(), back.components()), (model.events(), model.components()));
        assert!(back.is_plain());
    }
}

#[test]
fn extended_models_behave_the_same() {
    (0..600).for_each(|seed| drop(assert_survives(&random::extended_model(seed), seed)));
    assert_survives(&model(PLANT), "the pump station");
}

#[test]
fn closed_loops_behave_as_their_supervisor() {
    let mut solved = 0;
    for seed in 0..300 {
        let model = random::extended_model(seed);
        let deployed = controlled(&model);
        let back = round_trip(&deployed, Format::Cif).unwrap();
        let expected = supervisor_seen_by(&model, &deployed);
        assert_eq!(supervisor_seen_by(&back, &deployed), expected, "seed {seed}");
        solved += usize::from(!expected.is_empty());
    }
    assert!(solved > 80, "{solved}");
}

#[test]
fn any_name_survives() {
    assert_eq!(assert_survives(&awkwardly_named(), "odd names").exprs().variables()[0].name(), "A");
    let agv = families::agv(1);
    let back = round_trip(&agv, Format::Cif).unwrap();
    assert_eq!((back.events(), back.components()), (agv.events(), agv.components()));
}

#[test]
fn cif_names_stay_as_they_are() {
    let text = text_of(&model(PLANT), Format::Cif).unwrap();
    assert!(
        text.contains("group left:\n  plant automaton motor:\n    controllable start, stop"),
        "{text}"
    );
    assert!(
        text.contains(
            "requirement invariant one_at_a_time: not (left.motor.on and right.motor.on);"
        )
    );
}

#[test]
fn a_deep_guard_with_shared_parts_stays_small() {
    let mut model = ModelBuilder::from(model(
        "plant P: controllable c; location x: initial; marked; edge c goto y; location y: marked; end",
    ));
    let exprs = model.exprs_mut();
    let [x, y] =
        [0, 1].map(|it| exprs.in_state(des_core::ComponentId::new(0), des_core::StateId::new(it)));
    let guard = (0..5000).fold(x, |inner, _| {
        let both = [exprs.and([inner, x]), exprs.and([inner, y])];
        exprs.or(both)
    });
    model.add_marked_predicate(guard);
    let model = model.build().unwrap();
    assert!(text_of(&model, Format::Cif).unwrap().len() < 1_000_000);
    let back = round_trip(&model, Format::Cif).unwrap();
    assert_eq!(back.exprs().subterms(back.all_exprs()).len(), 15_002);
}

#[test]
fn an_automaton_without_states_has_no_initial_location() {
    let mut model = ModelBuilder::new("empty");
    model.add_component(ComponentBuilder::new("Empty", Role::Plant).build());
    let back = assert_survives(&model.build().unwrap(), "no states");
    assert_eq!(back.components()[0].initial_states(), &[] as &[(_, ExprId)]);
}
