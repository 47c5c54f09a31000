//! Automata, and the plants that stand for input variables.

use std::collections::BTreeMap;

use des_core::{ComponentBuilder, EventId, EventSet, ExprId, StateId, Update};
use rustc_hash::FxHashMap;

use super::Translator;
use super::lookup::EventRange;
use super::rules::forbids_location;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::{Body, Edge, Item, Location, Name, Part, Value};
use crate::inputs::environment;
use crate::loaded::Origin;
use crate::source::Source;

/// What an edge, or one of its updates, costs against the limit on growth if it is not written.
pub(super) const EDGE_SIZE: usize = 8;

/// An automaton under way.
pub(super) struct Draft<'a> {
    pub(super) scope: ScopeId,
    pub(super) component: ComponentBuilder,
    origin: Origin,
    /// The events that its edges synchronize on.
    events: FxHashMap<Name<'a>, EventRange>,
    /// The channels that it sends or receives on, each with a place where it does.
    pub(super) channels: BTreeMap<usize, Name<'a>>,
    /// The alphabet, if it is declared.
    alphabet: Option<EventSet>,
    /// In a monitor, the guards of the edges of each state and event.
    guards: Option<FxHashMap<(StateId, EventId), Vec<ExprId>>>,
}

impl Draft<'_> {
    /// The events that it synchronizes on.
    fn alphabet(&self) -> EventSet {
        let named = || self.events.values().flat_map(EventRange::iter).collect();
        self.alphabet.clone().unwrap_or_else(named)
    }
}

impl<'a> Translator<'a> {
    /// Adds the component of the automaton `scope`.
    pub(super) fn add_automaton(&mut self, scope: ScopeId) -> Result<(), Error> {
        let Some(body) = self.scopes[scope].automaton else { return Ok(()) };
        let mut draft = self.draft(scope, body)?;
        let source = self.files.source_of(self.text_of_body(scope));
        for (at, location) in body.locations.iter().enumerate() {
            let state = StateId::new(at);
            let predicates = self.initial_and_marked(scope, location);
            let [initial, marked] = self.errors.check(predicates)?.unwrap_or([ExprId::FALSE; 2]);
            if initial != ExprId::FALSE {
                draft.component.set_initial(state, initial);
            }
            draft.component.set_marked(state, marked);
            if location.items.iter().any(forbids_location) {
                draft.component.forbid(state);
            }
            for edge in &location.edges {
                self.attempt(|it| it.add_edge(&mut draft, state, edge, source))?;
            }
        }
        if let Some(monitored) = &body.monitored {
            self.add_monitor_loops(&mut draft, monitored)?;
        }
        if !draft.channels.is_empty() {
            let alphabet = draft.alphabet();
            self.add_bystander_loops(&mut draft, &alphabet)?;
        }
        self.origins.push((self.model.add_component(draft.component.build()), draft.origin));
        Ok(())
    }

