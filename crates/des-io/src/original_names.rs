//! Names that a format cannot spell, kept in comments so that they survive a round trip.
//!
//! The line `// hsc-name _11 = "11"` gives the original of a name in the file. The line
//! `// hsc-name M.s* = "*"` says that the states `s0`, `s1`... of `M` go by their numbers.

use std::fmt::Write;

use des_core::Component;
use rustc_hash::FxHashMap;

use crate::Identifiers;

const MARK: &str = "\n// hsc-name ";

/// The lines that a file holds.
#[derive(Default)]
pub(crate) struct OriginalNames(FxHashMap<String, String>);

impl OriginalNames {
    /// Collects the lines in `texts`. Any other comment is just a comment.
    pub(crate) fn read<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let entries = texts.into_iter().flat_map(|text| {
            memchr::memmem::find_iter(text.as_bytes(), MARK).filter_map(|at| {
                let (name, original) = text[at + MARK.len()..].lines().next()?.split_once(" = ")?;
                Some((name.to_owned(), serde_json::from_str(original).ok()?))
            })
        });
        Self(entries.collect())
    }

    /// The original of an absolute name, if it has one.
    pub(crate) fn find(&self, absolute: &str) -> Option<&str> {
        self.0.get(absolute).map(String::as_str)
    }

    /// What the model calls the thing with this absolute name.
    pub(crate) fn of<'s>(&'s self, absolute: &'s str) -> &'s str {
        self.find(absolute).unwrap_or(absolute)
    }

    /// Gives what the model calls each state of `automaton`.
    pub(crate) fn of_states<'s>(&'s self, automaton: &str) -> impl Fn(&'s str) -> &'s str {
        let is_numbered = self.find(&format!("{automaton}.s*")).is_some();
        move |name| match name.strip_prefix('s') {
            Some(number) if is_numbered && number.parse::<u32>().is_ok() => number,
            _ if self.0.is_empty() => name,
            _ => self.find(&[automaton, ".", name].concat()).unwrap_or(name),
        }
    }
}

/// The lines that a writer has to add.
#[derive(Default)]
pub(crate) struct Renamings(String);

impl Renamings {
    /// Records that `original` is written as `written`, unless the two are the same.
    pub(crate) fn add(&mut self, written: &str, original: &str) {
        if written != original {
            _ = write!(self.0, "{MARK}{written} = {}", serde_json::Value::from(original));
        }
    }

    /// Records the identifiers that [`state_identifiers`] gave.
    pub(crate) fn add_states(
        &mut self,
        automaton: &str,
        component: &Component,
        written: &[String],
    ) {
        if is_numbered(component) {
            return self.add(&format!("{automaton}.s*"), "*");
        }
        for (state, written) in component.states().zip(written) {
            let original = component.state_name(state);
            if *written != original {
                _ = write!(self.0, "{MARK}{automaton}.{written} = {}", serde_json::json!(original));
            }
        }
    }

    /// The comment to write, if any name was changed.
    pub(crate) fn comment(&self) -> Option<String> {
        let heading = "// These names were changed to make them legal. hsc changes them back.";
        (!self.0.is_empty()).then(|| format!("{heading}{}\n", self.0))
    }
}

fn is_numbered(component: &Component) -> bool {
    let has_its_number =
        |state: des_core::StateId| component.state_name(state) == format!("{}", state.index());
    component.state_count() > 0 && component.states().all(has_its_number)
}

/// An identifier in the empty `scope` for each state.
pub(crate) fn state_identifiers(component: &Component, scope: &mut Identifiers) -> Vec<String> {
    match is_numbered(component) {
        true => scope.assign_all(component.states().map(|it| format!("s{}", it.index()))),
        false => scope.assign_all(component.states().map(|it| component.state_name(it))),
    }
}
