//! Names that are not CIF identifiers, kept in comments so that they survive a round trip.
//!
//! The line `// hsc-name _11 = "11"` gives the original of an absolute CIF name. The line
//! `// hsc-name M.s* = "*"` says that the locations `s0`, `s1`... of `M` go by their numbers.

use rustc_hash::FxHashMap;

use crate::source::Source;

const MARK: &str = "\n// hsc-name ";

#[derive(Default)]
pub(super) struct OriginalNames<'a>(FxHashMap<&'a str, String>);

impl<'a> OriginalNames<'a> {
    /// Collects the lines of `sources`. Any other comment is just a comment.
    pub(super) fn read(sources: &'a [Source]) -> Self {
        let entries = sources.iter().map(Source::text).flat_map(|text| {
            memchr::memmem::find_iter(text.as_bytes(), MARK).filter_map(|at| {
                let (name, original) = text[at + MARK.len()..].lines().next()?.split_once(" = ")?;
                Some((name, serde_json::from_str(original).ok()?))
            })
        });
        Self(entries.collect())
    }

    /// The original of an absolute name, if it has one.
    pub(super) fn find(&self, absolute: &str) -> Option<&str> {
        self.0.get(absolute).map(String::as_str)
    }

    /// What the model calls the thing with this absolute name.
    pub(super) fn of<'s>(&'s self, absolute: &'s str) -> &'s str {
        self.find(absolute).unwrap_or(absolute)
    }

    /// Gives what the model calls each location of `automaton`.
    pub(super) fn of_locations<'s>(&'s self, automaton: &str) -> impl Fn(&'s str) -> &'s str {
        let is_numbered = self.find(&format!("{automaton}.s*")).is_some();
        move |name| match name.strip_prefix('s') {
            Some(number) if is_numbered && number.parse::<u32>().is_ok() => number,
            _ if self.0.is_empty() => name,
            _ => self.find(&[automaton, ".", name].concat()).unwrap_or(name),
        }
    }
}
