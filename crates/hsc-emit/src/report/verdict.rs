//! The answer, and the sizes of the problem and of the controller.

use des_core::Role;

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
            ("empty", "No supervisor exists", lines(reason))
        }
        Err(reason) => ("empty", "No supervisor was found with these options", lines(reason)),
    };
    let next = match solution.outcome {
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

fn lines(reason: &str) -> String {
    let lines = reason.lines().take(100).map(|line| escaped(&shortened(line, MAX_REASON_LENGTH)));
    lines.collect::<Vec<_>>().join("<br>\n")
}

fn figures(subject: &Subject<'_>) -> Vec<(&'static str, String)> {
    let (model, solution) = (subject.model, subject.solution);
    let plants = model.components().iter().filter(|it| it.role() == Role::Plant).count();
    let roles = (model.components().iter().map(|it| it.role()))
        .chain(model.conditions().iter().map(|it| it.role()))
        .chain(model.invariants().iter().map(|it| it.role()));
    let mut counts = vec![
        ("Plants", plants),
        ("Requirements", roles.filter(|role| role.is_specification()).count()),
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
