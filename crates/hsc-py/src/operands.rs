//! Automata from different sources over one table of events, and results with their names.

use std::sync::Arc;

use des_core::{Component, EventId, EventSet, Events, Image, Role, StateId};
use des_synth::Reduced;
use pyo3::prelude::*;

use crate::automaton::{Automaton, event};
use crate::error::Failure;

/// The events of some automata, matched by name. Each automaton has a table of its own, so that
/// the package needs no global one.
pub(crate) struct Operands {
    sources: Vec<Py<Automaton>>,
    pub(crate) events: Events,
}

impl Operands {
    pub(crate) fn new(sources: Vec<Py<Automaton>>) -> Self {
        let mut events = Events::new();
        for source in sources.iter().map(Py::get) {
            for own in source.component.alphabet() {
                let shared = event(&mut events, source.events.name(own));
                if source.events.is_controllable(own) {
                    events.set_controllable(shared, true);
                }
            }
        }
        Self { sources, events }
    }

    pub(crate) fn source(&self, position: usize) -> &Automaton {
        self.sources[position].get()
    }

    /// What an `event` of the automaton at `position` is in the shared table.
    pub(crate) fn shared(&self, position: usize, event: EventId) -> EventId {
        self.events.find(self.source(position).events.name(event)).expect("it was added")
    }

    /// The automaton at `position`, which must be deterministic.
    pub(crate) fn automaton(&self, position: usize) -> Result<des_core::Automaton, Failure> {
        let Automaton { component, events } = self.source(position);
        let automaton = component.to_automaton().ok_or_else(|| {
            let choice = component.choices().next().map(|(state, event)| {
                format!(
                    "state `{}` has two transitions on `{}`",
                    component.state_name(state),
                    events.name(event)
                )
            });
            let cause = choice.unwrap_or_else(|| "it has several initial states".to_owned());
            Failure::input(format_args!("`{}` is nondeterministic: {cause}", component.name()))
                .with_help(Some("hsc.determinize gives an automaton with the same languages"))
        })?;
        Ok(automaton.relabelled(|event| self.shared(position, event)).expect("names are distinct"))
    }

    pub(crate) fn automata(&self) -> Result<Vec<des_core::Automaton>, Failure> {
        (0..self.sources.len()).map(|position| self.automaton(position)).collect()
    }

    /// Those of the named events that some automaton has.
    pub(crate) fn set(&self, names: &[String]) -> EventSet {
        names.iter().filter_map(|name| self.events.find(name)).collect()
    }

    pub(crate) fn names(&self, string: &[EventId]) -> Vec<String> {
        string.iter().map(|&event| self.events.name(event).to_owned()).collect()
    }

    /// The name of a state of [`automaton`](Self::automaton).
    pub(crate) fn state_names(&self, position: usize) -> Vec<String> {
        let component = &self.source(position).component;
        // The forbidden states become one, which comes last.
        let forbidden = component.states().find(|&it| component.is_forbidden(it));
        let states = component.states().filter(|&it| !component.is_forbidden(it)).chain(forbidden);
        states.map(|state| component.state_name(state).into_owned()).collect()
    }

    /// A result whose states go by their numbers.
    pub(crate) fn numbered(&self, automaton: des_core::Automaton) -> Automaton {
        let component = Component::from_automaton("", Role::Plant, automaton);
        Automaton { events: Arc::new(self.events.clone()), component }
    }

    /// A result whose states have these distinct `names`.
    pub(crate) fn named(&self, automaton: des_core::Automaton, names: Vec<String>) -> Automaton {
        let Automaton { events, component } = self.numbered(automaton);
        Automaton { events, component: component.with_state_names(names) }
    }

    /// A result that has some of the states of the first automaton, with their names.
    pub(crate) fn part_of_first(&self, image: Image) -> Automaton {
        let mut names = vec![String::new(); image.automaton().state_count()];
        for (state, name) in self.state_names(0).into_iter().enumerate() {
            if let Some(new) = image.of(StateId::new(state)) {
                names[new.index()] = name;
            }
        }
        self.named(image.into_automaton(), names)
    }

    /// A supervisor with the record of what it disables.
    pub(crate) fn supervisor(&self, reduced: Reduced) -> Automaton {
        let Automaton { events, component } = self.numbered(reduced.automaton);
        Automaton {
            events,
            component: component.with_role(Role::Supervisor).with_disabled(reduced.disabled),
        }
    }
}
