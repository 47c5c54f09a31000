//! What comes of an event, and where a run ends.

use std::fmt;

use des_core::Step;
use serde::Serialize;

use super::Reason;

/// What would come of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ruling {
    /// It can happen, and breaks nothing.
    Enabled,
    /// The plant cannot do it.
    Impossible,
    /// It is controllable, and the controller holds it back.
    Disabled,
    /// The controller refuses it, but cannot stop it.
    Uncontrollable,
    /// It is enabled, and breaks a requirement.
    Violation,
}

/// The answer to "who disables this event, and why?".
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Judgement {
    /// The name of the event.
    pub event: String,
    /// What would come of it.
    pub ruling: Ruling,
    /// Who objects to it.
    pub reasons: Vec<Reason>,
}

/// Where a run ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum End {
    /// The state is marked.
    Marked,
    /// A marked state can be reached, or the search for one gave up.
    Unmarked,
    /// The state is not marked, and no event is enabled.
    Deadlock,
    /// Events are enabled, but lead neither to a marked state nor to a violation.
    Blocking,
    /// The controller does not accept the start.
    Rejected,
    /// The start breaks these requirements.
    BadStart(Vec<Reason>),
    /// An event was not simply enabled.
    Stopped(Judgement),
}

impl Ruling {
    pub(crate) fn of(step: &Step, is_controllable: bool) -> Self {
        if step.impossible.is_some() {
            Self::Impossible
        } else if step.disabled_by.is_empty() {
            if step.violations.is_empty() { Self::Enabled } else { Self::Violation }
        } else if is_controllable {
            Self::Disabled
        } else {
            Self::Uncontrollable
        }
    }

    /// Whether the machine could do the event, be it a fault or not.
    pub fn can_happen(self) -> bool {
        !matches!(self, Self::Impossible | Self::Disabled)
    }
}

impl End {
    /// Its name in JSON.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Marked => "marked",
            Self::Unmarked => "unmarked",
            Self::Deadlock => "deadlock",
            Self::Blocking => "blocking",
            Self::Rejected => "rejected",
            Self::BadStart(_) => "violation",
            Self::Stopped(judgement) => match judgement.ruling {
                Ruling::Impossible => "impossible",
                Ruling::Disabled => "disabled",
                Ruling::Uncontrollable => "uncontrollable",
                Ruling::Enabled | Ruling::Violation => "violation",
            },
        }
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.ruling {
            Ruling::Enabled => return write!(out, "`{}` is enabled", self.event),
            Ruling::Impossible => "is impossible for",
            Ruling::Disabled => "is disabled by",
            Ruling::Uncontrollable => "cannot be stopped, but is refused by",
            Ruling::Violation => "breaks",
        };
        write!(out, "`{}` {verb} {}", self.event, Reason::list(&self.reasons))
    }
}

/// Completes "the run ends ...".
impl fmt::Display for End {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Marked => write!(out, "in a marked state"),
            Self::Unmarked => write!(out, "in a state that is not marked"),
            Self::Deadlock => {
                write!(out, "in a deadlock: the state is not marked and no event is enabled")
            }
            Self::Blocking => write!(out, "in a livelock: no marked state can be reached"),
            Self::Rejected => write!(out, "at once: the controller does not accept this start"),
            Self::BadStart(all) => {
                write!(out, "in a violation: the start breaks {}", Reason::list(all))
            }
            Self::Stopped(it) if it.ruling.can_happen() => write!(out, "in a violation: {it}"),
            Self::Stopped(it) => write!(out, "early: {it}"),
        }
    }
}
