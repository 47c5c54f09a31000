//! The reachable states of a model, found breadth first with the interpreter.

use des_core::{
    ComponentId, EventId, Interpreter, Model, Role, Run, StateId, Step, Transition, Valuation,
    Valuations,
};

use super::graph::{Graph, Path, States};
use crate::Options;
use crate::meter::{Bounded, Meter, Stop};
use crate::values::Values;

/// The memory that a search may take if the options name no limit.
const DEFAULT_MEMORY: u64 = 6 << 30;
/// An event with more outcomes in one state is left to decision diagrams.
const MOST_OUTCOMES: usize = 1 << 16;

/// Which steps a search follows. None follows a violation, or a step that is disabled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Along {
    AllEvents,
    /// Only for goals that the last step settles: a violation or a disabled event.
    UncontrollableEvents,
    /// No step from a state where an uncontrollable event is a violation, as no supervisor goes
    /// there. Only such states then count as `violating`.
    SafeStates,
}

/// A search that goes on from where it was stopped. States are numbered as they are found, so the
/// first one with some property has a shortest run.
pub(super) struct Space<'a> {
    pub(super) model: &'a Model,
    pub(super) valuations: Valuations<'a>,
    /// The states that have been expanded. The others wait in `valuations`.
    pub(super) graph: Graph,
    /// The number of initial states that are accepted and no violation, once it is known.
    start_count: Option<usize>,
    /// An accepted initial state that is a violation.
    pub(super) bad_start: Option<Valuation>,
    /// The states that the plants and the controller mark.
    pub(super) marked: States,
    /// The states that the plants and the specifications mark.
    pub(super) marked_by_model: States,
    /// For each of [`Model::reachable`], the states where it holds.
    pub(super) goals: Vec<States>,
    /// The states where a violation is possible and not disabled.
    pub(super) violating: States,
    pub(super) first_violation: Option<(StateId, EventId)>,
    /// The first uncontrollable event that is possible but disabled.
    pub(super) first_refusal: Option<(StateId, EventId)>,
    /// Whether the controller ever disables a step that is no violation.
    pub(super) restricts: bool,
    along: Along,
    max_states: usize,
    max_bytes: u64,
    bytes_per_state: u64,
    interpreter: Interpreter<'a>,
    values: [Values<'a>; 2],
    /// For each event that is followed, one plant that has it. Only where that plant has an edge
    /// need the event be tried.
    leaders: Vec<Option<ComponentId>>,
    leading_plants: Vec<ComponentId>,
    /// The events that are followed and that no plant has.
    leaderless: Vec<EventId>,
    state: Valuation,
    candidates: Vec<EventId>,
    steps: Vec<(EventId, Step)>,
}

