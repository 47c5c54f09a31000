//! Adjacency matrices: tables with a row and a column for each node, and weights in the cells.

use rustc_hash::FxHashSet;

use super::builder::{Builder, number};
use super::header::{Look, look};
use super::lines::{Line, Lines};
use super::preamble::MAX_TITLES;
use super::rows::{Dialect, Field, Row, Sample};
use super::{Format, Graph, Reader};
use crate::{Error, Note};

/// Rows of fewer fields are edges, unless names show otherwise.
const MIN_WIDTH: usize = 4;

/// Where a matrix and its names stand in a file.
pub(super) struct Layout {
    /// The number of the line that names the columns, if one does, and of the first line of cells.
    names_line: Option<usize>,
    first_line: usize,
    has_row_names: bool,
    nodes: usize,
    /// Whether only its symmetry tells that it is a matrix.
    is_guess: bool,
}

impl Layout {
    /// The layout, or `None` for a list of edges.
    ///
    /// # Errors
    /// If the rows could be either.
    pub(super) fn of(sample: &Sample, reader: &Reader) -> Result<Option<Self>, Error> {
        let is_stated = reader.format == Some(Format::Adjacency);
        let starts = 0..sample.rows.len().min(MAX_TITLES);
        let named =
            starts.clone().find_map(|start| Self::named(&sample.rows[start..], sample.is_whole));
        if named.is_some() && reader.has_header != Some(false) {
            return Ok(named);
        }
        if !is_stated && (reader.format == Some(Format::Abc) || reader.has_header.is_some()) {
            return Ok(None);
        }
        let has_cells = |row: &Row| row.fields.len() > 1 && row.fields[1..].iter().all(is_cell);
        let Some(mut start) = starts.clone().find(|&start| has_cells(&sample.rows[start])) else {
            let first = sample.rows.first().filter(|_| is_stated);
            return first.map_or(Ok(None), |row| Err(row.line.fault("expected rows of weights")));
        };
        // Columns that are numbered from 0 or 1 have no row of their own among the cells.
        let rows = &sample.rows[start..];
        if sample.is_whole
            && rows.len() > MIN_WIDTH
            && rows.len() == rows[0].fields.len() + 1
            && counts_up(&rows[0].fields)
        {
            start += 1;
        }
        let is_triangle = start > 0 && is_lower_triangle(&sample.rows[start - 1..]);
        start -= usize::from(is_triangle);
        let (above, rows) =
            (start.checked_sub(1).map(|at| &sample.rows[at]), &sample.rows[start..]);
        let width = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
        let has_corner = |row: &Row| row.fields.len() == width && row.fields[0].text.is_empty();
        let has_row_names = !is_cell(&rows[0].fields[0]) || above.is_some_and(has_corner);
        let nodes = width - usize::from(has_row_names);
        let names = above.filter(|row| !has_row_names && row.fields.len() == nodes);
        let (names_line, first_line) = (names.map(|row| row.line.number), rows[0].line.number);
        let layout = Self { names_line, first_line, has_row_names, nodes, is_guess: !is_stated };
        if is_stated {
            return Ok(Some(layout));
        }

        let is_list =
            above.is_some_and(|row| matches!(look(&row.fields), Look::Header | Look::KnownPair));
        if is_list || !rows.iter().all(|row| row.fields[1..].iter().all(is_cell)) {
            return Ok(None);
        }
        let is_square = rows.len() == nodes || (!sample.is_whole && rows.len() < nodes);
        let is_wide = width >= MIN_WIDTH;
        if is_square && (is_wide || (names.is_some() && nodes > 2)) && layout.is_symmetric(rows) {
            return Ok(Some(layout));
        }
        let is_no_label =
            |row: &Row| row.fields.get(1).is_some_and(|it| it.text.parse::<u64>().is_err());
        let is_binary = |row: &Row| row.fields.iter().all(|it| ["0", "1"].contains(&it.text));
        let is_doubtful = match is_wide {
            true => {
                is_square
                    || width > MIN_WIDTH
                    || rows.iter().any(is_no_label)
                    || (rows.len() > 2 && rows.iter().all(is_binary))
            }
            false => is_square && nodes > 2 && names.is_some() && has_plain_diagonal(rows),
        };
        match is_doubtful {
            false => Ok(None),
            true => Err(rows[0]
                .line
                .fault("this seems to be a matrix of weights, but could be edges with further fields")
                .with_help("for a square matrix add --adjacency; for edges --abc, or --header if a row names the columns")),
        }
    }

