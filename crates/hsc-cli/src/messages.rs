//! Errors, warnings and notes on standard error.

use std::io::{self, IsTerminal, Write};

use des_io::{Note, Place};

const RED: u8 = 31;
const YELLOW: u8 = 33;
const CYAN: u8 = 36;

pub(crate) fn error(message: &str, place: Option<&Place>, help: Option<&str>) {
    print(("error", RED), message, place, help);
}

pub(crate) fn warning(message: &str, place: Option<&Place>) {
    print(("warning", YELLOW), message, place, None);
}

pub(crate) fn note(message: &str) {
    print(("note", CYAN), message, None, None);
}

/// The remarks of a reader or a writer.
pub(crate) fn notes(notes: &[Note]) {
    for note in notes {
        let level = if note.is_warning() { ("warning", YELLOW) } else { ("note", CYAN) };
        print(level, note.message(), note.place(), None);
    }
}

/// `text` without the control characters by which a name could steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() && it != '\n', "\u{fffd}")
}

fn print((level, colour): (&str, u8), message: &str, place: Option<&Place>, help: Option<&str>) {
    let mut text = format!("{message}\n");
    if let Some(place) = place {
        let line = place.line().map(|line| line.to_string()).unwrap_or_default();
        let margin = " ".repeat(line.len().max(1));
        text += &format!("{margin}--> {place}\n");
        if let Some([before, spot, after]) = place.excerpt() {
            let (indent, carets) =
                (" ".repeat(before.chars().count()), "^".repeat(spot.chars().count().max(1)));
            text += &format!("{line} | {before}{spot}{after}\n{margin} | {indent}{carets}\n");
        }
    }
    text.extend(help.map(|help| format!("help: {help}\n")));
    let mut stderr = io::stderr().lock();
    let level = match stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none() {
        true => format!("\x1b[1;{colour}m{level}\x1b[0m"),
        false => level.to_owned(),
    };
    // With standard error gone there is nobody left to tell.
    _ = stderr.write_all(format!("{level}: {}", printable(&text)).as_bytes());
}

/// `number` with its thousands set off, and `noun` in the singular or the plural.
pub(crate) fn count(number: usize, noun: &str) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first `most` of `items`, and then how many were left out.
pub(crate) fn shortened(
    items: impl ExactSizeIterator<Item = String>,
    most: usize,
    margin: &str,
) -> Vec<String> {
    let rest = items.len().checked_sub(most).filter(|&rest| rest > 1);
    let shown = items.take(if rest.is_some() { most } else { usize::MAX });
    shown.chain(rest.map(|rest| format!("{margin}... and {rest} more"))).collect()
}
