//! One automaton as IDES, Nadzoru 2 and Nadzoru 1 save it.

use des_io::Reader;

use crate::files::*;
use crate::mutations::survives_mutation;

pub(crate) const IDES: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<model version="2.1" type="FSA" id="Untitled">
<data>
<state id="1"><properties><initial /><marked /></properties><name>idle</name></state>
<state id="5"><properties /><name>busy</name></state>
<state id="7"><properties /><name>busy</name></state>
<state id="9"><properties /><name /></state>
<event id="1"><properties><controllable /><observable /></properties><name>a&lt;<![CDATA[&]]>b</name></event>
<event id="2"><properties><observable /></properties><name>$\alpha_1$</name></event>
<event id="4"><properties /><name>never</name></event>
<transition id="1" source="1" target="5" event="1" />
<transition id="2" source="5" target="7" event="2" />
<transition id="3" source="7" target="9" event="2" />
</data>
<meta tag="layout" version="2.1"><state id="1"><circle r="18.0" /></state><transition id="1" /></meta>
</model>
"#;

pub(crate) const NADZORU_2: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<model version="0.0" type="FSA" id="Untitled">
<data>
<state id="1" name="idle" initial ="True" marked="TRUE" x="0" y="0" />
<state id="5" name="busy" initial ="False" marked="false" x="0" y="0" />
<state id="7" name="busy" />
<state id="9" name="" />
<event id="0" name="a&lt;&amp;b" controllable="True" observable="True" />
<event id="1" name="$\alpha_1$" controllable="False" observable="True" />
<event id="2" name="never" />
<transition source="1" target="5" event="0" />
<transition source="5" target="7" event="1" />
<transition source="7" target="9" event="1" />
</data>
</model>
"#;

pub(crate) const NADZORU_1: &str = r#"{
["radius_factor"] = 1,
["transitions"] = {
[1] = { ["source"] = 1, ["event"] = 1, ["target"] = 2, ["probability"] = 0.5 },
[2] = { ["target"] = 3, ["event"] = 2, ["source"] = 2 },
[3] = { source = 3; event = 2; target = 4; }},
["events"] = {
[2] = { ["name"] = "$\\alpha_1$", ["controllable"] = false, ["observable"] = true },
[1] = { ["name"] = "a<\038b", ["controllable"] = true, ["observable"] = true, ["refinement"] = "" },
[3] = { ["name"] = 'never' }},
-- Items may go without their positions.
["states"] = {
{ ["name"] = "idle", ["initial"] = true, ["marked"] = true, ["x"] = 50,5, ["y"] = -6e1 },
{ ["name"] = "busy", ["initial"] = false },
{ ["name"] = "busy" },
{ }}}
"#;

#[test]
fn all_three_give_the_same_automaton() {
    let expected = r">*idle busy busy (id 7) 9; $\alpha_1$ a<&b! never?; busy $\alpha_1$ busy (id 7), busy (id 7) $\alpha_1$ 9, idle a<&b busy";
    for (name, text) in [("m.xmd", IDES), ("m.xml", IDES), ("m.xml", NADZORU_2)] {
        assert_eq!(outline_of(name, text), expected, "{name}");
    }
    assert_eq!(outline_of("m.nza", NADZORU_1), expected.replace('7', "3").replace('9', "4"));
}

#[test]
fn events_of_different_files_meet_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let [plant, specs @ ..] = [("G.xml", IDES), ("E.xml", NADZORU_2), ("F.nza", NADZORU_1)]
        .map(|(name, text)| put(folder.path(), name, text));
    let loaded = Reader::new().read_automata(&[plant], &specs).unwrap();
    let names: Vec<_> = loaded.model().components().iter().map(|it| it.name()).collect();
    assert_eq!((names, loaded.model().events().len()), (vec!["G", "E", "F"], 3));
    assert!(!loaded.is_from_tct());
}

#[test]
fn an_event_without_a_name_gets_a_warning() {
    let loaded = load("m.xml", NADZORU_2.replace("never", "")).unwrap();
    assert_eq!(loaded.notes()[0].place().unwrap().line(), Some(10));
}

#[test]
fn what_would_change_the_meaning_is_refused() {
    for (old, new, line, words) in [
        ("\"FSA\"", "\"TemplateDesign\"", 2, "`TemplateDesign`"),
        ("\"5\" event=\"1\"", "\"5\"", 11, "epsilon"),
        ("<initial />", "<forbidden />", 4, "`forbidden`"),
        ("target=\"9\"", "target=\"8\"", 13, "not declared"),
        ("state id=\"7\"", "state id=\"5\"", 6, "used twice"),
    ] {
        assert_refused("m.xmd", &IDES.replace(old, new), line, words);
    }
    assert_refused("m.xml", &NADZORU_2.replace("TRUE", "yes"), 4, "true or false");
    for (old, new, line, words) in [
        ("target = 4", "target = 5", 6, "`target`"),
        ("target = 4", "target = 4, guard = 1", 6, "`guard`"),
        ("[3] = { [\"name\"]", "[4] = { [\"name\"]", 10, "expected item 3"),
        ("false }", "\"false\" }", 14, "`true` or `false`"),
        ("'never'", "os.execute('x')", 10, "expected `}`"),
        ("{ }}}", &"{".repeat(100_000), 16, "limit of 16"),
    ] {
        assert_refused("m.nza", &NADZORU_1.replace(old, new), line, words);
    }
}

#[test]
fn mutations() {
    for (name, text) in [("m.xmd", IDES), ("m.xml", NADZORU_2), ("m.nza", NADZORU_1)] {
        survives_mutation(name, text, &[]);
    }
}
