//! What is written reads back with the same names and behaviour, or is refused.

use des_io::Format;
use des_testkit::{families, random};

use crate::behaviour::{awkwardly_named, controlled, load, supervisor_seen_by, text_of};
use crate::files::round_trip;

#[test]
fn plain_models_come_back_the_same() {
    for model in (0..200).map(random::plain_model).chain([families::agv(1)]) {
        let back = round_trip(&model, Format::Wmod).unwrap();
        assert_eq!((back.name(), back.events()), (model.name(), model.events()));
        assert_eq!(back.components(), model.components());
    }
}

#[test]
fn extended_models_behave_the_same_or_are_refused() {
    let mut written = 0;
    for seed in 0..800 {
        let model = random::extended_model(seed);
        match round_trip(&model, Format::Wmod) {
            Ok(back) => {
                assert_eq!(
                    supervisor_seen_by(&back, &model),
                    supervisor_seen_by(&model, &model),
                    "seed {seed}"
                );
                written += 1;
            }
            Err(error) => assert!(error.message().contains("cannot hold"), "{error}"),
        }
    }
    assert!(written > 250, "{written}");
}

#[test]
fn any_name_survives() {
    let model = awkwardly_named();
    let back = round_trip(&model, Format::Wmod).unwrap();
    assert_eq!(supervisor_seen_by(&back, &model), supervisor_seen_by(&model, &model));
    assert_eq!((back.name(), back.events()), (model.name(), model.events()));
}

#[test]
fn a_controller_becomes_supervisor_components() {
    let mut solved = 0;
    for seed in 0..150 {
        let model = random::plain_model(seed);
        let (deployed, expected) = (controlled(&model), supervisor_seen_by(&model, &model));
        if expected.is_empty() {
            continue;
        }
        solved += 1;
        let text = text_of(&deployed, Format::Wmod).unwrap();
        // The reader leaves supervisors out, so they are made specifications here.
        let back = load(&[("model.wmod", &text.replace("\"SUPERVISOR\"", "\"SPEC\""))]).unwrap();
        assert_eq!(supervisor_seen_by(back.model(), &model), expected, "seed {seed}");
    }
    assert!(solved > 30, "{solved}");
}
