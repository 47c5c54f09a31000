//! `hsc simulate`

use serde_json::{Value, json};

use crate::support::{Run, Scratch};

/// Whoever takes the left road can never come home, and the right one ends in a ditch.
const ROADS: &str = r#"controllable = ["left", "right", "circle", "a,b", "it's"]
uncontrollable = ["unused"]
[[plants]]
name = "Car"
initial = "home"
marked = ["home"]
transitions = [
  ["home", "left", "ring"], ["ring", "circle", "ring"], ["home", "right", "ditch"],
  ["home", "a,b", "home"], ["home", "it's", "home"],
]
"#;

const STARTS: &str = r#"controllable = ["fill"]
uncontrollable = []
forbidden = ["level = 3"]
[variables]
level = { type = "0..3" }
[[plants]]
name = "Valve"
initial = ["shut", "open"]
marked = ["shut"]
transitions = [["open", "fill", "shut", "do level := level + 2"]]
"#;

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("roads.toml", ROADS);
    scratch.write("starts.toml", STARTS);
    scratch
}

fn report(scratch: &Scratch, arguments: &str, status: i32) -> Value {
    scratch.hsc(&format!("simulate {arguments} --json")).exits(status).json()
}

fn typing(scratch: &Scratch, arguments: &str, input: &str) -> Run {
    scratch.write("typed", input);
    let input = std::fs::File::open(scratch.path("typed")).unwrap();
    Run::of(scratch.command(&format!("simulate {arguments}")).stdin(input))
}

