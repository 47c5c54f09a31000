//! An automaton with the names of its states and events.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use des_core::{
    Component, ComponentBuilder, ComponentId, EventId, Events, ExprId, ModelBuilder, Role, StateId,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};

use crate::error::Failure;

/// Building looks at signals once in this many transitions.
const TRANSITIONS_PER_LOOK: usize = 1 << 16;

/// A plain component. It may be nondeterministic.
#[pyclass(frozen, module = "hsc._native")]
pub(crate) struct Automaton {
    pub(crate) events: Arc<Events>,
    pub(crate) component: Component,
}

/// The event called `name`, which is added as uncontrollable if it is new.
pub(crate) fn event(events: &mut Events, name: &str) -> EventId {
    events.find(name).unwrap_or_else(|| events.add(name, false).expect("the name is new"))
}

/// Gives `visit` the name that `object` stands for: itself if it is a string, otherwise its `str()`.
fn with_name<T>(object: &Bound<'_, PyAny>, visit: impl FnOnce(&str) -> T) -> PyResult<T> {
    match object.cast::<PyString>() {
        Ok(text) => Ok(visit(text.to_str()?)),
        Err(_) => Ok(visit(object.str()?.to_str()?)),
    }
}

/// All of an automaton but its transitions.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Outline {
    states: Option<Vec<String>>,
    initial: Vec<String>,
    /// `None` marks every state.
    marked: Option<Vec<String>>,
    forbidden: Vec<String>,
    events: Vec<String>,
    controllable: Vec<String>,
}

impl Outline {
    /// Adds itself to the transitions in `builder`, whose first states were `declared`.
    fn complete(
        &self,
        automaton: &str,
        declared: Option<usize>,
        builder: &mut ComponentBuilder,
        events: &mut Events,
    ) -> Result<(), Failure> {
        for event in
            self.controllable.iter().filter_map(|name| events.find(name)).collect::<Vec<_>>()
        {
            events.set_controllable(event, true);
        }
        // With no transition, only the initial state tells that there is a state.
        if builder.state_count() == 0 && declared.is_none() {
            self.initial.iter().for_each(|name| _ = builder.state(name));
        }
        if let Some(count) = declared.filter(|&count| count < builder.state_count()) {
            let state = builder.clone().build().state_name(StateId::new(count)).into_owned();
            return Err(Failure::input(format_args!(
                "`{state}` is not among the states of `{automaton}`"
            )));
        }
        let find = |builder: &ComponentBuilder, kind: &str, name: &str| {
            builder.find_state(name).ok_or_else(|| {
                Failure::input(format_args!(
                    "the {kind} state `{name}` is not a state of `{automaton}`"
                ))
                .with_help(Some("a state with no transition must be listed in `states`"))
            })
        };
        for name in &self.initial {
            builder.set_initial(find(builder, "initial", name)?, true);
        }
        for name in &self.forbidden {
            builder.forbid(find(builder, "forbidden", name)?);
        }
        for name in self.marked.iter().flatten() {
            builder.set_marked(find(builder, "marked", name)?, true);
        }
        if self.marked.is_none() {
            (0..builder.state_count())
                .for_each(|state| builder.set_marked(StateId::new(state), true));
        }
        Ok(())
    }
}

#[pymethods]
impl Automaton {
    /// Also tells whether a transition has a fourth item. It counts as a plain one here.
    #[staticmethod]
    fn build(
        name: &str,
        transitions: &Bound<'_, PyAny>,
        outline: Outline,
    ) -> PyResult<(Self, bool)> {
        let (mut events, mut builder) = (Events::new(), ComponentBuilder::new(name, Role::Plant));
        outline.states.iter().flatten().for_each(|name| _ = builder.state(name));
        outline.events.iter().for_each(|name| builder.add_event(event(&mut events, name)));
        let declared = outline.states.as_ref().map(|_| builder.state_count());
        let mut has_actions = false;
        for (number, item) in transitions.try_iter()?.enumerate() {
            let item = item?;
            let parts = match (item.cast::<PyTuple>(), item.cast::<PyList>()) {
                (Ok(tuple), _) => Some(tuple.clone()),
                (_, Ok(list)) => Some(list.to_tuple()),
                _ => None,
            };
            let Some(parts) = parts.filter(|it| matches!(it.len(), 3 | 4)) else {
                let message = format!(
                    "a transition is (source, event, target), but item {number} is {}",
                    item.repr()?
                );
                return Err(PyTypeError::new_err(message));
            };
            has_actions |= parts.len() == 4;
            let source = with_name(&*parts.get_borrowed_item(0)?, |it| builder.state(it))?;
            let label = with_name(&*parts.get_borrowed_item(1)?, |it| event(&mut events, it))?;
            let target = with_name(&*parts.get_borrowed_item(2)?, |it| builder.state(it))?;
            builder.edge(source, label, target);
            if number % TRANSITIONS_PER_LOOK == 0 {
                item.py().check_signals()?;
            }
        }
        outline.complete(name, declared, &mut builder, &mut events)?;
        Ok((Self { events: Arc::new(events), component: builder.build() }, has_actions))
    }

