//! Lists of edges: abc and CSV.

use std::path::Path;

use super::builder::Builder;
use super::header::{Columns, Look, NO_WEIGHT, look, names_ends};
use super::likeness::stem;
use super::lines::{Line, Lines};
use super::preamble::Preamble;
use super::rows::{Dialect, Field};
use super::{Format, Graph, Reader};
use crate::{Error, Note, Place};

struct Parser<'a> {
    reader: &'a Reader,
    dialect: Dialect,
    preamble: Preamble,
    columns: Columns,
    /// The fields that a row is expected to have at most.
    width: usize,
    builder: Builder,
    /// The first of each kind of row that deserves a word, and for a lone node whether it holds
    /// a separator of CSV.
    lone_node: Option<(Place, bool)>,
    long_row: Option<Place>,
    repeated_header: Option<Place>,
    /// The first edge below others that reads like a header, by its number.
    like_header: Option<(usize, Place)>,
}

pub(super) fn read(
    lines: &mut Lines,
    dialect: Dialect,
    preamble: Preamble,
    reader: &Reader,
) -> Result<Graph, Error> {
    lines.skip_to(preamble.last_line);
    let (columns, width) =
        preamble.header.as_ref().map_or((Columns::IN_ORDER, 3), |it| (it.columns, it.width));
    let (builder, (lone_node, long_row, repeated_header, like_header)) =
        (Builder::new(reader), Default::default());
    let mut parser = Parser {
        reader,
        dialect,
        preamble,
        columns,
        width,
        builder,
        lone_node,
        long_row,
        repeated_header,
        like_header,
    };
    lines.for_each_row(dialect, |line, fields| parser.row(line, fields))?;
    parser.finish(lines.path)
}

