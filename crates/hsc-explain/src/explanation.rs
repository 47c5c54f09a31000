//! What the parts of a controller prevent, or why there is no controller.

use std::fmt;

use des_core::{Controller, Model, Solution};
use des_io::Loaded;
use hsc_driver::{Options, find_fault, why_empty};
use serde::Serialize;

use crate::{Error, Story};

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
/// controller, it says why.
///
/// # Errors
/// If a part does not exist, or a search reaches a limit.
pub fn explain(
    model: &Model,
    _source: Option<&Loaded>,
    solution: &Solution,
    parts: &[String],
    options: &Options,
) -> Result<Explanation, Error> {
    match &solution.outcome {
        Ok(controller) => conflicts(model, controller, parts, options),
        Err(reason) => emptiness(model, reason, options),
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
    let mut parts: Vec<_> = parts.iter().map(String::as_str).collect();
    if parts.is_empty() {
        parts.extend(controller.coordinators().iter().map(|it| it.name()));
        parts.extend(controller.guards().first().map(|_| GUARDS));
    }
    let mut explanation = Explanation { status: "solved", ..Explanation::default() };
    if parts.is_empty() {
        let text =
            "The supervisors do not conflict: there is no coordinator and no guard to explain.";
        explanation.paragraphs.push(text.to_owned());
    }
    for part in parts {
        let mut weakened = controller.clone();
        leave_out(&mut weakened, part)?;
        let subject = if part == GUARDS { "the guards" } else { part };
        let Some(found) = find_fault(model, &weakened, options)? else {
            explanation.paragraphs.push(format!("Nothing goes wrong without {subject}."));
            continue;
        };
        let story =
            Story::new(&weakened.closed_loop(model)?, found.goal(), found.run(), Some(part));
        explanation.paragraphs.push(format!("Without {subject}, {story}"));
        explanation.runs.push(story);
    }
    Ok(explanation)
}

fn emptiness(model: &Model, reason: &str, options: &Options) -> Result<Explanation, Error> {
    let mut paragraphs = vec![format!("No supervisor exists: {reason}.")];
    let mut runs = Vec::new();
    if let Some(finding) = why_empty(model, options)? {
        let closed_loop = Controller::of_specifications(model).closed_loop(model)?;
        let story = Story::new(&closed_loop, finding.goal(), finding.run(), None);
        let lead = match finding.run().events.iter().any(|&it| model.events().is_controllable(it)) {
            true => "Every way to a marked state takes a risk that nothing can avert. For one,",
            false => "With no controllable event to hold it back,",
        };
        paragraphs.push(format!("{lead} {story}"));
        runs.push(story);
    }
    Ok(Explanation { status: "empty", reason: Some(reason.to_owned()), runs, paragraphs })
}
