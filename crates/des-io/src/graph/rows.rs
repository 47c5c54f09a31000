//! From the lines of an edge list to their fields.

use std::borrow::Cow;

use super::Format;
use super::builder::{Comma, number};
use super::lines::{Line, Lines};
use crate::Error;

/// The lines that vote on the separator, and how many of them may be titles or lone nodes.
const VOTING_LINES: usize = 20;
const ODD_LINES: usize = 3;

/// The rows from which the layout of a file is judged.
const SAMPLE_ROWS: usize = 1000;

/// A line that has fields.
pub(super) struct Row<'a> {
    pub(super) line: Line<'a>,
    pub(super) fields: Vec<Field<'a>>,
}

/// The first rows of a file.
pub(super) struct Sample<'a> {
    pub(super) rows: Vec<Row<'a>>,
    /// Whether the file has no others.
    pub(super) is_whole: bool,
}

impl<'a> Sample<'a> {
    pub(super) fn of(lines: &'a Lines, dialect: Dialect) -> Result<Self, Error> {
        let mut rows = Vec::new();
        for line in lines.in_memory() {
            let mut fields = Vec::new();
            dialect.split(&line, &mut fields)?;
            rows.extend((!fields.is_empty()).then_some(Row { line, fields }));
            if rows.len() == SAMPLE_ROWS {
                return Ok(Self { rows, is_whole: false });
            }
        }
        Ok(Self { rows, is_whole: lines.is_at_end() })
    }
}

/// How lines are split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Abc,
    /// CSV with this separator.
    Csv(char),
}

/// A field without its quotes and the spaces around it, as a slice of its line.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) text: &'a str,
    is_quoted: bool,
}

impl<'a> Field<'a> {
    fn bare(text: &'a str) -> Self {
        Self { text: text.trim_ascii(), is_quoted: false }
    }

    pub(super) fn is_number(&self) -> bool {
        number(self.text).is_some()
    }

    pub(super) fn value(self) -> Cow<'a, str> {
        match self.is_quoted && self.text.contains('"') {
            true => self.text.replace("\"\"", "\"").into(),
            false => self.text.into(),
        }
    }
}

impl Dialect {
    /// The dialect that the stated format, the file's extension and its first lines show.
    pub(super) fn of(lines: &Lines, format: Option<Format>) -> Result<Self, Error> {
        if format == Some(Format::Abc) {
            return Ok(Self::Abc);
        }
        let is_named = |name: &str| super::has_extension(lines.path, name);
        let is_csv = format == Some(Format::Csv) || is_named("csv");
        let is_data = |line: &Line| {
            !line.text.trim_ascii().is_empty() && !line.text.trim_ascii().starts_with('#')
        };
        let lines: Vec<_> = lines.in_memory().filter(is_data).take(VOTING_LINES).collect();
        let count = |separator: char| {
            let unquoted =
                |line: &str| line.split('"').step_by(2).any(|part| part.contains(separator));
            lines.iter().filter(|line| unquoted(line.text.trim_ascii())).count()
        };
        // Commas also stand in titles and weights, so the others come first.
        // Bars are common within labels, so they separate only where nothing else could.
        let has_only_bars =
            !lines.iter().any(|line| line.text.trim_ascii().contains([' ', '\t', ',', ';']));
        let separators =
            ['\t', ';', ',', '|'].into_iter().filter(|&it| is_csv || has_only_bars || it != '|');
        let most = separators.clone().map(count).max().unwrap_or(0);
        let is_common = |count: usize| count + ODD_LINES >= most && 2 * count > most;
        let separator = separators.clone().find(|&it| is_common(count(it)));
        match separator {
            Some(separator) if is_csv => Ok(Self::Csv(separator)),
            Some(separator) if separator != '\t' && !is_named("abc") => {
                Self::unnamed(&lines, separator)
            }
            _ => Ok(Self::Abc),
        }
    }

