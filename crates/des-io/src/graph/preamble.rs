//! What stands above the edges of a list: titles, a header, and rows of types or units.
//!
//! A row is judged by its own words, and by whether its labels come again in the rows below it or
//! are spelt like theirs.

use super::header::{Columns, Look, NO_WEIGHT, describes_columns, look, shared_stem};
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
    /// A warning about the first edge, which holds if its labels occur in no other.
    pub(super) doubt: Option<Note>,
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
    pub(super) fn of(
        sample: &Sample,
        dialect: Dialect,
        has_header: Option<bool>,
    ) -> Result<Self, Error> {
        let rows = sample.rows.as_slice();
        let mut preamble =
            Self { rows: Vec::new(), last_line: 0, header: None, doubt: None, notes: Vec::new() };
        if has_header == Some(false) {
            return Ok(preamble);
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
        }
        let texts = |row: &Row| row.fields.iter().map(|field| field.text.to_owned()).collect();
        preamble.rows = rows[..len].iter().map(texts).collect();
        preamble.last_line = rows[..len].last().map_or(0, |row| row.line.number);
        if has_header.is_none() {
            preamble.doubt = preamble.judge_first_edge(&rows[len..], sample.is_whole)?;
        }
        Ok(preamble)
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

    /// A warning if the first of `rows` may be no edge, and an error if it is clearly none.
    fn judge_first_edge(&self, rows: &[Row], is_whole: bool) -> Result<Option<Note>, Error> {
        let Some(at) = rows.iter().position(|row| row.fields.len() > 1) else { return Ok(None) };
        let (first, below) = (&rows[at], &rows[at + 1..]);
        let columns = self.header.as_ref().map_or(Columns::IN_ORDER, |header| header.columns);
        let has_weight = |row: &Row| row.fields.get(columns.weight).is_some_and(Field::is_number);
        let others = || below.iter().filter(|row| !is_repeat(row, first));
        if others().next().is_none()
            || columns.ends != [0, 1]
            || recurs(first, below)
            || shares_stem(first, below)
        {
            return Ok(None);
        }
        let is_odd = ends(first)
            .all(|label| !labels(first, below).any(|other| outline(other) == outline(label)));
        let is_odd_width = others().all(|row| row.fields.len() != first.fields.len());
        if has_weight(first) && !(is_odd && (is_odd_width || first.fields[0].is_number())) {
            return Ok(None);
        }
        if self.header.is_none() {
            let is_numbered =
                ends(first).all(|label| label.contains(|it: char| it.is_ascii_digit()));
            let is_usual = is_numbered
                && !is_odd
                && shared_stem(first.fields[0].text, first.fields[1].text).is_none();
            let message = "this row is taken for an edge, but may be a header; --header or --no-header decides";
            return Ok((!is_usual).then(|| Note::warning(message).at(place(first))));
        }
        let mut outlines = labels(first, below).map(outline);
        let are_others_alike =
            outlines.next().is_some_and(|one| outlines.all(|other| other == one));
        let help =
            format!("if it is an edge add --header, and otherwise --skip {}", first.line.number);
        if is_odd && is_whole && (are_others_alike || others().all(has_weight)) {
            return Err(first
                .line
                .fault("this seems to be a second row of the header, but could be an edge")
                .with_help(help));
        }
        let message =
            format!("this row is taken for an edge, but may be part of the header; {help}");
        Ok((is_odd || first.fields[0].text == first.fields[1].text)
            .then(|| Note::warning(message).at(place(first))))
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
            Look::KnownPair => return Some(at),
            // Few abc files have a header, so there an unreadable weight is more likely a fault.
            Look::Words
                if dialect != Dialect::Abc
                    && !below.is_empty()
                    && !has_short_labels(row, below) =>
            {
                unknown = unknown.or(Some(at));
            }
            // Rows above a header are titles, but not if they have the form of weighted edges.
            _ if row.fields.len() == 3 && row.fields[2].is_number() && !lacks_tabs(row, below) => {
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

fn ends<'a>(row: &'a Row) -> impl Iterator<Item = &'a str> {
    row.fields.iter().take(2).map(|field| field.text)
}

fn is_repeat(row: &Row, of: &Row) -> bool {
    row.fields.iter().map(|field| field.text).eq(of.fields.iter().map(|field| field.text))
}

/// The labels in the rows `below` a row, apart from those that repeat it.
fn labels<'a>(row: &'a Row, below: &'a [Row]) -> impl Iterator<Item = &'a str> {
    below.iter().filter(move |other| !is_repeat(other, row)).flat_map(ends)
}

fn recurs(row: &Row, below: &[Row]) -> bool {
    labels(row, below).any(|label| !label.is_empty() && ends(row).any(|end| end == label))
}

/// Whether both labels differ only in their digits from labels below, as `id1` does from `id7`.
fn shares_stem(row: &Row, below: &[Row]) -> bool {
    let is_digit = |it: &char| it.is_ascii_digit();
    let stem = |label: &str| -> Option<String> {
        label
            .chars()
            .any(|it| is_digit(&it))
            .then(|| label.chars().filter(|it| !is_digit(it)).collect())
    };
    ends(row).all(|end| {
        stem(end).is_some_and(|own| labels(row, below).any(|it| stem(it).as_ref() == Some(&own)))
    })
}

/// Whether its labels are single letters, as some below are. Longer words say nothing either way.
fn has_short_labels(row: &Row, below: &[Row]) -> bool {
    let is_letter =
        |label: &str| label.chars().count() == 1 && label.starts_with(char::is_alphabetic);
    ends(row).all(is_letter) && labels(row, below).any(is_letter)
}

fn lacks_tabs(row: &Row, below: &[Row]) -> bool {
    !row.line.text.contains('\t') && below.last().is_some_and(|last| last.line.text.contains('\t'))
}

/// The kinds of characters in a label, which `YAL001C` and `YBR12W` have in common, and whether it
/// is a single letter.
fn outline(label: &str) -> (String, bool) {
    let kind = |it: char| match it {
        _ if it.is_numeric() => '0',
        _ if it.is_uppercase() => 'A',
        _ if it.is_alphabetic() => 'a',
        _ => it,
    };
    let mut kinds: Vec<char> = label.chars().map(kind).collect();
    let is_letter = matches!(*kinds, ['a' | 'A']);
    kinds.dedup();
    (kinds.into_iter().collect(), is_letter)
}
