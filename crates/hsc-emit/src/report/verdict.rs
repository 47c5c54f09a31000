//! The answer, and the sizes of the problem and of the controller.

use des_core::{ExprId, Role};
use hsc_explain::Findings;

use super::markup::some_of;
use crate::subject::Subject;
use crate::text::{counted, escaped, grouped, name, shortened};

const MAX_REASON_LENGTH: usize = 5000;
const MAX_LISTED_EVENTS: usize = 20;

pub(super) fn verdict(subject: &Subject<'_>, findings: &Findings) -> String {
    let solution = subject.solution;
    let (class, heading, text) = match &solution.outcome {
        Ok(_) => {
            let (class, heading) = heading_if_solved(subject, findings);
            (class, heading, guarantees(subject, findings))
        }
        Err(reason) if solution.maximally_permissive => {
            ("empty", "No supervisor exists".to_owned(), sentence(reason))
        }
        Err(reason) => {
            ("empty", "No supervisor was found with these options".to_owned(), sentence(reason))
        }
    };
    let next = match &solution.outcome {
        Ok(controller) if controller.initial() != ExprId::TRUE => {
            "<strong>The plant must not start in some of its initial states.</strong> \
             The <a href=\"#guards\">guards</a> say which are safe."
        }
        Ok(_) => "<code>hsc verify</code> checks a result independently.",
        Err(_) if !solution.maximally_permissive => "The default options may find one.",
        Err(_) => {
            "<code>hsc explain</code> names the requirements to blame, and a run that shows it."
        }
    };
    format!(
        "<section id=\"verdict\">\n<div class=\"verdict {class}\"><h2>{heading}</h2>\n\
         <p>{text}</p>\n<p class=\"next\">{next}</p></div>\n</section>\n"
    )
}

/// The class of the box, and its heading: the worst that there is to say.
fn heading_if_solved(subject: &Subject<'_>, findings: &Findings) -> (&'static str, String) {
    let caveat = if findings.nothing_happens {
        return ("empty", "Solved, but nothing can ever happen".to_owned());
    } else if !findings.reads_unobservable.is_empty() {
        "only for a controller that sees unobservable events".to_owned()
    } else if !findings.dead_events.is_empty() {
        format!("{} can never happen", counted(findings.dead_events.len(), "event"))
    } else if !subject.solution.maximally_permissive {
        "perhaps too restrictive".to_owned()
    } else {
        return ("solved", "Solved".to_owned());
    };
    ("partly", format!("Solved, but {caveat}"))
}

fn guarantees(subject: &Subject<'_>, findings: &Findings) -> String {
    let mut text = String::new();
    if findings.nothing_happens {
        text += "The controller is safe only because the system never leaves its initial state. ";
    }
    text += match subject.solution.maximally_permissive {
        true => "The closed loop is safe, controllable, nonblocking and maximally permissive.",
        false => {
            "The closed loop is safe, controllable and nonblocking. An option gave up the \
             guarantee that it is maximally permissive."
        }
    };
    if subject.solution.partial_observation {
        text += " The controller needs no unobservable event.";
    } else if !findings.reads_unobservable.is_empty() {
        let events =
            findings.reads_unobservable.iter().map(|it| format!("<code>{}</code>", name(it)));
        let events = some_of(MAX_LISTED_EVENTS, events);
        text += &format!(" <strong>This holds only if the controller can see {events}.</strong>");
    }
    let is_alive = |dead: &des_core::DeadBehaviour| *dead == Default::default();
    if subject.solution.dead.as_ref().is_some_and(is_alive) {
        text += " Every event can happen, and every state of a plant is reached.";
    } else if !findings.undecided.is_empty() {
        text += " For some events or states it is <a href=\"#dead-behaviour\">undecided</a> \
                 whether they ever occur.";
    }
    text
}

pub(super) fn sizes(subject: &Subject<'_>) -> String {
    let figure = |(what, value)| format!("<div><dt>{what}</dt><dd>{value}</dd></div>\n");
    format!("<dl>\n{}</dl>\n", figures(subject).into_iter().map(figure).collect::<String>())
}

/// A reason as a sentence, with what it has in backquotes set as code.
fn sentence(reason: &str) -> String {
    let mut text = shortened(reason, MAX_REASON_LENGTH);
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    let part = |(at, part)| match at % 2 {
        0 => escaped(part),
        _ => format!("<code>{}</code>", escaped(part)),
    };
    text.split('`').enumerate().map(part).collect::<String>() + "."
}

fn figures(subject: &Subject<'_>) -> Vec<(&'static str, String)> {
    let (model, solution) = (subject.model, subject.solution);
    let plants = model.components().iter().filter(|it| it.role() == Role::Plant).count();
    let mut counts = vec![
        ("Plants", plants),
        ("Requirements", subject.parts().filter(|it| it.0.is_specification()).count()),
        ("Events", model.events().len()),
    ];
    if let Some(controller) = subject.controller() {
        counts.extend([
            ("Supervisors", controller.supervisors().len()),
            ("Coordinators", controller.coordinators().len()),
            ("Guards", controller.guards().len()),
        ]);
    }
    counts.extend((solution.peak_states > 0).then_some(("Peak states", solution.peak_states)));
    let figures = counts.into_iter().map(|(what, count)| (what, grouped(count)));
    figures.chain([("Method", name(&solution.method))]).collect()
}
