//! What a module means.

use des_io::{Format, Loaded};

use super::notation::{automaton, events, expr, foreach, instance, module, read, variable};
use crate::behaviour::{load, supervisor_seen_by, supervisor_size};
use crate::files::round_trip;
use crate::mutations::survives_mutation;

fn size(event_names: &str, components: &[String]) -> usize {
    let model = read(event_names, components).unwrap().into_model();
    for format in [Format::Cif, Format::Wmod] {
        let back = round_trip(&model, format).unwrap();
        assert_eq!(supervisor_seen_by(&back, &model), supervisor_seen_by(&model, &model));
    }
    supervisor_size(&model)
}

fn event_names(loaded: &Loaded) -> Vec<&str> {
    loaded.model().events().ids().map(|it| loaded.model().events().name(it)).collect()
}

fn counter() -> String {
    variable("x", ".. 0 3", "== x 0")
}

fn blocking(component: String, labels: &str) -> String {
    component.replace("<Graph>", &format!("<Graph><LabelBlock>{}</LabelBlock>", expr(labels)))
}

#[test]
fn marking_blocking_and_forbidden_states() {
    let plant = |states| automaton("PLANT", "P", states, &["a b: c", "b d: u"]);
    assert_eq!(size("c u", &[plant("a b d")]), 3);
    assert_eq!(size("c u", &[plant("a* b d")]), 1);
    assert_eq!(size("c u", &[plant("a b d!")]), 1);
    assert_eq!(size("c u", &[blocking(plant("a b d"), ":accepting")]), 0);
    assert_eq!(size("c u", &[plant("a b d"), blocking(automaton("SPEC", "S", "s", &[]), "u")]), 1);
}

#[test]
fn supervisors_and_properties_are_left_out_with_a_note() {
    let kinds = ["PLANT", "SUPERVISOR", "PROPERTY"];
    let loaded =
        read("", &kinds.map(|kind| automaton(kind, &format!("a{kind}"), "s", &[]))).unwrap();
    assert!(loaded.model().is_plain() && loaded.model().components().len() == 1);
    let notes: Vec<_> = loaded.notes().iter().map(|it| it.message()).collect();
    assert_eq!(
        notes,
        ["saved supervisors are left out: `aSUPERVISOR`", "properties are left out: `aPROPERTY`"]
    );
}

#[test]
fn a_step_out_of_range_does_not_exist() {
    assert_eq!(size("u", &[counter(), automaton("PLANT", "P", "s", &["s s: u;; += x 1"])]), 4);
    assert_eq!(size("u", &[counter(), automaton("PLANT", "P", "s", &["s s: u; == ' x + x 2"])]), 2);
    let (light, other) =
        (variable("l", "enum red green", "== l red"), variable("m", "enum green blue", "1"));
    let model = read("u", &[light, other, automaton("PLANT", "P", "s", &["s s: u;; = l m"])]);
    assert_eq!(supervisor_size(model.unwrap().model()), 3);
}

#[test]
fn variables_have_initial_marked_and_forbidden_values() {
    let marking = |proposition, predicate| {
        let marking = format!(
            "<VariableMarking>{}{}</VariableMarking></VariableComponent>",
            expr(proposition),
            expr(predicate)
        );
        counter().replace("</VariableComponent>", &marking)
    };
    let plant = || automaton("PLANT", "P", "s", &["s s: c;; += x 1"]);
    assert_eq!(size("c", &[marking(":accepting", "== x 1"), plant()]), 2);
    assert_eq!(size("c", &[marking(":forbidden", "== x 3"), plant()]), 3);
    assert_eq!(size("c", &[variable("x", ".. 0 3", "> x 1"), plant()]), 2);
}

#[test]
fn guards_read_states_and_mix_truth_with_integers() {
    let first = automaton("PLANT", "P", "a b", &["a b: c;; = x \\max 1 \\ite x 0 + 1 == x 0"]);
    let second = automaton("PLANT", "Q", "a b", &["a b: d; & != P a x, ! == a P, == x 2"]);
    assert_eq!(size("c d", &[second, first, counter()]), 3);
}

