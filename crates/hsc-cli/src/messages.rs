//! Errors, warnings and notes on standard error.

use std::io::{self, IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use des_io::{Note, Place};
use hsc_explain::Warning;
use hsc_explain::text::clipped;

/// A message may quote a rule of any length.
const MAX_MESSAGE_LENGTH: usize = 10_000;
/// Wide enough for any excerpt, which the reader has cut already.
const LINE_WIDTH: usize = 400;

pub(crate) fn error(message: &str, place: Option<&Place>, help: Option<&str>) {
    print(Level::ERROR, message, place, help);
}

pub(crate) fn warning(message: &str, place: Option<&Place>) {
    print(Level::WARNING, message, place, None);
}

pub(crate) fn note(message: &str) {
    print(Level::NOTE, message, None, None);
}

/// The warnings about a model.
pub(crate) fn warnings(warnings: &[Warning]) {
    warnings.iter().for_each(|it| warning(&it.message, it.place.as_ref()));
}

/// The remarks of a reader or a writer.
pub(crate) fn notes(notes: &[Note]) {
    for note in notes {
        let level = if note.is_warning() { Level::WARNING } else { Level::NOTE };
        print(level, note.message(), note.place(), None);
    }
}

/// `text` without the control characters by which a name could steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() && it != '\n', "\u{fffd}")
}

fn print(level: Level<'_>, message: &str, place: Option<&Place>, help: Option<&str>) {
    let text = |text| printable(&clipped(text, MAX_MESSAGE_LENGTH));
    let mut group = Group::with_title(level.primary_title(text(message)));
    let mut positions = None;
    if let Some(place) = place {
        let file = printable(&place.file().display().to_string());
        group = match place.line().zip(place.column()).zip(place.excerpt()) {
            None => group.element(Origin::path(file)),
            Some(((line, column), parts @ [before, spot, _])) => {
                let position = |column| format!("{file}:{line}:{column}\n");
                positions = Some([before.chars().count() + 1, column].map(position));
                let marked = AnnotationKind::Primary.span(before.len()..before.len() + spot.len());
                let snippet = Snippet::source(parts.concat()).path(file).line_start(line);
                group.element(snippet.annotation(marked))
            }
        };
    }
    let help = help.map(|help| Group::with_title(Level::HELP.primary_title(text(help))));
    let mut stderr = io::stderr().lock();
    let renderer = match stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none() {
        true => Renderer::styled(),
        false => Renderer::plain(),
    };
    let renderer = renderer.term_width(LINE_WIDTH);
    let mut rendered: String =
        [group].into_iter().chain(help).map(|it| renderer.render(&[it]) + "\n").collect();
    // The renderer counts columns in the excerpt, which may lack the start of a long line.
    if let Some([counted, true_position]) = positions {
        rendered = rendered.replacen(&counted, &true_position, 1);
    }
    // With standard error gone there is nobody left to tell.
    _ = stderr.write_all(rendered.as_bytes());
}
