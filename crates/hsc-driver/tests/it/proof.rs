//! Systems that only a proof can verify, and stopping a synthesis.

use des_core::{
    AutomatonBuilder, Cancel, Component, Condition, Controller, EventSet, ExprId, Model, Proof,
    Role, Solution, StateId,
};
use des_testkit::{Sketch, families};
use hsc_driver::{Error, Method, Options, synthesize};
use hsc_proof::Checked;
use hsc_verify::{Judgement, judge};

/// Limits under which no search gets anywhere.
fn judged(model: &Model, solution: &Solution) -> Result<Judgement, hsc_verify::Error> {
    judge(model, solution, &hsc_verify::Options::default().max_states(20_000).max_nodes(200))
}

fn properties(judgement: &Judgement) -> Vec<&'static str> {
    judgement.faults().iter().map(|it| it.property()).collect()
}

#[test]
fn hard_families_are_solved_by_the_hierarchy_in_any_order_and_pass_on_their_proof() {
    for model in [families::philosophers(150), families::cluster_tool(12), families::tree(127)] {
        for model in [families::shuffled(&model, 1), model] {
            let solution = synthesize(&model, &Options::default()).unwrap();
            assert!(solution.levels.iter().flat_map(|it| &it.clusters).all(|it| !it.symbolic));
            assert!(solution.peak_states <= 20_000, "{}: {}", model.name(), solution.peak_states);
            let judgement = judged(&model, &solution).unwrap();
            assert!(judgement.passes() && judgement.is_maximally_permissive() == Some(true));
        }
    }
}

#[test]
fn a_wrong_controller_fails_with_a_good_proof_and_a_right_one_with_a_forged_proof() {
    let model = families::philosophers(150);
    let solution = synthesize(&model, &Options::default()).unwrap();

    let mut careless = solution.clone();
    careless.outcome.as_mut().unwrap().clear_guards();
    let mut timid = solution.clone();
    timid
        .outcome
        .as_mut()
        .unwrap()
        .add_guard(model.events().find("left_7").unwrap(), ExprId::FALSE);
    for wrong in [careless, timid] {
        assert!(!judged(&model, &wrong).unwrap().passes());
    }

    let mut lines = solution.proof.as_ref().unwrap().lines().to_vec();
    let merged = lines.iter_mut().rfind(|it| it.contains(" classes 0 1 ")).unwrap();
    *merged = merged.replace(" classes 0 1 ", " classes 0 0 ");
    let mut forged = solution.clone();
    forged.proof = Some(Proof::new(lines));
    assert_eq!(properties(&judged(&model, &forged).unwrap()), ["proof"]);

    forged.proof = None;
    assert_eq!(judged(&model, &forged), Err(hsc_verify::Error::TooLarge));
}

#[test]
fn a_small_result_that_its_proof_does_not_cover_is_judged_by_search() {
    let model = families::agv(1);
    let mut solution = synthesize(&model, &Options::default().proof(true)).unwrap();
    let controller = solution.outcome.as_mut().unwrap();
    controller.add_coordinator(controller.coordinators()[0].clone().with_name("TWIN"));
    assert_eq!(judged(&model, &solution).unwrap().states(), Some(&4406_u32.into()));
    assert!(judged(&model, &solution).unwrap().passes());

    (0..2).for_each(|_| _ = solution.outcome.as_mut().unwrap().remove_coordinator(0));
    assert_eq!(properties(&judged(&model, &solution).unwrap()), ["nonblocking"]);
}

#[test]
fn a_proof_cannot_lose_a_rule_with_an_event_that_no_plant_has() {
    let mut sketch = Sketch::new("lost");
    sketch.controllable("a e");
    let machine = sketch.cycle("M", Role::Plant, "a b");
    sketch.automaton("S", Role::Specification, "0 e 0, 0 a 0", "0");
    let (event, busy) =
        (sketch.event("e"), sketch.builder().exprs_mut().in_state(machine, StateId::new(1)));
    sketch.builder().add_condition(Condition::new("rule", Role::Specification, [event], busy));
    let model = sketch.build();
    let mut solution = synthesize(&model, &Options::default().proof(true)).unwrap();

    let mut blank = AutomatonBuilder::new(EventSet::new());
    let only = blank.end_state(true);
    let mut controller = Controller::new(&model);
    controller.add_supervisor(Component::from_automaton(
        "S",
        Role::Supervisor,
        blank.build(Some(only)),
    ));
    let heading = solution.proof.unwrap().lines()[0].clone();
    let lines = [&heading, "part 0", "specification 0 supervisor 0 plants"];
    (solution.outcome, solution.proof) =
        (Ok(controller), Some(Proof::new(lines.map(String::from).into())));
    assert_eq!(properties(&judged(&model, &solution).unwrap()), ["meets_specs"]);
}

#[test]
fn no_proof_covers_a_model_that_holds_a_controller() {
    let mut sketch = Sketch::new("open");
    sketch.cycle("M", Role::Plant, "a b");
    let model = sketch.build();
    let solution = synthesize(&model, &Options::default().proof(true)).unwrap();
    let mut refusing = Controller::new(&model);
    refusing.restrict_initial(ExprId::FALSE);
    let (closed, proof) = (refusing.closed_loop(&model).unwrap(), solution.proof.unwrap());
    let check = |model| {
        hsc_proof::check(model, solution.outcome.as_ref().unwrap(), &proof, 100, &Cancel::new())
    };
    assert!(
        matches!(check(&model), Checked::Holds(None)) && matches!(check(&closed), Checked::Stale)
    );
}

#[test]
fn every_method_stops_when_it_is_cancelled() {
    let model = families::grid(9);
    for method in [Method::Adaptive, Method::Paper, Method::Monolithic, Method::Symbolic] {
        let (cancel, reports) = (Cancel::new(), std::sync::atomic::AtomicUsize::new(0));
        let options =
            Options::default().method(method).cancel(cancel.clone()).on_progress(move |_| {
                if reports.fetch_add(1, std::sync::atomic::Ordering::Relaxed) == 3 {
                    cancel.cancel();
                }
            });
        assert_eq!(synthesize(&model, &options), Err(Error::Cancelled), "{method:?}");
    }
}
