//! The model file, in TOML and JSON.

use std::collections::BTreeSet;

use des_core::{ComponentId, Controller, Model, ModelBuilder, StateId};
use des_io::Format;
use des_testkit::{families, random};

use crate::files::*;

fn assert_survives(model: &Model) {
    for format in [Format::Toml, Format::Json] {
        let back = round_trip(model, format).unwrap();
        assert_eq!((back.name(), description(&back)), (model.name(), description(model)));
    }
}

#[test]
fn random_models_survive() {
    for seed in 0..150 {
        assert_survives(&random::plain_model(seed));
        assert_survives(&random::extended_model(seed));
    }
}

#[test]
fn closed_loops_survive() {
    for model in (0..80).map(random::extended_model) {
        let mut controller = Controller::of_specifications(&model);
        let start = controller.exprs_mut().in_state(ComponentId::new(0), StateId::new(0));
        controller.restrict_initial(start);
        let closed = controller.closed_loop(&model).unwrap();
        assert_survives(&closed);
        assert_survives(&closed.deployed());
    }
}

#[test]
fn awkward_names_and_empty_models_survive() {
    let mut model = awkward_model();
    model.events_mut().set_observable(des_core::EventId::new(3), false);
    assert_survives(&model.build().unwrap());
    assert_survives(&ModelBuilder::new("nothing").build().unwrap());
}

#[test]
fn the_fixtures_are_the_models_of_the_literature() {
    let automata = |model: &Model| -> Vec<_> {
        let automaton = |it: &des_core::Component| {
            let (events, start) = (model.events(), it.initial_states()[0].0);
            let label = |event| {
                (
                    events.name(event).trim_end_matches("_1").to_owned(),
                    events.is_controllable(event),
                )
            };
            let edges: BTreeSet<_> =
                it.edges().map(|it| (it.source, label(it.event), it.target)).collect();
            (
                it.role(),
                start,
                it.states().map(|state| it.marking(state)).collect::<Vec<_>>(),
                edges,
            )
        };
        model.components().iter().map(automaton).collect()
    };
    for (name, reference) in
        [("agv.toml", families::agv(1)), ("transfer-line.toml", families::transfer_line(1))]
    {
        assert_eq!(automata(&model(name, fixture(name))), automata(&reference));
    }
}

const HEAD: &str = "controllable = [\"go\", 1]\nuncontrollable = [\"stop\"]\n";
const PLANT: &str = "[[plants]]\nname = \"M\"\ninitial = \"idle\"\n";

#[test]
fn integers_stand_for_names_and_single_items_for_lists() {
    let text = format!(
        "{HEAD}[plants]\nname = 5\ninitial = 0x10\nmarked = -1\nalphabet = \"stop\"\ntransitions = [[\"16\", \"1\", -1]]"
    );
    assert_eq!(outline_of("m.toml", text), ">16 *-1; 1! stop; 16 1 -1");
    let text = r#"{"controllable": [1], "plants": [{"name": "\u00e9", "initial": 0, "states": [1, 0], "marked": null}]}"#;
    assert_eq!(outline_of("m.json", text), "1 >0; ; ");
}

#[test]
fn rules_come_as_lists_or_as_tables() {
    let listed = format!(
        "{HEAD}conditions = [{{ name = \"r\", rule = \"go, 1 needs not M.idle\" }}]\ninvariants = [{{ name = \"i\", rule = \"not M.idle\" }}]\n{PLANT}"
    );
    let tabled = format!(
        "{HEAD}{PLANT}[conditions]\nr = \"M.idle disables 1, go\"\n[forbidden]\ni = \"M.idle\""
    );
    assert_eq!(description(&model("m.toml", listed)), description(&model("m.toml", tabled)));
}

