//! Lists of edges: abc and CSV.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Graph;
use super::header::{Columns, Look, look};
use super::rows::{Dialect, Field};
use crate::source::Source;
use crate::{Error, Note};

pub(super) fn read(
    source: &Source,
    dialect: Dialect,
    has_header: Option<bool>,
) -> Result<Graph, Error> {
    let Some((line, first)) = first_pair(source, dialect)? else {
        return Parser::new(source, dialect, None).rows(source.text())?.finish();
    };
    let span = source.span_of(line);
    let look = match has_header {
        Some(true) => Look::Header,
        Some(false) => Look::Edge,
        None => look(&first, dialect),
    };
    if look != Look::Edge {
        // What stands above a header is a title.
        let mut parser =
            Parser::new(source, dialect, Some(&first)).rows(&source.text()[span.end..])?;
        let recurs = first[..2].iter().any(|name| parser.numbers.contains_key(&name.value()));
        if look == Look::Header || !(recurs || parser.numbers.is_empty() && first.len() > 2) {
            if look == Look::MaybeHeader {
                parser.note(Note::info("this row is taken for a header"), line);
            }
            if parser.columns.weight == usize::MAX {
                parser.note(
                    Note::warning("no column is called `weight`, so all edges weigh 1"),
                    line,
                );
            }
            return parser.finish();
        }
    }
    let mut parser = Parser::new(source, dialect, None).rows(source.text())?;
    if has_header.is_none()
        && dialect != Dialect::Abc
        && first.len() == 2
        && parser.first_edge_stands_alone()
    {
        parser.note(Note::warning("this row is taken for an edge, but may be a header"), line);
    }
    parser.finish()
}

/// The first line with two fields or more, and its fields.
fn first_pair(source: &Source, dialect: Dialect) -> Result<Option<(&str, Vec<Field<'_>>)>, Error> {
    let mut fields = Vec::new();
    for line in source.text().lines() {
        dialect.split(source, line, &mut fields)?;
        if fields.len() > 1 {
            return Ok(Some((line, fields)));
        }
    }
    Ok(None)
}

struct Parser<'a> {
    source: &'a Source,
    dialect: Dialect,
    columns: Columns,
    /// The most fields that a row may have.
    width: usize,
    /// Whether weights with a decimal point, and with a decimal comma, have been seen.
    decimal_marks: [bool; 2],
    first_lone_node: Option<&'a str>,
    numbers: FxHashMap<Cow<'a, str>, u32>,
    graph: Graph,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, dialect: Dialect, header: Option<&[Field]>) -> Self {
        Self {
            source,
            dialect,
            columns: header.map_or(Columns::IN_ORDER, Columns::named),
            width: if dialect == Dialect::Abc { usize::MAX } else { header.map_or(3, <[_]>::len) },
            decimal_marks: [false; 2],
            first_lone_node: None,
            numbers: FxHashMap::default(),
            graph: Graph::default(),
        }
    }

    fn rows(mut self, text: &'a str) -> Result<Self, Error> {
        let (mut fields, mut start) = (Vec::new(), 0);
        for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
            let line = &text[start..end];
            self.dialect.split(self.source, line, &mut fields)?;
            self.row(line, &fields)?;
            start = end + 1;
        }
        Ok(self)
    }

    fn row(&mut self, line: &'a str, fields: &[Field<'a>]) -> Result<(), Error> {
        if let Some(extra) = fields.get(self.width) {
            let error = self
                .error(extra.text, format_args!("this row has more than {} fields", self.width));
            return Err(error.with_help("write weights with a decimal point, quote labels that hold the separator, and name further columns in a header"));
        }
        match (fields, self.columns.ends.map(|at| fields.get(at))) {
            ([], _) => {}
            (_, [Some(from), Some(to)]) => {
                let weight =
                    fields.get(self.columns.weight).map_or(Ok(1.0), |it| self.weight(it.text))?;
                let edge = (self.node(*from)?, self.node(*to)?, weight);
                self.graph.edges.push(edge);
            }
            (_, [Some(lone), None]) => {
                self.first_lone_node.get_or_insert(line);
                self.node(*lone)?;
            }
            _ => return Err(self.error(line, "this row lacks a label")),
        }
        Ok(())
    }

    fn node(&mut self, field: Field<'a>) -> Result<u32, Error> {
        let label = field.value();
        if let Some(&number) = self.numbers.get(&label) {
            return Ok(number);
        }
        if label.is_empty() || label.contains('\t') {
            let fault = if label.is_empty() { "is empty" } else { "holds a tab" };
            return Err(self.error(field.text, format_args!("this label {fault}")));
        }
        let number = self.graph.labels.len() as u32;
        self.graph.labels.push(label.clone().into_owned());
        self.numbers.insert(label, number);
        Ok(number)
    }

    fn weight(&mut self, field: &str) -> Result<f64, Error> {
        if field.is_empty() {
            return Ok(1.0);
        }
        if self.dialect != Dialect::Csv(';') {
            return super::weight(self.source, field, field);
        }
        // Spreadsheets separate with semicolons where the comma is the decimal mark.
        self.decimal_marks[0] |= field.contains('.');
        self.decimal_marks[1] |= field.contains(',');
        if self.decimal_marks == [true; 2] {
            let error = self.error(field, "the weights have both points and commas");
            return Err(error.with_help("use one decimal mark, and no mark for thousands"));
        }
        super::weight(self.source, field, &field.replace(',', "."))
    }

    /// Whether there are other edges, and none touches the first.
    fn first_edge_stands_alone(&self) -> bool {
        let [(a, b, _), others @ ..] = self.graph.edges.as_slice() else { return false };
        let touches =
            |edge: &(u32, u32, f64)| [edge.0, edge.1].iter().any(|end| end == a || end == b);
        a != b && !others.is_empty() && !others.iter().any(touches)
    }

    fn error(&self, part: &str, message: impl std::fmt::Display) -> Error {
        self.source.error(self.source.span_of(part), message)
    }

    fn note(&mut self, note: Note, line: &str) {
        self.graph.notes.push(note.at(self.source.place(self.source.span_of(line))));
    }

    fn finish(mut self) -> Result<Graph, Error> {
        if let Some(line) = self.first_lone_node {
            if self.graph.edges.is_empty() && line.contains([',', ';', '|']) {
                let error = self.error(line, "no line has two fields");
                return Err(error.with_help(
                    "abc separates fields with tabs or spaces, and CSV with commas or semicolons",
                ));
            }
            self.note(
                Note::warning("a line with one field is taken for a node, and adds no edge"),
                line,
            );
        }
        Ok(self.graph)
    }
}
