//! `hsc explain`.

use serde_json::json;

use crate::support::Scratch;
use crate::synth::{HOPELESS, mistyped};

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

const INTERLOCKS: &str = "\
plant pump:
  controllable c_on, c_off;
  location off: initial; marked; edge c_on goto on;
  location on: edge c_off goto off;
end
plant valve:
  controllable c_open;
  location shut: initial; marked; edge c_open goto open;
  location open: marked;
end
plant lamp:
  controllable c_toggle;
  location: initial; marked; edge c_toggle;
end
requirement lamp.c_toggle needs pump.off;
requirement pump.c_on needs valve.open;
requirement valve.c_open needs pump.on;
";

#[test]
fn interlocks_that_wait_for_each_other_are_named_with_their_lines() {
    let scratch = Scratch::new();
    scratch.write("m.cif", INTERLOCKS);
    let summary = scratch.hsc("synth m.cif").exits(0).stdout;
    let answer = scratch.hsc("explain m.cif --why pump.c_on").exits(0).stdout;
    let findings = summary.split("\n\n").nth(1).unwrap();
    insta::assert_snapshot!(format!("{findings}\n\n{answer}"));

    let why = scratch.hsc("explain m.cif --why pump.c_off --json").exits(0).json();
    let lines: Vec<_> =
        why["cause_places"].as_array().unwrap().iter().map(|it| &it["line"]).collect();
    assert_eq!(lines, [16, 17]);
    let alive = scratch.hsc("explain m.cif --why lamp.c_toggle --json").exits(0).json();
    assert_eq!([&alive["dead"], &alive["causes"]], [&json!(false), &json!([])]);
}

#[test]
fn an_event_that_synthesis_removed_is_followed_to_the_violation() {
    let scratch = Scratch::new();
    scratch.write("m.toml", mistyped(&scratch));
    insta::assert_snapshot!(scratch.hsc("explain m.toml --why start1").exits(0).stdout);
    let why = scratch.hsc("explain m.toml --why done1 --json").exits(0).json();
    assert_eq!(why["causes"], json!(["BUFFER"]));
    assert_eq!(why["runs"][0]["events"], json!(["start1", "done1"]));
}

#[test]
fn a_run_that_other_requirements_prevent_replays_without_them() {
    let scratch = Scratch::new();
    let model = mistyped(&scratch)
        .replace("format = 1", "conditions = { idle = \"start1 needs M2.busy\" }");
    scratch.write("m.toml", model);
    scratch.hsc("simulate m.toml --events start1,done1").exits(1);
    let replayed = scratch.hsc("simulate m.toml --only BUFFER --events start1,done1 --json");
    assert_eq!(replayed.exits(0).json()["end"], "uncontrollable");
    assert!(
        scratch.hsc("simulate m.toml --only BUF").exits(2).stderr.contains("no requirement `BUF`")
    );
}

#[test]
fn an_edited_result_is_not_blamed_on_the_requirements() {
    let scratch = Scratch::new();
    let mut result = scratch.hsc("synth fixtures/two-machines.toml --json").exits(0).json();
    result["guards"] = json!([{"event": "start1", "guard": "false"}]);
    scratch.write("edited.json", result.to_string());
    let answer = scratch.hsc("explain fixtures/two-machines.toml edited.json --why start1");
    assert!(answer.exits(0).stdout.contains("allows less than it could"));
}
