//! Joining several specifications, as ESCET's `cifmerge` does.
//!
//! Each file that was named keeps its own tree of scopes, so its names mean what they mean when it
//! stands alone. What has one absolute name in several trees is then made one: events, equal
//! constants, and an input variable with the variable or location that it is a placeholder for. A
//! file that several of them import counts once.

use des_core::ComponentId;
use rustc_hash::FxHashMap;

use super::Translator;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::Value;

/// Tells a piece of syntax in one instance from all others: its address, and those of the
/// instances around it. It is the same in each specification that imports the file.
pub(super) type Identity = Vec<usize>;

impl Translator<'_> {
    pub(super) fn is_merging(&self) -> bool {
        self.files.specifications().len() > 1
    }

    pub(super) fn identity<T>(&self, scope: ScopeId, syntax: &T) -> Identity {
        let instances = self.ancestors(scope).filter_map(|it| self.scopes[it].instance);
        instances
            .map(|it| std::ptr::from_ref(it).addr())
            .chain([std::ptr::from_ref(syntax).addr()])
            .collect()
    }

    pub(super) fn clash(&self, name: &str, difference: &str) -> Error {
        self.error(name, format_args!("another of the files declares `{name}` with {difference}"))
    }

    /// Gives the automata among `scopes` their ids, and lists those that are not repeats.
    pub(super) fn number_automata(&mut self, scopes: &[ScopeId]) -> Result<Vec<ScopeId>, Error> {
        let (mut automata, mut by_name) = (Vec::new(), FxHashMap::default());
        for &scope in scopes {
            let Some(body) = self.scopes[scope].automaton else { continue };
            let first = *by_name.entry(self.scopes[scope].absolute_name.clone()).or_insert(scope);
            if first == scope {
                self.scopes[scope].component = Some(ComponentId::new(automata.len()));
                automata.push(scope);
            } else if self.scopes[first].automaton.map(|it| self.identity(first, it))
                == Some(self.identity(scope, body))
            {
                self.scopes[scope].component = self.scopes[first].component;
            } else {
                return Err(
                    self.unmergeable(self.scopes[scope].identifier, self.scopes[first].identifier)
                );
            }
        }
        Ok(automata)
    }

    /// Makes the values of one absolute name stand for the one of them that is no placeholder.
    pub(super) fn merge_values(&mut self, automata: &[ScopeId]) -> Result<(), Error> {
        if !self.is_merging() {
            return Ok(());
        }
        let is_input =
            |it: &Self, at: usize| matches!(it.values[at].declaration, Some(Value::Input));
        let automata: FxHashMap<_, _> =
            automata.iter().map(|&it| (self.scopes[it].absolute_name.clone(), it)).collect();
        let mut order: Vec<_> = (0..self.values.len()).collect();
        order.sort_by_key(|&at| is_input(self, at));
        let mut owners = FxHashMap::default();
        for at in order {
            let (scope, name) = (self.values[at].scope, self.values[at].name);
            let first = *owners.entry(self.absolute_name(scope, name)?).or_insert(at);
            let automaton = automata.get(&self.scopes[scope].absolute_name);
            let namesake = automaton.and_then(|&it| self.scopes[it].symbols.get(name).copied());
            let identity = |at: usize| {
                self.values[at].declaration.map(|it| self.identity(self.values[at].scope, it))
            };
            self.values[at].same_as =
                match (self.values[first].declaration, self.values[at].declaration) {
                    (_, Some(Value::Input)) if matches!(namesake, Some(Symbol::Location(..))) => {
                        namesake
                    }
                    _ if first == at => None,
                    (None, None) => None,
                    (_, Some(Value::Input))
                    | (Some(Value::Constant(_)), Some(Value::Constant(_))) => {
                        Some(Symbol::Value(first))
                    }
                    _ if identity(first) == identity(at) => Some(Symbol::Value(first)),
                    _ => return Err(self.unmergeable(name, self.values[first].name)),
                };
        }
        Ok(())
    }

    fn unmergeable(&self, name: &str, first: &str) -> Error {
        self.error(
            name,
            format_args!("`{name}` is declared in two of the files, and cannot be merged"),
        )
        .with_help(format_args!("it is also declared at {}", self.files.place(first)))
    }
}
