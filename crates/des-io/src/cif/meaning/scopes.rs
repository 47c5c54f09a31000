//! The tree of groups, automata and instances, and the names that each declares.

use des_core::{ComponentId, EventId, StateId, SymbolId};
use rustc_hash::FxHashMap;

use super::Translator;
use super::values::NamedValue;
use crate::cif::syntax::tree::{
    Body, Definition, Expr, File, Identifier, Instance, Item, Parameter, Type,
};
use crate::{Error, Note};

/// A position in [`Translator::scopes`].
pub(super) type ScopeId = usize;

/// What a scope costs against the limit on growth, apart from its text.
const SCOPE_SIZE: usize = 256;
const MAX_SCOPE_DEPTH: usize = 200;

/// The file level of one specification, a group, an automaton or an instance. Each instance has its own.
#[derive(Default)]
pub(super) struct Scope<'a> {
    /// Its name where it is declared.
    pub(super) identifier: Identifier<'a>,
    pub(super) absolute_name: String,
    /// Where the search for a name goes on. For an instance, that is where it is defined.
    pub(super) outer: Option<ScopeId>,
    /// The scope that declares it.
    pub(super) parent: Option<ScopeId>,
    children: Vec<ScopeId>,
    depth: usize,
    pub(super) symbols: FxHashMap<Identifier<'a>, Symbol<'a>>,
    /// One list for each file that adds to it.
    pub(super) items: Vec<&'a [Item<'a>]>,
    pub(super) automaton: Option<&'a Body<'a>>,
    pub(super) component: Option<ComponentId>,
    pub(super) instance: Option<&'a Instance<'a>>,
    /// Set once an instance is filled in.
    pub(super) definition: Option<&'a Definition<'a>>,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub(super) enum Symbol<'a> {
    Scope(ScopeId),
    Definition(ScopeId, &'a Definition<'a>),
    /// An event has no id if it is neither controllable nor uncontrollable.
    Event(Option<EventId>),
    /// A position in [`Translator::channels`].
    Channel(usize),
    Location(ScopeId, StateId),
    /// A position in [`Translator::values`].
    Value(usize),
    Type(ScopeId, &'a Type<'a>),
    Enum(ScopeId, &'a Vec<Identifier<'a>>),
    Literal(SymbolId),
    Invariant,
    Function,
    /// An event, location or component parameter, as its argument and the scope to read that in.
    Argument(ScopeId, &'a Expr<'a>),
}

impl<'a> Translator<'a> {
    pub(super) fn declare_file(&mut self, root: ScopeId, file: &'a File<'a>) -> Result<(), Error> {
        if let Some(annotation) = file.unknown_annotation {
            self.note(
                annotation,
                Note::warning,
                "annotations that are not ESCET's own are ignored",
            );
        }
        let mut scope = root;
        for group in file.namespace.iter().flat_map(|it| it.split('.')) {
            scope = self.group(scope, group.trim_start_matches('$'))?;
        }
        self.declare_items(scope, &file.items)
    }

    /// Fills in every instance. Gives all scopes, in the order of the text.
    pub(super) fn instantiate_all(&mut self, root: ScopeId) -> Result<Vec<ScopeId>, Error> {
        let (mut pending, mut scopes) = (vec![root], Vec::new());
        while let Some(scope) = pending.pop() {
            self.attempt(|it| it.instantiate(scope))?;
            pending.extend(self.scopes[scope].children.iter().rev());
            scopes.push(scope);
        }
        Ok(scopes)
    }

