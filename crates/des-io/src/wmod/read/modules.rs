//! Modules, their instances and parameters, and `foreach` blocks.

use std::collections::BTreeMap;

use des_core::ExprId;
use rustc_hash::FxHashMap;

use super::Compiler;
use super::labels::Label;
use super::values::{Located, Scope, Value};
use crate::Error;
use crate::error::Errors;
use crate::source::{Source, find_file};
use crate::xml::{Document, Element};

/// How deep instances may nest.
const MAX_INSTANCE_DEPTH: usize = 32;

/// The main module, and those beside it that it instantiates, directly or not.
pub(super) struct Modules {
    documents: Vec<Document>,
    by_name: FxHashMap<String, usize>,
}

impl Modules {
    pub(super) fn load(main: &Source) -> Result<Self, Error> {
        let is_ignored =
            |name: &str| name.ends_with("Geometry") || matches!(name, "Comment" | "AttributeMap");
        let parse = |source: &Source| Document::parse(source, "Module", is_ignored);
        let (mut documents, mut by_name) = (vec![parse(main)?], FxHashMap::default());
        let mut next = 0;
        while let Some(document) = documents.get(next) {
            let mut found = Vec::new();
            for instance in document.root().subtree().filter(|it| it.name() == "Instance") {
                let name = instance.required("ModuleName")?;
                if by_name.contains_key(name) {
                    continue;
                }
                let path = find_file(main, &format!("{name}.wmod")).ok();
                let path = path.filter(|_| !name.contains(['/', '\\']));
                let missing =
                    || instance.error(format!("there is no `{name}.wmod` beside this file"));
                by_name.insert(name.to_owned(), documents.len() + found.len());
                found.push(parse(&Source::load(&path.ok_or_else(missing)?)?)?);
            }
            documents.extend(found);
            next += 1;
        }
        Ok(Self { documents, by_name })
    }

    pub(super) fn main(&self) -> Element<'_> {
        self.documents[0].root()
    }

    /// The length of all their text.
    pub(super) fn size(&self) -> usize {
        self.documents.iter().map(|it| it.source().text().len()).sum()
    }
}

/// The names of the main module, or of one instance.
#[derive(Default)]
pub(super) struct Instance {
    /// What comes before the names of its events and components, such as `R[1].`.
    pub(super) prefix: String,
    depth: usize,
    pub(super) constants: FxHashMap<String, Value>,
    /// What each event, alias and array stands for. `a[1][2]` is also a part of `a[1]` and of `a`.
    pub(super) labels: BTreeMap<String, Vec<Label>>,
}

/// The parameter bindings of an instance that are not yet taken.
pub(super) struct Arguments<'a> {
    instance: Located<'a>,
    bindings: BTreeMap<&'a str, Element<'a>>,
}

/// An element of a list, with the guards of the conditional blocks around it.
pub(super) type Member<'a> = (Located<'a>, Vec<Located<'a>>);

impl<'a> Compiler<'a> {
    pub(super) fn module(
        &mut self,
        module: Element<'a>,
        prefix: String,
        mut arguments: Option<Arguments<'a>>,
    ) -> Result<(), Error> {
        module.allow(&["ConstantAliasList", "EventDeclList", "EventAliasList", "ComponentList"])?;
        let outer = arguments.as_ref().map(|it| &self.instances[it.instance.1.instance]);
        let depth = outer.map_or(0, |it| it.depth + 1);
        let scope = Scope::of_instance(self.instances.len());
        self.instances.push(Instance { prefix, depth, ..Instance::default() });
        for list in ["ConstantAliasList", "EventDeclList", "EventAliasList", "ComponentList"] {
            let mut faulty = Errors::default();
            for outer in module.listed(list) {
                let members = faulty.check(self.members(outer, &scope, false))?;
                for ((element, scope), _) in members.unwrap_or_default() {
                    faulty.attempt(self.declaration(element, &scope, arguments.as_mut()))?;
                }
            }
            // Whatever uses a name that could not be declared would be blamed too.
            faulty.finish()?;
        }
        match arguments.and_then(|mut it| it.bindings.pop_first()) {
            Some((name, binding)) => Err(binding.error(format!("there is no parameter `{name}`"))),
            None => Ok(()),
        }
    }

    fn declaration(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
        arguments: Option<&mut Arguments<'a>>,
    ) -> Result<(), Error> {
        let kinds = [
            "ConstantAlias",
            "EventDecl",
            "EventAlias",
            "SimpleComponent",
            "VariableComponent",
            "Instance",
        ];
        if !kinds.contains(&element.name()) {
            return Err(element.unsupported());
        }
        let mut parts = element.children();
        let name = match element.attribute("Name") {
            Some(name) => name.to_owned(),
            None => {
                let identifier = parts.next().ok_or_else(|| element.error("this needs a name"))?;
                self.identifier(identifier, scope)?
            }
        };
        let parts: Vec<_> = parts.collect();
        let full_name = [&*self.instances[scope.instance].prefix, &name].concat();
        self.grow_named(element, &full_name)?;
        let argument = arguments.map(|it| it.take(element, &name)).transpose()?.flatten();
        match (element.name(), argument, &parts[..]) {
            ("ConstantAlias", argument, &[default]) => {
                let (expression, from) = match argument {
                    Some(argument) => argument,
                    None => (default.exactly::<1>()?[0], scope.clone()),
                };
                let value = self.value(expression, &from)?;
                match self.instances[scope.instance].constants.insert(name, value) {
                    Some(_) => Err(element.error(format!("`{full_name}` is declared twice"))),
                    None => Ok(()),
                }
            }
            ("EventDecl", Some((list, from)), _) => self.alias(&name, scope, list, &from),
            ("EventDecl", None, _) => self.declare_events(element, &name, &parts, scope),
            ("EventAlias", _, &[list]) => self.alias(&name, scope, list, scope),
            ("SimpleComponent", _, &[graph]) => self.automaton(element, full_name, graph, scope),
            ("VariableComponent", ..) => self.variable(element, full_name, &parts, scope),
            ("Instance", ..) => self.instance(element, full_name, &parts, scope),
            (kind, ..) => Err(element.error(format!("`{kind}` needs one element inside"))),
        }
    }

