//! From a module to a model.
//!
//! Instances and `foreach` blocks are expanded first. Guards and actions come last, event by
//! event, since they may mention any component and several may speak of one variable.

mod actions;
mod components;
mod labels;
mod modules;
mod steps;
mod values;
mod variables;

use des_core::{ComponentBuilder, ExprId, ModelBuilder, Role, VariableId};
use labels::Event;
use modules::{Instance, Modules};
use rustc_hash::{FxHashMap, FxHashSet};
use values::Scope;

use super::left_out;
use crate::error::Errors;
use crate::loaded::{Origin, RuleOrigins};
use crate::original_names::OriginalNames;
use crate::source::Source;
use crate::terms::Search;
use crate::xml::Element;
use crate::{Error, Loaded, Note};

/// How deep instances, `foreach` blocks and expressions may nest, together.
const MAX_DEPTH: usize = 200;
/// How many elements expansion may add to one for each byte of the files.
const MAX_GROWTH: usize = 4_000_000;

struct Compiler<'a> {
    modules: &'a Modules,
    original_names: &'a OriginalNames,
    model: ModelBuilder,
    instances: Vec<Instance>,
    events: Vec<Event<'a>>,
    /// In the order of their component ids.
    automata: Vec<Draft>,
    /// Automata and variables by their names in the file, with the prefixes of their instances.
    components: FxHashMap<String, Component>,
    /// Variables whose initial and marked values are still to be read.
    variables: Vec<(VariableId, Element<'a>, Scope<'a>)>,
    /// While an edge is read: what primed variables stand for.
    next_values: FxHashMap<VariableId, ExprId>,
    search: Search,
    keeps_supervisors: bool,
    /// The supervisors and the properties that are left out.
    supervisors: Vec<(Element<'a>, String)>,
    properties: Vec<(Element<'a>, String)>,
    rules: RuleOrigins,
    errors: Errors,
    notes: Vec<Note>,
    noted: FxHashSet<&'static str>,
    depth: usize,
    /// What is left of the limit on growth.
    room: usize,
}

#[derive(Clone, Copy)]
enum Component {
    /// A position in [`Compiler::automata`].
    Automaton(usize),
    Variable(VariableId),
}

/// An automaton that still lacks its edges.
struct Draft {
    /// Its name in the file, with the prefix of its instance.
    name: String,
    role: Role,
    builder: ComponentBuilder,
    origin: Origin,
}

/// Reads the module in `source`, with those that it instantiates.
pub(crate) fn read(source: &Source, keeps_supervisors: bool) -> Result<Loaded, Error> {
    let modules = Modules::load(source)?;
    let root = modules.main();
    let stem = source.path().file_stem().unwrap_or_default().to_string_lossy();
    let mut compiler = Compiler {
        modules: &modules,
        original_names: &OriginalNames::read([source.text()]),
        model: ModelBuilder::new(root.attribute("Name").unwrap_or(&stem)),
        instances: Vec::new(),
        events: Vec::new(),
        automata: Vec::new(),
        components: FxHashMap::default(),
        variables: Vec::new(),
        next_values: FxHashMap::default(),
        search: Search::default(),
        keeps_supervisors,
        supervisors: Vec::new(),
        properties: Vec::new(),
        rules: RuleOrigins::default(),
        errors: Errors::default(),
        notes: Vec::new(),
        noted: FxHashSet::default(),
        depth: 0,
        room: modules.size() + MAX_GROWTH,
    };
    let outcome = compiler.compile(root);
    compiler.errors.attempt(outcome)?;
    compiler.errors.finish()?;
    let Compiler { mut model, automata, supervisors, properties, notes, rules, .. } = compiler;
    let add = |draft: Draft| (model.add_component(draft.builder.build()), draft.origin);
    let origins: Vec<_> = automata.into_iter().map(add).collect();
    let model = model.build().map_err(|cause| Error::in_file(source.path(), cause))?;
    Ok(Loaded::new(model)
        .with_notes(left_out("saved supervisors", &supervisors))
        .with_notes(left_out("properties", &properties))
        .with_notes(notes)
        .with_origins(origins)
        .with_rules(rules))
}

impl<'a> Compiler<'a> {
    fn compile(&mut self, root: Element<'a>) -> Result<(), Error> {
        self.module(root, String::new(), None)?;
        if self.automata.is_empty() {
            return Err(root.error("this module has no plant and no specification"));
        }
        for (variable, element, scope) in std::mem::take(&mut self.variables) {
            let outcome = self.variable_predicates(variable, element, &scope);
            self.errors.attempt(outcome)?;
        }
        for event in std::mem::take(&mut self.events) {
            let outcome = self.add_event(event);
            self.errors.attempt(outcome)?;
        }
        Ok(())
    }

    /// Makes a remark, the first time only.
    fn note(&mut self, at: Element<'_>, make: fn(&'static str) -> Note, message: &'static str) {
        if self.noted.insert(message) {
            self.notes.push(make(message).at(at.place()));
        }
    }

    /// Takes a step that may recurse.
    fn nested<T>(
        &mut self,
        at: Element<'_>,
        step: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth == MAX_DEPTH {
            let message = format!("this nests deeper than the limit of {MAX_DEPTH} levels");
            return Err(at.error(message).ending());
        }
        self.grow(at, 1)?;
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// Accounts for `elements` that stem from `at`.
    fn grow(&mut self, at: Element<'_>, elements: usize) -> Result<(), Error> {
        self.room = self.room.checked_sub(elements).ok_or_else(|| {
            at.error("written out in full, the module passes the limit of 4 million more elements")
                .ending()
        })?;
        Ok(())
    }

    /// Accounts for a thing with a name of its own, which costs several elements.
    fn grow_named(&mut self, at: Element<'_>, name: &str) -> Result<(), Error> {
        self.grow(at, 4 + name.len() / 16)
    }
}
