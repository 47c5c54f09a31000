//! `hsc synth --localize` and `--partial-observation`.

use crate::support::Scratch;

#[test]
fn a_localized_result_has_owners_and_verifies() {
    let scratch = Scratch::new();
    let run =
        scratch.hsc("synth fixtures/agv.toml --localize --out out --emit html,c,cif").exits(0);
    assert!(run.stdout.contains("local control of 5 plants"), "{}", run.stdout);
    assert!(run.stdout.contains("must be told the events: "), "{}", run.stdout);
    let result: serde_json::Value = serde_json::from_str(&scratch.read("out/result.json")).unwrap();
    for key in ["supervisors", "coordinators"] {
        let parts = result[key].as_array().unwrap();
        assert!(!parts.is_empty());
        assert!(parts.iter().all(|it| it["owner"].as_str().unwrap().starts_with("AGV")));
    }
    let verdict = scratch.hsc("verify fixtures/agv.toml out/result.json --json").exits(0).json();
    assert_eq!(verdict["states"].to_string().trim_matches('"'), "4406");
}

#[test]
fn a_blind_controller_does_without_the_hidden_event() {
    let scratch = Scratch::new();
    let run = scratch
        .hsc("synth fixtures/drill.toml --partial-observation --json --out out --emit html")
        .exits(0);
    assert!(!run.stderr.contains("jam"), "{}", run.stderr);
    let result = run.json();
    assert_eq!(result["maximally_permissive"], false);
    assert!(!result["supervisors"].to_string().contains("jam"));
    let simulate = |events| {
        scratch
            .hsc(&format!("simulate fixtures/drill.toml out/result.json --events {events}"))
            .status
    };
    assert_eq!(simulate("drill,jam,stop,free,unload"), 0);
    assert_eq!(simulate("drill,stop,unload"), 1);
}
