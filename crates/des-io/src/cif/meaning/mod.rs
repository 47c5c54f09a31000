//! From syntax trees to a model.
//!
//! First every group, automaton and instance gets a scope that holds its names, so that a name
//! may be used before it is declared. Then values, automata and invariants are translated.

mod automata;
mod expressions;
mod lookup;
mod rules;
mod scopes;
mod updates;
mod values;

use std::fmt::Display;

use des_core::{ComponentId, ExprId, ModelBuilder, Role};
use rustc_hash::FxHashSet;
use scopes::{ROOT, Scope};
use values::NamedValue;

use super::files::Files;
use super::syntax::tree::{File, SupervisoryKind};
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
    origins: Vec<(ComponentId, Origin)>,
    rules: RuleOrigins,
    plant_invariants: Vec<ExprId>,
    definitions: Vec<(String, ExprId)>,
    notes: Vec<Note>,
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
        scopes: vec![Scope::default()],
        values: Vec::new(),
        origins: Vec::new(),
        rules: RuleOrigins::default(),
        plant_invariants: Vec::new(),
        definitions: Vec::new(),
        notes: Vec::new(),
        noted: FxHashSet::default(),
        depth: 0,
        room: size.saturating_mul(16).saturating_add(MAX_GROWTH),
    };
    trees.iter().try_for_each(|tree| translator.declare_file(tree))?;
    let scopes = translator.instantiate_all(ROOT)?;
    if scopes.iter().all(|&scope| translator.scopes[scope].automaton.is_none()) {
        return Err(Error::in_file(path, "this CIF model has no automaton"));
    }
    for &scope in &scopes {
        translator.check_arguments(scope)?;
        translator.attach_equations(scope)?;
    }
    (0..translator.values.len()).try_for_each(|value| translator.value(value).map(drop))?;
    for &scope in &scopes {
        translator.add_automaton(scope)?;
        translator.add_rules(scope)?;
    }
    translator.add_environment()?;
    let model = translator.model.build().map_err(|cause| Error::in_file(path, cause))?;
    Ok(Loaded::new(model)
        .with_notes(translator.notes)
        .with_origins(translator.origins)
        .with_rules(translator.rules)
        .with_definitions(translator.definitions))
}

impl Translator<'_> {
    fn error(&self, text: &str, message: impl Display) -> Error {
        self.files.error(text, message)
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