impl Parser<'_> {
    fn row(&mut self, line: &Line, fields: &[Field]) -> Result<(), Error> {
        let ends = self.columns.ends.map(|at| fields.get(at));
        let known = ends.map(|end| self.builder.find(&end?.value()));
        if known.contains(&None) && self.skips_header(line, fields, known == [None; 2]) {
            return Ok(());
        }
        if let Some(extra) = fields.get(self.width) {
            if self.dialect != Dialect::Abc {
                let error = line.error(
                    extra.text,
                    format_args!("this row has more than {} fields", self.width),
                );
                return Err(error.with_help("write weights with a decimal point, quote labels that hold the separator, and name further columns in a header"));
            }
            self.long_row.get_or_insert_with(|| line.place(extra.text));
        }
        match ends {
            [Some(from), Some(to)] => {
                let weight = match fields.get(self.columns.weight).filter(|it| !it.text.is_empty())
                {
                    Some(field) => self.weight(line, field)?,
                    None => 1.0,
                };
                let mut node = |known: Option<u32>, field: &Field| {
                    known.map_or_else(|| self.builder.node(line, field.text, &field.value()), Ok)
                };
                let edge = (node(known[0], from)?, node(known[1], to)?, weight);
                self.builder.edges.push(edge);
            }
            [Some(lone), None] => {
                self.lone_node.get_or_insert_with(|| {
                    (line.place(line.text), line.text.contains([',', ';', '|']))
                });
                self.builder.node(line, lone.text, &lone.value())?;
            }
            _ => return Err(line.fault("this row lacks a label")),
        }
        Ok(())
    }

    /// Whether the row belongs to the header of a further file, which was joined to the first.
    /// One with other names is taken for a header only if both its labels `are_new`.
    fn skips_header(&mut self, line: &Line, fields: &[Field], are_new: bool) -> bool {
        let repeats = |row: &Vec<String>| {
            row.len() == fields.len()
                && row.iter().zip(fields).all(|(a, b)| a.eq_ignore_ascii_case(b.text))
        };
        let is_repeat = self.preamble.rows.iter().any(repeats);
        let may_be_header = self.reader.has_header != Some(false)
            && are_new
            && fields.len() > 1
            && !fields.iter().any(Field::is_number);
        let is_header = may_be_header
            && match look(fields) {
                Look::Header => true,
                // Two names alone may be labels, unless the file has shown that it has headers.
                Look::KnownPair if self.preamble.header.is_some() && names_ends(fields) => true,
                Look::KnownPair if !is_repeat => {
                    let edge = self.builder.edges.len();
                    self.like_header.get_or_insert_with(|| (edge, line.place(line.text)));
                    false
                }
                _ => false,
            };
        if is_header {
            (self.columns, self.width) = (Columns::named(fields), fields.len());
        }
        if is_repeat || is_header {
            self.repeated_header.get_or_insert_with(|| line.place(line.text));
        }
        if is_header && self.columns.weight == usize::MAX && !is_repeat {
            self.builder.warn(line.place(line.text), NO_WEIGHT);
        }
        is_repeat || is_header
    }

    fn weight(&mut self, line: &Line, field: &Field) -> Result<f64, Error> {
        self.builder.weight(line, field.text, self.dialect.comma(line)).map_err(|error| {
            match (self.builder.edges.is_empty() && !field.is_number(), &self.preamble.header) {
                (false, _) => error,
                (true, None) => error.with_help(
                    "if this row names the columns add --header; for rows of `node interaction node` add --sif",
                ),
                (true, Some(_)) => {
                    error.with_help(format_args!("if this row is part of the header, add --skip {}", line.number))
                }
            }
        })
    }

    /// Whether no other edge touches this one.
    fn stands_alone(&self, edge: usize) -> bool {
        let Some((a, b, _)) = self.builder.edges.get(edge) else { return false };
        let touches = |(from, to, _): &(u32, u32, f64)| {
            (from, to) != (a, b) && [from, to].iter().any(|&end| end == a || end == b)
        };
        !self.builder.edges.iter().any(touches)
    }

    /// What there is to say about edges that may be none. A user who has named the format as abc,
    /// as the callers of `mcl` do, is only warned.
    fn doubts(&mut self) -> Result<Vec<Note>, Error> {
        let mut doubts =
            Vec::from_iter(self.preamble.doubt.take().filter(|_| self.stands_alone(0)));
        if let Some((edge, place)) = self.like_header.take()
            && self.reader.has_header.is_none()
            && edge > 0
            && self.stands_alone(edge)
            && !self.has_kin(edge)
        {
            let error = Error::new("this seems to be a further header, but could be an edge");
            doubts.push(Err(error
                .at(place)
                .with_help("remove the row, or if it is an edge add --header or --no-header")));
        }
        let softened = |doubt: Result<Note, Error>| match doubt {
            Err(error) if self.reader.format == Some(Format::Abc) => {
                let note = Note::warning(format_args!("{}; it is taken for one", error.message()));
                Ok(match error.place() {
                    Some(place) => note.at(place.clone()),
                    None => note,
                })
            }
            doubt => doubt,
        };
        doubts.into_iter().map(softened).collect()
    }

    /// Whether a label of this edge has the stem of a label outside it.
    fn has_kin(&self, edge: usize) -> bool {
        let (from, to, _) = self.builder.edges[edge];
        let stems = |are_ends: bool| {
            let chosen =
                self.builder.labels().filter(move |it| [from, to].contains(&it.1) == are_ends);
            chosen.filter_map(|it| stem(it.0))
        };
        let own = Vec::from_iter(stems(true));
        stems(false).any(|other| own.contains(&other))
    }

    /// Whether the first edge gives the numbers of the nodes and of the edges that follow.
    fn starts_with_counts(&self) -> bool {
        let [(nodes, edges, _), others @ ..] = self.builder.edges.as_slice() else { return false };
        let is_node =
            |count: usize, node: &u32| self.builder.find(&count.to_string()) == Some(*node);
        let labels = self.builder.labels().count();
        others.len() > 2
            && is_node(others.len(), edges)
            && (labels.saturating_sub(2)..=labels).any(|count| is_node(count, nodes))
            && !others.iter().any(|edge| edge.0 == *edges || edge.1 == *edges)
    }

    fn finish(mut self, path: &Path) -> Result<Graph, Error> {
        if let Some(header) = &self.preamble.header
            && let Some(name) =
                header.doubtful_names.iter().find(|it| self.builder.find(it).is_some())
        {
            let error = Error::new(format_args!(
                "this row looks like a header, but `{name:.60}` is also a node"
            ));
            return Err(error.at(header.place.clone()).with_help("add --header or --no-header"));
        }
        let mut notes = std::mem::take(&mut self.preamble.notes);
        notes.extend(self.doubts()?);
        if self.reader.has_header.is_none()
            && self.preamble.header.is_none()
            && self.starts_with_counts()
        {
            let message = "the first row is taken for an edge, but may count the nodes and the edges; --header or --no-header decides";
            notes.push(Note::warning(message).at(Place::whole(path)));
        }
        let repeat = Note::info("this row is taken for a further header, and left out");
        notes.extend(self.repeated_header.map(|place| repeat.at(place)));
        let long = Note::warning(
            "further fields are ignored; --abc confirms that, and --etc reads them as further neighbours",
        );
        notes.extend(
            self.long_row.filter(|_| self.reader.format.is_none()).map(|place| long.at(place)),
        );
        if let Some((place, has_separator)) = self.lone_node {
            if self.builder.edges.is_empty() && has_separator {
                return Err(Error::new("no line has two fields").at(place).with_help(
                    "--abc separates fields with tabs or spaces, and --csv with commas, semicolons or bars",
                ));
            }
            notes.push(
                Note::warning("a line with one field is taken for a node, and adds no edge")
                    .at(place),
            );
        }
        self.builder.notes.splice(..0, notes);
        self.builder.finish()
    }
}
