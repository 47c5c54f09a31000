//! Small inputs that have broken other tools.

use des_core::Role::{Plant, Specification};
use des_core::{ComponentBuilder, Goal};
use des_testkit::Sketch;
use hsc_driver::{Error, Method, Options, synthesize, why_empty};

const METHODS: [Method; 4] =
    [Method::Adaptive, Method::Paper, Method::Monolithic, Method::Symbolic];

#[test]
fn an_empty_result_names_the_event_and_the_specification() {
    let mut sketch = Sketch::new("hopeless");
    sketch.automaton("G", Plant, "0 u 1", "0 1");
    sketch.automaton("NEVER", Specification, "u", "0");
    let model = sketch.build();
    for method in METHODS {
        let reason =
            synthesize(&model, &Options::default().method(method)).unwrap().outcome.unwrap_err();
        assert!(reason.contains("`u`") && reason.contains("`NEVER`"), "{reason}");
    }
    let finding = why_empty(&model, &Options::default()).unwrap().unwrap();
    assert_eq!((finding.goal(), finding.run().events.len()), (Goal::Uncontrollable, 1));
}

#[test]
fn an_automaton_with_no_state_leaves_nothing() {
    for role in [Plant, Specification] {
        let mut sketch = Sketch::new("void");
        sketch.automaton("G", Plant, "0 u 0", "0");
        sketch.builder().add_component(ComponentBuilder::new("VOID", role).build());
        let model = sketch.build();
        for method in METHODS {
            let solution = synthesize(&model, &Options::default().method(method)).unwrap();
            assert_eq!(solution.outcome.unwrap_err(), "the model has no initial state");
        }
    }
}

#[test]
fn a_model_with_nothing_in_it_needs_no_control() {
    for method in METHODS {
        let controller =
            crate::controller(&Sketch::new("nothing").build(), &Options::default().method(method));
        assert!(controller.coordinators().is_empty() && controller.guards().is_empty());
    }
}

#[test]
fn nondeterminism_is_refused_by_state_and_event() {
    let mut sketch = Sketch::new("fork");
    sketch.controllable("b");
    sketch.automaton("G", Plant, "0 a 1, 1 b 0, 1 b 1", "0");
    let model = sketch.build();
    for method in METHODS {
        let error = synthesize(&model, &Options::default().method(method)).unwrap_err();
        let Error::Nondeterministic { component, state, event, .. } = error else {
            panic!("{error}")
        };
        assert_eq!([component, state, event], ["G", "1", "b"]);
    }
}

#[test]
fn independent_machines_pass_the_limit_only_as_a_whole() {
    let mut sketch = Sketch::new("many");
    (0..25).for_each(|at| _ = sketch.cycle(&format!("M{at}"), Plant, &format!("on{at} off{at}")));
    let (model, options) = (sketch.build(), Options::default().max_states(1000));
    let error = synthesize(&model, &options.clone().method(Method::Monolithic)).unwrap_err();
    assert!(matches!(error, Error::StateLimit { limit: 1000, .. }));
    for method in [Method::Adaptive, Method::Paper] {
        assert!(synthesize(&model, &options.clone().method(method)).unwrap().peak_states <= 4);
    }
}

#[test]
fn a_budget_that_cannot_be_met_names_the_cluster() {
    let options = Options::default().max_states(20).automata_only();
    let error = synthesize(&des_testkit::families::agv(1), &options).unwrap_err();
    let Error::StateLimit { what, members, .. } = error else { panic!("{error}") };
    assert!(what.contains("cluster") && members.len() >= 2, "{what}: {members:?}");
}
