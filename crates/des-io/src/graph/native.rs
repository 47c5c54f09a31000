//! The text matrix of `mcl`, and its file of labels.

use rustc_hash::FxHashSet;

use super::builder::{Builder, Comma, side_of};
use super::lines::{Line, Lines};
use super::{Graph, Reader};
use crate::source::Source;
use crate::{Error, Place};

pub(super) const DIFFERENT_NODES: &str =
    "the rows and the columns are different nodes, but the matrix must be square";

/// What the parser expects next.
#[derive(Clone, Copy)]
enum State {
    /// These words, and then that.
    Words(&'static [&'static str], &'static State),
    Dimensions,
    /// A list of nodes, or the matrix.
    Section,
    /// A number of such a list, or its `$`.
    Listed,
    /// The number of a column, or the `)` of the matrix.
    Column,
    /// An entry, or the `$` of the column.
    Entry,
    End,
}

struct Parser {
    state: State,
    builder: Builder,
    nodes: usize,
    /// The numbers of the rows and of the columns, where the file lists them.
    sides: [Option<Vec<u64>>; 2],
    /// The latest list: which sides it is for, where it starts, and its numbers so far.
    list: Option<([bool; 2], Place, Vec<u64>)>,
    /// The nodes' numbers in the file, ascending.
    ids: Vec<u64>,
    column: u32,
    /// Whether the last node was an entry that counts, so that a weight after it is that arc's.
    is_after_arc: bool,
    /// Whether the last token was a node, and whether it was a `:`.
    is_after_node: bool,
    is_after_colon: bool,
    repeats: Repeats,
}

/// Reads the matrix whose `(mclheader` starts the first of `lines`.
pub(super) fn read(lines: &mut Lines, reader: &Reader) -> Result<Graph, Error> {
    let mut parser = Parser {
        state: State::Words(&["(mclheader", "mcltype", "matrix", "dimensions"], &State::Dimensions),
        builder: Builder::new(reader),
        nodes: 0,
        sides: [None, None],
        list: None,
        ids: Vec::new(),
        column: 0,
        is_after_arc: false,
        is_after_node: false,
        is_after_colon: false,
        repeats: Repeats::default(),
    };
    let end =
        lines.for_each(|line| tokens(line.text).try_for_each(|token| parser.take(&line, token)))?;
    if matches!(parser.state, State::Section) {
        // A fault in the lists of nodes comes first.
        parser.start_matrix()?;
    }
    if !matches!(parser.state, State::End) {
        return Err(Error::new("the file ends before the matrix does").at(end));
    }
    parser.builder.edges.sort_unstable_by_key(|&(from, to, _)| (from, to));
    Ok(Graph { is_directed: true, ..parser.builder.finish_with(labels(&parser.ids, reader)?)? })
}

/// Words, and each `$`, `:` and `)` by itself, up to a `#`.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let ends_word =
            |byte| matches!(byte, b'$' | b':' | b')' | b'#') || byte.is_ascii_whitespace();
        let token;
        (token, rest) = match rest.bytes().next()? {
            b'#' => return None,
            _ => rest.split_at(rest.bytes().position(ends_word).unwrap_or(rest.len()).max(1)),
        };
        Some(token)
    })
}

impl Parser {
    fn take(&mut self, line: &Line, token: &str) -> Result<(), Error> {
        let is_after_node = std::mem::take(&mut self.is_after_node);
        if std::mem::take(&mut self.is_after_colon) {
            let weight = self.builder.weight(line, token, Comma::Fault)?;
            if let Some(arc) = self.builder.edges.last_mut().filter(|_| self.is_after_arc) {
                arc.2 = weight;
            }
            return Ok(());
        }
        let expected =
            |what: &str| line.error(token, format_args!("expected {what}, found `{token:.60}`"));
        let number = || token.parse::<u64>().map_err(|_| expected("the number of a node"));
        match (self.state, token) {
            (State::Entry, ":") if is_after_node => self.is_after_colon = true,
            (State::Entry, "$") => self.state = State::Column,
            (State::Column, ")") => self.state = State::End,
            (State::Column | State::Entry, _) => {
                let node =
                    node_of(&self.ids, number()?).map_err(|fault| line.error(token, fault))?;
                self.take_node(node, || line.place(token));
            }
            (State::Words([word, rest @ ..], next), _) if token == *word => {
                self.state = if rest.is_empty() { *next } else { State::Words(rest, next) };
            }
            (State::Words(words, _), _) => return Err(expected(&format!("`{}`", words[0]))),
            (State::Dimensions, _) => {
                let sides =
                    token.split_once('x').and_then(|it| it.0.parse().ok().zip(it.1.parse().ok()));
                let (rows, columns) =
                    sides.ok_or_else(|| expected("dimensions such as `12x12`"))?;
                self.nodes = side_of(rows, columns).map_err(|fault| line.error(token, fault))?;
                self.state = State::Words(&[")"], &State::Section);
            }
            (State::Section, "(mcldoms" | "(mclrows" | "(mclcols") => {
                let sides = [token != "(mclcols", token != "(mclrows"];
                (self.list, self.state) =
                    (Some((sides, line.place(token), Vec::new())), State::Listed);
            }
            (State::Section, "(mclmatrix") => self.start_matrix()?,
            (State::Section, _) => return Err(expected("`(mclmatrix`")),
            (State::Listed, "$") => self.end_list()?,
            (State::Listed, _) => {
                let id = number()?;
                self.list.iter_mut().for_each(|(.., ids)| ids.push(id));
            }
            (State::End, _) => {
                return Err(
                    line.error(token, "the file goes on after the `)` that ends the matrix")
                );
            }
        }
        Ok(())
    }

