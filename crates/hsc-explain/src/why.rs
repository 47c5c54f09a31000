//! Why an event does not happen: here, or anywhere.

use std::fmt;

use des_core::{Controller, EventId, Model};
use des_io::Loaded;
use hsc_driver::Options;
use hsc_verify::{Budget, can_happen, dead_behaviour};
use serde::Serialize;

use crate::{Causes, Error, Judgement, Ruling, Simulation, Story, causes};

/// The answer of [`why`]. It serializes to what `hsc explain --why EVENT --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Why {
    /// What would come of the event at the end of the run.
    #[serde(flatten)]
    pub judgement: Judgement,
    /// Whether it never happens in the closed loop, if that could be decided.
    pub dead: Option<bool>,
    /// If it is dead, the requirements to blame.
    #[serde(flatten)]
    pub causes: Causes,
    /// If it is dead, a shortest run that shows what they do.
    pub runs: Vec<Story>,
    #[serde(skip)]
    paragraphs: Vec<String>,
}

impl fmt::Display for Why {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.paragraphs.join("\n\n"))
    }
}

/// Says who disables `event` at the end of `simulation`, which runs `model` under `controller`. If
/// the event never happens at all, it finds the requirements to blame. `source` is what the model
/// was read from.
///
/// # Errors
/// If the controller does not fit the model, or synthesis fails on it.
pub fn why(
    model: &Model,
    source: Option<&Loaded>,
    controller: &Controller,
    simulation: &mut Simulation<'_>,
    event: EventId,
    options: &Options,
) -> Result<Why, Error> {
    let judgement = simulation.judge(event);
    let (causes, runs, paragraphs) = (Causes::default(), Vec::new(), vec![judgement.to_string()]);
    let mut why = Why { judgement, dead: Some(false), causes, runs, paragraphs };
    if why.judgement.ruling == Ruling::Enabled || simulation.run().events.contains(&event) {
        return Ok(why);
    }
    let known = dead_behaviour(model, controller, Budget::Quick, &options.into())?;
    let dead: des_core::EventSet = known.events.iter().map(|it| it.0).collect();
    why.dead = match known.undecided_events.contains(&event) {
        false => Some(dead.contains(event)),
        // A question about one state should not wait for a search of all of them.
        true if !simulation.run().events.is_empty() => None,
        true => match can_happen(model, controller, event, &options.into()) {
            Err(error) if error.is_limit() => None,
            answer => Some(!answer?),
        },
    };
    if why.dead != Some(true) {
        return Ok(why);
    }

    let headline = format!("`{}` can never happen.", why.judgement.event);
    let blame = causes::of_dead_event(model, source, event, &dead, options)?;
    let cause = blame.as_ref().map_or_else(
        || "The requirements are not to blame: this controller allows less than it could.".into(),
        |blame| blame.causes.to_string(),
    );
    if simulation.run().events.is_empty() && blame.as_ref().is_some_and(|it| it.witness.is_some()) {
        why.paragraphs.clear();
    }
    why.paragraphs.insert(0, format!("{headline} {cause}"));
    if let Some(blame) = blame {
        why.causes = blame.causes;
        if let Some((lead, story)) = blame.witness {
            why.paragraphs.insert(1, format!("{lead} {story}"));
            why.runs.push(story);
        }
    }
    Ok(why)
}
