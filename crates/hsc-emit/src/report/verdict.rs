//! The answer, and the sizes of the problem and of the controller.

use des_core::{ExprId, Role};

use crate::subject::Subject;
use crate::text::{escaped, grouped, name, shortened};

const MAX_REASON_LENGTH: usize = 5000;

pub(super) fn verdict(subject: &Subject<'_>) -> String {
    let solution = subject.solution;
    let (class, heading, text) = match &solution.outcome {
        Ok(_) if solution.maximally_permissive => (
            "solved",
            "Solved",
            "The closed loop is safe, controllable, nonblocking and maximally permissive."
                .to_owned(),
        ),
        Ok(_) => (
            "partly",
            "Solved, but perhaps too restrictive",
            "The closed loop is safe, controllable and nonblocking. An option gave up the \
             guarantee that it is maximally permissive."
                .to_owned(),
        ),
        Err(reason) if solution.maximally_permissive => {
            ("empty", "No supervisor exists", sentence(reason))
        }
        Err(reason) => ("empty", "No supervisor was found with these options", sentence(reason)),
    };
    let next = match &solution.outcome {
        Ok(controller) if controller.initial() != ExprId::TRUE => {
            "<strong>The plant must not start in some of its initial states.</strong> \
             The <a href=\"#guards\">guards</a> say which are safe."
        }
        Ok(_) => "<code>hsc verify</code> checks a result independently.",
        Err(_) => "<code>hsc explain</code> shows the run that leads there.",
    };
    let figures: String = (figures(subject).into_iter())
        .map(|(what, value)| format!("<div><dt>{what}</dt><dd>{value}</dd></div>\n"))
        .collect();
    format!(
        "<section id=\"verdict\">\n<div class=\"verdict {class}\"><h2>{heading}</h2>\n\
         <p>{text}</p>\n<p class=\"next\">{next}</p></div>\n<dl>\n{figures}</dl>\n</section>\n"
    )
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
