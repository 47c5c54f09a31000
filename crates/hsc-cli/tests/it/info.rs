//! `hsc info`

use serde_json::json;

use crate::support::Scratch;

#[test]
fn shows_the_sizes() {
    let scratch = Scratch::new();
    insta::assert_snapshot!(scratch.hsc("info fixtures/agv.toml").exits(0).stdout);
    assert_eq!(
        scratch.hsc("info fixtures/transfer-line.toml --json").exits(0).json()["automata"][3],
        json!({"name": "B1", "role": "spec", "states": 4, "transitions": 9, "marked": 1, "events": 3, "controllable": 1})
    );
}

#[test]
fn warns_of_each_slip() {
    let scratch = Scratch::new();
    scratch.write(
        "slips.toml",
        r#"controllable = ["a", "b", "c", "unused"]
uncontrollable = ["u", "lonely"]
unobservable = ["u"]
[[plants]]
name = "Unmarked"
initial = 0
marked = []
transitions = [[0, "a", 1], [1, "b", 0], [2, "u", 0]]
[[plants]]
name = "Crossed"
initial = 0
marked = [0]
transitions = [[0, "b", 1], [1, "a", 0], [0, "c", 0], [0, "c", 1]]
[[specs]]
name = "Apart"
initial = "idle"
marked = ["idel"]
transitions = [["idle", "lonely", "idle"]]
"#,
    );
    insta::assert_snapshot!(scratch.hsc("info slips.toml").exits(0).stderr);
}

#[test]
fn plants_decide_controllability_unless_overridden() {
    let scratch = Scratch::new();
    let generator = |flags| {
        format!(
            "<Generator> <A> {flags} </A> <T> 1 a 1 1 b 1 </T> <I> 1 </I> <M> 1 </M> </Generator>"
        )
    };
    scratch.write("m/plants/G.gen", generator("a +C+ b"));
    scratch.write("m/specs/E.gen", generator("a +C+ b +C+"));
    scratch.write("c.alph", "<Alphabet> a b </Alphabet>");
    let controllable = |arguments| {
        scratch.hsc(&format!("info --json {arguments}")).exits(0).json()["controllable"].clone()
    };
    assert_eq!(controllable("m"), 1);
    assert_eq!(controllable("m --controllable b"), 2);
    assert_eq!(controllable("m --controllable-from c.alph --uncontrollable a,b"), 0);
    assert_eq!(controllable("m --controllable-from c.alph"), 2);
    assert_eq!(controllable("--plant m/specs/E.gen --spec m/plants/G.gen"), 2);
    assert_eq!(controllable("--plant m/plants/G.gen m/specs/E.gen --uncontrollable b"), 1);
    assert!(
        scratch
            .hsc("info m")
            .stderr
            .contains("`b` is controllable here, but uncontrollable in m/plants/G.gen")
    );
    assert!(
        scratch
            .hsc("info --plant m/plants/G.gen m/specs/E.gen")
            .exits(2)
            .stderr
            .contains("--controllable b")
    );
}