    fn end_list(&mut self) -> Result<(), Error> {
        self.state = State::Words(&[")"], &State::Section);
        let Some((is_for, place, ids)) = &mut self.list else { return Ok(()) };
        ids.sort_unstable();
        ids.dedup();
        if ids.len() != self.nodes {
            let message =
                format!("this lists {} nodes, but the dimensions say {}", ids.len(), self.nodes);
            return Err(Error::new(message).at(place.clone()));
        }
        for side in (0..2).filter(|&side| is_for[side]) {
            self.sides[side] = Some(ids.clone());
        }
        Ok(())
    }

    fn start_matrix(&mut self) -> Result<(), Error> {
        let [rows, columns] = std::mem::take(&mut self.sides)
            .map(|ids| ids.unwrap_or_else(|| (0..self.nodes as u64).collect()));
        if let Some((_, place, _)) = self.list.take().filter(|_| rows != columns) {
            return Err(Error::new(DIFFERENT_NODES).at(place));
        }
        self.repeats = Repeats {
            last_column: vec![u32::MAX; self.nodes],
            started: vec![false; self.nodes],
            all: None,
        };
        (self.ids, self.state) = (rows, State::Words(&["begin"], &State::Column));
        Ok(())
    }

    fn take_node(&mut self, node: u32, place: impl Fn() -> Place) {
        (self.is_after_node, self.is_after_arc) = (true, false);
        if matches!(self.state, State::Column) {
            self.repeats.start_column(node, &self.builder.edges);
            (self.column, self.state) = (node, State::Entry);
        } else if self.repeats.is_new(self.column, node) {
            self.builder.edges.push((self.column, node, 1.0));
            self.is_after_arc = true;
        } else if self.builder.notes.is_empty() {
            self.builder.warn(place(), "this entry is repeated; the first counts");
        }
    }
}

/// Finds entries that were given before.
#[derive(Default)]
struct Repeats {
    /// For each row, the last column that had it. That is enough while no column comes twice.
    last_column: Vec<u32>,
    started: Vec<bool>,
    /// All entries, from the time that one does.
    all: Option<FxHashSet<(u32, u32)>>,
}

impl Repeats {
    fn start_column(&mut self, column: u32, arcs: &[(u32, u32, f64)]) {
        if std::mem::replace(&mut self.started[column as usize], true) {
            self.all.get_or_insert_with(|| arcs.iter().map(|&(from, to, _)| (from, to)).collect());
        }
    }

    fn is_new(&mut self, column: u32, row: u32) -> bool {
        match &mut self.all {
            Some(all) => all.insert((column, row)),
            None => std::mem::replace(&mut self.last_column[row as usize], column) != column,
        }
    }
}

/// The position of `id` among the ascending `ids`.
pub(super) fn node_of(ids: &[u64], id: u64) -> Result<u32, String> {
    let is_plain = ids.last().is_some_and(|&last| last == ids.len() as u64 - 1 && id <= last);
    let node = if is_plain { Ok(id as usize) } else { ids.binary_search(&id) };
    node.map(|node| node as u32)
        .map_err(|_| format!("{id} is not one of the matrix's {} nodes", ids.len()))
}

/// The label of each of the ascending `ids`: the number itself, or what the reader's file of
/// `number TAB label` lines has for it.
pub(super) fn labels(ids: &[u64], reader: &Reader) -> Result<Vec<String>, Error> {
    let Some(path) = &reader.label_file else {
        return Ok(ids.iter().map(u64::to_string).collect());
    };
    let source = Source::load(path)?;
    let mut labels = vec![None; ids.len()];
    for line in source
        .text()
        .lines()
        .map(str::trim_ascii)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let error = |message| source.error(source.span_of(line), message);
        let parts = line
            .split_once(['\t', ' '])
            .and_then(|(id, label)| Some((id.parse().ok()?, label.trim_ascii())));
        let (id, label) = parts
            .filter(|it| !it.1.contains('\t'))
            .ok_or_else(|| error("expected a number, a tab and a label"))?;
        if ids.binary_search(&id).is_ok_and(|node| labels[node].replace(label).is_some()) {
            return Err(error("this node already has a label"));
        }
    }
    let labelled = |(label, id): (Option<&str>, &u64)| {
        label
            .map(str::to_owned)
            .ok_or_else(|| Error::in_file(source.path(), format_args!("node {id} has no label")))
    };
    labels.into_iter().zip(ids).map(labelled).collect()
}
