//! Verification and explanation, on controllers that are broken on purpose.

use des_core::{Controller, ExprId, Goal, Interpreter, Model, Step};
use des_testkit::families;
use hsc_driver::{Finding, Options, Verdict, find_fault, verify};

use crate::controller;

/// Controllable, nonblocking, meets the specifications, maximally permissive.
fn properties(verdict: &Verdict) -> [bool; 4] {
    [
        verdict.is_controllable(),
        verdict.is_nonblocking(),
        verdict.meets_specs(),
        verdict.is_maximally_permissive(),
    ]
}

fn checked(model: &Model, controller: &Controller) -> Verdict {
    verify(model, controller, &Options::default()).unwrap()
}

/// Replays a finding, and checks that it ends as it says.
fn assert_replays(model: &Model, controller: &Controller, finding: &Finding) {
    let closed = controller.closed_loop(model).unwrap();
    let (mut interpreter, mut step) = (Interpreter::new(&closed), Step::default());
    let mut state = finding.run().start.clone();
    step.violations = interpreter.violations_in(&state);
    for &event in &finding.run().events {
        assert!(step.is_enabled() && step.violations.is_empty());
        interpreter.step(&state, event, &mut step);
        assert_eq!(step.impossible, None);
        step.apply(&mut state);
    }
    match finding.goal() {
        Goal::Violation => assert!(step.is_enabled() && !step.violations.is_empty()),
        Goal::Uncontrollable => assert!(!step.is_enabled()),
        Goal::Deadlock => {
            assert!(!interpreter.is_marked(&state));
            for event in model.events().ids() {
                interpreter.step(&state, event, &mut step);
                assert!(!step.is_enabled());
            }
        }
        _ => assert!(step.is_enabled() && !interpreter.is_marked(&state)),
    }
}

#[test]
fn the_agv_system_blocks_without_its_coordinator() {
    let model = families::agv(1);
    let mut controller = controller(&model, &Options::default());
    controller.remove_coordinator(0);
    let verdict = checked(&model, &controller);
    assert_eq!(properties(&verdict), [true, false, true, true]);
    assert_eq!(verdict.states().to_string(), "4424");
    let finding = find_fault(&model, &controller, &Options::default()).unwrap().unwrap();
    assert_eq!(finding.goal(), Goal::Deadlock);
    assert_replays(&model, &controller, &finding);
}

#[test]
fn the_agv_system_is_unsafe_without_its_supervisors() {
    let model = families::agv(1);
    let mut bare = Controller::new(&model);
    bare.add_coordinator(controller(&model, &Options::default()).coordinators()[0].clone());
    let verdict = checked(&model, &bare);
    assert!(!verdict.meets_specs() && verdict.is_controllable());
    assert_replays(&model, &bare, &verdict.findings()[0]);
}

#[test]
fn a_controller_that_restricts_too_much_is_rejected() {
    let model = families::transfer_line(1);
    let mut timid = controller(&model, &Options::default());
    let start = model.events().find("start1_1").unwrap();
    timid.add_guard(start, ExprId::FALSE);
    let verdict = checked(&model, &timid);
    assert_eq!(properties(&verdict), [true, true, true, false]);
    assert_eq!(verdict.findings()[0].run().events, [start]);
}

#[test]
fn a_closed_loop_that_is_too_large_is_an_error_and_not_a_guess() {
    let model = families::agv(1);
    let controller = controller(&model, &Options::default());
    let error = verify(&model, &controller, &Options::default().max_states(100).max_nodes(100))
        .unwrap_err();
    assert!(error.is_limit());
}
