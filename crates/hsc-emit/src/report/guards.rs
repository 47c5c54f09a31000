//! The sections on what events need.

use des_core::ExprId;
use des_io::expression::Printer;

use super::markup::{lead, some_of, table};
use crate::subject::Subject;
use crate::text::{escaped, name, shortened};

const MAX_TABLE_BYTES: usize = 1_000_000;
const MAX_FORMULA_LENGTH: usize = 4000;
const MAX_LISTED_EVENTS: usize = 20;

/// The text of an expression as markup, with its connectives set off.
pub(super) fn formula(text: &str) -> String {
    let word = |word: &str| match word.trim_start_matches('(') {
        keyword @ ("and" | "or" | "not" | "if" | "then" | "else" | "when" | "do") => {
            format!("{}<em>{keyword}</em>", &word[..word.len() - keyword.len()])
        }
        _ => escaped(word),
    };
    shortened(text, MAX_FORMULA_LENGTH).split(' ').map(word).collect::<Vec<_>>().join(" ")
}

pub(super) fn guards(subject: &Subject<'_>, printer: &Printer<'_>) -> Option<String> {
    let (controller, mut text) = (subject.controller()?, String::new());
    if controller.initial() != ExprId::TRUE {
        let row = [formula(&printer.text(controller.initial()))];
        text += &lead("The controller accepts only some of the plant's initial states.");
        text += &table(["The start needs"], MAX_TABLE_BYTES, [row].into_iter());
    }
    if !controller.guards().is_empty() {
        let rows = (controller.guards().iter()).map(|&(event, guard)| {
            [name(subject.model.events().name(event)), formula(&printer.text(guard))]
        });
        text += &lead("Synthesis found that these events need more than the requirements say.");
        text += &table(["Event", "Needs"], MAX_TABLE_BYTES, rows);
    }
    (!text.is_empty()).then_some(text)
}

pub(super) fn conditions(subject: &Subject<'_>, printer: &Printer<'_>) -> Option<String> {
    let conditions = subject.controller().map(|it| it.conditions()).filter(|it| !it.is_empty())?;
    let rows = conditions.iter().map(|condition| {
        let events = condition.events().iter().map(|it| name(subject.model.events().name(it)));
        let needs = formula(&printer.text(condition.needs()));
        [name(condition.name()), some_of(MAX_LISTED_EVENTS, events), needs]
    });
    let text = lead("The controller enforces these requirements as they are written.");
    Some(text + &table(["Requirement", "Events", "Needs"], MAX_TABLE_BYTES, rows))
}

pub(super) fn definitions(printer: &Printer<'_>) -> Option<String> {
    let rows = printer.definitions().map(|(defined, text)| [name(defined), formula(&text)]);
    (rows.len() > 0).then(|| {
        lead("These parts of expressions have names in the model, or are too large to repeat.")
            + &table(["Name", "Stands for"], MAX_TABLE_BYTES, rows)
    })
}
