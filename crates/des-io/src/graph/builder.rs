//! What the readers of all formats share: nodes, weights and the graph in the making.

use std::hash::BuildHasher;
use std::path::Path;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lines::Line;
use super::{Graph, Reader};
use crate::{Error, Note, Place};

/// A line of a few bytes could otherwise ask for any amount of memory.
pub(super) const MAX_NODES: usize = 1 << 24;

/// The bytes of a label. Most fit in the table itself, which saves a cache miss for each look-up.
type Label = SmallVec<[u8; 16]>;

pub(super) struct Builder {
    numbers: FxHashMap<Label, u32>,
    pub(super) edges: Vec<(u32, u32, f64)>,
    pub(super) notes: Vec<Note>,
    allows_negative: bool,
    has_decimal_comma: bool,
    /// Whether a weight with a point has been seen, and one with a comma.
    decimal_marks: [bool; 2],
    /// The first comma that may mark thousands, until one is seen that cannot.
    doubtful_comma: Option<Error>,
}

/// What a comma in a weight is taken for, if the reader has not been told.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comma {
    Fault,
    /// A decimal mark, unless all commas of the file could mark thousands.
    LikelyDecimal,
    Decimal,
}

impl Builder {
    pub(super) fn new(reader: &Reader) -> Self {
        Self {
            numbers: FxHashMap::default(),
            edges: Vec::new(),
            notes: Vec::new(),
            allows_negative: reader.allows_negative,
            has_decimal_comma: reader.has_decimal_comma,
            decimal_marks: [false; 2],
            doubtful_comma: None,
        }
    }

    pub(super) fn find(&self, label: &str) -> Option<u32> {
        self.numbers.get(label.as_bytes()).copied()
    }

    /// The labels with their numbers, in no particular order.
    pub(super) fn labels(&self) -> impl Iterator<Item = (&str, u32)> {
        self.numbers
            .iter()
            .map(|(label, &number)| (str::from_utf8(label).unwrap_or_default(), number))
    }

    /// The number of the node with this label, which stands in `line` as `field`.
    pub(super) fn node(&mut self, line: &Line, field: &str, label: &str) -> Result<u32, Error> {
        if let Some(number) = self.find(label) {
            return Ok(number);
        }
        check_label(line, field, label)?;
        let number = self.numbers.len() as u32;
        self.numbers.insert(label.as_bytes().into(), number);
        Ok(number)
    }

    /// The weight that `field` spells.
    pub(super) fn weight(&mut self, line: &Line, field: &str, comma: Comma) -> Result<f64, Error> {
        let error = |fault| line.error(field, format_args!("the weight `{field:.60}` {fault}"));
        let weight = match field.parse() {
            Ok(weight) => {
                self.decimal_marks[0] = self.decimal_marks[0] || field.contains('.');
                weight
            }
            Err(_) => {
                let weight = number(field).ok_or_else(|| error("is not a number"))?;
                if comma == Comma::Fault && !self.has_decimal_comma {
                    return Err(error("is not a number")
                        .with_help("if the comma is a decimal mark, add --decimal-comma"));
                }
                if comma == Comma::Decimal || self.has_decimal_comma || !could_mark_thousands(field)
                {
                    self.doubtful_comma = None;
                } else if !self.decimal_marks[1] {
                    let error = error("has a comma that could mark decimals or thousands");
                    self.doubtful_comma = Some(error.with_help(
                        "for decimals add --decimal-comma; for thousands remove the commas",
                    ));
                }
                self.decimal_marks[1] = true;
                weight
            }
        };
        if self.decimal_marks == [true; 2] {
            let error = line.error(field, "the weights have both points and commas");
            return Err(error.with_help("use one decimal mark, and no mark for thousands"));
        }
        self.fault_of(weight).map_or(Ok(weight), |fault| Err(error(fault)))
    }

    /// What is wrong with a weight, in words.
    pub(super) fn fault_of(&self, weight: f64) -> Option<&'static str> {
        match weight {
            _ if weight.is_nan() => Some("is not a number"),
            ..0.0 if !self.allows_negative => Some("is negative"),
            _ => weight.is_infinite().then_some("is infinite"),
        }
    }

    pub(super) fn warn(&mut self, place: Place, message: impl std::fmt::Display) {
        self.notes.push(Note::warning(message).at(place));
    }

    /// Whether each edge that was given has a reverse of the same weight. Two sums of hashes are
    /// compared, which needs no memory.
    pub(super) fn is_symmetric(&self) -> bool {
        let hasher = std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default();
        let balance = self.edges.iter().fold(0_u64, |balance, &(from, to, weight)| {
            let hash = hasher.hash_one((from.min(to), from.max(to), weight.to_bits()));
            balance.wrapping_add(hash.wrapping_mul(from.cmp(&to) as u64))
        });
        balance == 0
    }

    /// Says so if arcs that differ from their reverse are taken as edges.
    pub(super) fn note_direction(&mut self, path: &Path) {
        if !self.is_symmetric() {
            let message = "arcs are taken to run both ways, with the larger of their two weights";
            self.notes.push(Note::info(message).at(Place::whole(path)));
        }
    }

    /// The graph of the nodes that were named by [`node`](Self::node).
    pub(super) fn finish(self) -> Result<Graph, Error> {
        let mut labels = vec![String::new(); self.numbers.len()];
        self.labels().for_each(|(label, number)| labels[number as usize] = label.to_owned());
        self.finish_with(labels)
    }

    pub(super) fn finish_with(self, labels: Vec<String>) -> Result<Graph, Error> {
        let graph = Graph { labels, edges: self.edges, is_directed: false, notes: self.notes };
        self.doubtful_comma.map_or(Ok(graph), Err)
    }
}

pub(super) fn check_label(line: &Line, field: &str, label: &str) -> Result<(), Error> {
    match label {
        "" => Err(line.error(field, "this label is empty")),
        _ if label.contains('\t') => Err(line.error(field, "this label holds a tab")),
        _ => Ok(()),
    }
}

/// The number that `text` spells, with either decimal mark.
pub(super) fn number(text: &str) -> Option<f64> {
    text.parse().or_else(|_| text.replace(',', ".").parse()).ok()
}

/// As in `1,250`.
fn could_mark_thousands(number: &str) -> bool {
    number.trim_start_matches(['-', '+']).split_once(',').is_some_and(|(thousands, rest)| {
        (1..=3).contains(&thousands.len())
            && !thousands.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|it| it.is_ascii_digit())
    })
}

/// The number of nodes of a matrix of this size, or why it is no graph.
pub(super) fn side_of(rows: u64, columns: u64) -> Result<usize, String> {
    match rows {
        _ if rows != columns => {
            Err(format!("the matrix has {rows} rows and {columns} columns, but must be square"))
        }
        _ if rows > MAX_NODES as u64 => {
            Err(format!("the graph has more than the limit of {MAX_NODES} nodes"))
        }
        _ => Ok(rows as usize),
    }
}

/// The node that `field` names, where `nodes` of them are numbered from 1.
pub(super) fn node_from_one(line: &Line, field: &str, nodes: usize) -> Result<u32, Error> {
    match field.parse::<usize>() {
        Ok(number) if (1..=nodes).contains(&number) => Ok(number as u32 - 1),
        _ => Err(line
            .error(field, format_args!("expected a node from 1 to {nodes}, found `{field:.60}`"))),
    }
}
