//! The `<Automata>` format.

use crate::behaviour::{load, supervisor_size};
use crate::mutations::survives_mutation;

pub(crate) const FILE: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<Automata name="press" major="0" minor="9">
  <Automaton name="Careful" type="Specification">
    <Events><Event id="7" label="crack"/></Events>
    <States><State id="0" name="s" initial="true" accepting="true"/></States>
    <Transitions/>
  </Automaton>
  <Automaton name="Press &amp; die" type="Plant">
    <Events>
      <Event id="0" label="press"/><Event id="1" label="force"/>
      <Event id="-1" label="crack" controllable="false" observable="false"/>
    </Events>
    <States>
      <State id="-1" name="up" initial="true" accepting="true"/><State id="1" name="down" accepting="true"/>
      <State id="2" name="down" accepting="true"/><State id="3" name="stuck"/>
    </States>
    <Transitions>
      <Transition source="-1" dest="1" event="0"/><Transition source="-1" dest="2" event="1"/>
      <Transition source="2" dest="-1" event="-1"/><Transition source="1" dest="3" event="1"/>
    </Transitions>
  </Automaton>
  <Automaton name="Saved" type="Supervisor"/>
</Automata>"#;

#[test]
fn ids_are_local_and_plants_decide_controllability() {
    let loaded = load(&[("press.xml", FILE)]).unwrap();
    let (model, crack) = (loaded.model(), loaded.model().events().find("crack").unwrap());
    assert!(!model.events().is_controllable(crack) && !model.events().is_observable(crack));
    assert_eq!(
        (model.components()[1].name(), model.components()[1].state_count()),
        ("Press & die", 4)
    );
    assert_eq!((model.components().len(), supervisor_size(model)), (2, 2));
    let notes: Vec<_> =
        loaded.notes().iter().map(|it| (it.place().unwrap().line(), it.is_warning())).collect();
    assert_eq!(notes, [(Some(22), false), (Some(4), true)]);
}

#[test]
fn mistakes_name_their_line() {
    for (from, to, cause, line) in [
        ("dest=\"3\"", "dest=\"4\"", "`dest` is `4`, which is not declared", 19),
        ("id=\"3\"", "id=\"2\"", "id `2` is used twice", 15),
        ("type=\"Plant\"", "type=\"Undefined\"", "needs the type", 8),
        ("label=\"force\"", "label=\"force\" prioritized=\"false\"", "unprioritized", 10),
        ("label=\"force\"", "label=\"crack\"", "both controllable and uncontrollable", 11),
        ("name=\"stuck\"", "name=\"stuck\" initial=\"yes\"", "true or false", 15),
    ] {
        let error = load(&[("press.xml", &FILE.replace(from, to))]).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.place().unwrap().line(), Some(line), "{error}");
    }
}

#[test]
fn mutations() {
    survives_mutation("press.xml", FILE, &[]);
}