impl<'a> Space<'a> {
    pub(super) fn new(model: &'a Model, along: Along, options: &Options) -> Self {
        let is_followed = |&event: &_| {
            along != Along::UncontrollableEvents || !model.events().is_controllable(event)
        };
        let (mut leaders, mut is_used) =
            (vec![None; model.events().len()], vec![false; model.events().len()]);
        for id in model.component_ids() {
            for event in model.component(id).alphabet().iter().filter(is_followed) {
                is_used[event.index()] = true;
                if model.component(id).role() == Role::Plant {
                    leaders[event.index()].get_or_insert(id);
                }
            }
        }
        let mut leading_plants: Vec<_> = leaders.iter().flatten().copied().collect();
        leading_plants.sort_unstable();
        leading_plants.dedup();
        let is_leaderless = |it: &EventId| is_used[it.index()] && leaders[it.index()].is_none();
        let valuations = Valuations::new(model);
        Self {
            model,
            // The tuple twice, for the count, and the tables of the search and of what follows it.
            bytes_per_state: 2 * valuations.bytes_each() as u64
                + 48
                + model.reachable().len() as u64,
            valuations,
            graph: Graph::new(),
            start_count: None,
            bad_start: None,
            marked: States::new(),
            marked_by_model: States::new(),
            goals: vec![States::new(); model.reachable().len()],
            violating: States::new(),
            first_violation: None,
            first_refusal: None,
            restricts: false,
            along,
            max_states: options.max_states.min(1 << 31),
            // The other half is for the decision diagrams, which take turns with this search.
            max_bytes: (options.max_memory.unwrap_or(DEFAULT_MEMORY) / 2).min(1 << 35),
            interpreter: Interpreter::new(model),
            values: [(); 2].map(|()| Values::new(model.exprs())),
            leaderless: model.events().ids().filter(is_leaderless).collect(),
            leaders,
            leading_plants,
            state: Valuation::first(model),
            candidates: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub(super) fn starts(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.start_count.unwrap_or(0)).map(StateId::new)
    }

    /// The states that have been found but not expanded.
    pub(super) fn pending(&self) -> usize {
        self.valuations.count() - self.graph.len()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.valuations.count() as u64 * self.bytes_per_state + 20 * self.graph.moves.len() as u64
    }

    /// Leaves `bytes` of this search's memory to another.
    pub(super) fn spare(&mut self, bytes: u64) {
        self.max_bytes = self.max_bytes.saturating_sub(bytes);
    }

    pub(super) fn valuation(&self, state: StateId) -> Valuation {
        let mut valuation = Valuation::first(self.model);
        self.valuations.load(state, &mut valuation);
        valuation
    }

    /// The run along `path`, and on with the event `last`, which `violates` or does not.
    pub(super) fn run(&self, path: &Path, last: Option<EventId>, violates: bool) -> Run {
        let steps = path.moves.iter().map(|it| (it.event, Some(self.valuation(it.target))));
        let steps = steps.chain(last.map(|event| (event, None)));
        Run::through(self.model, self.valuation(path.start), steps, violates)
    }

    /// Explores until no state is left.
    pub(super) fn finish(&mut self, meter: &mut Meter<'_>) -> Bounded<()> {
        if self.start_count.is_none() {
            self.start(meter)?;
        }
        while self.pending() > 0 {
            if self.valuations.count() > self.max_states || self.bytes() > self.max_bytes {
                return Err(Stop::Size);
            }
            let work = self.expand()?;
            meter.spend(work)?;
        }
        Ok(())
    }

    fn start(&mut self, meter: &mut Meter<'_>) -> Bounded<()> {
        let model = self.model;
        for start in initial_states(&mut self.interpreter, model, self.max_bytes, meter)? {
            meter.poll()?;
            if !self.interpreter.holds(model.controller_initial(), &start) {
                continue;
            } else if self.interpreter.violations_in(&start).is_empty() {
                self.valuations.add(&start);
            } else {
                self.bad_start.get_or_insert(start);
            }
        }
        self.start_count = Some(self.valuations.count());
        Ok(())
    }

    /// Expands the next state, and gives the work that it took.
    fn expand(&mut self) -> Bounded<u64> {
        let (model, source) = (self.model, StateId::new(self.graph.len()));
        self.valuations.load(source, &mut self.state);
        self.values[0].forget_all();
        self.candidates.clone_from(&self.leaderless);
        for &id in &self.leading_plants {
            let events = model.component(id).edges_from(self.state.state(id)).map(|it| it.event);
            self.candidates.extend(events.filter(|it| self.leaders[it.index()] == Some(id)));
        }
        self.candidates.sort_unstable();
        self.candidates.dedup();

        let (kept, mut work) = self.take_steps(source)?;
        for (event, step) in &self.steps[..kept] {
            let target = self.valuations.add_successor(source, step);
            self.graph.moves.push(Transition { event: *event, target });
        }
        self.graph.end_state();
        self.record_markings();
        // The automata of a large system do not fit into the processor's caches.
        work *= 1 + (model.components().len() as u64 / 500).min(7);
        work += 4 + width(model) as u64 / 4 + self.leading_plants.len() as u64 / 2;
        work += kept as u64 * (2 + self.valuations.bytes_each() as u64 / 16);
        Ok(work + self.values.iter_mut().map(|it| std::mem::take(&mut it.work)).sum::<u64>())
    }

    /// Tries the candidates. Gives the number of `steps` to follow, and the work.
    fn take_steps(&mut self, source: StateId) -> Bounded<(usize, u64)> {
        let (state, [now, next]) = (&self.state, &mut self.values);
        let (mut kept, mut work, mut violates) = (0, 0, false);
        'events: for &event in &self.candidates {
            let is_controllable = self.model.events().is_controllable(event);
            let (mut number, mut outcomes) = (0, 1);
            while number < outcomes {
                if kept == self.steps.len() {
                    self.steps.push((event, Step::default()));
                }
                self.steps[kept].0 = event;
                let step = &mut self.steps[kept].1;
                self.interpreter.outcome_with(state, event, number, step, |expr, end| match end {
                    None => now.of(expr, state),
                    Some(end) => next.afresh(expr, end),
                });
                (number, outcomes) = (number + 1, step.outcomes);
                work += 1 + step.moves.len() as u64;
                if outcomes > MOST_OUTCOMES {
                    return Err(Stop::Size);
                } else if step.impossible.is_some() {
                    continue;
                } else if !step.is_enabled() {
                    self.restricts |= step.violations.is_empty();
                    if !is_controllable {
                        self.first_refusal.get_or_insert((source, event));
                    }
                } else if step.violations.is_empty() {
                    kept += 1;
                } else if self.along != Along::SafeStates {
                    self.first_violation.get_or_insert((source, event));
                    violates = true;
                } else if !is_controllable {
                    (kept, violates) = (0, true);
                    break 'events;
                }
            }
        }
        self.violating.push(violates);
        Ok((kept, work))
    }

    fn record_markings(&mut self) {
        let (model, state, values) = (self.model, &self.state, &mut self.values[0]);
        let mut marked = model.marked_predicates().iter().all(|&it| values.holds(it, state));
        let mut by_model = marked;
        for (id, component) in model.component_ids().zip(model.components()) {
            if !marked && !by_model {
                break;
            } else if !values.holds(component.marking(state.state(id)), state) {
                let role = component.role();
                marked &= role == Role::Specification;
                by_model &= role != Role::Plant && !role.is_specification();
            }
        }
        self.marked.push(marked);
        self.marked_by_model.push(by_model);
        for (states, goal) in self.goals.iter_mut().zip(model.reachable()) {
            states.push(values.holds(goal.predicate(), state));
        }
    }
}

fn width(model: &Model) -> usize {
    model.components().len() + model.exprs().variables().len()
}

/// Every initial state of `model`, if they fit into `bytes`.
pub(super) fn initial_states(
    interpreter: &mut Interpreter<'_>,
    model: &Model,
    bytes: u64,
    meter: &mut Meter<'_>,
) -> Bounded<Vec<Valuation>> {
    // One call cannot be cancelled, so it must be short.
    const MOST_WORK: u64 = 1 << 23;
    let (each, work) = (width(model) as u64 + 16, meter.left().min(MOST_WORK));
    let room = bytes / (16 * each);
    let most = room.min(work / (each / 4)).max(1) as usize;
    match interpreter.initial_states(most + 1, (work / 2).max(4 * each) as usize) {
        Ok(starts) if starts.len() <= most => Ok(starts),
        _ => {
            meter.spent += work;
            Err(if work == MOST_WORK { Stop::Size } else { Stop::Work })
        }
    }
}
