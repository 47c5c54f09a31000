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
