//! Random models and controllers, and their closed loops by the naive semantics.

use std::collections::{BTreeMap, BTreeSet};

use des_core::{
    ComponentBuilder, Controller, EventId, ExprId, Interpreter, Model, Role, Run, StateId, Step,
    Valuation, VariableId,
};
use des_testkit::naive::{self, State};
use des_testkit::random;
use fastrand::Rng;
use hsc_verify::Options;

/// Options under which explicit search answers for a small model, and options that rule it out.
pub(crate) fn engines() -> [Options; 2] {
    [Options::default(), Options::default().max_states(0)]
}

pub(crate) fn model(seed: u64) -> Model {
    let make = [random::plain_model, random::competing_model, random::extended_model];
    let model = make[seed as usize % 3](seed);
    match seed / 3 % 4 {
        1 => random::with_outcomes(&model, seed),
        2 => random::with_goals(&model, seed),
        3 => random::with_goals(&random::with_outcomes(&model, seed), seed),
        _ => model,
    }
}

/// The right controller, if there is one.
pub(crate) fn synthesized(model: &Model) -> Option<Controller> {
    let guards = des_symbolic::synthesize(model, &des_symbolic::Options::default()).unwrap()?;
    let mut controller = Controller::of_specifications(model);
    *controller.exprs_mut() = guards.exprs().clone();
    guards.guards().iter().for_each(|&(event, guard)| controller.add_guard(event, guard));
    controller.restrict_initial(guards.initial());
    Some(controller)
}

/// The right controller if there is one, and several that may be wrong.
pub(crate) fn controllers(model: &Model, seed: u64) -> Vec<Controller> {
    let random = &mut Rng::with_seed(seed);
    let right = synthesized(model).unwrap_or_else(|| Controller::of_specifications(model));
    let mut event = || EventId::new(random.usize(0..model.events().len()));
    let mut timid = right.clone();
    timid.add_guard(event(), ExprId::FALSE);
    let mut extra = ComponentBuilder::new("extra", Role::Coordinator);
    let states = [extra.state("a"), extra.state("b")];
    extra.set_initial(states[0], true);
    extra.set_marked(states[0], true);
    extra.set_marked(states[1], !seed.is_multiple_of(5));
    let (toggle, held) = (event(), event());
    extra.edge(states[0], toggle, states[1]);
    extra.edge(states[1], toggle, states[0]);
    if held != toggle && seed.is_multiple_of(2) {
        extra.edge(states[0], held, states[0]);
    }
    let mut coordinated = right.clone();
    coordinated.add_coordinator(extra.build());
    vec![right, timid, coordinated, Controller::new(model), Controller::of_specifications(model)]
}

/// Every state that `model` reaches by steps that are `followed`, with those steps.
pub(crate) type Graph = BTreeMap<State, Vec<(EventId, State)>>;

/// The closed loop `closed` up to its violations.
pub(crate) fn graph(closed: &Model) -> Graph {
    let mut interpreter = Interpreter::new(closed);
    let mut pending = naive::initial_states(closed);
    pending.retain(|it| {
        naive::holds(closed, closed.controller_initial(), it)
            && interpreter.violations_in(&valuation(closed, it)).is_empty()
    });
    let mut graph = Graph::new();
    while let Some(state) = pending.pop() {
        if graph.contains_key(&state) {
            continue;
        }
        let mut row = Vec::new();
        for event in closed.events().ids() {
            let moves = naive::outcomes(closed, &state, event).into_iter();
            row.extend(moves.filter(|it| !it.disabled && !it.violates).map(|it| (event, it.next)));
        }
        pending.extend(row.iter().map(|it| it.1.clone()));
        graph.insert(state, row);
    }
    graph
}

/// Whether the controller has an event that the model lacks, which the naive semantics lets happen.
pub(crate) fn invents_events(model: &Model, closed: &Model) -> bool {
    let events = |it: &Model| -> BTreeSet<_> {
        it.components().iter().flat_map(|it| it.alphabet()).collect()
    };
    events(model) != events(closed)
}

pub(crate) fn valuation(model: &Model, state: &State) -> Valuation {
    let (mut valuation, count) = (Valuation::first(model), model.components().len());
    model
        .component_ids()
        .for_each(|id| valuation.set_state(id, StateId::new(state[id.index()] as usize)));
    state[count..]
        .iter()
        .enumerate()
        .for_each(|(at, &it)| valuation.set_value(VariableId::new(at), it));
    valuation
}

pub(crate) fn tuple(model: &Model, state: &Valuation) -> State {
    let values = (0..model.exprs().variables().len()).map(|it| state.value(VariableId::new(it)));
    model.component_ids().map(|id| state.state(id).index() as i32).chain(values).collect()
}

/// The states of `run`, and its last step. All steps are possible, and all but the last are enabled
/// and no violation.
pub(crate) fn replay(closed: &Model, run: &Run) -> (Vec<State>, Step) {
    let (mut interpreter, mut step) = (Interpreter::new(closed), Step::default());
    let (mut state, mut states) = (run.start.clone(), vec![tuple(closed, &run.start)]);
    step.violations = interpreter.violations_in(&state);
    for (event, outcome) in run.steps() {
        assert!(step.is_enabled() && step.violations.is_empty());
        interpreter.outcome(&state, event, outcome, &mut step);
        assert_eq!(step.impossible, None);
        step.apply(&mut state);
        states.push(tuple(closed, &state));
    }
    (states, step)
}

/// The states that steps of `graph` which are `followed` lead to from `start`.
pub(crate) fn reach<'a>(
    graph: &'a Graph,
    start: &'a State,
    followed: impl Fn(&State, EventId) -> bool,
) -> BTreeSet<&'a State> {
    let (mut seen, mut pending) = (BTreeSet::from([start]), vec![start]);
    while let Some(state) = pending.pop() {
        let steps = graph[state].iter().filter(|it| followed(state, it.0));
        pending.extend(steps.map(|it| &it.1).filter(|&it| seen.insert(it)));
    }
    seen
}
