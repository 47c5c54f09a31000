//! Questions about a closed loop, at which explicit search and decision diagrams take turns.
//!
//! Both keep what they have done between turns and between questions, and the first to finish
//! answers. So a question never costs much more than it would cost the better engine alone.

use des_core::{ComponentId, EventId, Goal, Model, Run, StateId};
use des_symbolic::{Analysis, Limit, Response};
use num_bigint::BigUint;

use crate::explicit::{Along, Explicit};
use crate::meter::{Bounded, Meter, SECOND, Stop};
use crate::{Error, Options};

/// The work of the first turn. Most small closed loops are explored within it.
const FIRST_TURN: u64 = SECOND / 200;
/// The units of work in one step on decision diagrams.
const DIAGRAM_STEP: u64 = 8;
/// The units of work that ordering and encoding take for each unit of [`size`].
const DIAGRAM_SETUP: u64 = 40;
/// An automaton of more states, such as a monolithic supervisor, gives diagrams little to work on.
const LARGE_AUTOMATON: usize = 2_000;

/// What a run may be wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Fault(Goal),
    /// It ends where neither a violation nor this one of [`Model::reachable`] can be reached.
    Loss(usize),
    /// It ends with this event, which is enabled and no violation.
    Event(EventId),
}

pub(crate) struct Search<'a> {
    model: &'a Model,
    closed: &'a Model,
    along: Along,
    options: &'a Options,
    explicit: Option<Explicit<'a>>,
    diagrams: Option<Analysis<'a>>,
    /// Whether the diagrams gave the last answer, if there was one.
    diagrams_lead: Option<bool>,
    /// The work on all questions so far.
    spent: u64,
    /// The work after which a question is given up.
    deadline: u64,
    /// The work after which every question is.
    end: u64,
}

impl<'a> Search<'a> {
    /// `closed` is `model` under some controller. It does no work yet, and has no budget.
    pub(crate) fn new(model: &'a Model, closed: &'a Model, options: &'a Options) -> Self {
        Self {
            model,
            closed,
            along: Along::AllEvents,
            options,
            explicit: None,
            diagrams: None,
            diagrams_lead: None,
            spent: 0,
            deadline: u64::MAX,
            end: u64::MAX,
        }
    }

    /// The same with runs of uncontrollable events alone, to a violation or a disabled event.
    pub(crate) fn uncontrollably(self) -> Self {
        Self { along: Along::UncontrollableEvents, ..self }
    }

    /// The same, but it never does more than `work`, whatever it is [allowed](Self::allow).
    pub(crate) fn within(self, work: u64) -> Self {
        Self { end: work, ..self }
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.spent >= self.end - self.end / 8
    }

    /// Gives the questions from here on `work` in all.
    pub(crate) fn allow(&mut self, work: u64) -> &mut Self {
        self.deadline = self.spent.saturating_add(work).min(self.end);
        self
    }

    pub(crate) fn closed(&self) -> &'a Model {
        self.closed
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether the reachable states are known.
    pub(crate) fn has_answered(&self) -> bool {
        self.diagrams_lead.is_some()
    }

    /// Finds the reachable states, and tells whether the closed loop has an initial state at all.
    pub(crate) fn explore(&mut self) -> Bounded<bool> {
        self.ask(Explicit::has_start, Analysis::has_start)
    }

    /// The distinct states of the model's own components and variables that are reached.
    pub(crate) fn count(&mut self) -> Bounded<BigUint> {
        let components = self.model.components().len();
        self.ask(|it, meter| Ok(it.count(meter)?.into()), |it| it.count_over(components))
    }

    /// The states of the monolithic supervisor. There must be no controller in the closed loop.
    pub(crate) fn count_supervised(&mut self) -> Bounded<BigUint> {
        self.ask(|it, meter| Ok(it.count_supervised(meter)?.into()), Analysis::count_supervised)
    }

