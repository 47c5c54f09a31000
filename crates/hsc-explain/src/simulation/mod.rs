//! Following a run through a closed loop.

mod blocking;
mod replay;
mod ruling;
mod snapshot;
mod start;
mod view;
mod wording;

use des_core::{EventId, Interpreter, Model, Run, Step, Valuation};

pub(crate) use replay::labels;
pub use replay::{Move, replay_flags};
pub use ruling::{End, Judgement, Ruling};
pub use snapshot::{Choice, Prospects, Snapshot};
pub(crate) use start::assignments;
pub use start::{Start, find_start};
pub use view::Detail;
pub use wording::Reason;

use crate::Error;

/// Of an event's outcomes, only this many are looked at unless a move names a later one.
const MAX_OUTCOMES: usize = 4096;

/// A run in progress. It is followed up to its first fault and no further.
#[derive(Clone, Debug)]
pub struct Simulation<'a> {
    model: &'a Model,
    interpreter: Interpreter<'a>,
    /// The step that was last worked out.
    step: Step,
    run: Run,
    state: Valuation,
    /// The state before the last step, and whether that step had several outcomes.
    last: Option<(Valuation, bool)>,
    fault: Option<End>,
}

impl<'a> Simulation<'a> {
    /// Starts a run of `closed_loop` in `start`, which [`find_start`] gives.
    pub fn new(closed_loop: &'a Model, start: Valuation) -> Self {
        let mut interpreter = Interpreter::new(closed_loop);
        let broken = interpreter.violations_in(&start);
        let fault = if !interpreter.holds(closed_loop.controller_initial(), &start) {
            Some(End::Rejected)
        } else {
            let reason =
                |&cause| Reason::new(closed_loop, &mut interpreter, cause, None, [&start; 2]);
            (!broken.is_empty()).then(|| End::BadStart(broken.iter().map(reason).collect()))
        };
        let (step, run) = (Step::default(), Run::new(start.clone(), Vec::new()));
        Self { model: closed_loop, interpreter, step, run, state: start, last: None, fault }
    }

    /// Follows `run` through `closed_loop` as far as it goes.
    pub fn replay(closed_loop: &'a Model, run: &Run) -> Self {
        let mut simulation = Self::new(closed_loop, run.start.clone());
        for (at, &event) in run.events.iter().enumerate() {
            simulation.advance(event, run.outcomes.get(at).copied().unwrap_or(0));
        }
        simulation
    }

