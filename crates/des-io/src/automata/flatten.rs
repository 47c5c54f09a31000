//! Turning a model into bare automata that mean the same, one for each file.

use std::borrow::Cow;

use des_core::{Component, ComponentBuilder, EventId, ExprId, Model, Role, StateId};

use super::FOLDERS;
use crate::names::listing;
use crate::{Error, Format, Identifiers, Note, Output};

/// The automata of a model, with no guard and no forbidden state.
pub(crate) struct Flat<'a> {
    pub(crate) model: &'a Model,
    pub(crate) components: Vec<Cow<'a, Component>>,
    format: Format,
    output: Output,
}

impl<'a> Flat<'a> {
    pub(crate) fn new(model: &'a Model, format: Format) -> Result<Self, Error> {
        let mut flat = Self { model, components: Vec::new(), format, output: Output::default() };
        if let Some(what) = beyond_automata(model) {
            return Err(flat.cannot_hold(&what));
        }
        for component in model.components() {
            let roles = match component.role() {
                Role::EnforcedSpecification => vec![Role::Specification, Role::Supervisor],
                role => vec![role],
            };
            for role in roles {
                flat.add(component, role)?;
            }
        }
        if flat.components.is_empty() {
            return Err(flat.cannot_hold("a model with no automaton"));
        }
        Ok(flat)
    }

    fn add(&mut self, component: &'a Component, role: Role) -> Result<(), Error> {
        let name = component.name();
        if !component.has_forbidden_states() && role == component.role() {
            self.components.push(Cow::Borrowed(component));
            return Ok(());
        } else if !component.has_forbidden_states() || role == Role::Supervisor {
            self.components.push(Cow::Owned(copy(component, role, false)));
            return Ok(());
        } else if component.choices().next().is_some() || component.initial_states().len() > 1 {
            return Err(
                self.cannot_hold(&format!("the forbidden states of the nondeterministic `{name}`"))
            );
        }
        let mut avoiding = copy(component, Role::Specification, true);
        if role != Role::Specification {
            self.components.push(Cow::Owned(copy(component, role, false)));
            avoiding = avoiding.with_name(&format!("{name}_forbidden"));
        }
        self.note(Note::info(format_args!(
            "`.{}` has no forbidden states: the specification `{}` lacks the transitions into those of `{name}`",
            self.format,
            avoiding.name()
        )));
        self.components.push(Cow::Owned(avoiding));
        Ok(())
    }

    pub(crate) fn cannot_hold(&self, what: &str) -> Error {
        Error::new(format_args!("`.{}` files cannot hold {what}", self.format))
            .with_help("TOML, JSON and CIF can")
    }

    pub(crate) fn note(&mut self, note: Note) {
        self.output.add_note(note);
    }

