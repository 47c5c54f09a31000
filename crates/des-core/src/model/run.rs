//! States of a whole model, runs, and what a search for a run may look for.

use crate::{ComponentId, EventId, Interpreter, Model, StateId, Step, VariableId};

/// A state of a whole model: a state for each component and a value for each variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Valuation {
    states: Box<[StateId]>,
    values: Box<[i32]>,
}

impl Valuation {
    /// Every component of `model` in its state 0, and every variable at its first value.
    pub fn first(model: &Model) -> Self {
        Self {
            states: vec![StateId::new(0); model.components().len()].into(),
            values: model.exprs().variables().iter().map(|it| it.domain().value(0)).collect(),
        }
    }

    /// The state of `component`.
    #[inline]
    pub fn state(&self, component: ComponentId) -> StateId {
        self.states[component.index()]
    }

    /// The value of `variable`.
    #[inline]
    pub fn value(&self, variable: VariableId) -> i32 {
        self.values[variable.index()]
    }

    /// Puts `component` in `state`.
    #[inline]
    pub fn set_state(&mut self, component: ComponentId, state: StateId) {
        self.states[component.index()] = state;
    }

    /// Gives `variable` a value of its domain.
    #[inline]
    pub fn set_value(&mut self, variable: VariableId, value: i32) {
        self.values[variable.index()] = value;
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.states.clone_from(&other.states);
        self.values.clone_from(&other.values);
    }
}

/// Events that happen one after another from an initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// Where it starts.
    pub start: Valuation,
    /// What happens.
    pub events: Vec<EventId>,
    /// For each event, the number of its [outcome](crate::Interpreter::outcome). Missing entries
    /// are 0, so the list may be empty.
    pub outcomes: Vec<usize>,
}

impl Run {
    /// The run of `events` from `start`.
    pub fn new(start: Valuation, events: Vec<EventId>) -> Self {
        Self { start, events, outcomes: Vec::new() }
    }

    /// The run of `model` from `start` through `steps`, each an event and the state that it leads
    /// to. Only the last may lack its state: it then gets a possible outcome, which is a violation
    /// exactly if `last_violates`, where there is such a one.
    pub fn through(
        model: &Model,
        start: Valuation,
        steps: impl IntoIterator<Item = (EventId, Option<Valuation>)>,
        last_violates: bool,
    ) -> Self {
        let (mut interpreter, mut step) = (Interpreter::new(model), Step::default());
        let (mut run, mut state) = (Self::new(start.clone(), Vec::new()), start);
        for (event, next) in steps {
            interpreter.step(&state, event, &mut step);
            let outcomes = if step.outcomes > 1 { step.outcomes } else { 0 };
            let misfit = |&number: &usize| {
                interpreter.outcome(&state, event, number, &mut step);
                let mut end = state.clone();
                step.apply(&mut end);
                let goes_astray = next.as_ref().is_some_and(|next| *next != end);
                let is_legal = next.is_some() || !last_violates;
                (step.impossible.is_some(), goes_astray, step.violations.is_empty() != is_legal)
            };
            if let Some(number @ 1..) = (0..outcomes).min_by_key(misfit) {
                run.outcomes.resize(run.events.len(), 0);
                run.outcomes.push(number);
            }
            run.events.push(event);
            state = next.unwrap_or(state);
        }
        run
    }

    /// Each event with the number of its outcome.
    pub fn steps(&self) -> impl Iterator<Item = (EventId, usize)> {
        self.events.iter().copied().zip(self.outcomes.iter().copied().chain(std::iter::repeat(0)))
    }
}

/// A fault of a closed loop, for which an engine can find a shortest [`Run`].
///
/// The closed loop starts in the initial states that the controller accepts, and takes the
/// [`Step`](crate::Step)s that are possible and not disabled. It is followed up to its first
/// violation and no further. A state is *marked* when [`Interpreter::is_marked`] holds.
///
/// [`Interpreter::is_marked`]: crate::Interpreter::is_marked
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The last step is a violation. The run is empty if an initial state is one.
    Violation,
    /// The run ends in a state that is marked, though some specification is not.
    WronglyMarked,
    /// The last event is uncontrollable and possible, but disabled.
    Uncontrollable,
    /// The run ends where neither a marked state nor a violation can be reached.
    Blocking,
    /// The run ends in an unmarked state where nothing can happen.
    Deadlock,
    /// The monolithic supervisor allows the run, but the closed loop rejects its start, disables
    /// its last event, or does not mark an end that the supervisor marks.
    Restriction,
}