    /// The name that stands above the body of `scope`: its own or that of its definition.
    fn text_of_body(&self, scope: ScopeId) -> &'a str {
        self.scopes[scope].definition.map_or(self.scopes[scope].identifier, |it| it.name)
    }

    /// The states and the declared alphabet.
    fn draft(&mut self, scope: ScopeId, body: &'a Body<'a>) -> Result<Draft<'a>, Error> {
        let text = self.text_of_body(scope);
        let kind = body.kind.ok_or_else(|| {
            self.error(text, format_args!("`{text}` is neither a plant nor a requirement"))
                .with_help("write `plant` or `requirement` before `automaton`")
        })?;
        let role = self.role(text, kind);
        let alphabet = body.alphabet.as_ref().map(|it| self.events(scope, it)).transpose()?;
        let absolute = &self.scopes[scope].absolute_name;
        let mut component = ComponentBuilder::new(self.original_names.of(absolute), role);
        let names = self.original_names.of_states(absolute);
        for (at, location) in body.locations.iter().enumerate() {
            if component.state(location.name.map_or("0", &names)).index() != at {
                let message = "an `hsc-name` comment gives two locations one name";
                return Err(self.error(location.name.unwrap_or(text), message));
            }
        }
        alphabet.iter().flatten().for_each(|event| component.add_event(event));
        let origin = self.files.origin(text);
        let guards = body.monitored.as_ref().map(|_| FxHashMap::default());
        let (events, channels) = Default::default();
        Ok(Draft { scope, component, origin, events, channels, alphabet, guards })
    }

    pub(super) fn events(&mut self, scope: ScopeId, names: &[Name<'a>]) -> Result<EventSet, Error> {
        let ranges: Vec<_> =
            names.iter().map(|name| self.event(scope, name)).collect::<Result<_, _>>()?;
        Ok(ranges.iter().flat_map(EventRange::iter).collect())
    }

    fn initial_and_marked(
        &mut self,
        scope: ScopeId,
        location: &'a Location<'a>,
    ) -> Result<[ExprId; 2], Error> {
        let mut both = [location.is_initial.into(), location.is_marked.into()];
        for item in &location.items {
            let (so_far, predicates) = match item {
                Item::Initial(predicates) => (&mut both[0], predicates),
                Item::Marked(predicates) => (&mut both[1], predicates),
                _ => continue,
            };
            let more = self.all(scope, predicates)?;
            *so_far = self.model.exprs_mut().and([*so_far, more]);
        }
        Ok(both)
    }

    fn add_edge(
        &mut self,
        draft: &mut Draft<'a>,
        state: StateId,
        edge: &'a Edge<'a>,
        source: &Source,
    ) -> Result<(), Error> {
        let scope = draft.scope;
        let target = match edge.target.map(|it| self.member(scope, it).map(|found| (it, found))) {
            None => state,
            Some(found) => match found? {
                (_, Symbol::Location(_, target)) => target,
                (name, other) => return Err(self.wrong_kind(name, other, "a location")),
            },
        };
        let guard = self.all(scope, &edge.guards)?;
        let mut own_updates = None;
        for &(name, ref part) in &edge.events {
            let add = |it: &mut Self, draft: &mut Draft<'a>, event, guard, updates: Vec<Update>| {
                draft.origin.edge(state, event, source.span_of(name));
                let size = updates.len() * EDGE_SIZE;
                draft.component.guarded_edge(state, event, target, guard, updates);
                it.grow(name, size)
            };
            if !matches!(part, Part::Synchronizes) {
                for (event, guard, updates) in
                    self.communications(draft, name, part, guard, edge)?
                {
                    add(self, draft, event, guard, updates)?;
                }
                continue;
            }
            let events = match draft.events.get(name) {
                Some(events) => events.clone(),
                None => self.event_within(scope, name, draft.alphabet.as_ref())?,
            };
            let updates = match &own_updates {
                Some(updates) => updates,
                None => own_updates.insert(self.updates(scope, &edge.updates)?),
            };
            self.grow(name, (events.0.len() - 1) * EDGE_SIZE)?;
            for event in events.iter() {
                add(self, draft, event, guard, updates.clone())?;
                if let Some(guards) = &mut draft.guards {
                    guards.entry((state, event)).or_default().push(guard);
                }
            }
            draft.events.insert(name, events);
        }
        Ok(())
    }

    fn event_within(
        &mut self,
        scope: ScopeId,
        name: Name<'a>,
        alphabet: Option<&EventSet>,
    ) -> Result<EventRange, Error> {
        let events = self.event(scope, name)?;
        if alphabet.is_some_and(|it| !events.iter().all(|event| it.contains(event))) {
            let owner = &self.scopes[scope].absolute_name;
            return Err(
                self.error(name, format_args!("`{name}` is not in the alphabet of `{owner}`"))
            );
        }
        Ok(events)
    }

    /// A monitor stays put where it has no edge for an event.
    fn add_monitor_loops(
        &mut self,
        draft: &mut Draft<'a>,
        names: &[Name<'a>],
    ) -> Result<(), Error> {
        let alphabet = draft.alphabet();
        let named = names.iter().map(|name| self.event_within(draft.scope, name, Some(&alphabet)));
        let named: Vec<_> = named.collect::<Result<_, _>>()?;
        let named: EventSet = named.iter().flat_map(EventRange::iter).collect();
        let monitored = if named.is_empty() { alphabet } else { named };
        let (states, mut guards) = (draft.component.state_count(), draft.guards.take());
        let size = states.saturating_mul(monitored.len() * EDGE_SIZE);
        self.grow(self.text_of_body(draft.scope), size)?;
        let exprs = self.model.exprs_mut();
        for state in (0..states).map(StateId::new) {
            for event in &monitored {
                let own = guards.as_mut().and_then(|it| it.remove(&(state, event)));
                let has_edge = exprs.or(own.into_iter().flatten());
                draft.component.guarded_edge(state, event, state, exprs.not(has_edge), Vec::new());
            }
        }
        Ok(())
    }

    /// Adds the plant of each input variable.
    pub(super) fn add_environment(&mut self) -> Result<(), Error> {
        let invariants = self.model.exprs().subterms(self.plant_invariants.iter().copied());
        for at in 0..self.values.len() {
            let value = &self.values[at];
            let (Some(Value::Input), Some(variable)) = (value.declaration, value.variable) else {
                continue;
            };
            let name = value.name;
            let plant = environment(&mut self.model, variable, &invariants);
            let plant = plant.map_err(|error| error.at(self.files.place(name)))?;
            let size = plant.edge_count() * (plant.name().len() + 16 * EDGE_SIZE);
            self.grow(name, size + if plant.alphabet().len() == 1 { invariants.len() } else { 0 })?;
            self.origins.push((self.model.add_component(plant), self.files.origin(name)));
        }
        Ok(())
    }
}
