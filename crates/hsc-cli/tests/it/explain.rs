//! `hsc explain`.

use crate::support::Scratch;
use crate::synth::HOPELESS;

/// Checks that each run of `explain` ends in `simulate` where it says, and gives those ends.
fn replayed_ends(scratch: &Scratch, inputs: &str, status: i32) -> Vec<String> {
    let report = scratch.hsc(&format!("explain {inputs} --json")).exits(status).json();
    let replay = |story: &serde_json::Value| {
        let flags = story["simulate"].as_str().unwrap();
        let replayed = scratch.hsc(&format!("simulate {inputs} --json {flags}")).exits(0).json();
        assert_eq!([&replayed["end"], &replayed["events"]], [&story["end"], &story["events"]]);
        story["end"].as_str().unwrap().to_owned()
    };
    report["runs"].as_array().unwrap().iter().map(replay).collect()
}

#[test]
fn the_agv_coordinator_prevents_a_deadlock() {
    let scratch = Scratch::new();
    insta::assert_snapshot!(scratch.hsc("explain fixtures/agv.toml").exits(0).stdout);
    for method in ["adaptive", "paper"] {
        scratch.hsc(&format!("synth fixtures/agv.toml --method {method} --out out")).exits(0);
        assert_eq!(replayed_ends(&scratch, "fixtures/agv.toml out", 0), ["deadlock"]);
    }
}

#[test]
fn guards_and_other_coordinators_are_explained_too() {
    let scratch = Scratch::new();
    for (model, method) in [("transfer-line", "adaptive"), ("agv", "symbolic")] {
        scratch.hsc(&format!("synth fixtures/{model}.toml --method {method} --out out")).exits(0);
        assert!(!replayed_ends(&scratch, &format!("fixtures/{model}.toml out"), 0).is_empty());
    }
}

#[test]
fn an_empty_result_is_explained_by_its_uncontrollable_events() {
    let scratch = Scratch::new();
    scratch.write("model.toml", HOPELESS);
    insta::assert_snapshot!(scratch.hsc("explain model.toml").exits(1).stdout);
    assert_eq!(replayed_ends(&scratch, "model.toml", 1), ["uncontrollable"]);
}

#[test]
fn it_says_who_disables_an_event() {
    let scratch = Scratch::new();
    let ask = |question| scratch.hsc(&format!("explain fixtures/two-machines.toml {question}"));
    let answer = ask("--events start1,done1 --why start1").exits(0).stdout;
    assert!(answer.starts_with("`start1` is disabled by supervisor `BUFFER`"), "{answer}");
    assert_eq!(
        ask("--events start1,done1 --why start2 --json").exits(0).json()["ruling"],
        "enabled"
    );
    assert!(ask("--events done1 --why start2").exits(2).stderr.contains("impossible"));
}
