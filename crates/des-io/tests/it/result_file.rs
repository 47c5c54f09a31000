//! The result file.

use des_core::{Cluster, ComponentId, Controller, EventId, Level, Model, Role, Solution, StateId};
use des_io::{Error, Note};
use des_testkit::random;
use serde_json::{Value, json};

use crate::files::*;

pub(crate) fn written(model: &Model, solution: &Solution) -> Vec<u8> {
    let mut bytes = Vec::new();
    des_io::write_result(model, solution, &mut bytes).unwrap();
    bytes
}

pub(crate) fn read(
    model: &Model,
    content: impl AsRef<[u8]>,
) -> Result<(Solution, Vec<Note>), Error> {
    des_io::read_result(&put(tempfile::tempdir().unwrap().path(), "result.json", content), model)
}

/// A solution that uses every key.
pub(crate) fn full_solution(model: &Model) -> Solution {
    let mut controller = Controller::of_specifications(model);
    let event = EventId::new(0);
    if let Some(automaton) = model.components()[0].to_automaton() {
        let part =
            |name| des_core::Component::from_automaton(name, Role::Coordinator, automaton.clone());
        let lacks = |&(state, event): &_| automaton.successor(state, event).is_none();
        let pairs = automaton
            .states()
            .flat_map(|state| automaton.alphabet().iter().map(move |event| (state, event)));
        controller.add_coordinator(part("CO").with_disabled(pairs.filter(lacks).collect()));
        let observer = controller.add_observer(part("seen"));
        let guard = controller.exprs_mut().in_state(observer, StateId::new(0));
        controller.add_guard(event, guard);
    }
    let start = controller.exprs_mut().in_state(ComponentId::new(0), StateId::new(0));
    controller.restrict_initial(start);
    let mut cluster = Cluster::new("C1".to_owned(), vec!["G0".to_owned(), "E1".to_owned()]);
    (cluster.product_states, cluster.abstraction_states, cluster.symbolic) = (12, 3, true);
    cluster.coordinators.push("CO".to_owned());
    let mut solution = Solution::new("paper", Ok(controller));
    solution.levels = vec![Level::new(Some(2.5), vec![cluster]), Level::new(None, Vec::new())];
    (solution.peak_states, solution.maximally_permissive) = (12, false);
    solution
}

#[test]
fn a_result_reads_back_with_the_same_ids() {
    for model in (0..200).flat_map(|seed| [random::plain_model(seed), random::extended_model(seed)])
    {
        let solution = full_solution(&model);
        let bytes = written(&model, &solution);
        assert!(serde_json::from_slice::<Value>(&bytes).is_ok());
        let (back, notes) = read(&model, &bytes).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(notes, []);
        let (before, after) = (solution.outcome.as_ref().unwrap(), back.outcome.as_ref().unwrap());
        assert_eq!(after.supervisors(), before.supervisors());
        assert_eq!(after.coordinators(), before.coordinators());
        assert_eq!(
            description(&after.closed_loop(&model).unwrap()),
            description(&before.closed_loop(&model).unwrap())
        );
        assert_eq!(
            (&back.method, &back.levels, back.peak_states, back.maximally_permissive),
            (&solution.method, &solution.levels, 12, false)
        );
    }
}

#[test]
fn an_empty_result_keeps_its_reason() {
    let (model, solution) = (
        random::plain_model(1),
        Solution::new("adaptive", Err("`u` cannot be stopped".to_owned())),
    );
    let bytes = written(&model, &solution);
    assert_eq!(read(&model, &bytes).unwrap().0, solution);
    let json: Value = serde_json::from_slice(&bytes).unwrap();
    assert_eq!(
        (&json["status"], &json["supervisors"], &json["guards"]),
        (&json!("empty"), &json!([]), &json!([]))
    );
}

fn two_machines() -> (Model, Value) {
    let supervisor = json!({"name": "BUFFER", "initial": 0, "marked": [0], "alphabet": ["start1", "start2"], "transitions": [[0, "start1", 0]]});
    let result = json!({"format": 1, "status": "solved", "supervisors": [supervisor], "levels": [{"beta": 4, "clusters": [{"members": ["gone"]}]}]});
    (model("m.toml", fixture("two-machines.toml")), result)
}

#[test]
fn an_edited_result_is_taken_as_it_stands() {
    let (model, mut result) = two_machines();
    result["seconds"] = json!(0.1);
    result["controllable"] = json!(["done1", "gone"]);
    result["disabled"] = json!({"supervisors": {"BUFFER": [[0, "start1"], [0, "start2"], [9, "x"]]}, "coordinators": {"gone": []}});
    let (solution, notes) = read(&model, result.to_string()).unwrap();
    let start2 = model.events().find("start2").unwrap();
    assert_eq!(solution.outcome.unwrap().supervisors()[0].disabled(), [(StateId::new(0), start2)]);
    assert!(notes[0].message().contains("`done1` controllable"));
}

#[test]
fn a_result_that_does_not_fit_is_refused() {
    let (model, result) = two_machines();
    let two_ways =
        json!([{"name": "C", "initial": 0, "transitions": [[0, "done1", 0], [0, "done1", 1]]}]);
    for (key, value, words) in [
        ("format", json!(3), "newer"),
        ("status", json!("done"), "`solved` or `empty`"),
        ("plants", json!([]), "not a result"),
        ("coordinator", json!([]), "did you mean `coordinators`?"),
        ("coordinators", two_ways, "state `0` has two transitions on `done1`"),
        ("coordinators", json!([{"name": "C", "alphabet": ["other"]}]), "`other` is not declared"),
        ("observers", json!([{"name": "M1"}]), "does not fit the model"),
        (
            "guards",
            json!([{"event": "start1", "guard": "M1.broken"}]),
            "`M1` has no state `broken`",
        ),
    ] {
        let mut result = result.clone();
        result[key] = value;
        let error = read(&model, result.to_string()).unwrap_err();
        assert!(error.to_string().contains(words) && error.place().is_some(), "{error}");
    }
}

#[test]
fn a_result_alone_gives_its_automata_unless_it_reads_its_model() {
    let (model, _) = two_machines();
    let solution = Solution::new("paper", Ok(Controller::of_specifications(&model)));
    assert_eq!(
        outline_of("r.json", written(&model, &solution)),
        outline(&model, &model.components()[2])
    );
    let error = load("r.json", written(&model, &full_solution(&model))).unwrap_err();
    assert!(error.help().unwrap().contains("--result"));
}
