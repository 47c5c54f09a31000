//! Putting a model together from automata that were read one by one.

use std::ops::Range;

use des_core::{ComponentBuilder, ComponentId, EventId, ModelBuilder, Role, StateId};

use super::controllability::{Claim, decide};
use crate::loaded::Origin;
use crate::source::Source;
use crate::states::{States, add_listed};
use crate::{Error, Identifiers, Loaded, Note};

/// How many states the files of a model may declare by count, beyond one for each of their bytes.
const MAX_DECLARED_STATES: usize = 2_000_000;
const MAX_NOTES: usize = 100;

/// One automaton, as its reader fills it in.
pub(crate) struct Part {
    pub(crate) states: States,
    pub(crate) origin: Origin,
    /// What the file calls it.
    pub(crate) name: Option<String>,
    /// For each event, whether the file calls it controllable, and where.
    pub(crate) flags: Vec<(EventId, bool, Range<usize>)>,
    /// False if the file has no flag at all, so that `flags` holds only the format's default.
    pub(crate) has_flags: bool,
}

impl Part {
    /// An automaton that starts at `span`.
    pub(crate) fn new(source: &Source, span: Range<usize>) -> Self {
        Self {
            states: States::new(ComponentBuilder::new("", Role::Plant)),
            origin: Origin::new(source, span),
            name: None,
            flags: Vec::new(),
            has_flags: true,
        }
    }

    /// Adds a state that the file refers to by `id`.
    pub(crate) fn add_state(
        &mut self,
        name: &str,
        id: &str,
        [initial, marked]: [bool; 2],
    ) -> StateId {
        let builder = &mut self.states.builder;
        let state = add_listed(builder, Some(name).filter(|it| !it.is_empty()), id);
        builder.set_initial(state, initial);
        builder.set_marked(state, marked);
        state
    }

    /// Adds a transition that stands at `span`.
    pub(crate) fn add_edge(
        &mut self,
        source: StateId,
        event: EventId,
        target: StateId,
        span: Range<usize>,
    ) {
        self.states.builder.edge(source, event, target);
        self.origin.edge(source, event, span);
    }
}

pub(crate) struct Assembly {
    builder: ModelBuilder,
    /// For each event, what the automata say of it.
    claims: Vec<Vec<Claim>>,
    names: Identifiers,
    origins: Vec<(ComponentId, Origin)>,
    notes: Vec<Note>,
    states_left: usize,
}

impl Assembly {
    pub(crate) fn new(name: &str) -> Self {
        Self {
            builder: ModelBuilder::new(name),
            claims: Vec::new(),
            names: Identifiers::new(str::to_owned),
            origins: Vec::new(),
            notes: Vec::new(),
            states_left: MAX_DECLARED_STATES,
        }
    }

    /// The event called `name`, added if it is new.
    pub(crate) fn event(&mut self, name: &str) -> EventId {
        self.builder.events().find(name).unwrap_or_else(|| {
            self.claims.push(Vec::new());
            self.builder.events_mut().add(name, false).expect("the name is new")
        })
    }

    /// Adds an event that is declared at `span` to the alphabet of `part`.
    pub(crate) fn declare_event(
        &mut self,
        part: &mut Part,
        name: &str,
        [controllable, observable]: [bool; 2],
        span: Range<usize>,
    ) -> EventId {
        if name.is_empty() {
            let note = Note::warning("this event has no name; all such events count as one");
            self.note_at(part.origin.source(), span.clone(), note);
        }
        let event = self.event(name);
        part.states.builder.add_event(event);
        part.flags.push((event, controllable, span));
        if !observable {
            self.set_unobservable(event);
        }
        event
    }

    pub(crate) fn set_unobservable(&mut self, event: EventId) {
        self.builder.events_mut().set_observable(event, false);
    }

    /// Keeps the first remarks only.
    pub(crate) fn note_at(&mut self, source: &Source, span: Range<usize>, note: Note) {
        if self.notes.len() < MAX_NOTES {
            self.notes.push(note.at(source.place(span)));
        }
    }

    /// Accounts for a file that is about to be read.
    pub(crate) fn open_file(&mut self, bytes: usize) {
        self.states_left += bytes;
    }

    /// Checks a count of states before memory is spent on it.
    pub(crate) fn declare_states(&mut self, count: u64) -> Result<usize, Error> {
        let count =
            usize::try_from(count).ok().filter(|&it| it <= self.states_left).ok_or_else(|| {
                Error::new(format_args!(
                    "{count} states are too many to declare in a file of this size"
                ))
                .with_help(format_args!(
                    "the limit is {MAX_DECLARED_STATES}, plus one for each byte"
                ))
            })?;
        self.states_left -= count;
        Ok(count)
    }

    /// Adds an automaton. A name that is taken gets a number.
    pub(crate) fn add(&mut self, part: Part, name: &str, role: Role) {
        let name = match role {
            Role::Supervisor | Role::Coordinator => name.to_owned(),
            _ => self.names.assign(name),
        };
        let component = part.states.builder.build().with_name(&name).with_role(role);
        let id = self.builder.add_component(component);
        for (event, controllable, span) in part.flags {
            let (source, is_stated) = (part.origin.source().clone(), part.has_flags);
            self.claims[event.index()].push(Claim { role, controllable, is_stated, source, span });
        }
        self.origins.push((id, part.origin));
    }

    /// Decides controllability, except for the events that the caller will settle.
    pub(crate) fn finish(mut self, is_overridden: impl Fn(&str) -> bool) -> Result<Loaded, Error> {
        self.notes.extend(decide(self.builder.events_mut(), &self.claims, is_overridden)?);
        let model = self.builder.build().map_err(Error::new)?;
        Ok(Loaded::new(model).with_notes(self.notes).with_origins(self.origins))
    }
}
