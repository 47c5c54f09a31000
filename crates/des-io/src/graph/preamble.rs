//! What stands above the edges of a list: titles, a header, and rows of types or units.
//!
//! A row is judged by its own words, and by whether its labels come again in the rows below it or
//! are spelt like theirs.

use super::header::{
    Columns, Look, NO_WEIGHT, describes_columns, has_column_word, look, shared_stem,
};
use super::likeness::{
    ends, has_short_labels, is_odd, is_repeat, labels, lacks_tabs, outline, recurs, shares_stem,
};
use super::rows::{Dialect, Field, Row, Sample};
use crate::{Error, Note, Place};

/// A header is looked for in so many rows.
pub(super) const MAX_TITLES: usize = 10;

pub(super) struct Preamble {
    /// The fields of its rows, which come again where files were joined.
    pub(super) rows: Vec<Vec<String>>,
    /// The number of its last line, or 0.
    pub(super) last_line: usize,
    pub(super) header: Option<Header>,
    /// A warning or an error about the first edge, which holds if its labels occur in no other.
    pub(super) doubt: Option<Result<Note, Error>>,
    pub(super) notes: Vec<Note>,
}

pub(super) struct Header {
    pub(super) columns: Columns,
    pub(super) width: usize,
    pub(super) place: Place,
    /// Its first two names, if it is no header in case they turn out to be labels.
    pub(super) doubtful_names: Vec<String>,
}

impl Preamble {
    pub(super) fn of(sample: &Sample, dialect: Dialect, has_header: Option<bool>) -> Self {
        let rows = sample.rows.as_slice();
        let mut preamble =
            Self { rows: Vec::new(), last_line: 0, header: None, doubt: None, notes: Vec::new() };
        if has_header == Some(false) {
            return preamble;
        }
        let first_pair = rows.iter().position(|row| row.fields.len() > 1);
        let found = find_header(rows, dialect).or(first_pair.filter(|_| has_header.is_some()));
        let mut len = found.map_or_else(|| count_titles(rows, dialect), |at| at + 1);
        let mut titles = rows[..found.unwrap_or(len)].iter();
        if let Some(title) = titles.find(|row| row.fields.len() > 1 || found.is_none()) {
            let note = Note::warning(
                "this row is taken for a title; --no-header makes it part of the graph",
            );
            preamble.notes.push(note.at(place(title)));
        }
        if let Some(at) = found {
            preamble.take_header(&rows[at], has_header.is_some());
            while has_header.is_none() && continues_header(&rows[len..]) {
                let note = Note::info(
                    "this row is taken for part of the header; --header makes it an edge",
                );
                preamble.notes.push(note.at(place(&rows[len])));
                len += 1;
            }
            preamble.skip_row_numbers(&rows[len..]);
        }
        let texts = |row: &Row| row.fields.iter().map(|field| field.text.to_owned()).collect();
        preamble.rows = rows[..len].iter().map(texts).collect();
        preamble.last_line = rows[..len].last().map_or(0, |row| row.line.number);
        if has_header.is_none() {
            preamble.doubt = preamble.judge_first_edge(&rows[len..]);
        }
        preamble
    }

    fn take_header(&mut self, row: &Row, is_stated: bool) {
        let (columns, width) = (Columns::named(&row.fields), row.fields.len());
        let mut doubtful_names = Vec::new();
        if !is_stated && look(&row.fields) != Look::Header {
            let note = Note::info("this row is taken for a header; --no-header makes it an edge");
            self.notes.push(note.at(place(row)));
            doubtful_names.extend(ends(row).map(str::to_owned));
        }
        if columns.weight == usize::MAX {
            let note = Note::warning(NO_WEIGHT);
            self.notes.push(note.at(place(row)));
        }
        self.header = Some(Header { columns, width, place: place(row), doubtful_names });
    }

    /// R numbers the rows in a column that its header leaves out.
    fn skip_row_numbers(&mut self, rows: &[Row]) {
        let Some(header) = &mut self.header else { return };
        let is_numbered = |(number, row): (usize, &Row)| {
            row.fields.len() == header.width + 1
                && row.fields[0].text.trim_matches('"').parse() == Ok(number)
                && (header.width > 2 || row.line.text.starts_with('"'))
        };
        if rows.len() > 1 && (1..).zip(rows).all(is_numbered) {
            (header.columns, header.width) = (header.columns.shifted(), header.width + 1);
            let note = Note::info("the first column is taken for row numbers, and left out");
            self.notes.push(note.at(place(&rows[0])));
        }
    }

