//! The moves of a run, read from names and written as names.

use des_core::{EventId, Events, Model, Run};

use super::assignments;
use crate::Error;
use crate::text::quoted;

/// An event, and perhaps which of its [outcomes](des_core::Interpreter::outcome) happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    event: EventId,
    outcome: Option<usize>,
}

impl From<EventId> for Move {
    fn from(event: EventId) -> Self {
        Self { event, outcome: None }
    }
}

impl Move {
    /// Reads `EVENT`, or `EVENT#N` for outcome N of the event, counted from 1.
    ///
    /// # Errors
    /// If there is no such event.
    pub fn parse(events: &Events, text: &str) -> Result<Self, Error> {
        match Self::find(events, text).or_else(|| Self::find(events, text.trim())) {
            Some(found) => Ok(found),
            None => Ok(des_io::find_event(events, text.trim())?.into()),
        }
    }

    /// Reads moves with commas between them. A text that is one move as a whole is not split.
    ///
    /// # Errors
    /// If one names no event.
    pub fn parse_list(events: &Events, text: &str) -> Result<Vec<Self>, Error> {
        if let Some(only) = Self::find(events, text) {
            return Ok(vec![only]);
        }
        let items = text.split(',').filter(|item| !item.trim().is_empty());
        items.map(|item| Self::parse(events, item)).collect()
    }

    fn find(events: &Events, text: &str) -> Option<Self> {
        events.find(text).map(Self::from).or_else(|| {
            let (name, number) = text.rsplit_once('#')?;
            let outcome = number.parse::<usize>().ok()?.checked_sub(1)?;
            Some(Self { event: events.find(name)?, outcome: Some(outcome) })
        })
    }

    /// The event.
    pub fn event(self) -> EventId {
        self.event
    }

    /// The number of the outcome, counted from 0, if one is named.
    pub fn outcome(self) -> Option<usize> {
        self.outcome
    }
}

/// `EVENT#N`, as [`Move::parse`] reads it.
pub(super) fn outcome_label(events: &Events, event: EventId, outcome: usize) -> String {
    let mut number = (outcome + 1).to_string();
    loop {
        let label = format!("{}#{number}", events.name(event));
        if events.find(&label).is_none() {
            return label;
        }
        // Another event has this very name.
        number.insert(0, '0');
    }
}

/// The moves of `run` by name. Only an outcome other than the first is spelled out.
pub(crate) fn labels(events: &Events, run: &Run) -> Vec<String> {
    let label = |(at, &event)| match run.outcomes.get(at) {
        None | Some(&0) => events.name(event).to_owned(),
        Some(&outcome) => outcome_label(events, event, outcome),
    };
    run.events.iter().enumerate().map(label).collect()
}

/// The flags of `hsc simulate` that replay `run`, quoted for a shell.
pub fn replay_flags(closed_loop: &Model, run: &Run) -> String {
    let events = closed_loop.events();
    let flag = |flag: &str, items: Vec<String>, is_apart: bool| {
        let arguments = if is_apart { items } else { vec![items.join(",")] };
        arguments.iter().map(|it| format!("{flag} {}", quoted(it))).collect::<Vec<_>>().join(" ")
    };
    let is_awkward = |name: &str| name.contains(',') || name.trim().is_empty();
    let has_awkward = !run.events.is_empty() && events.ids().any(|it| is_awkward(events.name(it)));
    let events = flag("--events", labels(events, run), has_awkward);
    match assignments(closed_loop, &run.start) {
        start if start.is_empty() => events,
        start => {
            let has_awkward = start.iter().any(|it| is_awkward(it));
            format!("{} {events}", flag("--start", start, has_awkward))
        }
    }
}