    /// `scope`, the scope that declares it, and so on up to the file level.
    pub(super) fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&it| self.scopes[it].parent)
    }

    /// If `scope` is an instance that is still empty, declares its parameters and its body.
    pub(super) fn instantiate(&mut self, scope: ScopeId) -> Result<(), Error> {
        let Scope { instance: Some(instance), definition: None, parent: Some(parent), .. } =
            self.scopes[scope]
        else {
            return Ok(());
        };
        let name = instance.definition;
        let (outer, definition) = self.nested(name, |it| it.definition(parent, name))?;
        if self.ancestors(parent).any(|it| self.is_instance_of(it, definition)) {
            return Err(self.error(name, format_args!("definition `{name}` instantiates itself")));
        }
        let (wanted, given) = (definition.parameters.len(), instance.arguments.len());
        if wanted != given {
            let message = format!("`{name}` has {wanted} parameters, but gets {given} arguments");
            return Err(self.error(name, message));
        }
        self.grow(instance.name, definition.size)?;
        self.scopes[scope].outer = Some(outer);
        self.scopes[scope].definition = Some(definition);
        for ((name, parameter), argument) in definition.parameters.iter().zip(&instance.arguments) {
            let symbol = match parameter {
                Parameter::Algebraic(data_type) => {
                    self.add_value(NamedValue::parameter(scope, name, data_type, parent, argument))?
                }
                _ => Symbol::Argument(parent, argument),
            };
            self.declare(scope, name, symbol)?;
        }
        self.declare_body(scope, &definition.body)
    }

    pub(super) fn is_instance_of(&self, scope: ScopeId, definition: &Definition<'a>) -> bool {
        self.scopes[scope].definition.is_some_and(|it| std::ptr::eq(it, definition))
    }

    /// The absolute name of the member `name` of `scope`.
    pub(super) fn absolute_name(&mut self, scope: ScopeId, name: &str) -> Result<String, Error> {
        self.grow(name, self.scopes[scope].absolute_name.len())?;
        Ok(match self.scopes[scope].parent {
            None => name.to_owned(),
            _ => [&self.scopes[scope].absolute_name, ".", name].concat(),
        })
    }

    fn declare(
        &mut self,
        scope: ScopeId,
        name: Identifier<'a>,
        symbol: Symbol<'a>,
    ) -> Result<(), Error> {
        if self.scopes[scope].symbols.insert(name, symbol).is_none() {
            return Ok(());
        }
        let first = self.scopes[scope].symbols.get_key_value(name).map_or(name, |it| it.0);
        Err(self
            .error(name, format_args!("`{name}` is declared twice"))
            .with_help(format_args!("it is also declared at {}", self.files.place(first))))
    }

    fn add_scope(&mut self, parent: ScopeId, identifier: Identifier<'a>) -> Result<ScopeId, Error> {
        let (scope, depth) = (self.scopes.len(), self.scopes[parent].depth + 1);
        if depth > MAX_SCOPE_DEPTH {
            let message = format!("this nests deeper than the limit of {MAX_SCOPE_DEPTH} levels");
            return Err(self.error(identifier, message));
        }
        self.grow(identifier, SCOPE_SIZE)?;
        self.declare(parent, identifier, Symbol::Scope(scope))?;
        let absolute_name = self.absolute_name(parent, identifier)?;
        self.scopes[parent].children.push(scope);
        let (outer, parent) = (Some(parent), Some(parent));
        let empty = Scope::default();
        self.scopes.push(Scope { identifier, absolute_name, outer, parent, depth, ..empty });
        Ok(scope)
    }

    /// Groups of one name are one group.
    fn group(&mut self, parent: ScopeId, name: Identifier<'a>) -> Result<ScopeId, Error> {
        let is_group = |scope: &Scope<'_>| scope.automaton.is_none() && scope.instance.is_none();
        match self.scopes[parent].symbols.get(name) {
            Some(&Symbol::Scope(scope)) if is_group(&self.scopes[scope]) => Ok(scope),
            _ => self.add_scope(parent, name),
        }
    }

    fn declare_body(&mut self, scope: ScopeId, body: &'a Body<'a>) -> Result<(), Error> {
        self.scopes[scope].automaton = Some(body).filter(|it| !it.locations.is_empty());
        self.scopes[scope].symbols.reserve(body.locations.len() + body.items.len());
        self.declare_items(scope, &body.items)?;
        for (at, location) in body.locations.iter().enumerate() {
            match location.name {
                Some(name) => {
                    self.declare(scope, name, Symbol::Location(scope, StateId::new(at)))?
                }
                None if body.locations.len() == 1 => {}
                None => {
                    let name = self.scopes[scope].identifier;
                    let message = format!("`{name}` has several locations, so each needs a name");
                    return Err(self.error(name, message));
                }
            }
            location.items.iter().try_for_each(|item| self.declare_item(scope, item))?;
        }
        Ok(())
    }

    fn declare_items(&mut self, scope: ScopeId, items: &'a [Item<'a>]) -> Result<(), Error> {
        self.scopes[scope].items.push(items);
        items.iter().try_for_each(|item| self.attempt(|it| it.declare_item(scope, item)))
    }

    fn declare_item(&mut self, scope: ScopeId, item: &'a Item<'a>) -> Result<(), Error> {
        match item {
            Item::Component(name, body) => {
                let inner = match body.locations.is_empty() {
                    true => self.group(scope, name)?,
                    false => self.add_scope(scope, name)?,
                };
                self.nested(name, |it| it.declare_body(inner, body))?;
            }
            Item::Instance(instance) => {
                let inner = self.add_scope(scope, instance.name)?;
                self.scopes[inner].instance = Some(instance);
            }
            Item::Definition(definition) => {
                self.declare(scope, definition.name, Symbol::Definition(scope, definition))?;
            }
            Item::Event(name, None, _) => self.declare(scope, name, Symbol::Event(None))?,
            &Item::Event(name, Some(controllable), ref data_type) => {
                self.declare(scope, name, Symbol::Event(None))?;
                let symbol = match data_type {
                    Some(data_type) => self.add_channel(scope, name, controllable, data_type)?,
                    None => Symbol::Event(Some(self.add_event(scope, name, controllable)?)),
                };
                self.scopes[scope].symbols.insert(name, symbol);
            }
            Item::Function(name) => self.declare(scope, name, Symbol::Function)?,
            Item::Type(name, data_type) => {
                self.declare(scope, name, Symbol::Type(scope, data_type))?;
            }
            Item::Enum(name, literals) => {
                self.declare(scope, name, Symbol::Enum(scope, literals))?;
                for literal in literals {
                    let absolute = self.absolute_name(scope, literal)?;
                    let original = self.original_names.find(&absolute).unwrap_or(literal);
                    let symbol = self.model.exprs_mut().symbol(original);
                    self.declare(scope, literal, Symbol::Literal(symbol))?;
                }
            }
            Item::Values(data_type, values) => {
                for (name, value) in values {
                    let symbol = self.add_value(NamedValue::new(scope, name, data_type, value))?;
                    self.declare(scope, name, symbol)?;
                }
            }
            Item::Invariant(invariant) => {
                if let Some(name) = invariant.name {
                    self.declare(scope, name, Symbol::Invariant)?;
                }
            }
            Item::InputOutput(keyword) => {
                self.note(keyword, Note::info, "print and SVG declarations are left out");
            }
            Item::Equation(..) | Item::Initial(_) | Item::Marked(_) | Item::Reachable(_) => {}
        }
        Ok(())
    }

    /// Files that are merged share their events by name.
    fn add_event(
        &mut self,
        scope: ScopeId,
        name: Identifier<'a>,
        controllable: bool,
    ) -> Result<EventId, Error> {
        let absolute = self.absolute_name(scope, name)?;
        let (absolute, events) = (self.original_names.of(&absolute), self.model.events());
        match events.find(absolute).filter(|_| self.is_merging()) {
            Some(event) if events.is_controllable(event) == controllable => Ok(event),
            Some(_) => Err(self.clash(name, "another controllability")),
            None => self
                .model
                .events_mut()
                .add(absolute, controllable)
                .map_err(|it| self.error(name, it)),
        }
    }

    fn add_value(&mut self, value: NamedValue<'a>) -> Result<Symbol<'a>, Error> {
        self.grow(value.name, size_of::<NamedValue<'_>>())?;
        self.values.push(value);
        Ok(Symbol::Value(self.values.len() - 1))
    }
}