    /// Whether diagrams show, without exploring it, that the closed loop is that of the monolithic
    /// supervisor. If not, it still may be.
    pub(crate) fn is_shown_optimal(&mut self) -> Bounded<bool> {
        self.turn_of_diagrams(self.deadline.saturating_sub(self.spent), Analysis::is_shown_optimal)
    }

    /// Whether any run reaches `target`. On diagrams that can cost far less than finding one.
    pub(crate) fn occurs(&mut self, target: Target) -> Bounded<bool> {
        let on_diagrams = |it: &mut Analysis<'_>| match target {
            Target::Fault(goal) => it.occurs(goal),
            Target::Loss(goal) => it.loses(goal),
            Target::Event(event) => Ok(it.occurring(&[event], &[])?[0]),
        };
        self.ask(|it, meter| Ok(it.find(target, meter)?.is_some()), on_diagrams)
    }

    /// A shortest run to `target`.
    pub(crate) fn find(&mut self, target: Target) -> Bounded<Option<Run>> {
        let along = self.along;
        let on_diagrams = |it: &mut Analysis<'_>| match target {
            Target::Fault(goal) if along == Along::AllEvents => it.find(goal),
            Target::Fault(goal) => it.find_uncontrollable(goal),
            Target::Loss(goal) => it.find_loss(goal),
            Target::Event(event) => it.find_event(event),
        };
        self.ask(|it, meter| it.find(target, meter), on_diagrams)
    }

    /// Whether each of `events` happens, and then whether each of `states`, which ascend, is reached.
    pub(crate) fn occurring(
        &mut self,
        events: &[EventId],
        states: &[(ComponentId, StateId)],
    ) -> Bounded<Vec<bool>> {
        self.ask(|it, meter| it.occurring(events, states, meter), |it| it.occurring(events, states))
    }

    pub(crate) fn response(&mut self) -> Bounded<Response> {
        self.ask(Explicit::response, Analysis::response)
    }

    pub(crate) fn divergence(&mut self) -> Bounded<Option<[Run; 2]>> {
        self.ask(Explicit::divergence, Analysis::find_divergence)
    }

    pub(crate) fn blocking_under_control(&mut self) -> Bounded<Option<Run>> {
        self.ask(Explicit::blocking_under_control, Analysis::find_blocking_under_control)
    }

    fn ask<T>(
        &mut self,
        explicitly: impl Fn(&mut Explicit<'a>, &mut Meter<'_>) -> Bounded<T>,
        on_diagrams: impl Fn(&mut Analysis<'a>) -> Result<T, des_symbolic::Error>,
    ) -> Bounded<T> {
        // For explicit search and then for diagrams: whether it has not yet met a limit on size.
        let mut is_running = [self.options.max_states > 0, true];
        let (mut turn, mut is_diagrams_turn) =
            (FIRST_TURN.max(self.spent / 2), self.diagrams_lead == Some(true));
        let mut is_first_of_round = true;
        while is_running.contains(&true) {
            let (left, me) =
                (self.deadline.saturating_sub(self.spent), usize::from(is_diagrams_turn));
            if left == 0 {
                return Err(Stop::Work);
            }
            let has_rival = is_running[1 - me];
            let answer = if !is_running[me] {
                Err(Stop::Size)
            } else if is_diagrams_turn {
                if self.diagrams.is_none() && !self.favours_explicit() {
                    turn = turn.max(self.first_turn());
                }
                let work = if has_rival { turn.min(left) } else { left };
                self.turn_of_diagrams(work, &on_diagrams)
            } else {
                let work = (turn as f64 * self.explicit_share()) as u64;
                self.turn_of_explicit(work.clamp(1, left), &explicitly)
            };
            match answer {
                Ok(answer) => {
                    self.diagrams_lead = Some(is_diagrams_turn);
                    return Ok(answer);
                }
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Err(Stop::Size) => is_running[me] = false,
                Err(Stop::Work) if is_diagrams_turn && !has_rival => return Err(Stop::Work),
                Err(Stop::Work) => {}
            }
            if !is_first_of_round {
                turn = turn.saturating_mul(2);
            }
            (is_diagrams_turn, is_first_of_round) = (!is_diagrams_turn, !is_first_of_round);
        }
        Err(Stop::Size)
    }

    /// The least work that is worth giving to the diagrams.
    pub(crate) fn first_turn(&self) -> u64 {
        FIRST_TURN.max(2 * DIAGRAM_SETUP * size(self.closed))
    }

    /// Whether explicit search looks likelier to finish than the diagrams.
    pub(crate) fn favours_explicit(&self) -> bool {
        self.explicit_share() > 1.0
    }

    /// The work that explicit search gets for each unit that the diagrams get. The more states wait
    /// for each one that is done, the further off its end is.
    fn explicit_share(&self) -> f64 {
        const LEAST: f64 = 1.0 / 32.0;
        let largest = self.closed.components().iter().map(|it| it.state_count()).max().unwrap_or(0);
        match self.explicit.as_ref().map(Explicit::progress) {
            _ if self.diagrams_lead == Some(true) => LEAST,
            _ if largest >= LARGE_AUTOMATON => 8.0,
            None | Some((_, 0)) => 1.0,
            Some((done, waiting)) => (done as f64 / waiting as f64 / 4.0).clamp(LEAST, 1.0),
        }
    }

    fn turn_of_explicit<T>(
        &mut self,
        work: u64,
        question: impl Fn(&mut Explicit<'a>, &mut Meter<'_>) -> Bounded<T>,
    ) -> Bounded<T> {
        let Self { model, closed, along, options, .. } = *self;
        let explicit =
            self.explicit.get_or_insert_with(|| Explicit::new(model, closed, along, options));
        options.report(format_args!("exploring the closed loop: {} states", explicit.progress().0));
        let mut meter = Meter::new(work, &options.cancel);
        let answer = meter.poll().and_then(|()| question(explicit, &mut meter));
        self.spent += meter.spent;
        answer
    }

    fn turn_of_diagrams<T>(
        &mut self,
        work: u64,
        question: impl Fn(&mut Analysis<'a>) -> Result<T, des_symbolic::Error>,
    ) -> Bounded<T> {
        let analysis = match &mut self.diagrams {
            Some(analysis) => analysis,
            none => {
                // Setting up cannot be cut short, so it waits for a turn that is long enough.
                let setup = DIAGRAM_SETUP * size(self.closed);
                if work < setup {
                    return Err(Stop::Work);
                }
                self.spent += setup;
                self.options.report(format_args!("exploring the closed loop on decision diagrams"));
                none.insert(Analysis::new(self.closed, &self.options.for_diagrams()).map_err(stop)?)
            }
        };
        let before = analysis.spent();
        analysis.allow(work / DIAGRAM_STEP);
        let answer = question(analysis);
        self.spent += (analysis.spent() - before) * DIAGRAM_STEP;
        answer.map_err(stop)
    }
}

fn stop(error: des_symbolic::Error) -> Stop {
    match error {
        des_symbolic::Error::Limit(Limit::Work(_)) => Stop::Work,
        des_symbolic::Error::Cancelled => Stop::Cancelled,
        _ => Stop::Size,
    }
}

/// The number of events, automata, edges and operators of `model`.
pub(crate) fn size(model: &Model) -> u64 {
    let automata: usize = model.components().iter().map(|it| 1 + it.edge_count()).sum();
    (model.events().len() + automata + model.exprs().node_count()) as u64
}

pub(crate) fn check_deterministic(model: &Model, options: &Options) -> Result<(), Error> {
    des_symbolic::check_deterministic(model, &options.for_diagrams()).map_err(|error| match error {
        des_symbolic::Error::Nondeterministic { component, state, event, .. } => {
            Error::Nondeterministic { component, state, event }
        }
        other => stop(other).into(),
    })
}
