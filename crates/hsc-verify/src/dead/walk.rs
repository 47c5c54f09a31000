//! Seeded runs, which show cheaply that most events and states are alive.
//!
//! A run takes what is new first, and otherwise the event that has happened least. So one part
//! goes down a long line in as many steps as the line has cells, and a step costs only what it
//! changes. Each later run gives the events other speeds, which fills buffers and wins races.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use des_core::{
    Cause, ComponentId, EventId, ExprId, Interpreter, Model, Node, Step, Valuation, VariableId,
};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::census::{Census, Status};
use super::pursuit::Aim;
use super::tracker::Tracker;
use crate::meter::{Bounded, Meter};
use crate::values::Values;

/// The slowest event happens once for each 2 to this power times that the fastest does.
const SPEED_RANGE: u32 = 7;

pub(super) struct Walk<'a> {
    pub(super) model: &'a Model,
    interpreter: Interpreter<'a>,
    tracker: Tracker<'a>,
    next_values: Values<'a>,
    /// For each guard and each condition, its events.
    guarded: FxHashMap<ExprId, Vec<EventId>>,
    starts: Vec<Valuation>,
    agenda: Agenda,
    pub(super) state: Valuation,
    /// The step that was tried last.
    pub(super) step: Step,
    /// For each variable, the components that assign it.
    writers: Vec<Vec<ComponentId>>,
    /// What is still to be [pursued](super::pursuit) in this round.
    aims: Vec<Aim>,
    /// The work since it was last booked.
    pub(super) work: u64,
    /// The work that pursuits may still take. It is earned by work on runs.
    credit: i64,
    runs: u64,
    /// The steps since this run last found something new.
    idle: u64,
}

/// The events that may be enabled, by the time at which each is due.
struct Agenda {
    queue: BinaryHeap<Reverse<(u64, EventId)>>,
    /// For each event, whether it is in the queue at its own time.
    is_queued: Vec<bool>,
    /// For each event, when it is due and the most time that passes between two of its turns.
    clocks: Vec<(u64, u64)>,
    random: Rng,
}

impl Agenda {
    fn wake(&mut self, event: EventId) {
        if !std::mem::replace(&mut self.is_queued[event.index()], true) {
            self.queue.push(Reverse((self.clocks[event.index()].0, event)));
        }
    }

    fn hurry(&mut self, event: EventId) {
        self.queue.push(Reverse((0, event)));
    }

    fn pop(&mut self) -> Option<EventId> {
        let Reverse((time, event)) = self.queue.pop()?;
        self.is_queued[event.index()] &= time == 0;
        Some(event)
    }

    fn postpone(&mut self, event: EventId) {
        let (time, period) = &mut self.clocks[event.index()];
        *time += self.random.u64(*period / 2..=*period);
        self.wake(event);
    }
}