    /// The dialect of lines that hold `separator`, in a file whose name tells nothing.
    fn unnamed(lines: &[Line], separator: char) -> Result<Self, Error> {
        let is_abc = |line: &Line| {
            let words: Vec<_> = line.text.split_ascii_whitespace().collect();
            let is_label =
                |word: &&str| !word.starts_with([separator, '"']) && !word.ends_with(separator);
            let is_weight = |word: &&str| number(word).is_some();
            words.len() > 1 && words[..2].iter().all(is_label) && words.get(2).is_none_or(is_weight)
        };
        // In `a b 0,5` the comma is a decimal mark.
        let is_csv = |line: &Line| {
            line.text.split_ascii_whitespace().take(2).any(|word| word.contains(separator))
        };
        match (lines.iter().all(is_abc), lines.iter().all(is_csv)) {
            (true, true) => Err(lines[0]
                .fault(format_args!(
                    "cannot tell whether spaces or `{separator}` separate the fields"
                ))
                .with_help("name the format: --abc for spaces, or --csv")),
            (true, false) => Ok(Self::Abc),
            (false, _) => Ok(Self::Csv(separator)),
        }
    }

    /// Whether the fields of this line are parted by spaces, so that none can be empty.
    pub(super) fn has_spaces(self, line: &Line) -> bool {
        self == Self::Abc && !line.text.trim_ascii().contains('\t')
    }

    /// What a comma in a weight of this line is.
    pub(super) fn comma(self, line: &Line) -> Comma {
        match self {
            // Spreadsheets separate with semicolons where the comma is the decimal mark.
            Self::Csv(';') => Comma::Decimal,
            _ if self.has_spaces(line) => Comma::Fault,
            _ => Comma::LikelyDecimal,
        }
    }

    /// Fills `fields` from a line. Comments and empty rows have none, and the last is never empty.
    pub(super) fn split<'a>(
        self,
        source: &Line<'a>,
        fields: &mut Vec<Field<'a>>,
    ) -> Result<(), Error> {
        let line = source.text;
        fields.clear();
        let comment = line.trim_ascii_start().strip_prefix('#');
        match self {
            Self::Abc if comment.is_some() => {}
            Self::Abc if !self.has_spaces(source) => {
                let mut start = 0;
                for end in line
                    .bytes()
                    .enumerate()
                    .filter(|it| it.1 == b'\t')
                    .map(|it| it.0)
                    .chain([line.len()])
                {
                    fields.push(Field::bare(&line[start..end]));
                    start = end + 1;
                }
            }
            Self::Abc => fields.extend(line.split_ascii_whitespace().map(Field::bare)),
            // CSV has no comments of its own, and a label may start with `#`.
            Self::Csv(separator)
                if comment
                    .is_some_and(|it| it.starts_with([' ', '#']) || !it.contains(separator)) => {}
            // Excel reads the separator from such a line.
            Self::Csv(separator) if line.strip_suffix(separator) == Some("sep=") => {}
            Self::Csv(separator) => split_csv(source, separator, fields)?,
        }
        while fields.pop_if(|field| field.text.is_empty()).is_some() {}
        Ok(())
    }
}

fn split_csv<'a>(
    line: &Line<'a>,
    separator: char,
    fields: &mut Vec<Field<'a>>,
) -> Result<(), Error> {
    let mut rest = Some(line.text);
    while let Some(text) = rest {
        let Some(quoted) = text.trim_start_matches(' ').strip_prefix('"') else {
            let parts = text.split_once(separator);
            fields.push(Field::bare(parts.map_or(text, |it| it.0)));
            rest = parts.map(|it| it.1);
            continue;
        };
        let error = |message| line.error(text, message);
        let end =
            closing_quote(quoted).ok_or_else(|| error("this quote is not closed on its line"))?;
        fields.push(Field { is_quoted: true, ..Field::bare(&quoted[..end]) });
        let after = quoted[end + 1..].trim_start_matches(' ');
        rest = after.strip_prefix(separator);
        if rest.is_none() && !after.trim_ascii().is_empty() {
            return Err(error("this field goes on after its closing quote"));
        }
    }
    Ok(())
}

/// The place of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut quotes = text.match_indices('"').map(|it| it.0).peekable();
    loop {
        let at = quotes.next()?;
        if quotes.next_if_eq(&(at + 1)).is_none() {
            return Some(at);
        }
    }
}