    /// A warning if the first of `rows` may be no edge, and an error if it hardly is one.
    fn judge_first_edge(&self, rows: &[Row]) -> Option<Result<Note, Error>> {
        let at = rows.iter().position(|row| row.fields.len() > 1)?;
        let (first, below) = (&rows[at], &rows[at + 1..]);
        let columns = self.header.as_ref().map_or(Columns::IN_ORDER, |header| header.columns);
        let has_weight = |row: &Row| row.fields.get(columns.weight).is_some_and(Field::is_number);
        let others = || below.iter().filter(|row| !is_repeat(row, first));
        let second = others().next()?;
        if columns.ends != [0, 1] || recurs(first, below) || shares_stem(first, below) {
            return None;
        }
        let is_unlike = is_odd(first, below);
        let is_odd_width = others().all(|row| row.fields.len() != first.fields.len());
        if has_weight(first) && !(is_unlike && (is_odd_width || first.fields[0].is_number())) {
            return None;
        }
        let is_loop = first.fields[0].text == first.fields[1].text;
        let has_digit = |label: &str| label.contains(|it: char| it.is_ascii_digit());
        let skip = format!("--skip {}", first.line.number);
        let refusal = |seems: &str, help: String| {
            let message = format!("this seems to be {seems}, but could be an edge");
            Some(Err(first.line.fault(message).with_help(help)))
        };
        let warning = |message: &str| Some(Ok(Note::warning(message).at(place(first))));

        if self.header.is_some() {
            let mut outlines = labels(first, below).map(outline);
            let are_others_alike =
                outlines.next().is_some_and(|one| outlines.all(|other| other == one));
            let are_others_numbered =
                !ends(first).any(has_digit) && labels(first, below).all(has_digit);
            let help = format!("if it is an edge add --header, and otherwise {skip}");
            if is_unlike
                && (is_loop || are_others_alike || are_others_numbered || others().all(has_weight))
            {
                return refusal("a second row of the header", help);
            }
            let message =
                format!("this row is taken for an edge, but may be part of the header; {help}");
            return warning(&message).filter(|_| is_unlike || is_loop);
        }
        let is_usual = ends(first).all(has_digit)
            && !is_unlike
            && shared_stem(first.fields[0].text, first.fields[1].text).is_none();
        if is_usual || (is_loop && !is_unlike) {
            return None;
        }
        let may_be_header = is_unlike || has_column_word(&first.fields);
        let is_repeated = below.iter().any(|row| is_repeat(row, first));
        if may_be_header && (is_repeated || !self.rows.is_empty()) {
            return refusal("a header", "add --header or --no-header".to_owned());
        }
        let is_above_header =
            below.len() > 1 && has_column_word(&second.fields) && is_odd(second, &below[1..]);
        if is_above_header || (is_unlike && is_odd_width && first.fields.len() > 3) {
            return refusal(
                "a title",
                format!("if it is an edge add --no-header, and otherwise {skip}"),
            );
        }
        warning(
            "this row is taken for an edge, but may be a header; --header or --no-header decides",
        )
    }
}

/// The position of the row that names the columns.
fn find_header(rows: &[Row], dialect: Dialect) -> Option<usize> {
    let mut unknown = None;
    for (at, row) in
        rows.iter().enumerate().take(MAX_TITLES).filter(|(_, row)| row.fields.len() > 1)
    {
        let below = &rows[at + 1..];
        let is_edge = recurs(row, below) || shares_stem(row, below);
        match look(&row.fields) {
            Look::Header => return Some(at),
            _ if is_edge => break,
            Look::KnownPair => {
                // Two words above it are a title only if they are spelt unlike the labels.
                let is_title =
                    |row: &Row| row.fields.len() != 2 || (!below.is_empty() && is_odd(row, below));
                return rows[..at].iter().all(is_title).then_some(at);
            }
            Look::Words if !below.is_empty() && names_columns(row, below, dialect) => {
                unknown = unknown.or(Some(at));
            }
            // Rows above a header are titles, but not if they have the form of weighted edges.
            _ if row.fields.len() == 3
                && row.fields[2].is_number()
                && !lacks_tabs(row, below)
                && !is_odd(row, below) =>
            {
                break;
            }
            _ => {}
        }
    }
    let first_pair = rows.iter().position(|row| row.fields.len() > 1);
    // Any earlier row of the same width would be an edge, and this one an edge with a bad weight.
    unknown
        .filter(|&at| Some(at) == first_pair || rows[..at].iter().all(|row| row.fields.len() < 3))
}

/// Whether a row with a word in place of its weight is a header, and no edge with a bad weight.
fn names_columns(row: &Row, below: &[Row], dialect: Dialect) -> bool {
    match dialect {
        _ if has_short_labels(row, below) => false,
        // Few abc files have a header, and SIF has three words in every row.
        Dialect::Abc => {
            has_column_word(&row.fields[2..])
                && below.iter().any(|it| it.fields.iter().any(Field::is_number))
        }
        Dialect::Csv(_) => has_column_word(&row.fields) || is_odd(row, below),
    }
}

/// How many rows at the start of a file with no header are titles: words that lack the separator
/// of all the other rows.
fn count_titles(rows: &[Row], dialect: Dialect) -> usize {
    let is_prose = |row: &Row| match dialect {
        Dialect::Abc => row.fields.len() > 1 && dialect.has_spaces(&row.line),
        Dialect::Csv(_) => row.fields.len() == 1 && row.fields[0].text.contains(' '),
    };
    let (titles, below) =
        rows.split_at(rows.iter().take(MAX_TITLES).take_while(|row| is_prose(row)).count());
    let is_title = |row: &Row| {
        !recurs(row, below) && !shares_stem(row, below) && !has_short_labels(row, below)
    };
    let are_titles =
        !below.is_empty() && !below.iter().any(is_prose) && titles.iter().all(is_title);
    if are_titles { titles.len() } else { 0 }
}

/// Whether the first of the rows below a header is a further row of it.
fn continues_header(rows: &[Row]) -> bool {
    rows.split_first().is_some_and(|(row, below)| {
        (describes_columns(&row.fields)
            || matches!(look(&row.fields), Look::Header | Look::KnownPair))
            && !recurs(row, below)
            && !shares_stem(row, below)
            && !labels(row, below).all(|label| label.starts_with(['(', '[', '<']))
    })
}

fn place(row: &Row) -> Place {
    row.line.place(row.line.text)
}
