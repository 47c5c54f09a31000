//! One run reports every error of a file, and nothing that only follows from another.

use crate::files::*;

#[track_caller]
fn assert_lines(name: &str, text: &str, expected: &[usize]) {
    let error = load(name, text).map(drop).unwrap_err();
    let lines: Vec<_> = error.iter().filter_map(|it| it.place()?.line()).collect();
    assert_eq!(lines, expected, "{:#?}", error.iter().map(ToString::to_string).collect::<Vec<_>>());
}

#[test]
fn in_a_model_file() {
    let text = r#"controllable = ["go"]
conditions = ["go needs M.bussy", "og needs M.idle", "go needs broken"]
invariants = ["count < 3", "M.idle and 1"]
reachable = ["N.idle"]
[variables]
count = { type = "0...3" }
[definitions]
broken = "M.idle or"
[[plants]]
name = "M"
initial = "idle"
transitions = [
  ["idle", "gp", "busy"],
  ["busy", "go"],
  ["busy", "go", "idle", "when typo"],
  ["idle", "go", "idle", "do count := 1"],
]"#;
    assert_lines("m.toml", text, &[2, 2, 3, 4, 6, 8, 13, 14, 15]);
    assert_lines("m.json", "{\"plant\": [],\n\"spec\": []}", &[1, 2]);
}

#[test]
fn in_the_syntax_of_cif() {
    let text = "controllable a 1;\nplant P:\ndisc int[0..] x;\nlocation:\nedge a when;\nedge a;\nend\nmarked 1 +;";
    assert_lines("m.cif", text, &[1, 3, 5, 8]);
    assert_lines("m.cif", "plnt P:\nlocation a:\ninitial;\nedge a;\nend", &[1]);
}

#[test]
fn in_the_meaning_of_cif() {
    let text = "controllable a;
        alg bool broken = typo;
        plant def D():
          location x: initial;
          edge b;
          edge a when broken goto x;
          edge a goto y;
        end
        one: D(); two: D();
        requirement a needs one.z;
        requirement 1 + true > 0;";
    assert_lines("m.cif", text, &[2, 5, 7, 7, 10, 11]);
}

#[test]
fn in_the_formats_of_other_tools() {
    let edge = |source, event| {
        format!(
            r#"<Edge Source="{source}" Target="s"><LabelBlock><SimpleIdentifier Name="{event}"/></LabelBlock></Edge>"#
        )
    };
    let module = format!(
        r#"<Module><EventDeclList><EventDecl Kind="CONTROLLABLE" Name="a"/></EventDeclList><ComponentList>
        <SimpleComponent Kind="PLANT" Name="P"><Graph><NodeList><SimpleNode Name="s"/></NodeList><EdgeList>
        {}\n{}</EdgeList></Graph></SimpleComponent></ComponentList></Module>"#,
        edge("t", "a"),
        edge("s", "b")
    );
    assert_lines("m.wmod", &module.replace("\\n", "\n"), &[3, 4]);
    assert_lines(
        "m.gen",
        "<Generator><A> a </A><T>\ns b s\ns c s\ns b s\n</T></Generator>",
        &[2, 3],
    );
    assert_lines("m.fsm", "1\ns 0 2\na t\na u", &[3, 4]);
}

#[test]
fn in_every_file_of_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    ["plants/a.fsm", "specs/b.fsm"].into_iter().for_each(|name| _ = put(folder.path(), name, "x"));
    assert_eq!(des_io::read(folder.path()).unwrap_err().iter().count(), 2);
}

#[test]
fn the_search_stops_after_fifty() {
    let text = format!("plant P: location; end\n{}", "marked typo;\n".repeat(10_000));
    assert_lines("m.cif", &text, &Vec::from_iter(2..52));
}

#[test]
fn rules_know_their_lines() {
    let toml = "controllable = ['a']\nconditions = ['a needs true']\nplant_conditions = ['a needs false']\n\
                forbidden = ['false']\nreachable = { goal = 'true' }";
    let cif = "controllable a; plant P: location; end\nplant a needs false;\n\nrequirement false;";
    for (name, text, condition) in [("m.toml", toml, 3), ("m.cif", cif, 2)] {
        let loaded = load(name, text).unwrap();
        assert_eq!(loaded.place_of_condition(0).unwrap().line(), Some(condition));
        assert_eq!(loaded.place_of_invariant(0).unwrap().line(), Some(4));
    }
    assert_eq!(load("m.toml", toml).unwrap().place_of_reachable(0).unwrap().line(), Some(5));
}
