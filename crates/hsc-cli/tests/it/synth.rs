//! `hsc synth` and `hsc verify`.

use serde_json::{Value, json};

use crate::support::Scratch;

pub(crate) const HOPELESS: &str = r#"
format = 1
name = "hopeless"
controllable = []
uncontrollable = ["heat", "boil"]

[[plants]]
name = "KETTLE"
initial = "cold"
marked = ["cold"]
transitions = [["cold", "heat", "hot"], ["hot", "boil", "cold"]]

[[specs]]
name = "NO_STEAM"
initial = "fine"
marked = ["fine"]
alphabet = ["boil"]
transitions = []
"#;

fn without_time(summary: &str) -> &str {
    summary.rsplit_once("time: ").unwrap().0
}

#[test]
fn the_summary_shows_the_verdict_the_clusters_and_the_sizes() {
    let scratch = Scratch::new();
    let run = scratch.hsc("synth fixtures/agv.toml").exits(0);
    insta::assert_snapshot!("adaptive", without_time(&run.stdout));
    assert_eq!(run.stderr, "");
    let run = scratch.hsc("synth fixtures/agv.toml --method paper --beta 4 --matrices").exits(0);
    insta::assert_snapshot!("paper", without_time(&run.stdout));
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads_and_in_the_folder() {
    let scratch = Scratch::new();
    let one = scratch.hsc("synth fixtures/agv.toml --json --threads 1").exits(0);
    let four = scratch.hsc("synth fixtures/agv.toml --json --threads 4 --out out").exits(0);
    assert_eq!(one.stdout, four.stdout);
    assert_eq!(one.stdout, scratch.read("out/result.json"));
    let result = one.json();
    assert_eq!([&result["format"], &result["status"]], [&json!(1), &json!("solved")]);
    assert_eq!(result["supervisors"][0]["name"], "Z1");
    assert!(result["levels"][0]["beta"].is_number() && result["peak_states"].is_number());
}

#[test]
fn every_method_gives_a_result_that_verifies() {
    let scratch = Scratch::new();
    for model in ["fixtures/agv.toml", "fixtures/car-park.toml"] {
        let counts = ["adaptive", "paper --full", "monolithic", "monolithic --reduce", "symbolic"].map(|method| {
            scratch.hsc(&format!("synth {model} --method {method} --out out")).exits(0);
            scratch.hsc(&format!("verify {model} out/result.json --json")).exits(0).json()["states"].clone()
        });
        assert!(counts.iter().all(|count| *count == counts[0] && count != "0"), "{counts:?}");
    }
}

#[test]
fn several_initial_states_need_guards() {
    let scratch = Scratch::new();
    scratch.hsc("synth fixtures/pump-station.cif --out out").exits(0);
    scratch.hsc("verify fixtures/pump-station.cif out").exits(0);
    let refusal = scratch.hsc("synth fixtures/pump-station.cif --method paper").exits(2).stderr;
    assert!(refusal.contains("several initial states"), "{refusal}");
}

#[test]
fn verify_rejects_results_that_were_tampered_with() {
    let scratch = Scratch::new();
    let result = scratch.hsc("synth fixtures/agv.toml --json").exits(0).json();
    let failing = |edit: &dyn Fn(&mut Value)| {
        let mut edited = result.clone();
        edit(&mut edited);
        scratch.write("edited.json", edited.to_string());
        let verdict = scratch.hsc("verify fixtures/agv.toml edited.json --json").exits(1).json();
        let keys = ["controllable", "nonblocking", "meets_specs", "maximally_permissive"];
        let failed: Vec<_> = keys.into_iter().filter(|key| verdict[key] == false).collect();
        (failed, verdict["counterexample"].as_array().unwrap().len())
    };
    assert_eq!(failing(&|it| it["coordinators"] = json!([])).0, ["nonblocking"]);
    assert_eq!(failing(&|it| it["supervisors"] = json!([])), (vec!["meets_specs"], 2));
    let stop = json!({"name": "STOP", "initial": "0", "marked": ["0"], "alphabet": ["11"], "transitions": []});
    let (failed, length) =
        failing(&|it| it["coordinators"].as_array_mut().unwrap().push(stop.clone()));
    assert!(failed.contains(&"maximally_permissive") && length == 1);
}

#[test]
fn verify_with_no_result_checks_the_specifications() {
    let run = Scratch::new().hsc("verify fixtures/two-machines.toml").exits(1);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn an_empty_result_is_an_answer_with_a_reason() {
    let scratch = Scratch::new();
    scratch.write("model.toml", HOPELESS);
    let run = scratch.hsc("synth model.toml --out out --emit c").exits(1);
    insta::assert_snapshot!(without_time(&run.stdout));
    assert_eq!(scratch.hsc("synth model.toml --json").exits(1).json()["status"], "empty");
    assert_eq!(scratch.hsc("verify model.toml out --json").exits(0).json()["states"], "0");
}

#[test]
fn nondeterminism_exits_2_and_points_at_the_place() {
    let scratch = Scratch::new();
    scratch.write(
        "model.toml",
        HOPELESS
            .replace(r#"["hot", "boil", "cold"]"#, r#"["cold", "heat", "cold"]"#)
            .replace("controllable = []", r#"controllable = ["heat"]"#)
            .replace(r#"["heat", "boil"]"#, r#"["boil"]"#),
    );
    for command in ["synth", "verify"] {
        let stderr = scratch.hsc(&format!("{command} model.toml")).exits(2).stderr;
        assert!(
            ["`KETTLE`", "`cold`", "`heat`", "model.toml:11:"].iter().all(|it| stderr.contains(it)),
            "{stderr}"
        );
    }
    scratch.hsc("info model.toml").exits(0);
}

#[test]
fn a_limit_exits_3_says_what_to_try_and_keeps_the_earlier_folder() {
    let scratch = Scratch::new();
    scratch.hsc("synth fixtures/agv.toml --out out --emit c,dot").exits(0);
    let before = scratch.read("out/result.json");
    for options in ["--method monolithic", "--method paper", "--automata-only", "--max-nodes 10"] {
        let stderr = scratch
            .hsc(&format!("synth fixtures/agv.toml --out out --max-states 40 {options}"))
            .exits(3)
            .stderr;
        assert!(stderr.contains("limit") && stderr.contains("help: raise --max-"), "{stderr}");
    }
    assert_eq!(scratch.read("out/result.json"), before);
    assert!(scratch.path("out/closed-loop.dot").exists());
}

#[test]
fn options_out_of_range_exit_2() {
    let scratch = Scratch::new();
    for option in ["--beta 0.5", "--beta nan", "--beta inf", "--beta -3", "--alpha 1", "--emit c"] {
        scratch.hsc(&format!("synth fixtures/agv.toml {option}")).exits(2);
    }
}

#[test]
fn bare_observers_give_up_the_claim_of_maximal_permissiveness() {
    let run = Scratch::new().hsc("synth fixtures/agv.toml --consistency none --json").exits(0);
    assert_eq!(run.json()["maximally_permissive"], false);
}

/// The two machines, where the buffer waits for `done2` in place of `done1`.
pub(crate) fn mistyped(scratch: &Scratch) -> String {
    (scratch.read("fixtures/two-machines.toml"))
        .replace(r#""empty", "done1""#, r#""empty", "done2""#)
        .replace("name = \"BUFFER\"", "name = \"BUFFER\"\nalphabet = [\"done1\"]")
}

#[test]
fn a_controller_that_allows_nothing_is_the_headline_and_fails_strict() {
    let scratch = Scratch::new();
    scratch.write("m.toml", mistyped(&scratch));
    let run = scratch.hsc("synth m.toml --out out --emit html").exits(0);
    insta::assert_snapshot!(run.stdout.split("\n\n").take(2).collect::<Vec<_>>().join("\n\n"));
    assert!(run.stderr.contains("`BUFFER` reaches no state"), "{}", run.stderr);
    assert!(scratch.read("out/report.html").contains("Solved, but nothing can ever happen"));

    let result = scratch.hsc("synth m.toml --json --strict").exits(1).json();
    assert_eq!(result["dead_events"], json!(["start1", "start2", "done1", "done2"]));
    assert_eq!(result["dead_states"], json!([["M1", "busy"], ["M2", "busy"]]));
    assert_eq!([&result["status"], &result["undecided"]], [&json!("solved"), &json!([])]);
    scratch.hsc("synth fixtures/two-machines.toml --strict").exits(0);
}

#[test]
fn a_controller_that_needs_an_unobservable_event_says_so() {
    let scratch = Scratch::new();
    let model = scratch.read("fixtures/two-machines.toml");
    scratch.write("m.toml", model.replace("format = 1", "unobservable = [\"done1\"]"));
    assert!(
        scratch.hsc("synth m.toml").exits(0).stdout.lines().next().unwrap().contains("ONLY IF")
    );
    assert_eq!(scratch.hsc("synth m.toml --json").json()["reads_unobservable"], json!(["done1"]));
}

#[test]
fn a_guard_says_which_requirement_it_serves() {
    let run = Scratch::new().hsc("synth fixtures/car-park.toml --method symbolic --json").exits(0);
    assert_eq!(run.json()["serves"]["go_green"], json!(["not (overfull)"]));
}

#[test]
fn a_very_long_rule_or_name_is_shortened() {
    let scratch = Scratch::new();
    let (rule, name) = ("M2.idle or ".repeat(7000), "n".repeat(70_000));
    let model = scratch.read("fixtures/two-machines.toml").replace("BUFFER", &name);
    let rules =
        format!("conditions = [\"start1 needs {rule}M2.idle\"]\ninvariants = [\"{rule}M1.idle\"]");
    scratch.write("m.toml", model.replace("format = 1", &rules));
    for command in ["synth m.toml", "info m.toml", "explain m.toml --why start2"] {
        let run = scratch.hsc(command).exits(0);
        assert!(run.stdout.len() + run.stderr.len() < 5000, "{command}");
    }
}

#[test]
fn an_empty_result_that_holds_a_controller_is_refused() {
    let scratch = Scratch::new();
    let mut result = scratch.hsc("synth fixtures/two-machines.toml --json").exits(0).json();
    result["status"] = json!("empty");
    scratch.write("edited.json", result.to_string());
    let run = scratch.hsc("verify fixtures/two-machines.toml edited.json").exits(2);
    assert!(run.stderr.contains("but the result has supervisors"), "{}", run.stderr);
}
