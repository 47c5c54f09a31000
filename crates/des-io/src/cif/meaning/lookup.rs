//! What a name refers to.

use std::ops::Range;

use des_core::EventId;

use super::Translator;
use super::scopes::{ScopeId, Symbol};
use crate::Error;
use crate::cif::syntax::tree::{Definition, Form, Name, Parameter};

/// Events whose ids follow each other.
#[derive(Clone)]
pub(super) struct EventRange(pub(super) Range<usize>);

impl EventRange {
    pub(super) fn iter(&self) -> impl Iterator<Item = EventId> + use<> {
        self.0.clone().map(EventId::new)
    }
}

impl Symbol<'_> {
    fn describe(self) -> &'static str {
        match self {
            Self::Scope(_) => "a component",
            Self::Definition(..) => "a definition",
            Self::Event(_) => "an event",
            Self::Channel(_) => "a channel",
            Self::Function => "a function",
            Self::Location(..) => "a location",
            Self::Value(_) => "a variable or constant",
            Self::Type(..) | Self::Enum(..) => "a type",
            Self::Literal(_) => "an enumeration literal",
            Self::Invariant => "an invariant",
            Self::Argument(..) => "a parameter",
        }
    }
}

impl<'a> Translator<'a> {
    /// Looks `name` up from `scope`. A parameter gives what its argument refers to.
    pub(super) fn resolve(&mut self, scope: ScopeId, name: Name<'a>) -> Result<Symbol<'a>, Error> {
        let root = || self.ancestors(scope).last().unwrap_or(scope);
        let start = match name.as_bytes().first() {
            Some(b'^') => root(),
            // A leading dot means the nearest definition, or else the file level.
            Some(b'.') => {
                let is_top = |&it: &ScopeId| self.scopes[it].definition.is_some();
                self.outwards(scope).find(is_top).unwrap_or_else(root)
            }
            _ => scope,
        };
        let path = name.trim_start_matches(['^', '.']);
        let mut parts = path.split('.').map(|it| it.trim_start_matches('$'));
        let mut part = parts.next().unwrap_or(path);
        let reach = if path.len() == name.len() { usize::MAX } else { 1 };
        let visible = || self.outwards(start).take(reach).map(|it| &self.scopes[it].symbols);
        let found = visible().find_map(|symbols| symbols.get(part).copied()).ok_or_else(|| {
            let error = self.error(part, format_args!("`{part}` is not declared"));
            error.suggesting(part, visible().flat_map(|symbols| symbols.keys()))
        })?;
        let mut symbol = self.follow(found)?;
        for member in parts {
            let Symbol::Scope(inner) = symbol else {
                return Err(self.wrong_kind(part, symbol, "a component"));
            };
            symbol = self.member(inner, member)?;
            part = member;
        }
        Ok(symbol)
    }

    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&it| self.scopes[it].outer)
    }

    fn follow(&mut self, symbol: Symbol<'a>) -> Result<Symbol<'a>, Error> {
        let Symbol::Argument(scope, argument) = symbol else { return Ok(symbol) };
        match argument.form {
            Form::Name(name) => self.nested(name, |it| it.resolve(scope, name)),
            _ => Err(self.error(argument.text, "expected an event, a location or a component")),
        }
    }

    /// What `scope` itself declares as `name`.
    pub(super) fn member(&mut self, scope: ScopeId, name: &'a str) -> Result<Symbol<'a>, Error> {
        self.instantiate(scope)?;
        let scope = &self.scopes[scope];
        let owner = &scope.absolute_name;
        match scope.symbols.get(name) {
            Some(Symbol::Argument(..)) => {
                Err(self.error(name, format_args!("`{name}` is a parameter of `{owner}`")))
            }
            Some(&symbol) => Ok(symbol),
            None => Err(self
                .error(name, format_args!("`{name}` is not declared in `{owner}`"))
                .suggesting(name, scope.symbols.keys())),
        }
    }

    pub(super) fn wrong_kind(&self, name: &str, found: Symbol<'_>, wanted: &str) -> Error {
        self.error(name, format_args!("`{name}` is {}, not {wanted}", found.describe()))
    }

    /// The events of the model that `name` stands for: one, or for a channel perhaps several.
    pub(super) fn event(&mut self, scope: ScopeId, name: Name<'a>) -> Result<EventRange, Error> {
        match self.resolve(scope, name)? {
            Symbol::Event(Some(event)) => Ok(EventRange(event.index()..event.index() + 1)),
            Symbol::Channel(at) => {
                let events = self.channels[at].events();
                self.grow(name, events.0.len()).map(|()| events)
            }
            Symbol::Event(None) => Err(self
                .error(name, format_args!("`{name}` is neither controllable nor uncontrollable"))
                .with_help("declare it with `controllable` or `uncontrollable`, not `event`")),
            other => Err(self.wrong_kind(name, other, "an event")),
        }
    }

    /// A definition, and the scope that it stands in.
    pub(super) fn definition(
        &mut self,
        scope: ScopeId,
        name: Name<'a>,
    ) -> Result<(ScopeId, &'a Definition<'a>), Error> {
        match self.resolve(scope, name)? {
            Symbol::Definition(outer, definition) => Ok((outer, definition)),
            other => Err(self.wrong_kind(name, other, "a definition")),
        }
    }

    /// If `scope` is an instance, checks that its arguments suit its parameters.
    pub(super) fn check_arguments(&mut self, scope: ScopeId) -> Result<(), Error> {
        let this = &self.scopes[scope];
        let (Some(instance), Some(definition), Some(outer)) =
            (this.instance, this.definition, this.outer)
        else {
            return Ok(());
        };
        for ((name, parameter), argument) in definition.parameters.iter().zip(&instance.arguments) {
            let wanted = match (parameter, self.resolve(scope, name)?) {
                (Parameter::Algebraic(_), _)
                | (Parameter::Location, Symbol::Location(..))
                | (Parameter::Event(None), Symbol::Event(_) | Symbol::Channel(_)) => continue,
                (&Parameter::Event(Some(controllable)), Symbol::Channel(at))
                    if self.channels[at].controllable == controllable =>
                {
                    continue;
                }
                (&Parameter::Event(Some(controllable)), Symbol::Event(Some(event)))
                    if self.model.events().is_controllable(event) == controllable =>
                {
                    continue;
                }
                (Parameter::Location, _) => "a location".to_owned(),
                (Parameter::Event(None), _) => "an event".to_owned(),
                (Parameter::Event(Some(true)), _) => "a controllable event".to_owned(),
                (Parameter::Event(Some(false)), _) => "an uncontrollable event".to_owned(),
                (Parameter::Component(kind), given) => {
                    let (_, wanted) = self.definition(outer, kind)?;
                    if matches!(given, Symbol::Scope(it) if self.is_instance_of(it, wanted)) {
                        continue;
                    }
                    format!("an instance of `{kind}`")
                }
            };
            let message = format!("parameter `{name}` of `{}` needs {wanted}", definition.name);
            return Err(self.error(argument.text, message));
        }
        Ok(())
    }
}
