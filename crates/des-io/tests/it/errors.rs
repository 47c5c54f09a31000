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
fn in_declarations_as_in_transitions() {
    let ads =
        "M\nState size:\n2\nMarker states:\n5\nVocal states:\nTransitions:\n0 1 7\n0 -1 1\n0 3";
    assert_lines("m.ads", ads, &[5, 8, 9, 10]);
    assert_lines("m.fsm", "2\ns 0 2\na s x o\nb t c o\ns 0 0", &[3, 4, 5]);
    assert_lines(
        "m.gen",
        "<Generator><S> s\ns </S><T></T><I>\nt </I><M>\nu </M></Generator>",
        &[2, 3, 4],
    );
    assert_lines("m.cif", "import \"a.cif\";\nimport \"b.cif\";", &[1, 2]);
    let ides = r#"<model><data><state id="0" marked="perhaps"/>
        <state id="0"/>
        <event id="0" name="a" controllable="2"/>
        <transition source="0" event="0" target="0"/>
        <transition source="0" event="0" target="1"/></data></model>"#;
    assert_lines("m.xmd", ides, &[1, 2, 3, 5]);
    let nadzoru =
        "{states = {{marked = 1}},\nevents = {{colour = 1}},\ntransitions = {{source = 2}}}";
    assert_lines("m.nza", nadzoru, &[1, 2, 3]);
    let older = r#"<Automata><Automaton name="A" type="Undefined"/>
        <Automaton name="B" type="Plant"><Events><Event id="a" epsilon="true"/></Events>
        <States><State id="0" initial="perhaps"/></States>
        <Transitions><Transition source="0" event="a" dest="0"/>
        <Transition source="0" event="b" dest="0"/></Transitions></Automaton></Automata>"#;
    assert_lines("m.xml", older, &[1, 2, 3, 5]);
    let module = r#"<Module><EventDeclList><EventDecl Kind="ODD" Name="a"/>
        <EventDecl Kind="CONTROLLABLE" Name="b" Observable="perhaps"/></EventDeclList></Module>"#;
    assert_lines("m.wmod", module, &[1, 2]);
}

#[test]
fn for_every_event_on_which_plants_disagree() {
    let folder = tempfile::tempdir().unwrap();
    put(folder.path(), "plants/a.fsm", "1\ns 0 2\na s c o\nb s c o");
    put(folder.path(), "plants/b.fsm", "1\ns 0 2\na s uc o\nb s uc o");
    assert_eq!(des_io::read(folder.path()).unwrap_err().iter().count(), 2);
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
