//! The sections on what events need.

use des_core::ExprId;
use des_io::expression::Printer;
use rustc_hash::FxHashMap;

use super::markup::{folded, lead, some_of, table};
use crate::subject::Subject;
use crate::text::{counted, escaped, name, shortened};

const MAX_TABLE_BYTES: usize = 1_000_000;
const MAX_FORMULA_LENGTH: usize = 4000;
const MAX_LISTED_EVENTS: usize = 20;
const MAX_LISTED_REQUIREMENTS: usize = 8;
/// More definitions than this are folded away.
const MAX_OPEN_DEFINITIONS: usize = 40;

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
        let serves: FxHashMap<_, _> =
            subject.solution.serves.iter().map(|it| (it.0, &it.1[..])).collect();
        let rows = (controller.guards().iter()).map(|&(event, guard)| {
            let served = serves.get(&event).copied().unwrap_or_default().iter().map(|it| name(it));
            let needs = match guard {
                ExprId::FALSE => "<b class=\"disabled\">never allowed</b>".to_owned(),
                _ => formula(&printer.text(guard)),
            };
            [
                name(subject.model.events().name(event)),
                needs,
                some_of(MAX_LISTED_REQUIREMENTS, served),
            ]
        });
        text += &lead(
            "Synthesis found that these events need more than the requirements say. A guard \
             <i>serves</i> a requirement that a short search could break without it. It may also \
             serve others, or prevent blocking.",
        );
        text += &table(["Event", "Needs", "Serves"], MAX_TABLE_BYTES, rows);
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
    let number = rows.len();
    (number > 0).then(|| {
        let rows = table(["Name", "Stands for"], MAX_TABLE_BYTES, rows);
        lead("These parts of expressions have names in the model, or are too large to repeat.")
            + &match number > MAX_OPEN_DEFINITIONS {
                true => folded(&counted(number, "definition"), &rows),
                false => rows,
            }
    })
}
