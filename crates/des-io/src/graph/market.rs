//! Matrix Market: a banner, a line with the size, and the entries, with nodes numbered from 1.

use super::builder::{Builder, Comma, node_from_one, side_of};
use super::lines::{Line, Lines};
use super::{Graph, Reader, native};
use crate::Error;

/// What the first line says.
#[derive(Clone, Copy)]
struct Banner {
    /// Each entry has its row and column. Otherwise all are listed, column by column.
    has_coordinates: bool,
    has_weights: bool,
    /// Only the lower triangle is listed.
    is_symmetric: bool,
}

struct Entries {
    nodes: usize,
    expected: u64,
    found: u64,
    /// The row and the column of the next entry that has none of its own.
    next: (u32, u32),
}

pub(super) fn read(lines: &mut Lines, reader: &Reader) -> Result<Graph, Error> {
    let (mut builder, mut banner, mut entries) = (Builder::new(reader), None, None);
    let end = lines.for_each(|line| {
        match (banner, &mut entries) {
            (None, _) => banner = Some(Banner::of(&line)?),
            _ if line.text.trim_ascii_start().starts_with('%') => {}
            (Some(banner), None) => entries = Some(Entries::of_size(&line, banner)?),
            (Some(banner), Some(entries)) => entries.add(&line, banner, &mut builder)?,
        }
        Ok(())
    })?;
    let Some(Entries { nodes, expected, found, .. }) = entries else {
        return Err(Error::new("the file ends before the size of the matrix").at(end));
    };
    if found < expected {
        return Err(Error::new(format_args!(
            "the file ends after {found} of its {expected} entries"
        ))
        .at(end));
    }
    if banner.is_some_and(|it| !it.is_symmetric) {
        builder.note_direction(lines.path);
    }
    builder.finish_with(native::labels(&Vec::from_iter(1..=nodes as u64), reader)?)
}

impl Banner {
    fn of(line: &Line) -> Result<Self, Error> {
        let text = line.text.to_lowercase();
        match *text.split_ascii_whitespace().collect::<Vec<_>>() {
            [
                _,
                "matrix",
                layout @ ("coordinate" | "array"),
                kind @ ("real" | "double" | "integer" | "pattern"),
                symmetry @ ("general" | "symmetric"),
            ] if (layout, kind) != ("array", "pattern") => Ok(Self {
                has_coordinates: layout == "coordinate",
                has_weights: kind != "pattern",
                is_symmetric: symmetry == "symmetric",
            }),
            _ => Err(line.fault("this kind of Matrix Market file is not a graph").with_help(
                "the matrix must be `real`, `integer` or `pattern`, and `general` or `symmetric`",
            )),
        }
    }
}

impl Entries {
    fn of_size(line: &Line, banner: Banner) -> Result<Self, Error> {
        let numbers: Option<Vec<u64>> =
            line.text.split_ascii_whitespace().map(|it| it.parse().ok()).collect();
        let (rows, columns, listed) = match (numbers.as_deref(), banner.has_coordinates) {
            (Some(&[rows, columns, listed]), true) => (rows, columns, Some(listed)),
            (Some(&[rows, columns]), false) => (rows, columns, None),
            (_, true) => {
                return Err(line.fault("expected the numbers of rows, columns and entries"));
            }
            (_, false) => return Err(line.fault("expected the numbers of rows and columns")),
        };
        let nodes = side_of(rows, columns).map_err(|fault| line.fault(fault))?;
        let all = if banner.is_symmetric { rows * (rows + 1) / 2 } else { rows * rows };
        Ok(Self { nodes, expected: listed.unwrap_or(all), found: 0, next: (0, 0) })
    }

    fn add(&mut self, line: &Line, banner: Banner, builder: &mut Builder) -> Result<(), Error> {
        if self.found == self.expected {
            return Err(
                line.fault(format_args!("the file has more than its {} entries", self.expected))
            );
        }
        self.found += 1;
        let mut fields = line.text.split_ascii_whitespace();
        let mut field = || fields.next().ok_or_else(|| line.fault("this entry has too few fields"));
        let (row, column) = match banner.has_coordinates {
            true => (
                node_from_one(line, field()?, self.nodes)?,
                node_from_one(line, field()?, self.nodes)?,
            ),
            false => self.next,
        };
        self.next = match row as usize + 1 < self.nodes {
            true => (row + 1, column),
            false => (if banner.is_symmetric { column + 1 } else { 0 }, column + 1),
        };
        let weight =
            if banner.has_weights { builder.weight(line, field()?, Comma::Fault)? } else { 1.0 };
        builder
            .edges
            .extend((banner.has_coordinates || weight != 0.0).then_some((row, column, weight)));
        fields
            .next()
            .map_or(Ok(()), |extra| Err(line.error(extra, "this entry has too many fields")))
    }
}