impl<'a> Walk<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let mut guarded: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let edges = model.components().iter().filter(|it| !it.is_plain()).flat_map(|it| it.edges());
        for edge in edges.filter(|it| it.guard != ExprId::TRUE) {
            guarded.entry(edge.guard).or_default().push(edge.event);
        }
        for condition in model.conditions() {
            guarded.entry(condition.needs()).or_default().extend(condition.events());
        }
        let mut interpreter = Interpreter::new(model);
        let width = model.components().len() + model.exprs().variables().len() + 1;
        let wanted = ((1 << 14) / width).clamp(1, 64);
        let mut starts_within = |wanted| interpreter.initial_states(wanted, 4 * width + (1 << 14));
        let mut starts = starts_within(wanted).or_else(|_| starts_within(1)).unwrap_or_default();
        starts.retain(|start| {
            interpreter.holds(model.controller_initial(), start)
                && interpreter.violations_in(start).is_empty()
        });
        let events = model.events().len();
        Self {
            model,
            interpreter,
            tracker: Tracker::new(model.exprs()),
            next_values: Values::new(model.exprs()),
            guarded,
            starts,
            agenda: Agenda {
                queue: BinaryHeap::new(),
                is_queued: vec![false; events],
                clocks: vec![(0, 0); events],
                random: Rng::with_seed(1),
            },
            state: Valuation::first(model),
            step: Step::default(),
            writers: model.writers(),
            aims: Vec::new(),
            work: 0,
            credit: 0,
            runs: 0,
            idle: 0,
        }
    }

    /// Goes on until nothing is open in `census`, or the budget is spent.
    pub(super) fn resume(&mut self, census: &mut Census, meter: &mut Meter<'_>) -> Bounded<()> {
        while !census.is_settled() && !self.starts.is_empty() {
            // Most runs give up soon, and one in 2^n waits 2^n times as long.
            let patience =
                (2 * self.model.events().len() as u64 + 16) << self.runs.trailing_zeros().min(24);
            let has_ended = self.idle >= patience || self.agenda.queue.is_empty();
            let is_pursuit = has_ended && self.credit > 0 && self.next_pursuit(census);
            if !is_pursuit {
                match self.agenda.pop().filter(|_| !has_ended) {
                    Some(event) => _ = self.try_event(event, census),
                    None => self.restart(census),
                }
            }
            let counts =
                [&mut self.work, &mut self.tracker.values.work, &mut self.next_values.work];
            let work: u64 = counts.map(std::mem::take).iter().sum();
            self.credit += if is_pursuit { -(work as i64) } else { work as i64 };
            meter.spend(work)?;
        }
        Ok(())
    }

    /// Pursues the next thing that is open, unless a round of them has ended.
    fn next_pursuit(&mut self, census: &mut Census) -> bool {
        let Some(aim) = self.aims.pop() else {
            let states = census
                .states(self.model, Status::Open)
                .into_iter()
                .map(|it| Aim::State(it.0, it.1));
            self.aims =
                states.chain(census.events(Status::Open).into_iter().map(Aim::Event)).collect();
            self.agenda.random.shuffle(&mut self.aims);
            self.work += census.statuses.len() as u64 / 4;
            return false;
        };
        self.work += 1;
        if aim.is_open(census) {
            self.pursue(aim, census);
            // A pursuit that succeeds earns more of them.
            self.credit += if aim.is_open(census) { 0 } else { 3 * self.work as i64 };
        }
        true
    }

    pub(super) fn random(&mut self) -> &mut Rng {
        &mut self.agenda.random
    }

    pub(super) fn value(&mut self, expr: ExprId) -> i32 {
        self.tracker.value(expr, &self.state)
    }

    /// One of the components that assign `variable`.
    pub(super) fn writer(&mut self, variable: VariableId) -> Option<ComponentId> {
        self.agenda.random.choice(&self.writers[variable.index()]).copied()
    }

    fn restart(&mut self, census: &mut Census) {
        let (model, agenda) = (self.model, &mut self.agenda);
        self.state = self.starts[agenda.random.usize(0..self.starts.len())].clone();
        self.tracker.values.forget_all();
        agenda.queue.clear();
        agenda.is_queued.fill(false);
        for (time, period) in &mut agenda.clocks {
            *period = 8 << agenda.random.u32(0..=if self.runs == 0 { 0 } else { SPEED_RANGE });
            *time = agenda.random.u64(1..=*period);
        }
        (self.runs, self.idle) = (self.runs + 1, 0);
        model.component_ids().for_each(|id| self.enter(id, census));
        self.work += model.events().len() as u64 + 1;
    }

    /// Notes the state that the component `id` is now in, and wakes its events.
    fn enter(&mut self, id: ComponentId, census: &mut Census) {
        let edges = self.model.component(id).edges_from(self.state.state(id));
        census.settle_state(id, self.state.state(id), true);
        self.work += 2 + edges.len() as u64;
        for edge in edges {
            // An edge to a new state may never be the one that is taken, and must not starve the rest.
            let is_new = census.of_event(edge.event) == Status::Open
                || (census.state_is(id, edge.target, Status::Open)
                    && (self.idle < 8 || self.agenda.random.bool()));
            if is_new { self.agenda.hurry(edge.event) } else { self.agenda.wake(edge.event) }
        }
    }

    /// Takes `event` if it is enabled and no violation, and tells whether it was.
    pub(super) fn try_event(&mut self, event: EventId, census: &mut Census) -> bool {
        self.work_out(event, 0);
        if self.step.outcomes > 1 {
            let number = self.agenda.random.usize(0..self.step.outcomes);
            self.work_out(event, number);
        }
        self.work += 5 + self.step.moves.len() as u64;
        if !self.model.invariants().is_empty() {
            self.work += self.model.components().len() as u64 / 64;
        }
        let step = std::mem::take(&mut self.step);
        let happens = step.is_enabled() && step.violations.is_empty();
        if happens {
            let open = census.open_count();
            census.settle_event(event, true);
            self.agenda.postpone(event);
            self.take(&step, census);
            self.idle = if census.open_count() < open { 0 } else { self.idle + 1 };
        } else {
            // An edge or a guard wakes its event when it changes. The rest have to be tried again.
            let mut causes =
                step.impossible.iter().chain(&step.disabled_by).chain(&step.violations);
            if !causes.any(|it| matches!(it, Cause::Component(_) | Cause::Condition(_))) {
                self.agenda.postpone(event);
                self.idle += 1;
            }
        }
        self.step = step;
        happens
    }

    fn work_out(&mut self, event: EventId, number: usize) {
        let state = &self.state;
        self.interpreter.outcome_with(
            state,
            event,
            number,
            &mut self.step,
            |expr, end| match end {
                None => self.tracker.value(expr, state),
                Some(end) => self.next_values.afresh(expr, end),
            },
        );
    }

    fn take(&mut self, step: &Step, census: &mut Census) {
        for &(id, target) in &step.moves {
            let source = self.state.state(id);
            if source != target {
                self.state.set_state(id, target);
                self.tracker.touch(&Node::InState(id, source));
                self.tracker.touch(&Node::InState(id, target));
                self.enter(id, census);
            }
        }
        for &(variable, value) in &step.assignments {
            self.state.set_value(variable, value);
            self.tracker.touch(&Node::Variable(variable));
        }
        self.tracker.update(&self.state, |guard| {
            for &event in self.guarded.get(&guard).into_iter().flatten() {
                match census.of_event(event) {
                    Status::Open => self.agenda.hurry(event),
                    _ => self.agenda.wake(event),
                }
                self.work += 1;
            }
        });
    }
}
