//! What is worth knowing about a result beyond its controller.

use des_core::{
    Cause, Controller, EventId, ExprId, Interpreter, Model, Obstacle, Solution, StateId, Step,
    Valuation, Valuations,
};
use hsc_driver::Options;
use hsc_verify::{Budget, dead_behaviour, reads_unobservable};
use rustc_hash::FxHashMap;

use crate::Error;

/// The steps of the interpreter that a survey may take: a few milliseconds, and more for the many
/// guards that only a long synthesis gives.
const STEPS: usize = 4_000;
const STEPS_PER_GUARD: usize = 200;
const MAX_STEPS: usize = 100_000;
/// Where expressions have more nodes than this a step may be slow, and there are fewer.
const MANY_NODES: usize = 10_000;
/// How often the survey looks behind one guard.
const MAX_PROBES: usize = 4;
/// How many states it looks at each time.
const PROBED_STATES: usize = 8;

/// Fills in what the closed loop of `solution` never does, which unobservable events it needs, and
/// which requirements its guards serve. It takes a fraction of the time of the synthesis, and lists
/// what it could not settle as undecided. Call it when the controller is final.
///
/// # Errors
/// If the controller does not fit `model`, or the work is cancelled.
pub fn analyse(model: &Model, solution: &mut Solution, options: &Options) -> Result<(), Error> {
    let Ok(controller) = &solution.outcome else {
        solution.dead = Some(Default::default());
        return Ok(());
    };
    let limits = &options.into();
    let dead = dead_behaviour(model, controller, Budget::Quick, limits)?;
    if !solution.partial_observation {
        solution.reads_unobservable = reads_unobservable(model, controller, &dead)?;
    }
    let may_be_disabled =
        |it: &&(EventId, Obstacle)| it.1 != Obstacle::Plant && model.events().is_controllable(it.0);
    let suspects: Vec<_> = dead.events.iter().filter(may_be_disabled).map(|it| it.0).collect();
    solution.dead = Some(dead);
    if !suspects.is_empty() || !controller.guards().is_empty() {
        let closed_loop = controller.closed_loop(model)?;
        let mut survey = Survey::new(&closed_loop, controller);
        survey.walk(&suspects);
        let is_disabled = |event: &EventId| survey.was_disabled[event.index()];
        solution.always_disabled = suspects.into_iter().filter(is_disabled).collect();
        solution.serves = survey.serves();
    }
    Ok(())
}

/// A random walk through a closed loop that notes which events are disabled, and what for.
struct Survey<'a> {
    closed_loop: &'a Model,
    interpreter: Interpreter<'a>,
    step: Step,
    steps_left: usize,
    uncontrollable: Vec<EventId>,
    /// The position of the first guard among the conditions.
    first_guard: usize,
    was_disabled: Vec<bool>,
    /// For each event with a guard, how often it was probed, and the requirements found.
    probes: FxHashMap<EventId, (usize, Vec<String>)>,
}

impl<'a> Survey<'a> {
    fn new(closed_loop: &'a Model, controller: &Controller) -> Self {
        let (events, guards) = (closed_loop.events(), controller.guards());
        let steps = (STEPS + STEPS_PER_GUARD * guards.len()).min(MAX_STEPS);
        let mut was_disabled = vec![false; events.len()];
        for condition in closed_loop.conditions() {
            if condition.role().is_controller() && condition.needs() == ExprId::FALSE {
                condition.events().iter().for_each(|event| was_disabled[event.index()] = true);
            }
        }
        Self {
            closed_loop,
            interpreter: Interpreter::new(closed_loop),
            step: Step::default(),
            steps_left: steps / (1 + closed_loop.exprs().node_count() / MANY_NODES),
            uncontrollable: events.ids().filter(|&it| !events.is_controllable(it)).collect(),
            first_guard: closed_loop.conditions().len() - guards.len(),
            was_disabled,
            probes: FxHashMap::default(),
        }
    }

    /// Tries the events `first` in the initial state, and then events at random.
    fn walk(&mut self, first: &[EventId]) {
        let model = self.closed_loop;
        let attempts = STEPS + 4 * (model.components().len() + model.exprs().variables().len());
        let starts = self.interpreter.initial_states(1, attempts).unwrap_or_default();
        let Some(mut state) = starts.into_iter().next() else { return };
        if !self.interpreter.holds(model.controller_initial(), &state) {
            return;
        }
        let mut random = fastrand::Rng::with_seed(0);
        let mut first = first.iter().copied();
        while self.steps_left > 0 {
            self.steps_left -= 1;
            let drawn = EventId::new(random.u32(..model.events().len() as u32) as usize);
            let event = first.next().unwrap_or(drawn);
            self.interpreter.step(&state, event, &mut self.step);
            if self.step.outcomes > 1 {
                let outcome = random.u64(..self.step.outcomes as u64) as usize;
                self.interpreter.outcome(&state, event, outcome, &mut self.step);
            }
            if self.step.is_enabled() {
                self.step.apply(&mut state);
            } else if self.step.impossible.is_none() {
                self.was_disabled[event.index()] = true;
                let is_guard =
                    |it: &Cause| matches!(*it, Cause::Condition(at) if at >= self.first_guard);
                if self.step.disabled_by.iter().all(is_guard) {
                    self.probe(&state, event);
                }
            }
        }
    }

    /// Takes the step that only a guard holds back, and notes the requirements that it or the
    /// uncontrollable events after it break.
    fn probe(&mut self, state: &Valuation, event: EventId) {
        let (count, found) = self.probes.entry(event).or_default();
        *count += 1;
        if *count > MAX_PROBES {
            return;
        }
        let mut broken = self.step.violations.clone();
        let (mut seen, mut state) = (Valuations::new(self.closed_loop), state.clone());
        self.step.apply(&mut state);
        seen.add(&state);
        let mut next = 0;
        while broken.is_empty()
            && next < seen.count().min(PROBED_STATES)
            && self.steps_left >= self.uncontrollable.len()
        {
            let source = StateId::new(next);
            seen.load(source, &mut state);
            for &event in &self.uncontrollable {
                self.interpreter.step(&state, event, &mut self.step);
                if self.step.impossible.is_none() && self.step.violations.is_empty() {
                    seen.add_successor(source, &self.step);
                } else if self.step.impossible.is_none() {
                    broken.extend(&self.step.violations);
                }
            }
            self.steps_left -= self.uncontrollable.len();
            next += 1;
        }
        found.extend(broken.into_iter().filter_map(|it| requirement_name(self.closed_loop, it)));
    }

    fn serves(self) -> Vec<(EventId, Vec<String>)> {
        let mut serves: Vec<_> = self.probes.into_iter().map(|(event, it)| (event, it.1)).collect();
        serves.retain(|it| !it.1.is_empty());
        for (_, names) in &mut serves {
            names.sort_unstable();
            names.dedup();
        }
        serves.sort_unstable();
        serves
    }
}

fn requirement_name(model: &Model, violation: Cause) -> Option<String> {
    Some(match violation {
        Cause::Component(id) | Cause::Forbidden(id) => model.component(id).name().to_owned(),
        Cause::Condition(at) => model.conditions()[at].name().to_owned(),
        Cause::Invariant(at) => model.invariants()[at].name().to_owned(),
        Cause::Range(id) => format!("the range of {}", model.exprs().variable(id).name()),
        Cause::Unused => return None,
    })
}
