//! What the names in an expression stand for.

use std::cell::OnceCell;

use des_core::{Component, ComponentId, ExprId, Exprs, Node, Role, StateId};
use rustc_hash::FxHashMap;

use super::definitions::{Definition, Definitions};
use super::lexer::Name;
use crate::Error;

/// The components and definitions that expressions may read.
pub(crate) struct Scope<'a> {
    components: Vec<(&'a Component, OnceCell<States>)>,
    by_name: FxHashMap<&'a str, ComponentId>,
    definitions: Definitions,
}

type States = FxHashMap<String, StateId>;

impl<'a> Scope<'a> {
    /// The scope of these components, in the order of their ids.
    pub(crate) fn new(components: impl IntoIterator<Item = &'a Component>) -> Self {
        let components: Vec<_> = components.into_iter().map(|it| (it, OnceCell::new())).collect();
        let mut order: Vec<_> = (0..components.len()).collect();
        // A supervisor bears the name of its specification, and yields it.
        order.sort_by_key(|&at| {
            matches!(components[at].0.role(), Role::Supervisor | Role::Coordinator)
        });
        let by_name = order
            .into_iter()
            .rev()
            .map(|at| (components[at].0.name(), ComponentId::new(at)))
            .collect();
        Self { components, by_name, definitions: Definitions::default() }
    }

    /// Says that the entry at `position` will define `name`, which until then is an error to use.
    pub(crate) fn announce(&mut self, name: &str, position: usize) {
        self.definitions.insert(name, Definition::Announced(position));
    }

    /// The position of the entry that is still to define `name`.
    pub(crate) fn announced(&self, name: &str) -> Option<usize> {
        let &Definition::Announced(position) = self.definitions.get(name)? else { return None };
        Some(position)
    }

    pub(crate) fn define(&mut self, name: &str, expr: Result<ExprId, Error>) {
        self.definitions.insert(name, Definition::Read(expr));
    }

    /// The definitions, sorted by name.
    pub(crate) fn into_definitions(self) -> Vec<(String, ExprId)> {
        let read = self.definitions.iter().filter_map(|(name, definition)| match definition {
            &Definition::Read(Ok(expr)) => Some((name, expr)),
            _ => None,
        });
        let mut definitions: Vec<_> = read.collect();
        definitions.sort_unstable();
        definitions
    }

    /// Why the variable or the definition `name` could not be read, if that is so.
    pub(super) fn error_of(&self, name: &str) -> Option<Error> {
        let Definition::Read(outcome) = self.definitions.get(name)? else { return None };
        outcome.clone().err()
    }

    /// A variable or a definition; failing that a state; failing that an enumeration value.
    pub(super) fn resolve(&self, name: &Name<'_>, exprs: &mut Exprs) -> Result<ExprId, Error> {
        let text = &*name.text;
        match self.definitions.get(text).filter(|_| !name.is_state) {
            Some(Definition::Read(outcome)) => return outcome.clone(),
            Some(_) => {
                return Err(Error::new(format_args!("`{text}` is defined in terms of itself")));
            }
            None => {}
        }
        let variable = exprs.find_variable(text).filter(|_| !name.is_state).map(Node::Variable);
        let node = match (variable, name.last_dot) {
            (Some(variable), _) => variable,
            (None, Some(dot)) => self.state(&text[..dot], &text[dot + 1..], exprs)?,
            (None, None) => exprs
                .find_symbol(text)
                .map(Node::Symbol)
                .ok_or_else(|| self.unknown(text, exprs))?,
        };
        exprs.add(node).map_err(Error::new)
    }

    fn state(&self, automaton: &str, state: &str, exprs: &Exprs) -> Result<Node, Error> {
        let Some(&id) = self.by_name.get(automaton) else {
            let variables = exprs.variables().iter().map(|it| it.name());
            return Err(Error::new(format_args!("there is no automaton `{automaton}`"))
                .suggesting(&format!("{automaton}.{state}"), variables)
                .suggesting(automaton, self.components.iter().map(|it| it.0.name())));
        };
        let (component, states) = &self.components[id.index()];
        let names = || component.states().map(|it| component.state_name(it));
        match states
            .get_or_init(|| names().map(String::from).zip(component.states()).collect())
            .get(state)
        {
            Some(&state) => Ok(Node::InState(id, state)),
            None => Err(Error::new(format_args!("`{automaton}` has no state `{state}`"))
                .suggesting(state, names())),
        }
    }

    fn unknown(&self, name: &str, exprs: &Exprs) -> Error {
        let error = Error::new(format_args!("`{name}` is not a variable, a definition or a value"));
        if self.by_name.contains_key(name) {
            return error.with_help(format_args!("to test a state, write `{name}.STATE`"));
        }
        let values = super::printer::declared_symbols(exprs).map(|it| exprs.symbol_name(it));
        let known = exprs.variables().iter().map(|it| it.name()).chain(values).map(str::to_owned);
        let known = known.chain(self.definitions.iter().map(|it| it.0));
        error.suggesting(name, known)
    }
}
