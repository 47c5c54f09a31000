//! The XML of IDES (`.xmd`) and of Nadzoru 2.
//!
//! Both list states, events and transitions under `<model><data>`. IDES gives names and flags as
//! elements, and Nadzoru as attributes.

use crate::Error;
use crate::automata::{Assembly, Part};
use crate::error::Errors;
use crate::source::Source;
use crate::xml::{Document, Element, Ids};

pub(crate) fn read(source: &Source, assembly: &mut Assembly) -> Result<Part, Error> {
    // `<meta>` holds the drawing and the user's notes.
    let document = Document::parse(source, "model", |name| name == "meta")?;
    let root = document.root();
    if let Some(other) = root.attribute("type").filter(|&it| it != "FSA") {
        let message = format!("models of type `{other}` are not supported, only automata (`FSA`)");
        return Err(root.error(message));
    }
    root.allow(&["data"])?;
    let [data] = root.exactly()?;
    data.allow(&["state", "event", "transition"])?;

    let mut part = Part::new(source, root.span());
    let (mut states, mut events) = (Ids::new(), Ids::new());
    let mut errors = Errors::default();
    for element in data.named("state") {
        let read = errors.check(name_and_flags(element, ["initial", "marked"]))?;
        let ((name, flags), id) = (read.unwrap_or_default(), element.attribute("id"));
        errors
            .attempt(states.add(element, part.add_state(&name, id.unwrap_or_default(), flags)))?;
    }
    for element in data.named("event") {
        let read = errors.check(name_and_flags(element, ["controllable", "observable"]))?;
        let (name, flags) = read.unwrap_or_default();
        let event = assembly.declare_event(&mut part, &name, flags, element.span());
        errors.attempt(events.add(element, event))?;
    }
    for element in data.named("transition") {
        let mut add = || {
            element.allow(&[])?;
            if element.attribute("event").is_none() {
                return Err(
                    element.error("transitions without an event (epsilon) are not supported")
                );
            }
            let (source, target) = (states.get(element, "source")?, states.get(element, "target")?);
            part.add_edge(source, events.get(element, "event")?, target, element.span());
            Ok(())
        };
        errors.attempt(add())?;
    }
    errors.finish().map(|()| part)
}

/// The name of a state or an event, and which of `flags` it has. A missing flag is false.
fn name_and_flags(element: Element<'_>, flags: [&str; 2]) -> Result<(String, [bool; 2]), Error> {
    element.allow(&["name", "properties"])?;
    element.named("properties").try_for_each(|it| it.allow(&flags))?;
    let name = match element.named("name").next() {
        Some(name) => name.text()?,
        None => element.attribute("name").unwrap_or_default().to_owned(),
    };
    let has = |flag| element.flag(flag, element.listed("properties").any(|it| it.name() == flag));
    Ok((name, [has(flags[0])?, has(flags[1])?]))
}
