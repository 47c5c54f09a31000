//! The keys of a result that tell what its closed loop does, written and read.

use des_core::{ComponentId, DeadBehaviour, EventId, Model, Obstacle, Solution, StateId};
use rustc_hash::FxHashMap;

use super::emitter::{Emitter, Shape};
use super::value::{Kind, Table, Value};
use crate::Error;

pub(super) fn write(out: &mut Emitter<'_>, model: &Model, solution: &Solution) {
    let Some(dead) = &solution.dead else { return };
    let event = |id: &EventId| model.events().name(*id);
    let state =
        |id, state| [model.component(id).name().into(), model.component(id).state_name(state)];
    out.key("dead_events").names(dead.events.iter().map(|it| event(&it.0)));
    out.key("dead_event_kinds").list(Shape::Section, &dead.events, |out, (id, obstacle)| {
        out.key(event(id)).text(obstacle.name());
    });
    out.key("dead_states").list(Shape::Rows, &dead.states, |out, it| out.names(state(it.0, it.1)));
    out.key("dead_state_kinds").list(Shape::Rows, &dead.states, |out, it| {
        out.names(state(it.0, it.1).into_iter().chain([it.2.name().into()]));
    });
    out.key("undecided").nest(Shape::Rows, |out| {
        dead.undecided_events.iter().for_each(|id| out.text(event(id)));
        dead.undecided_states.iter().for_each(|it| out.names(state(it.0, it.1)));
    });
    out.key("always_disabled").names(solution.always_disabled.iter().map(event));
    out.key("reads_unobservable").names(solution.reads_unobservable.iter().map(event));
    out.optional_list("serves", Shape::Section, &solution.serves, |out, (id, requirements)| {
        out.key(event(id)).names(requirements);
    });
}

/// These keys only inform, so a name that the model no longer has is passed over.
pub(super) fn read(root: &Table<'_>, model: &Model, solution: &mut Solution) -> Result<(), Error> {
    if root.get("dead_event_kinds").is_none() {
        return Ok(());
    }
    let find_event = |name: &str| model.events().find(name);
    let events = |key| -> Result<Vec<_>, Error> {
        Ok(root.map(key, |it| Ok(find_event(&it.name()?)))?.into_iter().flatten().collect())
    };
    let obstacle = |name: &str| {
        Obstacle::ALL.into_iter().find(|it| it.name() == name).unwrap_or(Obstacle::Unknown)
    };
    let mut states = States::new(model);
    let mut dead = DeadBehaviour::default();
    for entry in root.entries_of("dead_event_kinds")? {
        dead.events.extend(find_event(&entry.key).zip(Some(obstacle(&entry.value.text()?))));
    }
    root.for_each("dead_state_kinds", |row| {
        if let [automaton, state, kind] = &row.map(Value::name)?[..] {
            dead.states
                .extend(states.find(automaton, state).map(|it| (it.0, it.1, obstacle(kind))));
        }
        Ok(())
    })?;
    root.for_each("undecided", |item| {
        if item.kind() != Kind::List {
            dead.undecided_events.extend(find_event(&item.name()?));
        } else if let [automaton, state] = &item.map(Value::name)?[..] {
            dead.undecided_states.extend(states.find(automaton, state));
        }
        Ok(())
    })?;
    dead.events.sort_by_key(|it| it.0);
    dead.states.sort_by_key(|it| (it.0, it.1));
    dead.undecided_events.sort_unstable();
    dead.undecided_states.sort_unstable();
    solution.dead = Some(dead);
    solution.always_disabled = events("always_disabled")?;
    solution.reads_unobservable = events("reads_unobservable")?;
    for entry in root.entries_of("serves")? {
        let requirements = entry.value.map(|it| it.name().map(String::from))?;
        solution.serves.extend(find_event(&entry.key).zip(Some(requirements)));
    }
    Ok(())
}

/// Finds states by name, and indexes only the automata that are asked about.
struct States<'a> {
    model: &'a Model,
    automata: FxHashMap<&'a str, ComponentId>,
    states: FxHashMap<ComponentId, FxHashMap<String, StateId>>,
}

impl<'a> States<'a> {
    fn new(model: &'a Model) -> Self {
        let automata = model.component_ids().map(|id| (model.component(id).name(), id)).collect();
        Self { model, automata, states: FxHashMap::default() }
    }

    fn find(&mut self, automaton: &str, state: &str) -> Option<(ComponentId, StateId)> {
        let id = *self.automata.get(automaton)?;
        let automaton = self.model.component(id);
        let index = || automaton.states().map(|it| (automaton.state_name(it).into(), it)).collect();
        Some((id, *self.states.entry(id).or_insert_with(index).get(state)?))
    }
}