    /// The layout if the first row has the names with which the others start.
    fn named(rows: &[Row], is_whole: bool) -> Option<Self> {
        let (top, rows) = rows.split_first()?;
        let width = rows.iter().map(|row| row.fields.len()).max()?;
        let has_cell = top.fields[0].text.is_empty()
            || rows.iter().any(|row| row.fields[1..].iter().any(|it| cell_value(it).is_some()));
        let side: FxHashSet<_> = rows.iter().map(|row| unquoted(&row.fields[0])).collect();
        let fits = |names: &&[Field]| {
            let (nodes, has_corner) = (names.len(), names.len() < top.fields.len());
            // A row of numbers names the columns only if its shape or its order says so.
            let is_plain = match top.fields.iter().all(Field::is_number) {
                true => nodes > 2 && width == nodes + 1 && (!has_corner || counts_up(names)),
                false => nodes > 2 || (nodes == 2 && width == 3),
            };
            let names: FxHashSet<_> = names.iter().map(unquoted).collect();
            // A matrix that lacks rows is still one, and the reader then says what it lacks.
            let is_enough = rows.len() == nodes
                || (rows.len() > 1 && width > MIN_WIDTH - 1 && (width == nodes + 1 || !is_whole));
            is_plain && is_enough && side.len() == rows.len() && side.is_subset(&names)
        };
        let names =
            [&top.fields[1..], &top.fields[..]].into_iter().filter(|_| has_cell).filter(fits);
        // Where both fit, the width of the rows tells whether there is a corner.
        let nodes = names.map(<[_]>::len).min_by_key(|nodes| (nodes + 1).abs_diff(width))?;
        let (names_line, first_line) = (Some(top.line.number), rows[0].line.number);
        Some(Self { names_line, first_line, has_row_names: true, nodes, is_guess: false })
    }

    /// Whether the cells that `rows` have on both sides of the diagonal are equal.
    fn is_symmetric(&self, rows: &[Row]) -> bool {
        let cell = |row: usize, column: usize| {
            rows[row].fields.get(column + usize::from(self.has_row_names)).and_then(cell_value)
        };
        (0..rows.len()).all(|row| (0..row).all(|column| cell(row, column) == cell(column, row)))
    }
}

/// A warning for two or three rows of as many numbers that are read as edges, but have the look of
/// a matrix.
pub(super) fn small_square(sample: &Sample) -> Option<Note> {
    let rows = sample.rows.as_slice();
    let cell = |row: usize, column: usize| cell_value(&rows[row].fields[column]);
    let is_matrix = (2..MIN_WIDTH).contains(&rows.len())
        && rows
            .iter()
            .all(|row| row.fields.len() == rows.len() && row.fields.iter().all(Field::is_number))
        && has_plain_diagonal(rows)
        && (0..rows.len()).all(|row| (0..row).all(|column| cell(row, column) == cell(column, row)))
        && (rows.len() > 2 || rows[0].fields[1].text.contains('.'));
    let message = "the rows are taken for edges, but may be a matrix; --abc or --adjacency decides";
    is_matrix.then(|| Note::warning(message).at(rows[0].line.place(rows[0].line.text)))
}

/// Whether the diagonal is all 0 or all 1.
fn has_plain_diagonal(rows: &[Row]) -> bool {
    let diagonal = || (0..).zip(rows).map(|(at, row)| row.fields.get(at).and_then(cell_value));
    [0.0, 1.0].into_iter().any(|value| diagonal().all(|it| it == Some(value)))
}

/// Whether the rows have one cell, two cells and so on, and end on the diagonal.
fn is_lower_triangle(rows: &[Row]) -> bool {
    (1..).zip(rows).all(|(len, row)| row.fields.len() == len) && has_plain_diagonal(rows)
}

fn cell_value(field: &Field) -> Option<f64> {
    truth_value(field).or_else(|| number(field.text))
}

fn truth_value(field: &Field) -> Option<f64> {
    match field.text {
        "TRUE" | "True" | "true" => Some(1.0),
        "FALSE" | "False" | "false" => Some(0.0),
        _ => None,
    }
}

fn is_cell(field: &Field) -> bool {
    cell_value(field).is_some() || ["", "-", "NA"].contains(&field.text)
}

