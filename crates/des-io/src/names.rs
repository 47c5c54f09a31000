//! Names: suggestions for misspelt ones, and legal identifiers for any.

use des_core::{EventId, Events};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;

/// The event called `name`.
///
/// # Errors
/// If there is none. The error suggests a similar name.
pub fn find_event(events: &Events, name: &str) -> Result<EventId, Error> {
    events.find(name).ok_or_else(|| {
        Error::new(format_args!("event `{name}` is not declared in the model"))
            .suggesting(name, events.ids().map(|event| events.name(event)))
    })
}

/// A few of `names` in backquotes, and how many more there are.
pub fn listing<S: AsRef<str>>(names: &[S]) -> String {
    const SHOWN: usize = 8;
    let shown: Vec<_> = names.iter().take(SHOWN).map(|it| format!("`{}`", it.as_ref())).collect();
    match names.len().saturating_sub(SHOWN) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The one of `known` that `name` is most likely a slip for.
pub(crate) fn suggest<S: AsRef<str>>(
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Option<String> {
    let (name, length) = (name.to_lowercase(), name.chars().count());
    let allowed = (length / 3).max(1);
    // The distance costs the product of the lengths.
    let may_be_close =
        |it: &S| length <= 100 && it.as_ref().len().abs_diff(name.len()) <= 4 * allowed;
    (known.into_iter().take(100_000).filter(may_be_close))
        .map(|it| (strsim::osa_distance(&name, &it.as_ref().to_lowercase()), it))
        .filter(|&(distance, _)| distance <= allowed && distance < length)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, it)| it.as_ref().to_owned())
}

/// Turns users' names into identifiers that are legal and distinct within one scope.
///
/// ```
/// let mut scope = des_io::Identifiers::ascii().reserving(["end"]);
/// assert_eq!(scope.assign_all(["a b", "a_b", "end", "1"]), ["a_b_2", "a_b", "end_2", "_1"]);
/// ```
#[derive(Clone, Debug)]
pub struct Identifiers {
    legalize: fn(&str) -> String,
    ignores_case: bool,
    taken: FxHashSet<String>,
    /// The last number that was appended to each stem, so that many clashes cost linear time.
    numbers: FxHashMap<String, usize>,
}

impl Identifiers {
    /// A scope whose identifiers come from `legalize`. It must leave a legal name as it is, and
    /// its results must stay legal when `_2` is appended.
    pub fn new(legalize: fn(&str) -> String) -> Self {
        let (taken, numbers) = Default::default();
        Self { legalize, ignores_case: false, taken, numbers }
    }

    /// A scope of ASCII letters, digits and underscores, with no digit first.
    pub fn ascii() -> Self {
        Self::new(|name| {
            let legal = |it: char| if it.is_ascii_alphanumeric() { it } else { '_' };
            let needs_prefix = name.chars().next().is_none_or(|it| it.is_ascii_digit());
            needs_prefix.then_some('_').into_iter().chain(name.chars().map(legal)).collect()
        })
    }

    /// A scope of file names, without extension, that every common system accepts.
    pub fn file_names() -> Self {
        let scope = Self::new(|name| {
            let legal = |(at, it): (usize, char)| match it {
                '.' | '-' if at > 0 => it,
                _ if it.is_alphanumeric() => it,
                _ => '_',
            };
            let name = &name[..name.floor_char_boundary(120)];
            if name.is_empty() { "_".to_owned() } else { name.char_indices().map(legal).collect() }
        });
        let ports = (1..=9).flat_map(|it| [format!("com{it}"), format!("lpt{it}")]);
        scope.ignoring_case().reserving(["con", "prn", "aux", "nul"]).reserving(ports)
    }

    /// Makes identifiers that differ only in case clash. Call it before anything is reserved.
    pub fn ignoring_case(self) -> Self {
        Self { ignores_case: true, ..self }
    }

    /// Keeps `words` from being handed out.
    pub fn reserving<S: AsRef<str>>(mut self, words: impl IntoIterator<Item = S>) -> Self {
        words.into_iter().for_each(|word| _ = self.claim(word.as_ref()));
        self
    }

    /// A new identifier that is as close to `name` as possible.
    pub fn assign(&mut self, name: &str) -> String {
        let stem = (self.legalize)(name);
        if self.claim(&stem) {
            return stem;
        }
        loop {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            let numbered = format!("{stem}_{number}");
            if self.claim(&numbered) {
                return numbered;
            }
        }
    }

    /// A new identifier for each name. Names that are legal as they stand have the first pick.
    pub fn assign_all<S: AsRef<str>>(&mut self, names: impl IntoIterator<Item = S>) -> Vec<String> {
        let mut is_kept = |name: &str| (self.legalize)(name) == name && self.claim(name);
        let names: Vec<_> = names.into_iter().map(|it| (is_kept(it.as_ref()), it)).collect();
        let assign = |(is_kept, name): (bool, S)| match is_kept {
            true => name.as_ref().to_owned(),
            false => self.assign(name.as_ref()),
        };
        names.into_iter().map(assign).collect()
    }

    /// Whether `identifier` is taken, in a scope that heeds case.
    pub(crate) fn contains(&self, identifier: &str) -> bool {
        self.taken.contains(identifier)
    }

    fn claim(&mut self, identifier: &str) -> bool {
        self.taken.insert(match self.ignores_case {
            true => identifier.to_lowercase(),
            false => identifier.to_owned(),
        })
    }
}
