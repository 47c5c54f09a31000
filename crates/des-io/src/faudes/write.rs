//! Writing generators in the token dialect.

use des_core::{Component, ExprId, Model, StateId};

use super::lexer::ENTITIES;
use crate::automata::{Flat, renamed};
use crate::{Error, Format, Identifiers, Output};

pub(crate) fn write(model: &Model) -> Result<Output, Error> {
    let mut flat = Flat::new(model, Format::Gen)?;
    let events: Vec<_> = flat.event_names(legalize).iter().map(|it| quoted(it)).collect();
    flat.write_each(|_, component, notes| {
        let originals = || component.states().map(|state| component.state_name(state));
        let states = Identifiers::new(legalize).assign_all(originals());
        notes.extend(renamed(
            &format!("states of `{}`", component.name()),
            originals().zip(&states),
        ));
        let states: Vec<_> = states.iter().map(|it| quoted(it)).collect();
        Ok(generator(model, component, &events, &states).into_bytes())
    })
}

fn generator(model: &Model, component: &Component, events: &[String], states: &[String]) -> String {
    let name = quoted(&component.name().replace(char::is_control, " "));
    let mut text = format!("<Generator name={name} ftype=\"System\">\n\n<Alphabet>\n");
    for event in component.alphabet() {
        let flags =
            match (model.events().is_controllable(event), model.events().is_observable(event)) {
                (true, true) => " +C+",
                (true, false) => " +Co+",
                (false, true) => "",
                (false, false) => " +o+",
            };
        text.extend([&events[event.index()], flags, "\n"]);
    }
    let line = |state: StateId| [states[state.index()].as_str(), "\n"];
    text += "</Alphabet>\n\n<States>\n";
    text.extend(component.states().flat_map(line));
    text += "</States>\n\n<TransRel>\n";
    for edge in component.edges() {
        text.extend([&states[edge.source.index()], " ", &events[edge.event.index()], " "]);
        text.extend(line(edge.target));
    }
    text += "</TransRel>\n\n<InitStates>\n";
    text.extend(component.initial_states().iter().flat_map(|it| line(it.0)));
    text += "</InitStates>\n\n<MarkedStates>\n";
    text.extend(
        component.states().filter(|&it| component.marking(it) == ExprId::TRUE).flat_map(line),
    );
    text + "</MarkedStates>\n\n</Generator>\n"
}

/// libFAUDES takes printable ASCII without space, `"` or `#`.
fn legalize(name: &str) -> String {
    match name {
        "" => "_".to_owned(),
        _ => name.replace(|it: char| !it.is_ascii_graphic() || it == '"' || it == '#', "_"),
    }
}

fn quoted(name: &str) -> String {
    let needed = ENTITIES.iter().filter(|it| it.1 != '\'' && name.contains(it.1));
    format!(
        "\"{}\"",
        needed.fold(name.to_owned(), |text, &(entity, sign)| text.replace(sign, entity))
    )
}
