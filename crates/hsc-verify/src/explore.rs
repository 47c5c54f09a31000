//! The state space of a model with guards and variables, built with the interpreter.

use des_core::{
    Automaton, AutomatonBuilder, EventId, EventSet, Fate, Interpreter, LimitExceeded, Model, Role,
    StateId, Step, Valuation, Valuations,
};

/// The reachable states of a model, numbered breadth first. The dump state comes last.
pub(crate) struct Space<'a> {
    pub(crate) automaton: Automaton,
    pub(crate) valuations: Valuations<'a>,
}

/// Explores `model` from `starts`, which become the first states and must be no violations.
/// `fate` decides on each step that the plant can take, and the roles that `marks` accepts decide
/// the marking.
pub(crate) fn explore<'a>(
    model: &'a Model,
    starts: &[Valuation],
    max_states: usize,
    marks: impl Fn(Role) -> bool,
    mut fate: impl FnMut(StateId, EventId, &Step) -> Fate,
) -> Result<Space<'a>, LimitExceeded> {
    let alphabet: EventSet = model.components().iter().flat_map(|it| it.alphabet()).collect();
    let mut valuations = Valuations::new(model);
    starts.iter().for_each(|start| _ = valuations.add(start));
    let mut interpreter = Interpreter::new(model);
    let (mut valuation, mut step) = (Valuation::first(model), Step::default());
    let mut builder = AutomatonBuilder::new(alphabet.clone());
    let mut dumped = Vec::new();
    // A state of many components has many transitions, and the memory has to hold those too.
    let mut transitions_left = max_states.saturating_mul(12).clamp(1 << 25, 1 << 31);
    for source in (0..).map(StateId::new) {
        if source.index() == valuations.count() {
            break;
        }
        valuations.load(source, &mut valuation);
        for event in &alphabet {
            interpreter.step(&valuation, event, &mut step);
            if step.impossible.is_some() {
                continue;
            }
            match fate(source, event, &step) {
                Fate::Keep => builder.transition(event, valuations.add_successor(source, &step)),
                Fate::Dump => dumped.push((source, event)),
                Fate::Remove => continue,
            }
            transitions_left -= 1;
            if valuations.count() > max_states || transitions_left == 0 {
                return Err(LimitExceeded::new(max_states));
            }
        }
        builder.end_state(interpreter.is_marked_by(&valuation, &marks));
    }
    let automaton = builder.build((!starts.is_empty()).then_some(StateId::new(0)));
    Ok(Space { automaton: automaton.dumping(&dumped), valuations })
}

/// The fate of a step in a model that has no controller.
pub(crate) fn dump_violations(_: StateId, _: EventId, step: &Step) -> Fate {
    if step.violations.is_empty() { Fate::Keep } else { Fate::Dump }
}