#[test]
fn automata_that_assign_one_variable_must_agree() {
    let adder = |kind, name, edge| automaton(kind, name, "s", &[edge]);
    let first = || adder("PLANT", "P", "s s: u;; += x 1");
    assert_eq!(size("u", &[counter(), first(), adder("PLANT", "Q", "s s: u;; += x 1")]), 4);
    assert_eq!(size("u", &[counter(), first(), adder("PLANT", "Q", "s s: u;; = x 1")]), 2);
    // A specification only tests the value, wherever it stands in the file.
    assert_eq!(size("u", &[counter(), adder("SPEC", "S", "s s: u; <= ' x 3"), first()]), 4);
    assert_eq!(size("u", &[counter(), adder("SPEC", "S", "s s: u; <= ' x 2"), first()]), 0);
    let silent_at_first = automaton("PLANT", "P", "a b", &["a b: u", "b b: u;; = x 2"]);
    assert_eq!(size("u", &[counter(), silent_at_first, adder("PLANT", "Q", "s s: u;; += x 1")]), 3);
}

#[test]
fn a_choice_of_updates_splits_the_event() {
    let plant = |edges| [counter(), automaton("PLANT", "P", "s", edges)];
    let choice = plant(&["s s: c;; = x 1", "s s: c; < x 2; = x 3"]);
    assert_eq!(event_names(&read("c", &choice).unwrap()), ["c:1", "c:2"]);
    assert_eq!(size("c", &choice), 3);
    assert_eq!(size("c", &plant(&["s s: c; > ' x + x 1"])), 3);
    let no_choice = plant(&["s s: c; > x 1; = x 1", "s s: c; < x 2; = x 3"]);
    assert_eq!(event_names(&read("c", &no_choice).unwrap()), ["c"]);
    // The specification allows `u` everywhere, though not with each of its updates.
    let spec = automaton("SPEC", "S", "s", &["s s: u;; = x 1", "s s: u; == x 0; = x 2"]);
    assert_eq!(size("u", &[counter(), automaton("PLANT", "P", "s", &["s s: u"]), spec]), 3);
}

#[test]
fn an_edge_from_a_group_leaves_each_member() {
    let group =
        "<GroupNode Name=\"g\"><NodeRef Name=\"b\"/><NodeRef Name=\"d\"/></GroupNode></NodeList>";
    let plant = automaton("PLANT", "P", "a* b d", &["a b: c", "b d: c", "g a: u"]);
    assert_eq!(size("c u", &[plant.replace("</NodeList>", group)]), 3);
}

/// Three machines that share a lock, and the module of one machine.
fn workshop() -> [String; 2] {
    let constant = |name, scope, value| {
        format!(
            "<ConstantAliasList><ConstantAlias Name=\"{name}\" Scope=\"{scope}\"><ConstantAliasExpression>\
             {}</ConstantAliasExpression></ConstantAlias></ConstantAliasList>",
            expr(value)
        )
    };
    let array = |name| {
        events(name).replace("/>", &format!("><RangeList>{}</RangeList></EventDecl>", expr("All")))
    };
    let alias = format!(
        "<EventAliasList><EventAlias Name=\"release\"><EventListExpression><ForeachEvent Name=\"i\">{}\
         <EventList>{}</EventList></ForeachEvent></EventListExpression></EventAlias></EventAliasList>",
        expr("All"),
        expr("[ undo i")
    );
    let machine =
        instance("[ M i", "machine", &[("take", "[ take i"), ("undo", "[ undo i"), ("jobs", "i")]);
    let ordered = automaton("SPEC", "[ After i", "s", &["s s: [ take i; > . [ M - i 1 done 0"]);
    let main = module(
        &(constant("All", "LOCAL", ".. 1 3") + &alias),
        &(array("take") + &array("undo")),
        &[
            foreach("i", "All", &machine),
            foreach("i", "All, > i 1", &ordered),
            automaton("SPEC", "Lock", "free* held", &["free held: take", "held free: release"]),
        ],
    );
    let machine = module(
        &constant("jobs", "OPTIONAL_PARAMETER", "9"),
        &(events("take undo").replace("/>", " Scope=\"REQUIRED_PARAMETER\"/>") + &events("spare")),
        &[
            variable("done", ".. 0 jobs", "== done 0"),
            automaton(
                "PLANT",
                "run",
                "idle busy",
                &["idle busy: take; < done jobs", "busy idle: undo;; += done 1"],
            ),
        ],
    );
    [main, machine]
}

