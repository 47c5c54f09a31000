//! From the lines of an edge list to their fields.

use std::borrow::Cow;

use super::Format;
use crate::Error;
use crate::source::Source;

/// How lines are split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Abc,
    /// CSV with this separator.
    Csv(char),
}

/// A field without its quotes and the spaces around it, as a slice of the source.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) text: &'a str,
    is_quoted: bool,
}

impl<'a> Field<'a> {
    fn bare(text: &'a str) -> Self {
        Self { text: text.trim_ascii(), is_quoted: false }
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
    pub(super) fn of(source: &Source, format: Option<Format>) -> Result<Self, Error> {
        if format == Some(Format::Abc) {
            return Ok(Self::Abc);
        }
        let is_named =
            |name: &str| source.path().extension().is_some_and(|it| it.eq_ignore_ascii_case(name));
        let is_csv = format.is_some() || is_named("csv");
        let lines = source.text().lines().map(str::trim_ascii);
        // The first lines may be a title or a lone node, so a few vote.
        let lines: Vec<_> =
            lines.filter(|line| !line.is_empty() && !line.starts_with('#')).take(5).collect();
        let count = |separator: char| {
            let unquoted =
                |line: &str| line.split('"').step_by(2).any(|part| part.contains(separator));
            lines.iter().filter(|line| unquoted(line)).count()
        };
        let separator = ['|', ',', ';', '\t'].into_iter().filter(|&it| is_csv || it != '|');
        let separator = separator.max_by_key(|&it| count(it)).filter(|&it| count(it) > 0);
        match separator {
            Some(separator) if is_csv => Ok(Self::Csv(separator)),
            Some(separator) if separator != '\t' && !is_named("abc") => {
                Self::unnamed(source, &lines, separator)
            }
            _ => Ok(Self::Abc),
        }
    }

    /// The dialect of lines that hold `separator`, in a file whose name tells nothing.
    fn unnamed(source: &Source, lines: &[&str], separator: char) -> Result<Self, Error> {
        let is_abc = |line: &&str| {
            let words: Vec<_> = line.split_ascii_whitespace().collect();
            let is_label =
                |word: &&str| !word.starts_with([separator, '"']) && !word.ends_with(separator);
            let is_weight = |word: &&str| word.replace(',', ".").parse::<f64>().is_ok();
            words.len() > 1 && words[..2].iter().all(is_label) && words.get(2).is_none_or(is_weight)
        };
        // In `a b 0,5` the comma is a decimal mark.
        let is_csv = |line: &&str| {
            line.split_ascii_whitespace().take(2).any(|word| word.contains(separator))
        };
        match (lines.iter().all(is_abc), lines.iter().all(is_csv)) {
            (true, true) => Err(source
                .error(
                    source.span_of(lines[0]),
                    format_args!("cannot tell whether spaces or `{separator}` separate the fields"),
                )
                .with_help("name the format: abc for spaces, or csv")),
            (true, false) => Ok(Self::Abc),
            (false, _) => Ok(Self::Csv(separator)),
        }
    }

    /// Fills `fields` from a line. Comments and empty rows have none, and the last is never empty.
    pub(super) fn split<'a>(
        self,
        source: &Source,
        line: &'a str,
        fields: &mut Vec<Field<'a>>,
    ) -> Result<(), Error> {
        fields.clear();
        let comment = line.trim_ascii_start().strip_prefix('#');
        match self {
            Self::Abc if comment.is_some() => {}
            Self::Abc if line.trim_ascii().contains('\t') => {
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
            Self::Csv(separator) => split_csv(source, line, separator, fields)?,
        }
        while fields.pop_if(|field| field.text.is_empty()).is_some() {}
        Ok(())
    }
}

fn split_csv<'a>(
    source: &Source,
    line: &'a str,
    separator: char,
    fields: &mut Vec<Field<'a>>,
) -> Result<(), Error> {
    let mut rest = Some(line);
    while let Some(text) = rest {
        let Some(quoted) = text.trim_start_matches(' ').strip_prefix('"') else {
            let parts = text.split_once(separator);
            fields.push(Field::bare(parts.map_or(text, |it| it.0)));
            rest = parts.map(|it| it.1);
            continue;
        };
        let error = |message| source.error(source.span_of(text), message);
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
