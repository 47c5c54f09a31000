//! Seeded random runs, with the answers that the library's interpreter gives.

use std::collections::BTreeSet;
use std::fmt::Write;

use des_core::{
    Cause, EventId, ExprId, Exprs, Interpreter, Model, Node, StateId, Step, Valuation, VariableId,
};
use fastrand::Rng;

/// In a model with more events, each state is asked about a sample of this many.
const EVENTS_PER_STATE: usize = 12;

#[derive(Clone, Debug)]
pub(super) enum Command {
    /// Start with these choices. The answer is whether it runs, and if so the state.
    Init(Vec<i32>),
    /// Say where an automaton or a variable is after the next event. There is no answer.
    Expect { is_state: bool, which: usize, value: i32 },
    /// The answer is whether the event is enabled.
    Ask(usize),
    /// Observe the event on a copy. The answer is the outcome, and whether the copy still runs.
    Probe(usize),
    /// The answer is the outcome, and the state if it still runs.
    Observe(usize),
}

pub(super) struct Script {
    pub(super) model: Model,
    /// Whether the code must ask where the plant starts.
    pub(super) has_choices: bool,
    pub(super) steps: Vec<(Command, Vec<i32>)>,
}

impl Script {
    /// A walk of `length` steps, which starts again when it is stuck and now and then before.
    pub(super) fn of(closed_loop: &Model, length: usize) -> Self {
        let model = closed_loop.deployed();
        let mut interpreter = Interpreter::new(&model);
        let starts = interpreter.initial_states(500, 10_000).unwrap();
        let random = &mut Rng::with_seed(length as u64);
        let (mut steps, mut state) = (Vec::new(), None);
        for _ in 0..length {
            state = match state.filter(|_| random.usize(0..300) > 0) {
                Some(state) => step(&model, &mut interpreter, state, random, &mut steps),
                None => {
                    let (choices, start) = pick_start(&model, &starts, random);
                    let start =
                        start.filter(|it| interpreter.holds(model.controller_initial(), it));
                    steps.push((Command::Init(choices), answer(&model, start.is_some(), &start)));
                    start
                }
            };
            if state.is_none() && !model.events().is_empty() {
                let event = random.usize(0..model.events().len());
                steps.extend([(Command::Ask(event), vec![0]), (Command::Observe(event), vec![4])]);
            }
        }
        Self { has_choices: starts.len() > 1, steps, model: model.clone() }
    }

    /// The commands as `driver.c` reads them.
    pub(super) fn input(&self) -> String {
        let mut text = String::new();
        for (command, _) in &self.steps {
            _ = match command {
                Command::Init(choices) => writeln!(text, "i {} {}", choices.len(), line(choices)),
                Command::Expect { is_state, which, value } => {
                    writeln!(text, "{} {which} {value}", if *is_state { 's' } else { 'v' })
                }
                Command::Ask(event) => writeln!(text, "a {event}"),
                Command::Probe(event) => writeln!(text, "p {event}"),
                Command::Observe(event) => writeln!(text, "o {event}"),
            };
        }
        text
    }

    /// Compares what `driver.c` printed.
    pub(super) fn check(&self, printed: &str) {
        assert_eq!(printed.lines().count(), self.steps.len());
        for (at, ((command, expected), found)) in self.steps.iter().zip(printed.lines()).enumerate()
        {
            assert_eq!(found, line(expected), "command {at}, {command:?}");
        }
    }
}

fn line(numbers: &[i32]) -> String {
    numbers.iter().map(i32::to_string).collect::<Vec<_>>().join(" ")
}

fn variable_ids(model: &Model) -> impl Iterator<Item = VariableId> + use<> {
    (0..model.exprs().variables().len()).map(VariableId::new)
}

fn answer(model: &Model, first: impl Into<i32>, state: &Option<Valuation>) -> Vec<i32> {
    let mut numbers = vec![first.into()];
    if let Some(state) = state {
        numbers.extend(model.component_ids().map(|id| state.state(id).index() as i32));
        numbers.extend(variable_ids(model).map(|id| state.value(id)));
    }
    numbers
}

/// Choices that are often slightly wrong, and the initial state that they stand for, if any.
fn pick_start(
    model: &Model,
    starts: &[Valuation],
    random: &mut Rng,
) -> (Vec<i32>, Option<Valuation>) {
    if starts.len() < 2 {
        return (Vec::new(), starts.first().cloned());
    }
    // With more starts than were listed, a changed one may be among the others.
    let may_change = starts.len() < 500;
    let mut start = random.choice(starts).unwrap().clone();
    let mut changed = |value: i32| match may_change && random.usize(0..4) == 0 {
        true => [-1, 256, i32::MAX, value + 1, value - 1, 0][random.usize(0..6)],
        false => value,
    };
    let mut choices = Vec::new();
    for id in model.component_ids().filter(|&id| model.component(id).initial_states().len() > 1) {
        choices.push(changed(start.state(id).index() as i32));
        start.set_state(id, StateId::new(choices[choices.len() - 1] as u32 as usize));
    }
    for id in variable_ids(model).filter(|&id| model.exprs().variable(id).initial().is_none()) {
        choices.push(changed(start.value(id)));
        start.set_value(id, choices[choices.len() - 1]);
    }
    (choices, starts.contains(&start).then_some(start))
}

