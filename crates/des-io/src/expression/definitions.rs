//! The named expressions of a file.
//!
//! A writer calls those that have no name of their own `d1`, `d2` and so on. A large result has
//! millions, so these are found by their number.

use des_core::ExprId;
use rustc_hash::FxHashMap;

use crate::Error;

/// The name of the definition at `position`, if it has none of its own.
pub(super) fn numbered_name(position: usize) -> String {
    format!("d{}", position + 1)
}

/// The position for which [`numbered_name`] gives `name`.
pub(crate) fn position_in_name(name: &str) -> Option<usize> {
    let digits =
        name.strip_prefix('d').filter(|it| it.starts_with(|first| matches!(first, '1'..='9')))?;
    Some(digits.parse::<usize>().ok()? - 1)
}

#[derive(Clone)]
pub(super) enum Definition {
    /// The entry at this position of the file defines it, but is not read yet.
    Announced(usize),
    /// One that could not be read holds its error, so that its uses are not reported as new ones.
    Read(Result<ExprId, Error>),
}

#[derive(Default)]
pub(super) struct Definitions {
    numbered: Vec<Option<Definition>>,
    others: FxHashMap<String, Definition>,
    insertions: usize,
}

impl Definitions {
    #[inline]
    pub(super) fn get(&self, name: &str) -> Option<&Definition> {
        let numbered = position_in_name(name).and_then(|at| self.numbered.get(at)?.as_ref());
        numbered.or_else(|| self.others.get(name))
    }

    pub(super) fn insert(&mut self, name: &str, definition: Definition) {
        // The table stays in proportion to the definitions, whatever the numbers.
        self.insertions += 1;
        match position_in_name(name).filter(|&at| at < self.insertions) {
            Some(at) if !self.others.contains_key(name) => {
                self.numbered.resize(self.numbered.len().max(at + 1), None);
                self.numbered[at] = Some(definition);
            }
            _ => _ = self.others.insert(name.to_owned(), definition),
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (String, &Definition)> {
        let numbered = self.numbered.iter().enumerate();
        (self.others.iter().map(|(name, it)| (name.clone(), it)))
            .chain(numbered.filter_map(|(at, it)| Some((numbered_name(at), it.as_ref()?))))
    }
}
