//! Supremica's older format, whose root is `<Automata>`.

use des_core::{ComponentBuilder, Events, ModelBuilder, Role, StateId};

use crate::error::Errors;
use crate::loaded::Origin;
use crate::source::Source;
use crate::states::add_listed;
use crate::wmod::left_out;
use crate::xml::{Document, Element, Ids};
use crate::{Error, Loaded, Note};

pub(crate) fn read(source: &Source, keeps_supervisors: bool) -> Result<Loaded, Error> {
    let document = Document::parse(source, "Automata", |name| name == "Layout")?;
    let root = document.root();
    root.allow(&["Automaton"])?;
    let (mut automata, mut supervisors) = (Vec::new(), Vec::new());
    let mut errors = Errors::default();
    for automaton in root.children() {
        errors.attempt(automaton.allow(&["Events", "States", "Transitions"]))?;
        let Some(name) = errors.check(automaton.required("name"))? else { continue };
        match automaton.attribute("type").unwrap_or_default().to_ascii_lowercase().as_str() {
            "plant" => automata.push((automaton, Role::Plant)),
            "specification" => automata.push((automaton, Role::Specification)),
            "supervisor" if keeps_supervisors => automata.push((automaton, Role::Supervisor)),
            "supervisor" => supervisors.push((automaton, name.to_owned())),
            _ => {
                let message = format!("`{name}` needs the type Plant, Specification or Supervisor");
                errors.add(automaton.error(message))?;
            }
        }
    }
    if automata.is_empty() {
        errors.finish()?;
        return Err(root.error("there is no plant and no specification"));
    }
    let mut model =
        ModelBuilder::new(&source.path().file_stem().unwrap_or_default().to_string_lossy());
    let mut notes = Vec::from_iter(left_out("saved supervisors", &supervisors));
    declare_events(&automata, model.events_mut(), &mut notes, &mut errors)?;
    let mut origins = Vec::new();
    for (automaton, role) in automata {
        let mut component = ComponentBuilder::new(automaton.required("name")?, role);
        let origin = fill(&mut component, automaton, model.events(), &mut errors)?;
        origins.push((model.add_component(component.build()), origin));
    }
    errors.finish()?;
    let model = model.build().map_err(|cause| Error::in_file(source.path(), cause))?;
    Ok(Loaded::new(model).with_notes(notes).with_origins(origins))
}

fn label<'a>(event: Element<'a>) -> Result<&'a str, Error> {
    if event.name() != "Event" {
        return Err(event.unsupported());
    }
    event.attribute("label").map_or_else(|| event.required("id"), Ok)
}

/// Whether an event is controllable, and whether it is observable.
fn event_flags(event: Element<'_>) -> Result<[bool; 2], Error> {
    event.allow(&[])?;
    if !event.flag("prioritized", true)? || event.flag("epsilon", false)? {
        return Err(event.error("unprioritized and epsilon events are not supported"));
    }
    Ok([event.flag("controllable", true)?, event.flag("observable", true)?])
}

/// Every automaton says of its events whether they are controllable. Plants decide.
fn declare_events(
    automata: &[(Element<'_>, Role)],
    events: &mut Events,
    notes: &mut Vec<Note>,
    errors: &mut Errors,
) -> Result<(), Error> {
    let mut overruled = None;
    for role in [Role::Plant, Role::Specification, Role::Supervisor] {
        let decided = events.len();
        for event in automata.iter().filter(|it| it.1 == role).flat_map(|it| it.0.listed("Events"))
        {
            let Some(name) = errors.check(label(event))? else { continue };
            let [controllable, observable] = errors.check(event_flags(event))?.unwrap_or([true; 2]);
            let id = match events.find(name) {
                Some(id) => id,
                None => events.add(name, controllable).map_err(|cause| event.error(cause))?,
            };
            if !observable {
                events.set_observable(id, false);
            }
            if events.is_controllable(id) != controllable && id.index() >= decided {
                errors.add(
                    event.error(format!("`{name}` is both controllable and uncontrollable")),
                )?;
            } else if events.is_controllable(id) != controllable {
                overruled.get_or_insert((event, name));
            }
        }
    }
    notes.extend(overruled.map(|(event, name)| {
        let message = format!("the plants decide whether `{name}` is controllable, and disagree");
        Note::warning(message).at(event.place())
    }));
    Ok(())
}

fn fill(
    component: &mut ComponentBuilder,
    automaton: Element<'_>,
    all_events: &Events,
    errors: &mut Errors,
) -> Result<Origin, Error> {
    let mut events = Ids::new();
    for event in automaton.listed("Events") {
        let Some(name) = errors.check(label(event))? else { continue };
        let id = all_events.find(name).expect("every event was declared");
        component.add_event(id);
        errors.attempt(events.add(event, id))?;
    }
    let mut states = Ids::new();
    for element in automaton.listed("States") {
        errors.attempt(add_state(component, element, &mut states))?;
    }
    let mut origin = automaton.origin();
    for element in automaton.listed("Transitions") {
        let mut add = || {
            if element.name() != "Transition" {
                return Err(element.unsupported());
            }
            element.allow(&[])?;
            let (source, event) = (states.get(element, "source")?, events.get(element, "event")?);
            component.edge(source, event, states.get(element, "dest")?);
            origin.edge(source, event, element.span());
            Ok(())
        };
        errors.attempt(add())?;
    }
    Ok(origin)
}

fn add_state<'a>(
    component: &mut ComponentBuilder,
    element: Element<'a>,
    states: &mut Ids<'a, StateId>,
) -> Result<(), Error> {
    if element.name() != "State" {
        return Err(element.unsupported());
    }
    let state = add_listed(component, element.attribute("name"), element.required("id")?);
    states.add(element, state)?;
    if element.flag("initial", false)? {
        component.set_initial(state, true);
    }
    component.set_marked(state, element.flag("accepting", false)?);
    if element.flag("forbidden", false)? {
        component.forbid(state);
    }
    element.allow(&[])
}