#[test]
fn constants_arrays_aliases_foreach_and_instances() {
    let [main, machine] = workshop();
    let loaded = load(&[("main.wmod", &main), ("machine.wmod", &machine)]).unwrap();
    let components: Vec<_> = loaded.model().components().iter().map(|it| it.name()).collect();
    assert_eq!(components, ["M[1].run", "M[2].run", "M[3].run", "After[2]", "After[3]", "Lock"]);
    assert_eq!(
        event_names(&loaded)[2..7],
        ["take[3]", "undo[1]", "undo[2]", "undo[3]", "M[1].spare"]
    );
    // Idle: 1 + 1 + 2 * 4 counts. Busy: the first machine in 1, the second in 1 + 4, the third in 2 * 3.
    assert_eq!(supervisor_size(loaded.model()), 10 + 1 + 5 + 6);
}

#[test]
fn mutations() {
    let [main, machine] = workshop();
    survives_mutation("main.wmod", &main, &[("machine.wmod", &machine)]);
    survives_mutation("machine.wmod", &machine, &[]);
}

#[test]
fn or_and_and_assignments() {
    let bit = |name: &str, start| variable(name, ".. 0 1", &format!("== {name} {start}"));
    // `seen` can only rise and `always` only fall, each after `x` has left its start.
    let edges = ["s s: a;; = x - 1 x", "s s: b;; |= seen x", "s s: c;; &= always ! x"];
    let with = |edges| {
        [bit("x", 0), bit("seen", 0), bit("always", 1), automaton("PLANT", "P", "s", edges)]
    };
    assert_eq!(size("a b c", &with(&edges)), 8);
    assert_eq!(size("a b c", &with(&edges[1..])), 1);
    let swapped = ["s s: a;; = x - 1 x", "s s: b;; &= seen x", "s s: c;; |= always ! x"];
    assert_eq!(size("a b c", &with(&swapped)), 2);
}

#[test]
fn an_event_that_is_blocked_and_on_an_edge_gets_a_warning() {
    let lamp = blocking(automaton("PLANT", "Lamp", "dark lit", &["dark lit: on"]), "on, off");
    let loaded = read("on off", &[lamp]).unwrap();
    assert_eq!(supervisor_size(loaded.model()), 2);
    let notes: Vec<_> = loaded.notes().iter().map(|it| it.message()).collect();
    assert_eq!(notes, ["`on` is both blocked in `Lamp` and on an edge of it; the edge counts"]);
}

#[test]
fn saved_supervisors_are_read_on_request() {
    let components = [
        counter(),
        automaton("SUPERVISOR", "S", "s", &["s s: c; < x 2; += x 1"]),
        automaton("SPEC", "E", "s", &["s s: c;; += x 1"]),
    ];
    let (text, reader) = (module("", &events("c"), &components), des_io::Reader::new());
    let read =
        |reader: des_io::Reader| reader.read_text(&text, Format::Wmod, "m".as_ref()).unwrap();
    assert_eq!(read(reader.clone()).model().components().len(), 1);
    let loaded = read(reader.with_supervisors());
    let supervisor = &loaded.model().components()[0];
    assert_eq!((supervisor.role(), supervisor.assigned().count()), (des_core::Role::Supervisor, 0));
    assert_eq!(loaded.notes(), []);
}