#[test]
fn wrong_models_are_refused_at_their_place() {
    for (rest, line, words) in [
        ("format = 3\nnovelty = 1", 3, "format 3 is newer"),
        ("format = \"1\"", 3, "expected an integer"),
        ("plant = []", 3, "did you mean `plants`?"),
        ("name = \"open", 3, "string"),
        ("name = 1\nname = 2", 4, "duplicate key"),
        ("unobservable = [\"sotp\"]", 3, "did you mean `stop`?"),
        ("[[plants]]\ninitial = 0", 3, "`name` is missing"),
        ("[[plants]]\nname = \"M\"\nstates = [0]", 4, "no `initial`"),
        ("[[supervisors]]\nname = \"M\"\nforbidden = [0]", 5, "only plants and specifications"),
        ("[variables]\nx = { type = \"1..0\" }", 4, "at least one value"),
        ("[variables]\nx = { type = \"int\" }", 4, "unknown type"),
        ("[variables]\nx = { type = [\"a\"], initial = \"b\" }", 4, "not one of its values"),
        ("[definitions]\na = \"b\"\nb = \"not a\"", 5, "in terms of itself"),
    ] {
        assert_refused("m.toml", &format!("{HEAD}{rest}"), line, words);
    }
    for (rest, line, words) in [
        ("transitions = [\n[\"idle\", \"og\", \"idle\"]]", 7, "did you mean `go`?"),
        ("transitions = [[\"idle\", \"go\"]]", 6, "source, event and target"),
        ("transitions = [[\"idle\", \"go\", 1.5]]", 6, "expected a name"),
        ("transitions = [[\"idle\", \"go\", \"idle\", \"M.idle\"]]", 6, "`when` or `do`"),
        ("states = [\"idle\"]\nmarked = [\"idel\"]", 7, "did you mean `idle`?"),
        ("states = [\"idle\", \"idle\"]", 6, "listed twice"),
        ("markd = []", 6, "did you mean `marked`?"),
        ("conditions = []", 6, "above the first"),
        ("[[specs]]\nname = \"M\"", 7, "two automata are named `M`"),
    ] {
        assert_refused("m.toml", &format!("{HEAD}{PLANT}{rest}"), line, words);
    }
    assert_refused(
        "m.toml",
        "controllable = [1]\nuncontrollable = [\"1\"]",
        2,
        "both controllable and",
    );
    assert_refused("m.json", "{\n\"name\": 1,\n\"name\": 2}", 3, "stands twice");
    assert_refused("m.json", "{\n\"plants\": [\n{\"name\" 1}]}", 3, "invalid JSON");
    assert_refused("m.json", "{}\n{}", 2, "trailing characters");
    assert_refused("m.json", "[]", 1, "expected a table");
}

#[test]
fn deep_nesting_is_refused() {
    let nested = "[".repeat(100_000) + &"]".repeat(100_000);
    assert!(load("m.toml", format!("plants = {nested}")).is_err());
    assert!(load("m.toml", format!("{}b = 1", "a.".repeat(100_000))).is_err());
    assert!(load("m.json", format!("{{\"plants\": {nested}}}")).is_err());
}

#[test]
fn a_choice_is_found_at_its_second_edge() {
    let text = format!(
        "{HEAD}{PLANT}transitions = [\n[\"idle\", \"go\", 1],\n[\"idle\", \"go\", 2],\n[1, \"go\", 2]]"
    );
    let loaded = load("m.toml", text).unwrap();
    let (id, (state, event)) =
        (ComponentId::new(0), loaded.model().components()[0].choices().next().unwrap());
    assert_eq!(loaded.place_of(id).unwrap().line(), Some(4));
    assert_eq!(loaded.place_of_choice(id, state, event).unwrap().line(), Some(8));
}

#[test]
fn transitions_mean_the_same_however_they_are_spelt() {
    for list in [
        r#"[["idle","go",0],[0,1,"idle"]]"#,
        "[ # = [\n [ \"idle\" ,\n \"go\", 0 ] # ]\n , [0, 1, \"idle\"], # end\n]",
        r#"[['idle', "g\u006f", +0,], [0, 0x1, """idle"""]]"#,
    ] {
        let text = format!(
            "name = '''x = [[1]]'''\n{HEAD}{PLANT}transitions = {list}\nmarked = [ # [0]\n]"
        );
        assert_eq!(outline_of("m.toml", &text), ">idle 0; 1! go!; 0 1 idle, idle go 0");
        assert_eq!(model("m.toml", &text).name(), "x = [[1]]");
    }
    for list in
        ["[[0, 1, 0] [0, 1, 0]]", "[[0, 1, 00]]", "[[0, 1, 0],,]", "[[0, 1, 0]] 1", "[[0, 1, 0]"]
    {
        assert!(load("m.toml", format!("{HEAD}{PLANT}transitions = {list}")).is_err(), "{list}");
    }
}

#[test]
fn a_misspelt_state_gets_a_warning() {
    for (rest, words) in [
        (
            "transitions = [['idle', 1, 'busy'], ['Busy ', 1, 'idle']]",
            "both a state `busy` and a state `Busy `",
        ),
        ("transitions = [['idel', 1, 'idel']]", "did you mean `idel`?"),
    ] {
        let loaded = load("m.toml", format!("{HEAD}{PLANT}{rest}")).unwrap();
        assert!(loaded.notes()[0].message().contains(words), "{:?}", loaded.notes());
    }
}