    fn name(&self) -> &str {
        self.component.name()
    }

    fn renamed(&self, name: &str) -> Self {
        Self { events: Arc::clone(&self.events), component: self.component.clone().with_name(name) }
    }

    /// The same automaton with the record that [`owner`](Self::owner) and `disabled` gave.
    fn with_record(&self, owner: Option<&str>, disabled: Vec<(String, String)>) -> Self {
        let states: HashMap<_, _> =
            self.states().into_iter().zip(self.component.states()).collect();
        let find = |(state, event): &(String, String)| {
            Some((*states.get(&state[..])?, self.events.find(event)?))
        };
        let mut component =
            self.component.clone().with_disabled(disabled.iter().filter_map(find).collect());
        if let Some(owner) = owner {
            component = component.with_owner(owner);
        }
        Self { events: Arc::clone(&self.events), component }
    }

    fn owner(&self) -> Option<&str> {
        self.component.owner()
    }

    fn state_count(&self) -> usize {
        self.component.state_count()
    }

    fn transition_count(&self) -> usize {
        self.component.edge_count()
    }

    fn states(&self) -> Vec<Cow<'_, str>> {
        self.states_where(|_| true)
    }

    fn initial(&self) -> Vec<Cow<'_, str>> {
        self.component.initial_states().iter().map(|it| self.component.state_name(it.0)).collect()
    }

    fn marked(&self) -> Vec<Cow<'_, str>> {
        self.states_where(|state| self.is_marked(state))
    }

    fn forbidden(&self) -> Vec<Cow<'_, str>> {
        self.states_where(|state| self.component.is_forbidden(state))
    }

    /// Each event of the alphabet, and whether it is drawn as controllable.
    fn events(&self) -> Vec<(&str, bool)> {
        let alphabet = self.component.alphabet().iter();
        alphabet.map(|it| (self.events.name(it), self.events.is_controllable(it))).collect()
    }

    fn disabled(&self) -> Vec<(Cow<'_, str>, &str)> {
        let disabled = self.component.disabled().iter();
        disabled
            .map(|&(state, event)| (self.component.state_name(state), self.events.name(event)))
            .collect()
    }

    /// All transitions, or the `most` first. The triples share their strings.
    #[pyo3(signature = (most = None))]
    fn transitions<'py>(
        &self,
        py: Python<'py>,
        most: Option<usize>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let states: Vec<_> = self.states().iter().map(|name| PyString::new(py, name)).collect();
        let alphabet = self.component.alphabet();
        let events: Vec<_> =
            alphabet.iter().map(|it| PyString::new(py, self.events.name(it))).collect();
        let ranks = alphabet.ranks();
        let edges = self.component.edges().take(most.unwrap_or(usize::MAX));
        let triples: Vec<_> = edges
            .map(|it| {
                (
                    &states[it.source.index()],
                    &events[ranks.of(it.event)],
                    &states[it.target.index()],
                )
            })
            .collect();
        PyTuple::new(py, triples)
    }

    /// Whether it marks `string`, or `None` if it does not generate it.
    fn marks(&self, string: Vec<String>) -> Option<bool> {
        let component = &self.component;
        let mut states: Vec<_> = component.initial_states().iter().map(|it| it.0).collect();
        for name in &string {
            let event = self.events.find(name)?;
            states = states
                .iter()
                .filter(|&&it| !component.is_forbidden(it))
                .flat_map(|&it| component.edges_on(it, event))
                .map(|it| it.target)
                .collect();
            states.sort_unstable();
            states.dedup();
        }
        (!states.is_empty()).then(|| states.iter().any(|&it| self.is_marked(it)))
    }

    fn svg(&self) -> Result<Option<String>, Failure> {
        let mut model = ModelBuilder::new(self.name());
        model.events_mut().clone_from(&self.events);
        model.add_component(self.component.clone());
        Ok(hsc_emit::automaton_svg(&model.build()?, ComponentId::new(0)))
    }
}

impl Automaton {
    fn is_marked(&self, state: StateId) -> bool {
        self.component.marking(state) != ExprId::FALSE && !self.component.is_forbidden(state)
    }

    fn states_where(&self, wanted: impl Fn(StateId) -> bool) -> Vec<Cow<'_, str>> {
        let states = self.component.states().filter(|&it| wanted(it));
        states.map(|it| self.component.state_name(it)).collect()
    }
}
