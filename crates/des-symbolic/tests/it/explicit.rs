//! The goals by their definitions, on whole state tuples.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use des_core::{
    ComponentId, EventId, Goal, Interpreter, Model, Role, Run, StateId, Valuation, VariableId,
};
use des_testkit::naive::{self, Behaviour, Move, State};

pub(crate) const GOALS: [Goal; 6] = [
    Goal::Violation,
    Goal::WronglyMarked,
    Goal::Uncontrollable,
    Goal::Blocking,
    Goal::Deadlock,
    Goal::Restriction,
];

/// A closed loop, explored.
pub(crate) struct Explicit<'a> {
    model: &'a Model,
    closed: &'a Model,
    interpreter: Interpreter<'a>,
    supervisor: Behaviour,
    accepted: Vec<State>,
    /// Every reachable state, with the steps that the plant can take.
    pub(crate) steps: BTreeMap<State, Vec<(EventId, Move)>>,
    finishing: BTreeSet<State>,
}

fn is_taken(step: &Move) -> bool {
    !step.disabled && !step.violates
}

impl<'a> Explicit<'a> {
    pub(crate) fn new(model: &'a Model, closed: &'a Model) -> Self {
        let mut this = Self {
            model,
            closed,
            interpreter: Interpreter::new(closed),
            supervisor: naive::supervisor(model),
            accepted: Vec::new(),
            steps: BTreeMap::new(),
            finishing: BTreeSet::new(),
        };
        for state in naive::initial_states(closed) {
            if this.interpreter.holds(closed.controller_initial(), &this.valuation(&state)) {
                this.accepted.push(state);
            }
        }
        let mut pending: Vec<_> =
            this.accepted.clone().into_iter().filter(|it| !this.is_bad(it)).collect();
        while let Some(state) = pending.pop() {
            if let Entry::Vacant(entry) = this.steps.entry(state.clone()) {
                let step = |event| Some((event, naive::step(closed, &state, event)?));
                let steps: Vec<_> = closed.events().ids().filter_map(step).collect();
                pending
                    .extend(steps.iter().filter(|it| is_taken(&it.1)).map(|it| it.1.next.clone()));
                entry.insert(steps);
            }
        }
        let steps = this.steps.clone();
        loop {
            let before = this.finishing.len();
            for (state, steps) in &steps {
                let mut enabled = steps.iter().map(|it| &it.1).filter(|it| !it.disabled);
                if enabled.any(|it| it.violates || this.finishing.contains(&it.next))
                    || this.is_marked(state)
                {
                    this.finishing.insert(state.clone());
                }
            }
            if this.finishing.len() == before {
                return this;
            }
        }
    }

    pub(crate) fn valuation(&self, state: &State) -> Valuation {
        let (mut valuation, components) =
            (Valuation::first(self.closed), self.closed.components().len());
        for (at, &value) in state.iter().enumerate() {
            match at.checked_sub(components) {
                None => valuation.set_state(ComponentId::new(at), StateId::new(value as usize)),
                Some(variable) => valuation.set_value(VariableId::new(variable), value),
            }
        }
        valuation
    }

    fn project(&self, state: &State) -> State {
        [&state[..self.model.components().len()], &state[self.closed.components().len()..]].concat()
    }

    fn is_bad(&mut self, state: &State) -> bool {
        !self.interpreter.violations_in(&self.valuation(state)).is_empty()
    }

    fn is_marked(&mut self, state: &State) -> bool {
        self.interpreter.is_marked(&self.valuation(state))
    }

    pub(crate) fn count(&self) -> usize {
        self.steps.keys().map(|state| self.project(state)).collect::<BTreeSet<_>>().len()
    }

    fn supervisor_allows(&self, state: &State, event: EventId) -> bool {
        self.supervisor.next[&self.project(state)].contains_key(&event)
    }

