//! From syntax trees to a model.
//!
//! First every group, automaton and instance gets a scope that holds its names, so that a name
//! may be used before it is declared. Then values, channels, automata and invariants are
//! translated.

mod automata;
mod channels;
mod data;
mod expressions;
mod library;
mod lookup;
mod merge;
mod rules;
mod scopes;
mod types;
mod updates;
mod values;

use std::fmt::Display;

use channels::Channel;
use des_core::{ComponentId, ExprId, ModelBuilder, Role};
use rustc_hash::{FxHashMap, FxHashSet};
use scopes::Scope;
use values::NamedValue;

use super::files::Files;
use super::syntax::tree::{File, SupervisoryKind};
use crate::error::Errors;
use crate::loaded::{Origin, RuleOrigins};
use crate::original_names::OriginalNames;
use crate::{Error, Loaded, Note};

/// How deep instances, references and expressions may nest, together.
const MAX_DEPTH: usize = 400;
/// How much a model may grow past 16 times its files, roughly in bytes of CIF written out.
const MAX_GROWTH: usize = 64 << 20;

struct Translator<'a> {
    files: &'a Files,
    original_names: &'a OriginalNames,
    model: ModelBuilder,
    scopes: Vec<Scope<'a>>,
    values: Vec<NamedValue<'a>>,
    channels: Vec<Channel<'a>>,
    /// Their positions, by absolute name.
    channel_names: FxHashMap<String, usize>,
    /// While the updates of an edge that receives are read: what `?` stands for.
    received: Option<ExprId>,
    /// The rules that are in the model, if several files may have imported them.
    stated_rules: FxHashSet<merge::Identity>,
    origins: Vec<(ComponentId, Origin)>,
    rules: RuleOrigins,
    plant_invariants: Vec<ExprId>,
    definitions: Vec<(String, ExprId)>,
    notes: Vec<Note>,
    errors: Errors,
    noted: FxHashSet<&'static str>,
    depth: usize,
    /// What is left of the limit on growth.
    room: usize,
}

/// The model that `trees`, one for each of `files`, describe.
pub(super) fn model_of(files: &Files, trees: &[File<'_>]) -> Result<Loaded, Error> {
    let path = files.sources()[0].path();
    let size: usize = files.sources().iter().map(|it| it.text().len()).sum();
    let mut translator = Translator {
        files,
        original_names: &OriginalNames::read(files.sources().iter().map(|it| it.text())),
        model: ModelBuilder::new(&path.file_stem().unwrap_or_default().to_string_lossy()),
        scopes: Vec::new(),
        values: Vec::new(),
        channels: Vec::new(),
        channel_names: FxHashMap::default(),
        received: None,
        stated_rules: FxHashSet::default(),
        origins: Vec::new(),
        rules: RuleOrigins::default(),
        plant_invariants: Vec::new(),
        definitions: Vec::new(),
        notes: Vec::new(),
        errors: Errors::default(),
        noted: FxHashSet::default(),
        depth: 0,
        room: size.saturating_mul(16).saturating_add(MAX_GROWTH),
    };
    let outcome = translator.translate(trees);
    translator.errors.attempt(outcome)?;
    translator.errors.finish()?;
    let Translator { model, channels, origins, rules, definitions, notes, .. } = translator;
    let model = model.build().map_err(|cause| Error::in_file(path, cause))?;
    let must_stay_controllable =
        channels.iter().filter_map(Channel::relies_on_one_outcome).collect();
    let loaded = Loaded { must_stay_controllable, ..Loaded::new(model) };
    Ok(loaded
        .with_notes(notes)
        .with_origins(origins)
        .with_rules(rules)
        .with_definitions(definitions))
}

impl<'a> Translator<'a> {
    fn translate(&mut self, trees: &'a [File<'a>]) -> Result<(), Error> {
        let mut scopes = Vec::new();
        for parts in self.files.specifications() {
            let root = self.scopes.len();
            self.scopes.push(Scope::default());
            parts.iter().try_for_each(|&at| self.declare_file(root, &trees[at]))?;
            scopes.extend(self.instantiate_all(root)?);
        }
        // Whatever uses a name that could not be declared would be blamed too.
        self.errors.finish()?;
        let automata = self.number_automata(&scopes)?;
        if automata.is_empty() {
            let path = self.files.sources()[0].path();
            return Err(Error::in_file(path, "this CIF model has no automaton"));
        }
        for &scope in &scopes {
            self.attempt(|it| it.check_arguments(scope))?;
            self.attempt(|it| it.attach_equations(scope))?;
        }
        self.merge_values(&automata)?;
        (0..self.values.len()).try_for_each(|at| self.attempt(|it| it.check_value(at)))?;
        self.connect_channels(&automata)?;
        let mut automata = automata.into_iter().peekable();
        for scope in scopes {
            if automata.next_if_eq(&scope).is_some() {
                self.attempt(|it| it.add_automaton(scope))?;
            }
            self.add_rules(scope)?;
        }
        self.add_environment()
    }

    /// Takes a step whose failure does not keep other errors from being found.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let outcome = step(self);
        self.errors.attempt(outcome)
    }

    fn error(&self, text: &str, message: impl Display) -> Error {
        self.files.error(text, message)
    }

    /// Refuses sound CIF, unless it stands in a declaration that nothing uses. `what` is a plural.
    fn unsupported(&self, text: &str, what: impl Display) -> Error {
        self.error(text, format_args!("{what} are not supported")).unsupported()
    }

    /// Makes a remark, the first time only.
    fn note(&mut self, text: &str, make: fn(&'static str) -> Note, message: &'static str) {
        if self.noted.insert(message) {
            self.notes.push(make(message).at(self.files.place(text)));
        }
    }

    /// Takes a step that may recurse.
    fn nested<T>(
        &mut self,
        text: &str,
        step: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth == MAX_DEPTH {
            let message = format!("this refers to itself, or nests more than {MAX_DEPTH} deep");
            return Err(self.error(text, message));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// Accounts for something that `text` makes and that may be far larger than it.
    fn grow(&mut self, text: &str, size: usize) -> Result<(), Error> {
        self.room = self.room.checked_sub(size).ok_or_else(|| {
            self.error(text, "written out in full, the model passes the limit of 64 MiB of CIF")
                .ending()
        })?;
        Ok(())
    }

    fn role(&mut self, text: &str, kind: SupervisoryKind) -> Role {
        if kind == SupervisoryKind::Supervisor {
            self.note(text, Note::info, "supervisors are read as requirements");
        }
        if kind == SupervisoryKind::Plant { Role::Plant } else { Role::Specification }
    }
}