    /// The events that some automaton has, ascending.
    pub(crate) fn used_events(&self) -> Vec<EventId> {
        let mut used: Vec<_> = self.components.iter().flat_map(|it| it.alphabet()).collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// A name for each event that `legalize` accepts, with a note on those that changed.
    pub(crate) fn event_names(&mut self, legalize: fn(&str) -> String) -> Vec<String> {
        let events = self.model.events();
        let originals = || events.ids().map(|event| events.name(event));
        let names = Identifiers::new(legalize).assign_all(originals());
        renamed("events", originals().zip(&names)).into_iter().for_each(|note| self.note(note));
        names
    }

    /// Writes each automaton with `write`, into the folder of its role.
    pub(crate) fn write_each(
        mut self,
        mut write: impl FnMut(&Self, &Component, &mut Vec<Note>) -> Result<Vec<u8>, Error>,
    ) -> Result<Output, Error> {
        let (mut files, mut notes) = (Vec::new(), Vec::new());
        for (folder, role) in FOLDERS {
            let components: Vec<_> =
                self.components.iter().filter(|it| it.role() == role).collect();
            let stems = Identifiers::file_names().assign_all(components.iter().map(|it| it.name()));
            for (component, stem) in components.into_iter().zip(stems) {
                files.push((
                    format!("{folder}/{stem}.{}", self.format),
                    write(&self, component, &mut notes)?,
                ));
            }
        }
        files.into_iter().for_each(|(path, bytes)| self.output.add_file(&path, bytes));
        notes.into_iter().for_each(|note| self.output.add_note(note));
        Ok(self.output)
    }
}

/// A note on the names that had to change, if any did.
pub(crate) fn renamed<A: AsRef<str>, B: AsRef<str>>(
    what: &str,
    names: impl Iterator<Item = (A, B)>,
) -> Option<Note> {
    let changes: Vec<_> = (names.filter(|(old, new)| old.as_ref() != new.as_ref()))
        .map(|(old, new)| format!("{}` to `{}", old.as_ref(), new.as_ref()))
        .collect();
    (!changes.is_empty()).then(|| {
        Note::info(format_args!("renamed {what} to suit the format: {}", listing(&changes)))
    })
}

/// The first thing in `model` that is not a bare automaton.
fn beyond_automata(model: &Model) -> Option<String> {
    let condition = model.conditions().iter().find(|it| it.needs() != ExprId::TRUE);
    let invariant = model.invariants().iter().find(|it| it.holds() != ExprId::TRUE);
    let reachable = model.reachable().iter().find(|it| it.predicate() != ExprId::TRUE);
    (model.exprs().variables().first().map(|it| format!("the variable `{}`", it.name())))
        .or_else(|| {
            model
                .components()
                .iter()
                .find(|it| !it.is_plain())
                .map(|it| format!("the guards of `{}`", it.name()))
        })
        .or_else(|| condition.map(|it| format!("conditions or guards, such as `{}`", it.name())))
        .or_else(|| invariant.map(|it| format!("the invariant `{}`", it.name())))
        .or_else(|| reachable.map(|it| format!("the reachability requirement `{}`", it.name())))
        .or_else(|| {
            (!model.is_plain()).then(|| "predicates on initial or marked states".to_owned())
        })
}

/// A copy with no forbidden state. If it `avoids` those, it lacks every way into one.
fn copy(component: &Component, role: Role, avoids: bool) -> Component {
    let is_allowed = |state| !(avoids && component.is_forbidden(state));
    let mut copy = ComponentBuilder::new(component.name(), role);
    for state in component.states() {
        copy.state(&component.state_name(state));
        copy.set_marked(state, component.marking(state));
    }
    for &(state, _) in component.initial_states() {
        copy.set_initial(state, is_allowed(state));
    }
    component.alphabet().iter().for_each(|event| copy.add_event(event));
    for edge in component.edges().filter(|edge| is_allowed(edge.target)) {
        copy.edge(edge.source, edge.event, edge.target);
    }
    copy.build()
}

/// The states of an automaton in a format where the first is the initial one.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    initial: StateId,
    /// No state at all if none is initial: the languages are empty either way.
    count: usize,
}

impl Layout {
    pub(crate) fn new(flat: &Flat<'_>, component: &Component) -> Result<Self, Error> {
        match component.initial_states() {
            [] => Ok(Self { initial: StateId::new(0), count: 0 }),
            &[(initial, _)] => Ok(Self { initial, count: component.state_count() }),
            _ => {
                Err(flat
                    .cannot_hold(&format!("the several initial states of `{}`", component.name())))
            }
        }
    }

    /// The position of `state`. The initial state and the first one trade places.
    pub(crate) fn position(self, state: StateId) -> usize {
        match state.index() {
            _ if state == self.initial => 0,
            0 => self.initial.index(),
            other => other,
        }
    }

    /// The states in the order of their positions.
    pub(crate) fn states(self) -> impl ExactSizeIterator<Item = StateId> {
        (0..self.count).map(move |at| StateId::new(self.position(StateId::new(at))))
    }
}
