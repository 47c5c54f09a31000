//! `hsc verify` on edited results, closed loops, dead behaviour and scans.

use std::collections::BTreeSet;

use des_testkit::{naive, random};
use fastrand::Rng;
use hsc_driver::{Method, Options, synthesize};
use serde_json::{Value, json};

use crate::support::Scratch;

const NEVER_MARKED: &str = "[[plants]]\nname = 'G'\ninitial = '0'\n";

#[test]
fn results_that_contradict_their_model_do_not_pass() {
    let scratch = Scratch::new();
    scratch.write("never.toml", NEVER_MARKED);
    scratch.write(
        "two.toml",
        format!("variables = {{ x = {{ type = 'bool' }} }}\n{NEVER_MARKED}marked = '0'"),
    );
    let verify = |model: &str, result: Value| {
        scratch.write("result.json", result.to_string());
        scratch.hsc(&format!("verify {model}.toml result.json --json"))
    };
    let picky = json!({"name": "S", "initial": {"state": "0", "when": "x"}, "marked": "0"});
    let verdict = verify("two", json!({"supervisors": [picky]})).exits(1).json();
    assert_eq!(verdict["maximally_permissive"], false);
    assert!(verdict["faults"][0]["replay"].as_str().unwrap().contains("x=false"));

    let ghost = json!({"name": "S", "initial": "0", "transitions": [["0", "ghost", "0"]]});
    verify("never", json!({"status": "empty", "supervisors": [ghost]})).exits(2);
    for result in [
        json!({"status": "solved", "supervisors": [], "initial": "false"}),
        json!({"status": "solved", "supervisors": [{"name": "S"}]}),
    ] {
        assert_eq!(verify("never", result).exits(1).json()["faults"][0]["property"], "status");
    }
    verify("never", json!({"status": "empty"})).exits(0);
}

#[test]
fn a_closed_loop_that_synth_wrote_passes_alone() {
    let scratch = Scratch::new();
    let blocked = "controllable = ['a']
        plants = [{ name = 'G', initial = '0', marked = '0', transitions = [['0', 'a', '0']] }]
        specs = [{ name = 'E', initial = '0', marked = '0', alphabet = ['a'] }]";
    let bad_start = "plants = [{ name = 'G', initial = ['0', '1'], marked = '0' }]";
    for model in [blocked, bad_start] {
        scratch.write("m.toml", model);
        scratch.hsc("synth m.toml --out out --emit toml").exits(0);
        let verdict = scratch.hsc("verify out/closed-loop.toml --json").exits(0).json();
        assert_eq!(
            (&verdict["states"], &verdict["maximally_permissive"]),
            (&json!("1"), &Value::Null)
        );
    }
}

#[test]
fn the_supervisors_in_a_supremica_module_are_checked() {
    let scratch = Scratch::new();
    let node = r#"<NodeList><SimpleNode Initial="true" Name="s"/></NodeList>"#;
    let label = r#"<LabelBlock><SimpleIdentifier Name="u"/></LabelBlock>"#;
    let module = format!(
        r#"<Module Name="m"><EventDeclList><EventDecl Kind="UNCONTROLLABLE" Name="u"/></EventDeclList>
        <ComponentList><SimpleComponent Kind="PLANT" Name="G"><Graph>{node}
        <EdgeList><Edge Source="s" Target="s">{label}</Edge></EdgeList></Graph></SimpleComponent>
        <SimpleComponent Kind="SUPERVISOR" Name="S"><Graph>{label}{node}</Graph></SimpleComponent>
        </ComponentList></Module>"#
    );
    scratch.write("m.wmod", module);
    let verdict = scratch.hsc("verify m.wmod --json").exits(1).json();
    assert_eq!(
        (&verdict["controllable"], &verdict["counterexample"]),
        (&json!(false), &json!(["u"]))
    );
    scratch.hsc("synth m.wmod --out out").exits(0);
    scratch.hsc("verify m.wmod out").exits(0);
}

#[test]
fn dead_behaviour_is_named_and_fails_only_under_strict() {
    let scratch = Scratch::new();
    let model = "controllable = ['start']\nuncontrollable = ['done']
        plants = [{ name = 'M', initial = 'idle', marked = 'idle', transitions = [['idle', 'start', 'busy'], ['busy', 'done', 'idle']] }]
        specs = [{ name = 'E', initial = '0', marked = '0', alphabet = ['done'] }]";
    scratch.write("m.toml", model);
    scratch.hsc("synth m.toml --out out").exits(0);
    let verdict = scratch.hsc("verify m.toml out --json").exits(0).json();
    assert_eq!(verdict["dead_event_kinds"], json!({"start": "synthesis", "done": "requirements"}));
    assert_eq!(
        (&verdict["dead_states"], &verdict["undecided"]),
        (&json!([["M", "busy"]]), &json!([]))
    );
    let text = scratch.hsc("verify m.toml out --strict").exits(1).stdout;
    assert!(text.lines().next().unwrap().ends_with("nothing can ever happen"), "{text}");
}

