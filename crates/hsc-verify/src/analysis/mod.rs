//! Questions about a closed loop, put to whichever engine can answer them.
//!
//! Nothing here knows of the hierarchy or its abstractions.

mod explicit;

use des_core::{Goal, Model, Run};
use num_bigint::BigUint;

use self::explicit::Explicit;
use crate::{Error, Options};

/// The steps that the interpreter takes in some tens of milliseconds. A closed loop that needs
/// more is better off on decision diagrams.
const QUICK_STEPS: usize = 1 << 20;
/// The steps that it takes in about a minute, as a last resort.
const PATIENT_STEPS: usize = 1 << 31;

pub(crate) fn check_deterministic(model: &Model, options: &Options) -> Result<(), Error> {
    des_symbolic::check_deterministic(model, &options.for_diagrams()).map_err(|error| match error {
        des_symbolic::Error::Nondeterministic { component, state, event, .. } => {
            Error::Nondeterministic { component, state, event }
        }
        _ => Error::TooLarge,
    })
}

/// An engine passed its limit.
pub(crate) struct TooLarge;

/// Which runs a search may follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Along {
    AllEvents,
    /// Only for goals that the last step settles: a violation or a disabled event.
    UncontrollableEvents,
}

pub(crate) struct Analysis<'a>(Engine<'a>);

enum Engine<'a> {
    Explicit(Box<Explicit<'a>>),
    Symbolic(Box<des_symbolic::Analysis<'a>>, Along),
}

impl Analysis<'_> {
    /// The distinct states of the plants, the specifications and the variables that are reached.
    pub(crate) fn count(&mut self) -> Result<BigUint, TooLarge> {
        match &mut self.0 {
            Engine::Explicit(explicit) => Ok(explicit.count().into()),
            Engine::Symbolic(symbolic, _) => symbolic.count().map_err(|_| TooLarge),
        }
    }

    /// A shortest run to `goal`.
    pub(crate) fn find(&mut self, goal: Goal) -> Result<Option<Run>, TooLarge> {
        match &mut self.0 {
            Engine::Explicit(explicit) => explicit.find(goal).map_err(|_| TooLarge),
            Engine::Symbolic(it, Along::AllEvents) => it.find(goal).map_err(|_| TooLarge),
            Engine::Symbolic(it, _) => it.find_uncontrollable(goal).map_err(|_| TooLarge),
        }
    }

    /// The shortest run to any of `goals`. The first goal wins a tie.
    pub(crate) fn find_any(&mut self, goals: &[Goal]) -> Result<Option<(Goal, Run)>, TooLarge> {
        let mut found = Vec::new();
        for &goal in goals {
            found.extend(self.find(goal)?.map(|run| (goal, run)));
        }
        Ok(found.into_iter().min_by_key(|(_, run)| run.events.len()))
    }
}

/// A closed loop and the model that it controls.
pub(crate) struct Subject<'a> {
    pub(crate) model: &'a Model,
    pub(crate) closed: &'a Model,
    pub(crate) options: &'a Options,
    pub(crate) along: Along,
}

impl Subject<'_> {
    /// Puts `question` to the interpreter if the closed loop is small, else to decision diagrams,
    /// and if those fail to the interpreter again.
    pub(crate) fn ask<T>(
        &self,
        question: impl Fn(&mut Analysis<'_>) -> Result<T, TooLarge>,
    ) -> Result<T, Error> {
        check_deterministic(self.closed, self.options)?;
        self.explicitly(QUICK_STEPS, &question)
            .or_else(|_| self.symbolically(&self.options.for_diagrams(), &question))
            .or_else(|_| self.explicitly(PATIENT_STEPS, &question))
            .map_err(|_| Error::TooLarge)
    }

    /// The answer to `question` if the closed loop is small, or diagrams find it in `work` steps.
    pub(crate) fn ask_within<T>(
        &self,
        work: u64,
        question: impl Fn(&mut Analysis<'_>) -> Result<T, TooLarge>,
    ) -> Option<T> {
        let symbolically =
            |_| self.symbolically(&self.options.for_diagrams().max_work(work), &question);
        self.explicitly(QUICK_STEPS, &question).or_else(symbolically).ok()
    }

    fn explicitly<T>(
        &self,
        steps: usize,
        question: impl Fn(&mut Analysis<'_>) -> Result<T, TooLarge>,
    ) -> Result<T, TooLarge> {
        let Self { model, closed, options, along } = *self;
        options.report(format_args!("exploring the closed loop"));
        // One large automaton, such as a monolithic supervisor, gives diagrams nothing to work on.
        let largest = closed.components().iter().map(|it| it.state_count()).max().unwrap_or(0);
        let affordable = steps / (closed.events().len() + closed.components().len() + 1);
        let max_states = affordable.max(4 * largest).min(options.max_states);
        let follows = |event| along == Along::AllEvents || !closed.events().is_controllable(event);
        let explicit = Explicit::new(model, closed, max_states, follows).map_err(|_| TooLarge)?;
        question(&mut Analysis(Engine::Explicit(Box::new(explicit))))
    }

    fn symbolically<T>(
        &self,
        limits: &des_symbolic::Options,
        question: impl Fn(&mut Analysis<'_>) -> Result<T, TooLarge>,
    ) -> Result<T, TooLarge> {
        self.options.report(format_args!("exploring the closed loop on decision diagrams"));
        let symbolic = des_symbolic::Analysis::new(self.closed, limits).map_err(|_| TooLarge)?;
        question(&mut Analysis(Engine::Symbolic(Box::new(symbolic), self.along)))
    }
}
