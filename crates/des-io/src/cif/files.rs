//! Files together with all that they import.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax;
use crate::error::Errors;
use crate::loaded::Origin;
use crate::source::{Source, find_file};
use crate::{Error, Place};

/// The files that were named, and their imports. Imports may form cycles: each file is here once.
#[derive(Default)]
pub(super) struct Files {
    sources: Vec<Source>,
    positions: FxHashMap<PathBuf, usize>,
    /// For each file that was named, its position and then those of its imports, breadth first.
    specifications: Vec<Vec<usize>>,
}

impl Files {
    pub(super) fn load(mains: &[Source]) -> Result<Self, Error> {
        let (mut files, mut errors) = (Self::default(), Errors::default());
        for main in mains {
            let mut parts = vec![files.position(main.path(), || Ok(main.clone()))?];
            let (mut seen, mut next) = (FxHashSet::from_iter([parts[0]]), 0);
            while let Some(source) = parts.get(next).map(|&at| files.sources[at].clone()) {
                for literal in errors.check(syntax::imports(&source))?.unwrap_or_default() {
                    let found = find_file(&source, &syntax::unquote(literal))
                        .map_err(|error| error.at(source.place(source.span_of(literal))))
                        .and_then(|path| files.position(&path, || Source::load(&path)));
                    parts.extend(errors.check(found)?.filter(|&at| seen.insert(at)));
                }
                next += 1;
            }
            files.specifications.push(parts);
        }
        errors.finish().map(|()| files)
    }

    /// Where the file at `path` stands, after it is loaded if it is new.
    fn position(
        &mut self,
        path: &Path,
        load: impl FnOnce() -> Result<Source, Error>,
    ) -> Result<usize, Error> {
        let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if let Some(&at) = self.positions.get(&identity) {
            return Ok(at);
        }
        self.sources.push(load()?);
        self.positions.insert(identity, self.sources.len() - 1);
        Ok(self.sources.len() - 1)
    }

    pub(super) fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub(super) fn specifications(&self) -> &[Vec<usize>] {
        &self.specifications
    }

    /// The file that `text` is a slice of.
    pub(super) fn source_of(&self, text: &str) -> &Source {
        let holds = |source: &&Source| source.span_of(text).end <= source.text().len();
        self.sources.iter().find(holds).unwrap_or(&self.sources[0])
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
