//! A file together with all that it imports.

use std::fmt::Display;
use std::fs;

use rustc_hash::FxHashSet;

use super::syntax;
use crate::loaded::Origin;
use crate::source::{Source, find_file};
use crate::{Error, Place};

/// The main file, then its imports, breadth first. Imports may form cycles: each file is here once.
pub(super) struct Files(Vec<Source>);

impl Files {
    pub(super) fn load(main: &Source) -> Result<Self, Error> {
        let mut seen: FxHashSet<_> = fs::canonicalize(main.path()).into_iter().collect();
        let mut sources = vec![main.clone()];
        let mut next = 0;
        while let Some(source) = sources.get(next).cloned() {
            for literal in syntax::imports(&source)? {
                let path = find_file(&source, &syntax::unquote(literal))
                    .map_err(|error| error.at(source.place(source.span_of(literal))))?;
                if seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
                    sources.push(Source::load(&path)?);
                }
            }
            next += 1;
        }
        Ok(Self(sources))
    }

    pub(super) fn sources(&self) -> &[Source] {
        &self.0
    }

    /// The file that `text` is a slice of.
    pub(super) fn source_of(&self, text: &str) -> &Source {
        let holds = |source: &&Source| source.span_of(text).end <= source.text().len();
        self.0.iter().find(holds).unwrap_or(&self.0[0])
    }

    pub(super) fn place(&self, text: &str) -> Place {
        let source = self.source_of(text);
        source.place(source.span_of(text))
    }

    pub(super) fn origin(&self, text: &str) -> Origin {
        let source = self.source_of(text);
        Origin::new(source, source.span_of(text))
    }

    /// An error at `text`, a slice of one of the files.
    pub(super) fn error(&self, text: &str, message: impl Display) -> Error {
        Error::new(message).at(self.place(text))
    }
}