    fn instance(
        &mut self,
        element: Element<'a>,
        name: String,
        parts: &[Element<'a>],
        scope: &Scope<'a>,
    ) -> Result<(), Error> {
        let module_name = element.required("ModuleName")?;
        if self.instances[scope.instance].depth == MAX_INSTANCE_DEPTH {
            let message = format!(
                "`{module_name}` instantiates itself, or nests more than {MAX_INSTANCE_DEPTH} deep"
            );
            return Err(element.error(message).ending());
        }
        let mut bindings = BTreeMap::new();
        for &binding in parts {
            self.grow(binding, 1)?;
            if binding.name() != "ParameterBinding" {
                return Err(binding.unsupported());
            } else if bindings.insert(binding.required("Name")?, binding).is_some() {
                return Err(binding.error("this parameter is bound twice"));
            }
        }
        let module = self.modules.documents[self.modules.by_name[module_name]].root();
        let arguments = Arguments { instance: (element, scope.clone()), bindings };
        self.nested(element, |it| it.module(module, name + ".", Some(arguments)))
    }

    /// What `element` stands for once `foreach` and conditional blocks are expanded. Conditions
    /// must be constant, unless they are `deferred` to be the guards of an edge.
    pub(super) fn members(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
        deferred: bool,
    ) -> Result<Vec<Member<'a>>, Error> {
        let mut found = Vec::new();
        self.expand(element, scope, deferred, &mut found).map(|()| found)
    }

    fn expand(
        &mut self,
        element: Element<'a>,
        scope: &Scope<'a>,
        deferred: bool,
        found: &mut Vec<Member<'a>>,
    ) -> Result<(), Error> {
        let is_foreach = element.name().starts_with("Foreach");
        if !is_foreach && !element.name().starts_with("Conditional") {
            found.push(((element, scope.clone()), Vec::new()));
            return self.grow(element, 1);
        }
        let (lists, heads): (Vec<_>, Vec<_>) =
            element.children().partition(|it| it.name().ends_with("List"));
        self.grow(element, lists.len())?;
        let (scopes, guard) = match (is_foreach, &heads[..]) {
            (true, &[range]) => (self.iterations(element, range, scope)?, None),
            (true, &[range, guard]) => (self.iterations(element, range, scope)?, Some(guard)),
            (false, &[guard]) => (vec![scope.clone()], Some(guard)),
            _ => return Err(element.error("this block needs its range or guard, and then a list")),
        };
        let (guard, edge_guard) =
            if deferred && !is_foreach { (None, guard) } else { (guard, None) };
        for scope in scopes {
            match guard.map_or(Ok(ExprId::TRUE), |it| self.predicate(it, &scope))? {
                ExprId::FALSE => continue,
                ExprId::TRUE => {}
                _ => return Err(element.error("the guard of this block is not constant")),
            }
            let first = found.len();
            for inner in lists.iter().flat_map(|list| list.children()) {
                self.nested(inner, |it| it.expand(inner, &scope, deferred, found))?;
            }
            if let Some(guard) = edge_guard {
                self.grow(guard, found.len() - first)?;
                found[first..].iter_mut().for_each(|it| it.1.push((guard, scope.clone())));
            }
        }
        Ok(())
    }

    fn iterations(
        &mut self,
        block: Element<'a>,
        range: Element<'a>,
        scope: &Scope<'a>,
    ) -> Result<Vec<Scope<'a>>, Error> {
        let name = block.required("Name")?;
        Ok(self.values_in(range, scope)?.into_iter().map(|it| scope.with(name, it)).collect())
    }
}

impl<'a> Arguments<'a> {
    /// The expression that is bound to `declaration`, if that is a parameter.
    fn take(&mut self, declaration: Element<'_>, name: &str) -> Result<Option<Located<'a>>, Error> {
        let scope = declaration.attribute("Scope").unwrap_or("LOCAL");
        match (scope != "LOCAL").then(|| self.bindings.remove(name)).flatten() {
            Some(binding) => Ok(Some((binding.exactly::<1>()?[0], self.instance.1.clone()))),
            None if scope == "REQUIRED_PARAMETER" => {
                Err(self.instance.0.error(format!("parameter `{name}` needs a value")))
            }
            None => Ok(None),
        }
    }
}