    /// The closed loop.
    pub fn model(&self) -> &'a Model {
        self.model
    }

    /// The events that have happened.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The state that they lead to.
    pub fn state(&self) -> &Valuation {
        &self.state
    }

    /// What ended the run, if something did.
    pub fn fault(&self) -> Option<&End> {
        self.fault.as_ref()
    }

    fn rule_on(&mut self, event: EventId, outcome: usize) -> Ruling {
        self.interpreter.outcome(&self.state, event, outcome, &mut self.step);
        Ruling::of(&self.step, self.model.events().is_controllable(event))
    }

    /// The outcomes of `event` that the plant can do now, without those that repeat an earlier one.
    fn outcomes(&mut self, event: EventId) -> Vec<(usize, Ruling)> {
        let (mut found, mut effects) = (Vec::new(), rustc_hash::FxHashSet::default());
        for number in 0..MAX_OUTCOMES {
            let ruling = self.rule_on(event, number);
            let step = &self.step;
            if ruling != Ruling::Impossible
                && (step.outcomes == 1
                    || effects.insert((step.moves.clone(), step.assignments.clone(), ruling)))
            {
                found.push((number, ruling));
            }
            if number + 1 >= step.outcomes {
                break;
            }
        }
        found
    }

    /// The worst outcome of `event`, since nobody can choose among them.
    fn worst(&mut self, event: EventId) -> (usize, Ruling) {
        let outcomes = self.outcomes(event);
        let faulty = outcomes.iter().find(|it| it.1 != Ruling::Enabled);
        faulty.or(outcomes.first()).copied().unwrap_or((0, Ruling::Impossible))
    }

    /// What would come of `event` now. If it has several outcomes, the worst counts.
    pub fn ruling(&mut self, event: EventId) -> Ruling {
        self.worst(event).1
    }

    /// What would come of `event` now, with the states and the values that decide it.
    pub fn judge(&mut self, event: EventId) -> Judgement {
        let (outcome, _) = self.worst(event);
        self.judge_outcome(event, outcome)
    }

    fn judge_outcome(&mut self, event: EventId, outcome: usize) -> Judgement {
        let ruling = self.rule_on(event, outcome);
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

    /// Makes a move if it can happen, and says whether it did. One that cannot happen, or that is
    /// a fault, ends the run. A move that names no outcome takes the first that is possible.
    ///
    /// # Errors
    /// If it names an outcome that the event does not have here. The run then stays as it was.
    pub fn take(&mut self, wanted: Move) -> Result<bool, Error> {
        let event = wanted.event();
        let first = self.outcomes(event).first().map(|it| it.0);
        let count = self.step.outcomes;
        match wanted.outcome() {
            Some(outcome) if outcome >= count && first.is_some() && self.fault.is_none() => {
                let event = self.model.events().name(event).to_owned();
                Err(Error::NoOutcome { event, number: outcome + 1, count })
            }
            outcome => Ok(self.advance(event, outcome.or(first).unwrap_or(0))),
        }
    }

    fn advance(&mut self, event: EventId, outcome: usize) -> bool {
        if self.fault.is_some() {
            return false;
        }
        let ruling = self.rule_on(event, outcome);
        if ruling != Ruling::Enabled {
            self.fault = Some(End::Stopped(self.judge_outcome(event, outcome)));
        }
        if ruling.can_happen() {
            self.last = Some((self.state.clone(), self.step.outcomes > 1));
            self.step.apply(&mut self.state);
            self.run.events.push(event);
            self.run.outcomes.push(outcome);
        }
        ruling.can_happen()
    }

    /// Undoes the last `steps` steps, and the fault that ended the run.
    pub fn back(&mut self, steps: usize) {
        let mut run = self.run.clone();
        run.events.truncate(run.events.len().saturating_sub(steps));
        *self = Self::replay(self.model, &run);
    }

    /// Takes up to `steps` steps at random, and calls `after_step` after each. Each event that can
    /// happen is as likely as any other, and so is each of its outcomes.
    ///
    /// # Errors
    /// The first error of `after_step`, which ends the walk.
    pub fn walk<E>(
        &mut self,
        steps: usize,
        random: &mut fastrand::Rng,
        mut after_step: impl FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut events: Vec<_> = self.model.events().ids().collect();
        for _ in 0..steps {
            // Shuffling only as far as the first such event keeps a step cheap in a large model.
            let chosen = (0..events.len()).find_map(|at| {
                let other = random.u32(at as u32..events.len() as u32);
                events.swap(at, other as usize);
                let mut outcomes = self.outcomes(events[at]);
                outcomes.retain(|it| it.1.can_happen());
                let outcome = match outcomes[..] {
                    [] => return None,
                    [only] => only,
                    _ => outcomes[random.u32(..outcomes.len() as u32) as usize],
                };
                Some((events[at], outcome.0))
            });
            if !chosen.is_some_and(|(event, outcome)| self.advance(event, outcome)) {
                break;
            }
            after_step(self)?;
        }
        Ok(())
    }

    /// Where the run ends. To tell whether it is blocking, this visits up to `max_states` states,
    /// or by default as many as take a moment.
    pub fn end(&mut self, max_states: Option<usize>) -> End {
        let is_enabled = |it: &(_, Ruling)| matches!(it.1, Ruling::Enabled | Ruling::Violation);
        if let Some(fault) = &self.fault {
            fault.clone()
        } else if self.interpreter.is_marked(&self.state) {
            End::Marked
        } else if !self.model.events().ids().any(|it| self.outcomes(it).iter().any(is_enabled)) {
            End::Deadlock
        } else if blocking::is_shown(self.model, &mut self.interpreter, &self.state, max_states) {
            End::Blocking
        } else {
            End::Unmarked
        }
    }
}
