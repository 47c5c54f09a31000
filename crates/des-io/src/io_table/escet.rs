//! ESCET's I/O table. Each line of its CSV has an address, a type that may be empty, the absolute
//! name of a variable, and perhaps a name for the input or output.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{Draft, Row, Spanned};
use crate::Error;
use crate::error::Errors;
use crate::expression::Parser;

pub(super) fn read(draft: &mut Draft<'_>) -> Result<(), Error> {
    let text = draft.source.text();
    // A spreadsheet may put a title or the names of the columns above the first address.
    let first_line = text.lines().find(|line| is_row(draft, line));
    let Some(first_line) = first_line else {
        let error =
            Error::in_file(draft.source.path(), "this I/O table has no line with an address");
        return Err(error
            .with_help("each line reads `ADDRESS,TYPE,VARIABLE`, as in `%IX0.0,bool,button.bit`"));
    };
    let offset = draft.source.span_of(first_line).start;
    draft.inputs_span = offset..offset;
    let delimiter = first_line.bytes().find(|it| b",;\t".contains(it)).unwrap_or(b',');
    let mut errors = Errors::default();
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    for record in builder.from_reader(&text.as_bytes()[offset..]).records() {
        let record = record.map_err(|cause| Error::in_file(draft.source.path(), cause))?;
        let start = offset + record.position().map_or(0, |it| it.byte() as usize);
        errors.attempt(add_line(draft, fields(text, start, &record)))?;
    }
    errors.finish()
}

/// Whether `line` starts with an address, or has a name of the model in its third field.
fn is_row(draft: &mut Draft<'_>, line: &str) -> bool {
    let mut fields = line.split([',', ';', '\t']).map(|it| it.trim().trim_matches('"'));
    fields.next().is_some_and(|it| it.starts_with('%'))
        || fields.nth(1).is_some_and(|name| {
            Parser::run(name, &draft.scope, &mut draft.exprs, |it| it.expression()).is_ok()
        })
}

/// The fields of `record`, which begins at `start` of `text`, without the empty ones at the end.
fn fields(text: &str, mut start: usize, record: &StringRecord) -> Vec<Spanned> {
    start = text.len() - text[start..].trim_start().len();
    let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
    let mut fields: Vec<Spanned> = Vec::new();
    for field in record {
        let found = text[start..line_end].find(field).map(|at| start + at);
        let span = found.map_or(start..start, |at| at..at + field.len());
        start = span.end;
        fields.push((field.to_owned(), span));
    }
    while fields.pop_if(|it| it.0.is_empty()).is_some() {}
    fields
}

fn add_line(draft: &mut Draft<'_>, fields: Vec<Spanned>) -> Result<(), Error> {
    let (address, plc_type, variable, name) = match &fields[..] {
        [] => return Ok(()),
        [address, plc_type, variable] => (address, plc_type, variable, variable),
        [address, plc_type, variable, name] => (address, plc_type, variable, name),
        [first, ..] => {
            let message = format!("expected 3 or 4 fields, found {}", fields.len());
            let help = "they are the address, the type, the variable and perhaps a name";
            return Err(draft.error(&first.1, message).with_help(help));
        }
    };
    let plc_type = Some(plc_type.clone()).filter(|it| !it.0.is_empty());
    let row = Row { name: name.0.clone(), address: address.clone(), plc_type };
    if draft.is_input_variable(&variable.0) || address.0.to_ascii_uppercase().starts_with("%I") {
        return draft.add_variable_input(row, variable);
    }
    let value = Parser::run(&variable.0, &draft.scope, &mut draft.exprs, |it| it.expression());
    let value = value.map_err(|fault| fault.error.at(draft.source.place(variable.1.clone())))?;
    draft.add_output(row, value, variable).map(drop)
}