fn outcome(step: &Step) -> i32 {
    match step {
        Step { impossible: Some(_), .. } => 1,
        _ if !step.disabled_by.is_empty() => 2,
        _ if step.violations.iter().any(|it| matches!(it, Cause::Range(_))) => 3,
        _ => 0,
    }
}

/// The outcome of an event that can end in several states, when nothing says in which.
const AMBIGUOUS: i32 = 5;

/// What the code must answer for `event` when it is told nothing.
fn untold_outcome(
    model: &Model,
    interpreter: &mut Interpreter<'_>,
    state: &Valuation,
    event: EventId,
) -> i32 {
    let mut step = Step::default();
    interpreter.step(state, event, &mut step);
    let mut has_choice = |id| {
        let edges = model.component(id).edges_on(state.state(id), event);
        let edges: Vec<_> = edges.filter(|it| interpreter.holds(it.guard, state)).collect();
        let ends = edges.iter().map(|edge| {
            let mut values: Vec<_> = variable_ids(model).map(|id| state.value(id)).collect();
            for update in edge.updates {
                values[update.variable.index()] = value_in(model.exprs(), update.value, state);
            }
            (edge.target, values)
        });
        ends.collect::<BTreeSet<_>>().len() > 1
    };
    let is_ambiguous = step.outcomes > 1 && model.component_ids().any(&mut has_choice);
    match step.impossible {
        None | Some(Cause::Invariant(_)) if is_ambiguous && step.disabled_by.is_empty() => {
            AMBIGUOUS
        }
        None | Some(Cause::Invariant(_)) if is_ambiguous => 2,
        _ => outcome(&step),
    }
}

/// The value of a small expression.
pub(super) fn value_in(exprs: &Exprs, expr: ExprId, state: &Valuation) -> i32 {
    let of = |expr| value_in(exprs, expr, state);
    match *exprs.node(expr) {
        Node::Variable(id) => state.value(id),
        Node::InState(id, wanted) => (state.state(id) == wanted).into(),
        Node::Not(operand) => 1 - of(operand),
        Node::And(ref operands) => operands.iter().all(|&it| of(it) == 1).into(),
        Node::Or(ref operands) => operands.iter().any(|&it| of(it) == 1).into(),
        Node::Compare(how, left, right) => how.holds(of(left), of(right)).into(),
        Node::Arithmetic(how, left, right) => how.apply(of(left), of(right)).unwrap(),
        Node::If(test, then, otherwise) => of(if of(test) == 1 { then } else { otherwise }),
        _ => exprs.constant(expr).unwrap(),
    }
}

/// Asks about `state`, and observes an event: one that it can follow, if there is any.
fn step(
    model: &Model,
    interpreter: &mut Interpreter<'_>,
    mut state: Valuation,
    random: &mut Rng,
    steps: &mut Vec<(Command, Vec<i32>)>,
) -> Option<Valuation> {
    let (mut step, mut events) = (Step::default(), Vec::from_iter(model.events().ids()));
    random.shuffle(&mut events);
    let (first, mut chosen) = (events.first().copied()?, None);
    for (at, &event) in events.iter().enumerate() {
        if chosen.is_some() && at >= EVENTS_PER_STATE {
            break;
        }
        let untold = untold_outcome(model, interpreter, &state, event);
        steps.push((Command::Ask(event.index()), vec![(!matches!(untold, 1 | 2)).into()]));
        steps.push((Command::Probe(event.index()), vec![untold, (untold == 0).into()]));
        interpreter.step(&state, event, &mut step);
        interpreter.outcome(&state, event, random.usize(0..step.outcomes), &mut step);
        if outcome(&step) == 0 && chosen.is_none() {
            chosen = Some((event, step.clone(), untold == AMBIGUOUS));
        }
    }
    let Some((event, step, must_tell)) = chosen else {
        let untold = untold_outcome(model, interpreter, &state, first);
        steps.push((Command::Observe(first.index()), vec![untold]));
        return None;
    };
    step.apply(&mut state);
    let states = model.component_ids().map(|id| (true, id.index(), state.state(id).index() as i32));
    let values = variable_ids(model).map(|id| (false, id.index(), state.value(id)));
    for (is_state, which, value) in states.chain(values).filter(|_| must_tell) {
        steps.push((Command::Expect { is_state, which, value }, Vec::new()));
    }
    let next = Some(state);
    steps.push((Command::Observe(event.index()), answer(model, 0, &next)));
    next
}
