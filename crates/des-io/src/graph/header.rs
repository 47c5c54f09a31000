//! Whether the first row of an edge list names its columns, and what it says of them.

use super::rows::{Dialect, Field};

const SOURCES: [&str; 4] = ["source", "src", "from", "start"];
const TARGETS: [&str; 6] = ["target", "tgt", "dst", "destination", "to", "end"];
const WEIGHTS: [&str; 6] = ["weight", "combinedscore", "score", "similarity", "strength", "value"];

/// Names that a number or a letter makes into a pair of columns, as in `protein1 protein2`.
const STEMS: [&str; 8] = ["node", "vertex", "id", "gene", "protein", "label", "name", "interactor"];

/// Which fields of a row are which.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    pub(super) weight: usize,
}

impl Columns {
    pub(super) const IN_ORDER: Self = Self { ends: [0, 1], weight: 2 };

    /// The columns that a header names, and for the others the first that are left.
    pub(super) fn named(header: &[Field]) -> Self {
        let names = names(header);
        let (weight, ends) = (position(&names, &WEIGHTS), named_ends(&names));
        // An unnamed column holds row numbers.
        let is_free =
            |at: &usize| Some(*at) != weight && names.get(*at).is_none_or(|name| !name.is_empty());
        let mut free =
            (0..).filter(is_free).filter(|at| ends.is_none_or(|ends| !ends.contains(at)));
        let mut next = || free.next().unwrap_or_default();
        let ends = ends.unwrap_or_else(|| [next(), next()]);
        // Among further columns with other names, the weight cannot be guessed.
        let has_choice = names.iter().filter(|name| !name.is_empty()).count() > 3;
        Self {
            ends,
            weight: weight.unwrap_or_else(|| if has_choice { usize::MAX } else { next() }),
        }
    }
}

/// What a first row looks like by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Look {
    Header,
    /// A header, unless its names are also the labels of other rows.
    MaybeHeader,
    Edge,
}

pub(super) fn look(row: &[Field], dialect: Dialect) -> Look {
    let names = names(row);
    let is_number = |field: &Field| field.text.replace(',', ".").parse::<f64>().is_ok();
    let is_pair = |a: &str, b: &str| {
        let [a, b] = [(a, ['0', '1', 'a']), (b, ['1', '2', 'b'])]
            .map(|(name, ends)| name.strip_suffix(ends));
        a == b && a.is_some_and(|stem| STEMS.contains(&stem))
    };
    match names.as_slice() {
        _ if row.iter().any(is_number) => Look::Edge,
        [_, _, _, ..] if position(&names, &WEIGHTS).is_some_and(|at| at >= 2) => Look::Header,
        [_, _, _, ..] if named_ends(&names).is_some() => Look::Header,
        [_, _] if named_ends(&names).is_some() => Look::MaybeHeader,
        // Few abc files have a header, so there an unreadable weight is more likely a fault.
        _ if dialect == Dialect::Abc => Look::Edge,
        [_, _, _, ..] => Look::MaybeHeader,
        [a, b] if is_pair(a, b) => Look::MaybeHeader,
        _ => Look::Edge,
    }
}

fn names(row: &[Field]) -> Vec<String> {
    row.iter()
        .map(|field| field.text.to_lowercase().replace(|it: char| !it.is_alphanumeric(), ""))
        .collect()
}

fn named_ends(names: &[String]) -> Option<[usize; 2]> {
    Some([position(names, &SOURCES)?, position(names, &TARGETS)?])
}

fn position(names: &[String], known: &[&str]) -> Option<usize> {
    known.iter().find_map(|known| names.iter().position(|name| name == known))
}
