//! Following a run through a closed loop, and saying what happens in words.

mod blocking;
mod replay;
mod setup;
mod wording;

use std::fmt;

use des_core::{EventId, Interpreter, Model, Run, Step, Valuation};
use serde::Serialize;

pub(crate) use replay::{Replay, flags, quoted, start_assignments};
pub(crate) use setup::{load_controller, without};
pub(crate) use wording::{Reason, changes, groups};

/// What would come of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Ruling {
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
pub(crate) struct Judgement {
    pub(crate) event: String,
    pub(crate) ruling: Ruling,
    pub(crate) reasons: Vec<Reason>,
}

/// Where a run ends.
#[derive(Clone, Debug)]
pub(crate) enum End {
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

/// A run in progress. It is followed up to its first fault and no further.
pub(crate) struct Simulation<'a> {
    model: &'a Model,
    interpreter: Interpreter<'a>,
    step: Step,
    run: Run,
    state: Valuation,
    fault: Option<End>,
}

impl<'a> Simulation<'a> {
    /// Follows `run` through `closed_loop` as far as it goes.
    pub(crate) fn replay(closed_loop: &'a Model, run: &Run) -> Self {
        let mut interpreter = Interpreter::new(closed_loop);
        let state = run.start.clone();
        let broken = interpreter.violations_in(&state);
        let fault = if !interpreter.holds(closed_loop.controller_initial(), &state) {
            Some(End::Rejected)
        } else {
            let reason =
                |&cause| Reason::new(closed_loop, &mut interpreter, cause, None, [&state; 2]);
            (!broken.is_empty()).then(|| End::BadStart(broken.iter().map(reason).collect()))
        };
        let (step, so_far) = (Step::default(), Run::new(state.clone(), Vec::new()));
        let mut simulation =
            Self { model: closed_loop, interpreter, step, run: so_far, state, fault };
        run.events.iter().for_each(|&event| _ = simulation.take(event));
        simulation
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.model
    }

    /// The events that have happened.
    pub(crate) fn run(&self) -> &Run {
        &self.run
    }

    pub(crate) fn state(&self) -> &Valuation {
        &self.state
    }

    /// What ended the run, if something did.
    pub(crate) fn fault(&self) -> Option<&End> {
        self.fault.as_ref()
    }

    /// What would come of `event` now.
    pub(crate) fn ruling(&mut self, event: EventId) -> Ruling {
        self.interpreter.step(&self.state, event, &mut self.step);
        if self.step.impossible.is_some() {
            Ruling::Impossible
        } else if self.step.disabled_by.is_empty() {
            if self.step.violations.is_empty() { Ruling::Enabled } else { Ruling::Violation }
        } else if self.model.events().is_controllable(event) {
            Ruling::Disabled
        } else {
            Ruling::Uncontrollable
        }
    }

    /// What would come of `event` now, with the states and the values that decide it.
    pub(crate) fn judge(&mut self, event: EventId) -> Judgement {
        let ruling = self.ruling(event);
        let causes = match ruling {
            Ruling::Impossible => self.step.impossible.as_slice(),
            Ruling::Disabled | Ruling::Uncontrollable => &self.step.disabled_by,
            Ruling::Enabled | Ruling::Violation => &self.step.violations,
        };
        let mut next = self.state.clone();
        self.step.apply(&mut next);
        let states = [&self.state, &next];
        let reason =
            |&cause| Reason::new(self.model, &mut self.interpreter, cause, Some(event), states);
        let reasons = causes.iter().map(reason).collect();
        Judgement { event: self.model.events().name(event).to_owned(), ruling, reasons }
    }

    /// Lets `event` happen if it can, and says whether it did.
    pub(crate) fn take(&mut self, event: EventId) -> bool {
        if self.fault.is_some() {
            return false;
        }
        let ruling = self.ruling(event);
        if ruling != Ruling::Enabled {
            self.fault = Some(End::Stopped(self.judge(event)));
        }
        if ruling.can_happen() {
            self.step.apply(&mut self.state);
            self.run.events.push(event);
        }
        ruling.can_happen()
    }

    /// Where the run ends. To tell whether it is blocking, this visits up to `max_states` states,
    /// or by default as many as take a moment.
    pub(crate) fn end(&mut self, max_states: Option<usize>) -> End {
        let is_enabled = |ruling| matches!(ruling, Ruling::Enabled | Ruling::Violation);
        if let Some(fault) = &self.fault {
            fault.clone()
        } else if self.interpreter.is_marked(&self.state) {
            End::Marked
        } else if !self.model.events().ids().any(|event| is_enabled(self.ruling(event))) {
            End::Deadlock
        } else if blocking::is_shown(self.model, &mut self.interpreter, &self.state, max_states) {
            End::Blocking
        } else {
            End::Unmarked
        }
    }
}

impl Ruling {
    pub(crate) fn can_happen(self) -> bool {
        !matches!(self, Self::Impossible | Self::Disabled)
    }
}

impl End {
    /// Its name in JSON.
    pub(crate) fn key(&self) -> &'static str {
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