#[test]
fn shows_the_steps_the_state_and_who_disables_what() {
    let scratch = scratch();
    scratch.hsc("synth fixtures/two-machines.toml --out out").exits(0);
    let run = scratch.hsc("simulate fixtures/two-machines.toml out --events start1,done1").exits(0);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn says_where_a_run_ends() {
    let scratch = scratch();
    let machines = "fixtures/two-machines.toml --events";
    for (arguments, end, status) in [
        (format!("{machines} start1,done1,start2,done2"), "marked", 0),
        (format!("{machines} start1"), "unmarked", 0),
        (format!("{machines} start2"), "disabled", 1),
        (format!("{machines} done1"), "impossible", 1),
        (format!("{machines} start1,done1,start1,done1"), "uncontrollable", 0),
        (format!("{machines} start1,done1,start1,done1,start2"), "uncontrollable", 1),
        ("roads.toml --events right".into(), "deadlock", 0),
        ("roads.toml --events left,circle".into(), "blocking", 0),
        ("roads.toml --events unused".into(), "impossible", 1),
        ("starts.toml --start level=3".into(), "violation", 0),
        ("starts.toml --start Valve=open,level=1 --events fill".into(), "violation", 0),
        ("starts.toml --start Valve=open,level=2 --events fill".into(), "violation", 0),
    ] {
        assert_eq!(report(&scratch, &arguments, status)["end"], end, "{arguments}");
    }
}

#[test]
fn reasons_name_the_state_or_the_values() {
    let scratch = scratch();
    let fill = "raise,go_green,enter,go_green,enter,go_green,enter,go_green";
    let said = [
        ("fixtures/two-machines.toml --events start2", 1),
        ("fixtures/car-park.toml --events go_green", 1),
        ("fixtures/car-park.toml --events leave", 1),
        (&format!("fixtures/car-park.toml --events {fill},enter"), 0),
        ("starts.toml --start Valve=open,level=2 --events fill", 0),
    ]
    .map(|(arguments, status)| report(&scratch, arguments, status)["reasons"][0].to_string());
    insta::assert_snapshot!(said.join("\n"));

    scratch.hsc("synth fixtures/car-park.toml --method symbolic --out out").exits(0);
    let guarded = report(&scratch, &format!("fixtures/car-park.toml out --events {fill}"), 1);
    assert_eq!(guarded["reasons"][0]["kind"], "guard");
    assert!(guarded["reasons"][0]["text"].as_str().unwrap().contains("cars=3"));
    report(&scratch, &format!("fixtures/car-park.toml out --without guards --events {fill}"), 0);
}

#[test]
fn the_agv_system_runs_into_trouble_only_without_its_coordinators() {
    let scratch = scratch();
    let result = scratch.hsc("synth fixtures/agv.toml --out out --json").exits(0).json();
    let names =
        result["coordinators"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap());
    let without = names.collect::<Vec<_>>().join(",");
    let walk = |flags: &str| report(&scratch, &format!("fixtures/agv.toml out {flags}"), 0);

    let safe = walk("--random 5000 --seed 1");
    assert_eq!(safe["events"].as_array().unwrap().len(), 5000);
    assert_eq!(safe, walk("--random 5000 --seed 1"));
    assert_ne!(safe["events"], walk("--random 5000 --seed 2")["events"]);

    let stuck = walk(&format!("--without {without} --random 100000"));
    assert_eq!(stuck["end"], "deadlock");
    let events = stuck["events"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
    scratch.write("run", events.collect::<Vec<_>>().join("\n"));
    assert_eq!(walk(&format!("--without {without} --events-from run")), stuck);
    let refused = report(&scratch, "fixtures/agv.toml out --events-from run", 1);
    assert_eq!(refused["reasons"][0]["kind"], "coordinator");
}

#[test]
fn a_start_can_be_picked_and_the_controller_may_reject_it() {
    let scratch = scratch();
    assert!(scratch.hsc("simulate starts.toml").exits(0).stderr.contains("several initial states"));
    let picked = scratch.hsc("simulate starts.toml --start level=2 --start Valve=open --json");
    assert_eq!(picked.json()["start"], json!(["Valve=open", "level=2"]));
    assert_eq!(picked.stderr, "");

    scratch.hsc("synth starts.toml --out out").exits(0);
    assert_eq!(
        report(&scratch, "starts.toml out --start Valve=open,level=2", 1)["end"],
        "rejected"
    );
    assert_eq!(report(&scratch, "starts.toml out --start Valve=open", 0)["start"][1], "level=0");
}

#[test]
fn a_name_may_hold_a_comma() {
    let scratch = scratch();
    scratch.write("run", "\u{feff}a,b\r\n\r\n left \r\n");
    for flags in ["--events a,b --events left", "--events-from run"] {
        assert_eq!(
            report(&scratch, &format!("roads.toml {flags}"), 0)["events"],
            json!(["a,b", "left"])
        );
    }
    let flags = typing(&scratch, "roads.toml", "a,b\nit's\n:run\n").exits(0).stdout;
    assert!(flags.contains("\n--events a,b --events 'it'\\''s'\n"), "{flags}");
}

#[test]
fn a_prompt_forgives_mistakes() {
    let typed = "start2\nstrat1\n:what\nstart1\ndone1\n:why done2\nstart1\ndone1\nstart2\n:back 3\n:run\n:quit\n";
    let run = typing(&scratch(), "fixtures/two-machines.toml --interactive", typed).exits(0);
    insta::assert_snapshot!(run.stdout + &run.stderr);
}

#[test]
fn piped_input_stops_at_a_mistake() {
    let (scratch, model) = (scratch(), "fixtures/two-machines.toml --json");
    let refused = typing(&scratch, model, "start1\n:why start2\ndone2\ndone1\n").exits(1).json();
    assert_eq!((&refused["events"], &refused["event"]), (&json!(["start1"]), &json!("done2")));
    assert!(typing(&scratch, model, "start1\ndonne1\n").exits(2).stderr.contains("line 2"));
}

#[test]
fn bad_flags_are_named() {
    let scratch = scratch();
    scratch.write("run", "left\nrigth\n");
    for (arguments, message) in [
        ("roads.toml --events rigth", "`right`"),
        ("roads.toml --events-from run", "run:2: event `rigth`"),
        ("roads.toml --events-from none", "cannot read none"),
        ("roads.toml --without CO9", "no coordinator `CO9`"),
        ("roads.toml --start Car=ring", "only in `home`"),
        ("starts.toml --start level=9", "not a value of `level`"),
        ("starts.toml --start level", "not NAME=VALUE"),
        ("starts.toml --start level=1,level=2", "no initial state fits"),
    ] {
        let errors = scratch.hsc(&format!("simulate {arguments}")).exits(2).stderr;
        assert!(errors.contains(message), "{errors}");
    }
}