    fn is_rejected(&self, start: &State) -> bool {
        self.supervisor.initial.contains(start)
            && !self.accepted.iter().any(|it| self.project(it) == *start)
    }

    fn may_start(&self, goal: Goal, state: &State) -> bool {
        self.accepted.contains(state)
            && self.steps.contains_key(state)
            && (goal != Goal::Restriction || self.supervisor.initial.contains(&self.project(state)))
    }

    fn may_pass(&self, goal: Goal, state: &State, (event, step): &(EventId, Move)) -> bool {
        is_taken(step) && (goal != Goal::Restriction || self.supervisor_allows(state, *event))
    }

    fn ends_in(&mut self, goal: Goal, state: &State) -> bool {
        let is_marked = self.is_marked(state);
        match goal {
            Goal::WronglyMarked => {
                is_marked
                    && !self
                        .interpreter
                        .is_marked_by(&self.valuation(state), Role::is_specification)
            }
            Goal::Blocking => !self.finishing.contains(state),
            Goal::Deadlock => !is_marked && self.steps[state].iter().all(|it| it.1.disabled),
            Goal::Restriction => {
                !is_marked && self.supervisor.marked.contains(&self.project(state))
            }
            Goal::Violation | Goal::Uncontrollable => false,
        }
    }

    fn ends_with(&self, goal: Goal, state: &State, (event, step): &(EventId, Move)) -> bool {
        match goal {
            Goal::Violation => step.violates && !step.disabled,
            Goal::Uncontrollable => step.disabled && !self.closed.events().is_controllable(*event),
            Goal::Restriction => step.disabled && self.supervisor_allows(state, *event),
            _ => false,
        }
    }

    /// The length of a shortest run to `goal` over the events that `counts`.
    pub(crate) fn distance(
        &mut self,
        goal: Goal,
        counts: impl Fn(EventId) -> bool,
    ) -> Option<usize> {
        let at_once = match goal {
            Goal::Violation => self.accepted.iter().any(|it| !self.steps.contains_key(it)),
            Goal::Restriction => self.supervisor.initial.iter().any(|it| self.is_rejected(it)),
            _ => false,
        };
        let mut lengths = Vec::from_iter(at_once.then_some(0));
        let starts = self.accepted.iter().filter(|it| self.may_start(goal, it));
        let mut queue: VecDeque<_> = starts.map(|it| (it.clone(), 0)).collect();
        let mut seen = BTreeSet::new();
        while let Some((state, length)) = queue.pop_front() {
            if seen.insert(state.clone()) {
                lengths.extend(self.ends_in(goal, &state).then_some(length));
                for step in self.steps[&state].iter().filter(|it| counts(it.0)) {
                    lengths.extend(self.ends_with(goal, &state, step).then_some(length + 1));
                    queue.extend(
                        self.may_pass(goal, &state, step)
                            .then(|| (step.1.next.clone(), length + 1)),
                    );
                }
            }
        }
        lengths.into_iter().min()
    }

    pub(crate) fn reaches(&mut self, goal: Goal, run: &Run) -> bool {
        let states = self.closed.component_ids().map(|id| run.start.state(id).index() as i32);
        let values = (0..self.closed.exprs().variables().len())
            .map(|it| run.start.value(VariableId::new(it)));
        let mut state: State = states.chain(values).collect();
        if !self.may_start(goal, &state) {
            return run.events.is_empty()
                && match goal {
                    Goal::Violation => self.accepted.contains(&state),
                    Goal::Restriction => self.is_rejected(&self.project(&state)),
                    _ => false,
                };
        }
        for (&event, taken) in run.events.iter().zip(1..) {
            match self.steps[&state].iter().find(|it| it.0 == event) {
                Some(step) if taken == run.events.len() && self.ends_with(goal, &state, step) => {
                    return true;
                }
                Some(step) if self.may_pass(goal, &state, step) => state = step.1.next.clone(),
                _ => return false,
            }
        }
        self.ends_in(goal, &state)
    }
}
