//! The section on what the closed loop never does.

use des_core::Obstacle;
use hsc_explain::Findings;

use super::markup::{folded, lead, some_of, table};
use crate::subject::Subject;
use crate::text::{counted, grouped, name};

const MAX_TABLE_BYTES: usize = 500_000;
/// A cell shows this many names, and folds away the others.
const MAX_IN_VIEW: usize = 10;
const MAX_LISTED: usize = 200;

pub(super) fn section(subject: &Subject<'_>, findings: &Findings) -> Option<String> {
    let mut rows = Vec::new();
    let always_disabled = &subject.solution.always_disabled;
    if !always_disabled.is_empty() {
        let events = always_disabled.iter().map(|&it| subject.model.events().name(it).to_owned());
        let events = format!("<div class=\"disabled\">{}</div>", list(events.collect()));
        rows.push(["<i>always disabled by the controller</i>".to_owned(), events, String::new()]);
    }
    for obstacle in Obstacle::ALL {
        let events = findings.events_behind(obstacle).into_iter().map(str::to_owned).collect();
        let heading = format!("<i>{}</i>", Findings::heading(obstacle));
        rows.push([heading, list(events), list(findings.states_behind(obstacle))]);
    }
    let is_event = |it: &&_| matches!(it, hsc_explain::Undecided::Event(_));
    let (events, states): (Vec<_>, Vec<_>) = findings.undecided.iter().partition(is_event);
    let [events, states] =
        [events, states].map(|it| list(it.iter().map(|it| it.to_string()).collect()));
    rows.push(["<i>undecided, so perhaps dead</i>".to_owned(), events, states]);
    rows.retain(|[_, events, states]| !events.is_empty() || !states.is_empty());
    if rows.is_empty() {
        return None;
    }

    let mut text = match (findings.dead_events.len(), findings.dead_states.len()) {
        (0, 0) => "Nothing was found dead.".to_owned(),
        (events, states) => format!(
            "The closed loop never does {} and never reaches {}.",
            counted(events, "event"),
            counted(states, "plant state")
        ),
    };
    if !findings.dead_events.is_empty() {
        text += " <code>hsc explain MODEL --why EVENT</code> names the requirements to blame.";
    }
    if !findings.undecided.is_empty() {
        text += " <code>hsc verify</code> searches longer for what is undecided.";
    }
    Some(lead(&text) + &table(["Why", "Events", "Plant states"], MAX_TABLE_BYTES, rows.into_iter()))
}

fn list(names: Vec<String>) -> String {
    let joined = |names: &[String]| some_of(MAX_LISTED, names.iter().map(|it| name(it)));
    match names.split_at_checked(MAX_IN_VIEW) {
        Some((first, rest)) if rest.len() > 1 => {
            joined(first) + &folded(&format!("{} more", grouped(rest.len())), &joined(rest))
        }
        _ => joined(&names),
    }
}