#[test]
fn a_scan_that_never_ends_comes_with_a_run_that_replays() {
    let scratch = Scratch::new();
    scratch.hsc("synth fixtures/chatter.cif --out out").exits(0);
    scratch.hsc("verify fixtures/chatter.cif out").exits(0);
    let scan =
        scratch.hsc("verify fixtures/chatter.cif out --scan --json").exits(1).json()["scan"].take();
    assert_eq!((&scan["bounded"], &scan["confluent"]), (&json!(false), &Value::Null));
    let fault = &scan["faults"][0];
    assert_eq!(fault["counterexample"], json!(["pedal.u_press", "horn.c_on", "horn.c_off"]));
    assert_eq!(fault["cycle"], json!(["horn.c_on", "horn.c_off"]));
    scratch
        .hsc(&format!("simulate fixtures/chatter.cif out {}", fault["replay"].as_str().unwrap()))
        .exits(0);
}

/// The JSON pointer of everything inside `value`, and the texts in it.
fn survey(value: &Value, pointer: &str, pointers: &mut Vec<String>, texts: &mut Vec<Value>) {
    let children: Vec<_> = match value {
        Value::Object(map) => map.iter().map(|(key, it)| (key.clone(), it)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(at, it)| (at.to_string(), it)).collect()
        }
        Value::String(_) => return texts.push(value.clone()),
        _ => return,
    };
    for (key, child) in children {
        let pointer = format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"));
        survey(child, &pointer, pointers, texts);
        pointers.push(pointer);
    }
}

/// Removes, repeats or changes what `pointer` points at.
fn mutate(result: &mut Value, pointer: &str, texts: &[Value], random: &mut Rng) {
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    let text = random.choice(texts).unwrap().clone();
    match (random.u32(0..4), result.pointer_mut(parent).unwrap()) {
        (0, Value::Object(map)) => return drop(map.remove(key)),
        (0, Value::Array(items)) => return drop(items.remove(key.parse().unwrap())),
        (1, Value::Array(items)) => return items.push(text),
        _ => {}
    }
    let value = result.pointer_mut(pointer).unwrap();
    *value = match value.take() {
        Value::Bool(it) => json!(!it),
        Value::Number(_) => json!(random.u32(0..4)),
        Value::String(it) if it == "solved" => json!("empty"),
        Value::String(it) if it == "empty" => json!("solved"),
        Value::String(it) => match random.u32(0..6) {
            0 => json!(format!("not ({it})")),
            1 => json!(random.bool().to_string()),
            2 => json!(random.u32(0..3).to_string()),
            _ => text,
        },
        Value::Array(_) => json!([]),
        _ => json!({}),
    };
}

#[test]
fn every_mutant_of_a_result_is_judged_as_the_naive_semantics_judge_it() {
    let scratch = Scratch::new();
    let (mut keys_that_failed, mut passed) = (BTreeSet::new(), 0);
    for seed in 0..150 {
        let make = [random::plain_model, random::competing_model, random::extended_model];
        let (model, random) = (make[seed as usize % 3](seed), &mut Rng::with_seed(seed));
        let options =
            Options::default().method([Method::Adaptive, Method::Symbolic][seed as usize % 2]);
        let mut bytes = Vec::new();
        des_io::write_result(&model, &synthesize(&model, &options).unwrap(), &mut bytes).unwrap();
        let original: Value = serde_json::from_slice(&bytes).unwrap();
        let (mut pointers, mut texts) = (Vec::new(), Vec::new());
        survey(&original, "", &mut pointers, &mut texts);
        for key in original.as_object().unwrap().keys() {
            let inside: Vec<_> =
                pointers.iter().filter(|it| it.split('/').nth(1) == Some(key)).collect();
            for _ in 0..inside.len().min(5) {
                let (mut mutant, pointer) = (original.clone(), random.choice(&inside).unwrap());
                mutate(&mut mutant, pointer, &texts, random);
                scratch.write("mutant.json", mutant.to_string());
                let Ok((solution, _)) = des_io::read_result(&scratch.path("mutant.json"), &model)
                else {
                    continue;
                };
                let passes =
                    match hsc_verify::judge(&model, &solution, &hsc_verify::Options::default()) {
                        Err(hsc_verify::Error::Nondeterministic { .. }) => continue,
                        judgement => judgement.unwrap().passes(),
                    };
                let expected = naive::check(&model, solution.outcome.as_ref().ok());
                assert_eq!(
                    passes,
                    expected.is_ok(),
                    "seed {seed}, {pointer}: {expected:?}\n{mutant}"
                );
                passed += usize::from(passes);
                keys_that_failed.extend((!passes).then(|| key.clone()));
            }
        }
    }
    for key in ["status", "supervisors", "coordinators", "guards", "definitions", "initial"] {
        assert!(keys_that_failed.contains(key), "{key} is not in {keys_that_failed:?}");
    }
    assert!(passed >= 500);
}
