//! Where a simulation stands, as data.

use std::collections::BTreeMap;

use des_core::EventId;
use serde::Serialize;

use super::replay::outcome_label;
use super::{End, Judgement, Reason, Ruling, Simulation, assignments, labels, wording};

/// The events that the plant can do next.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Prospects {
    /// Those that can happen, and break nothing.
    pub enabled: Vec<String>,
    /// Those that the controller holds back.
    pub disabled: Vec<Judgement>,
    /// Those that can happen, and could be a fault.
    #[serde(rename = "unsafe")]
    pub unsafe_events: Vec<Judgement>,
    /// Each outcome of those events that have several.
    pub choices: Vec<Choice>,
}

/// One of several outcomes of an event.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Choice {
    /// The [`Move`](crate::Move) that takes it: `EVENT#N`.
    #[serde(rename = "move")]
    pub label: String,
    /// What would come of it.
    pub ruling: Ruling,
    /// `NAME=VALUE` for each plant, specification and variable that it changes.
    pub changes: Vec<String>,
}

/// A run and its end. It serializes to what `hsc simulate --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// `NAME=VALUE` for whatever could have started otherwise.
    pub start: Vec<String>,
    /// The events that have happened.
    pub events: Vec<String>,
    /// The same as [`Move`](crate::Move)s, which also name the outcomes.
    pub moves: Vec<String>,
    /// The [key](End::key) of the end.
    pub end: &'static str,
    /// The event that ended the run.
    pub event: Option<String>,
    /// Who objects to that event, or to the start.
    pub reasons: Vec<Reason>,
    /// States and values by name, under `plants`, `variables`, `specifications` and so on.
    pub state: BTreeMap<String, BTreeMap<String, String>>,
    /// What can happen next.
    #[serde(flatten)]
    pub prospects: Prospects,
}

impl Simulation<'_> {
    /// The events that the plant can do next, each with its ruling.
    pub(super) fn rulings(&mut self) -> Vec<(EventId, Ruling)> {
        // After a violation the closed loop has no defined state to go on from.
        let is_refusal = |end: &End| matches!(end, End::Stopped(it) if !it.ruling.can_happen());
        if !self.fault().is_none_or(is_refusal) {
            return Vec::new();
        }
        let all = self.model.events().ids().map(|event| (event, self.ruling(event)));
        all.filter(|it| it.1 != Ruling::Impossible).collect()
    }

    /// The outcomes of `event`, if it has several.
    pub(super) fn choices(&mut self, event: EventId) -> Vec<Choice> {
        let outcomes = self.outcomes(event);
        if outcomes.len() < 2 {
            return Vec::new();
        }
        let choice = |(outcome, ruling)| {
            self.rule_on(event, outcome);
            let mut next = self.state.clone();
            self.step.apply(&mut next);
            let changes = wording::changes(self.model, &self.state, &next);
            Choice { label: outcome_label(self.model.events(), event, outcome), ruling, changes }
        };
        outcomes.into_iter().map(choice).collect()
    }

    /// What can happen next, and who disables the rest.
    pub fn prospects(&mut self) -> Prospects {
        let mut prospects = Prospects::default();
        for (event, ruling) in self.rulings() {
            match ruling {
                Ruling::Enabled => prospects.enabled.push(self.model.events().name(event).into()),
                Ruling::Disabled => prospects.disabled.push(self.judge(event)),
                _ => prospects.unsafe_events.push(self.judge(event)),
            }
            prospects.choices.extend(self.choices(event));
        }
        prospects
    }

    /// The run so far, given its [`end`](Self::end).
    pub fn snapshot(&mut self, end: &End) -> Snapshot {
        let (event, reasons) = match end {
            End::Stopped(judgement) => (Some(judgement.event.clone()), judgement.reasons.clone()),
            End::BadStart(reasons) => (None, reasons.clone()),
            _ => (None, Vec::new()),
        };
        let by_name = |(kind, pairs): (_, Vec<(&str, _)>)| {
            (kind, pairs.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
        };
        let events = self.model.events();
        Snapshot {
            start: assignments(self.model, &self.run.start),
            events: self.run.events.iter().map(|&event| events.name(event).to_owned()).collect(),
            moves: labels(events, &self.run),
            end: end.key(),
            event,
            reasons,
            state: wording::groups(self.model, &self.state).into_iter().map(by_name).collect(),
            prospects: self.prospects(),
        }
    }
}
