//! Making a component from states and edges in any order.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::component::Action;
use crate::automaton::Table;
use crate::{Component, EventId, ExprId, Role, StateId, Transition, Update};

/// The first bytes of a name, then its length. Most names fit, and so are found with one miss of
/// the cache and not three.
type ShortName = [u8; 12];

fn short_name(name: &str) -> ShortName {
    let mut short = ShortName::default();
    let kept = name.len().min(short.len() - 1);
    short[..kept].copy_from_slice(&name.as_bytes()[..kept]);
    short[short.len() - 1] = name.len().min(short.len()) as u8;
    short
}

/// Collects the states and edges of a [`Component`]. Repeated edges merge.
#[derive(Clone, Debug)]
pub struct ComponentBuilder {
    name: String,
    role: Role,
    state_names: Vec<Box<str>>,
    states: HashTable<(ShortName, StateId)>,
    hasher: DefaultHashBuilder,
    alphabet: FixedBitSet,
    /// The last field indexes `actions`, whose first entry is the plain one.
    edges: Vec<(StateId, Transition, u32)>,
    actions: Vec<Action>,
    initial: BTreeMap<StateId, ExprId>,
    markings: Vec<ExprId>,
    forbidden: FixedBitSet,
}

impl ComponentBuilder {
    /// Starts a component with no state.
    pub fn new(name: &str, role: Role) -> Self {
        Self {
            name: name.to_owned(),
            role,
            state_names: Vec::new(),
            states: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            alphabet: FixedBitSet::new(),
            edges: Vec::new(),
            actions: vec![Action { guard: ExprId::TRUE, updates: Vec::new() }],
            initial: BTreeMap::new(),
            markings: Vec::new(),
            forbidden: FixedBitSet::new(),
        }
    }

    /// The state called `name`. A new one gets the next id, and is neither initial nor marked.
    pub fn state(&mut self, name: &str) -> StateId {
        self.find_state(name).unwrap_or_else(|| {
            let state = StateId::new(self.state_count());
            self.state_names.push(name.into());
            self.markings.push(ExprId::FALSE);
            let hash =
                |entry: &(_, StateId)| self.hasher.hash_one(&*self.state_names[entry.1.index()]);
            let entry = (short_name(name), state);
            self.states.insert_unique(hash(&entry), entry, hash);
            state
        })
    }

    /// The state called `name`, if it was added.
    pub fn find_state(&self, name: &str) -> Option<StateId> {
        let short = short_name(name);
        let is_named = |entry: &(ShortName, StateId)| {
            entry.0 == short
                && (name.len() < short.len() || &*self.state_names[entry.1.index()] == name)
        };
        self.states.find(self.hasher.hash_one(name), is_named).map(|entry| entry.1)
    }

    /// The number of states so far.
    pub fn state_count(&self) -> usize {
        self.state_names.len()
    }

    /// Sets where `state` is initial: `true`, `false` or a predicate.
    pub fn set_initial(&mut self, state: StateId, when: impl Into<ExprId>) {
        self.initial.insert(state, when.into());
    }

    /// Sets where `state` is marked: `true`, `false` or a predicate.
    pub fn set_marked(&mut self, state: StateId, when: impl Into<ExprId>) {
        self.markings[state.index()] = when.into();
    }

    /// Makes entering `state` a violation.
    pub fn forbid(&mut self, state: StateId) {
        self.forbidden.grow_and_insert(state.index());
    }

    /// Puts `event` in the alphabet, so that it is blocked where it has no edge.
    pub fn add_event(&mut self, event: EventId) {
        self.alphabet.grow_and_insert(event.index());
    }

    /// Adds a plain edge.
    pub fn edge(&mut self, source: StateId, event: EventId, target: StateId) {
        self.guarded_edge(source, event, target, ExprId::TRUE, Vec::new());
    }

    /// Adds an edge with a guard and updates. If the guard is `false`, only the event is added.
    pub fn guarded_edge(
        &mut self,
        source: StateId,
        event: EventId,
        target: StateId,
        guard: ExprId,
        mut updates: Vec<Update>,
    ) {
        self.add_event(event);
        let mut action = 0;
        if guard == ExprId::FALSE {
            return;
        } else if guard != ExprId::TRUE || !updates.is_empty() {
            updates.sort_unstable();
            action = u32::try_from(self.actions.len()).expect("at most 2^32 edges");
            self.actions.push(Action { guard, updates });
        }
        self.edges.push((source, Transition { event, target }, action));
    }

    /// Finishes the component.
    ///
    /// # Panics
    /// If it was given a state that did not come from [`state`](Self::state).
    pub fn build(mut self) -> Component {
        let count = self.state_count();
        let known = |state: StateId| state.index() < count;
        assert!(self.edges.iter().all(|edge| known(edge.0) && known(edge.1.target)));
        assert!(self.initial.keys().all(|&state| known(state)) && self.forbidden.len() <= count);

        let action = |edge: &(_, _, u32)| &self.actions[edge.2 as usize];
        self.edges.sort_unstable_by(|a, b| {
            (a.0, a.1).cmp(&(b.0, b.1)).then_with(|| action(a).cmp(action(b)))
        });
        self.edges.dedup_by(|a, b| (a.0, a.1) == (b.0, b.1) && action(a) == action(b));
        let mut table = Table::new();
        table.transitions.reserve_exact(self.edges.len());
        let mut edges = self.edges.iter().peekable();
        for state in (0..count).map(StateId::new) {
            while let Some(edge) = edges.next_if(|edge| edge.0 == state) {
                table.push_choice(edge.1);
            }
            table.end_row();
        }
        let actions = match self.actions.len() {
            1 => Vec::new(),
            _ => self.edges.iter().map(|edge| action(edge).clone()).collect(),
        };

        let mut marked = FixedBitSet::with_capacity(count);
        let mut marked_when = Vec::new();
        for (state, &marking) in self.markings.iter().enumerate() {
            match marking {
                ExprId::FALSE => {}
                ExprId::TRUE => marked.insert(state),
                _ => marked_when.push((StateId::new(state), marking)),
            }
        }
        self.forbidden.grow(count);
        let mut names = self.state_names.iter().enumerate();
        if names.all(|(state, name)| **name == state.to_string()) {
            self.state_names = Vec::new();
        }
        Component {
            name: self.name,
            role: self.role,
            alphabet: self.alphabet.ones().map(EventId::new).collect(),
            table: Arc::new(table),
            actions,
            state_names: self.state_names,
            initial: self.initial.into_iter().filter(|&(_, when)| when != ExprId::FALSE).collect(),
            marked,
            marked_when,
            forbidden: self.forbidden,
            disabled: Vec::new(),
            owner: None,
        }
    }
}