/// Whether the fields are 0, 1, 2, ... or 1, 2, 3, ...
fn counts_up(fields: &[Field]) -> bool {
    (0..2).any(|first| {
        (first..).zip(fields).all(|(count, field)| field.text.parse() == Ok::<usize, _>(count))
    })
}

/// R quotes names even where spaces separate them.
fn unquoted(field: &Field) -> String {
    let name = field.value();
    name.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(&name).to_owned()
}

struct Parser {
    layout: Layout,
    dialect: Dialect,
    builder: Builder,
    /// Which nodes have had their row, and how many.
    has_row: Vec<bool>,
    rows: usize,
    /// Whether the first row was short, as that of a lower triangle is.
    is_triangle: bool,
}

pub(super) fn read(
    lines: &mut Lines,
    dialect: Dialect,
    layout: Layout,
    reader: &Reader,
) -> Result<Graph, Error> {
    let (builder, nodes) = (Builder::new(reader), layout.nodes);
    lines.skip_to(layout.names_line.unwrap_or(layout.first_line) - 1);
    let mut parser = Parser {
        layout,
        dialect,
        builder,
        has_row: vec![false; nodes],
        rows: 0,
        is_triangle: false,
    };
    let end = lines.for_each_row(dialect, |line, fields| match parser.layout.names_line {
        Some(number) if number == line.number => {
            fields[fields.len() - nodes..].iter().try_for_each(|name| parser.new_node(line, name))
        }
        _ => parser.row(line, fields),
    })?;
    let Parser { layout, mut builder, rows, .. } = parser;
    if rows < nodes {
        return Err(Error::new(format_args!(
            "the matrix has {rows} rows and {nodes} columns, but must be square"
        ))
        .at(end));
    }
    builder.note_direction(lines.path);
    match layout.names_line.is_some() || layout.has_row_names {
        true => builder.finish(),
        false => builder.finish_with((0..nodes).map(|node| node.to_string()).collect()),
    }
}

impl Parser {
    fn new_node(&mut self, line: &Line, name: &Field) -> Result<(), Error> {
        let label = unquoted(name);
        match self.builder.find(&label) {
            Some(_) => Err(line.error(name.text, "the matrix has this name twice")),
            None => self.builder.node(line, name.text, &label).map(drop),
        }
    }

    fn row(&mut self, line: &Line, fields: &[Field]) -> Result<(), Error> {
        let Layout { names_line, has_row_names, nodes, is_guess, .. } = self.layout;
        if self.rows == nodes {
            return Err(
                line.fault(format_args!("the matrix has more rows than its {nodes} columns"))
            );
        }
        if self.rows == 0 && is_guess {
            let note = Note::info("this is taken for a matrix of weights; --abc reads it as edges");
            self.builder.notes.push(note.at(line.place(line.text)));
        }
        let from = match (has_row_names, names_line) {
            (false, _) => self.rows,
            (true, None) => self.new_node(line, &fields[0]).map(|()| self.rows)?,
            (true, Some(_)) => {
                let node = self.builder.find(&unquoted(&fields[0])).map(|node| node as usize);
                let node = node.filter(|&node| !self.has_row[node]);
                node.ok_or_else(|| {
                    line.error(fields[0].text, "expected the name of a column that has no row yet")
                })?
            }
        };
        let cells = &fields[usize::from(has_row_names)..];
        self.is_triangle |= self.rows == 0 && cells.len() <= 1;
        // Between spaces, nothing shows which cells of a short row are empty.
        let may_be_short =
            !self.dialect.has_spaces(line) || (self.is_triangle && cells.len() <= from + 1);
        if cells.len() > nodes || (cells.len() < nodes && !may_be_short) {
            return Err(line.fault(format_args!(
                "this row has {} cells, but the matrix has {nodes} columns",
                cells.len()
            )));
        }
        (self.has_row[from], self.rows) = (true, self.rows + 1);

        let comma = self.dialect.comma(line);
        for (to, cell) in cells.iter().enumerate() {
            let is_blank = cell.text.is_empty()
                || (to == from && !number(cell.text).is_some_and(f64::is_finite));
            let weight = match truth_value(cell) {
                _ if is_blank => 0.0,
                Some(truth) => truth,
                None => self.builder.weight(line, cell.text, comma)?,
            };
            self.builder.edges.extend((weight != 0.0).then_some((from as u32, to as u32, weight)));
        }
        Ok(())
    }
}
