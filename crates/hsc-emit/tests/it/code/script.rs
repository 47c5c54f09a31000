//! Seeded random runs, with the answers that the library's interpreter gives.

use std::fmt::Write;

use des_core::{Cause, EventId, Interpreter, Model, StateId, Step, Valuation, VariableId};
use fastrand::Rng;

/// In a model with more events, each state is asked about a sample of this many.
const EVENTS_PER_STATE: usize = 12;

#[derive(Clone, Debug)]
pub(super) enum Command {
    /// Start with these choices. The answer is whether it runs, and if so the state.
    Init(Vec<i32>),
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

/// Asks about `state`, and observes an event: one that it can follow, if there is any.
fn step(
    model: &Model,
    interpreter: &mut Interpreter<'_>,
    mut state: Valuation,
    random: &mut Rng,
    steps: &mut Vec<(Command, Vec<i32>)>,
) -> Option<Valuation> {
    let (mut step, mut events) = (Step::default(), Vec::from_iter(0..model.events().len()));
    random.shuffle(&mut events);
    let mut chosen = events.first().copied()?;
    let mut can_follow = false;
    for (at, &event) in events.iter().enumerate() {
        if can_follow && at >= EVENTS_PER_STATE {
            break;
        }
        interpreter.step(&state, EventId::new(event), &mut step);
        let is_ok = outcome(&step) == 0;
        steps.push((Command::Ask(event), vec![step.is_enabled().into()]));
        steps.push((Command::Probe(event), vec![outcome(&step), is_ok.into()]));
        if is_ok && !can_follow {
            (chosen, can_follow) = (event, true);
        }
    }
    interpreter.step(&state, EventId::new(chosen), &mut step);
    step.apply(&mut state);
    let next = can_follow.then_some(state);
    steps.push((Command::Observe(chosen), answer(model, outcome(&step), &next)));
    next
}
