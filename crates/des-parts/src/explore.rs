//! The state space of a model with guards and variables, built with the interpreter.

use des_core::{
    Automaton, AutomatonBuilder, EventId, EventSet, Interpreter, Model, Role, StateId, Step,
    Valuation, Valuations,
};

use crate::UnfoldError;

/// The states explored between two calls of `go_on`.
const STATES_PER_CALL: usize = 256;

/// The automaton of `model` from `start`, which is no violation. Violations lead to the dump
/// state, and the components in the role `marks` decide the marking.
pub(crate) fn explore(
    model: &Model,
    name: &str,
    start: &Valuation,
    marks: Role,
    max_states: usize,
    go_on: &mut dyn FnMut(usize) -> bool,
) -> Result<Automaton, UnfoldError> {
    let alphabet: EventSet = model.components().iter().flat_map(|it| it.alphabet()).collect();
    let mut valuations = Valuations::new(model);
    valuations.add(start);
    let mut interpreter = Interpreter::new(model);
    let (mut valuation, mut step) = (Valuation::first(model), Step::default());
    let mut builder = AutomatonBuilder::new(alphabet.clone());
    let mut dumped = Vec::new();
    // A state of many components has many transitions, and the memory has to hold those too.
    let mut transitions_left = max_states.saturating_mul(12).clamp(1 << 25, 1 << 31);
    for source in (0..).map(StateId::new) {
        if source.index() == valuations.count() {
            break;
        } else if (source.index() + 1) % STATES_PER_CALL == 0
            && !go_on(STATES_PER_CALL * (alphabet.len() + model.components().len()))
        {
            return Err(UnfoldError::Stopped);
        }
        valuations.load(source, &mut valuation);
        for event in &alphabet {
            interpreter.step(&valuation, event, &mut step);
            if step.outcomes > 1 {
                check_one_outcome(model, &mut interpreter, &valuation, event, &step)?;
            }
            if step.impossible.is_some() {
                continue;
            } else if step.violations.is_empty() {
                builder.transition(event, valuations.add_successor(source, &step));
            } else {
                dumped.push((source, event));
            }
            transitions_left -= 1;
            if valuations.count() > max_states || transitions_left == 0 {
                let what = format!("the automaton for `{name}`");
                return Err(UnfoldError::TooLarge { what, members: Vec::new() });
            }
        }
        builder.end_state(interpreter.is_marked_by(&valuation, |role| role == marks));
    }
    Ok(builder.build(Some(StateId::new(0))).dumping(&dumped))
}

/// Fails unless every outcome of `event` does what the `first` does.
fn check_one_outcome(
    model: &Model,
    interpreter: &mut Interpreter<'_>,
    state: &Valuation,
    event: EventId,
    first: &Step,
) -> Result<(), UnfoldError> {
    let effect = |step: &Step| {
        let mut next = state.clone();
        step.apply(&mut next);
        (next, step.violations.is_empty(), step.impossible.is_some())
    };
    let mut other = Step::default();
    let mut differs = |number| {
        interpreter.outcome(state, event, number, &mut other);
        effect(&other) != effect(first)
    };
    if !(1..first.outcomes).any(&mut differs) {
        return Ok(());
    }
    let mut has_choice = |id| {
        let edges = model.component(id).edges_on(state.state(id), event);
        edges.filter(|edge| interpreter.holds(edge.guard, state)).count() > 1
    };
    let id = model.component_ids().find(|&id| has_choice(id)).expect("there are several outcomes");
    Err(UnfoldError::Nondeterministic {
        component: model.component(id).name().to_owned(),
        state: model.component(id).state_name(state.state(id)).into_owned(),
        event: model.events().name(event).to_owned(),
    })
}
