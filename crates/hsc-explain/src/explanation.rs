//! What the parts of a controller prevent, or why there is no controller.

use std::fmt;

use des_core::{Controller, Model, Solution};
use des_io::Loaded;
use hsc_driver::Options;
use hsc_verify::{Budget, dead_behaviour, find_fault};
use serde::Serialize;

use crate::story::Stuck;
use crate::{Causes, Error, Findings, Story, causes};

/// The name under which all the guards of a controller are left out together.
const GUARDS: &str = "guards";

/// The answer of [`explain`]. It serializes to what `hsc explain --json` prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// `solved` or `empty`.
    pub status: &'static str,
    /// Why no supervisor exists.
    pub reason: Option<String>,
    /// If no supervisor exists, the requirements to blame.
    #[serde(flatten)]
    pub causes: Causes,
    /// The events that a quick search shows never to happen.
    pub dead_events: Vec<String>,
    /// The runs that go wrong.
    pub runs: Vec<Story>,
    #[serde(skip)]
    paragraphs: Vec<String>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.paragraphs.join("\n\n"))
    }
}

/// Explains `solution`, which was found for `model`. `source` is what the model was read from.
///
/// If there is a controller, this gives a shortest run into the fault that each of the `parts`
/// prevents. A part is the name of a coordinator, or `guards`; no parts means all. If there is no
/// controller, it finds the requirements to blame, and a run that shows what they do.
///
/// # Errors
/// If a part does not exist, or a search reaches a limit.
pub fn explain(
    model: &Model,
    source: Option<&Loaded>,
    solution: &Solution,
    parts: &[String],
    options: &Options,
) -> Result<Explanation, Error> {
    match &solution.outcome {
        Ok(controller) => conflicts(model, controller, parts, options),
        Err(reason) => emptiness(model, source, reason, options),
    }
}

/// Takes the coordinator called `part` out of `controller`, or its guards if `part` is `guards`.
///
/// # Errors
/// If there is no such coordinator.
pub fn leave_out(controller: &mut Controller, part: &str) -> Result<(), Error> {
    match controller.coordinators().iter().position(|it| it.name() == part) {
        Some(position) => _ = controller.remove_coordinator(position),
        None if part == GUARDS => controller.clear_guards(),
        None => {
            let known = controller.coordinators().iter().map(|it| it.name().to_owned()).collect();
            return Err(Error::NoCoordinator { name: part.to_owned(), known });
        }
    }
    Ok(())
}

fn conflicts(
    model: &Model,
    controller: &Controller,
    parts: &[String],
    options: &Options,
) -> Result<Explanation, Error> {
    let mut explanation = Explanation { status: "solved", ..Explanation::default() };
    let mut parts: Vec<_> = parts.iter().map(String::as_str).collect();
    if parts.is_empty() {
        let dead = dead_behaviour(model, controller, Budget::Quick, &options.into())?;
        let findings = Findings::new(model, &dead, &[]);
        if !dead.events.is_empty() {
            explanation
                .paragraphs
                .push(format!("{findings}`--why EVENT` names the requirements to blame."));
        }
        explanation.dead_events = findings.dead_events;
        parts.extend(controller.coordinators().iter().map(|it| it.name()));
        parts.extend(controller.guards().first().map(|_| GUARDS));
    }
    if parts.is_empty() {
        let text =
            "The supervisors do not conflict: there is no coordinator and no guard to explain.";
        explanation.paragraphs.push(text.to_owned());
    }
    for part in parts {
        let mut weakened = controller.clone();
        leave_out(&mut weakened, part)?;
        let subject = if part == GUARDS { "the guards" } else { part };
        let Some(found) = find_fault(model, &weakened, &options.into())? else {
            explanation.paragraphs.push(format!("Nothing goes wrong without {subject}."));
            continue;
        };
        let story = Story::new(
            &weakened.closed_loop(model)?,
            found.run(),
            Stuck::of(model, &found),
            Some(part),
        );
        explanation.paragraphs.push(format!("Without {subject}, {story}"));
        explanation.runs.push(story);
    }
    Ok(explanation)
}

fn emptiness(
    model: &Model,
    source: Option<&Loaded>,
    reason: &str,
    options: &Options,
) -> Result<Explanation, Error> {
    let mut explanation =
        Explanation { status: "empty", reason: Some(reason.to_owned()), ..Explanation::default() };
    let Some(blame) = causes::of_emptiness(model, source, reason, options)? else {
        explanation.paragraphs.push(format!(
            "The result is empty: {reason}.\n\nThe requirements are not to blame: with every event \
             observed and the default options, the model has a supervisor."
        ));
        return Ok(explanation);
    };
    explanation.paragraphs =
        vec![format!("No supervisor exists: {reason}."), blame.causes.to_string()];
    explanation.causes = blame.causes;
    if let Some((lead, story)) = blame.witness {
        explanation.paragraphs.push(format!("{lead} {story}"));
        explanation.runs.push(story);
    }
    Ok(explanation)
}
