//! Runs that show why a controller, or a part of one, is needed or cannot exist.

use des_core::{Cause, Controller, Goal, Interpreter, Model, Run, Step};

use crate::analysis::{Along, Analysis, Subject, TooLarge};
use crate::error::listed;
use crate::{Consistency, Error, Options};

/// A fault of a closed loop, and a shortest run to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    goal: Goal,
    run: Run,
}

impl Finding {
    pub(crate) fn new(goal: Goal, run: Run) -> Self {
        Self { goal, run }
    }

    /// The kind of fault.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The run, whose start is a state of the closed loop.
    pub fn run(&self) -> &Run {
        &self.run
    }
}

const BREAKS: [Goal; 2] = [Goal::Violation, Goal::Uncontrollable];

/// What goes wrong under `controller`: the nearest deadlock, violation or disabled uncontrollable
/// event, or failing those the nearest livelock. Take a coordinator out of a correct controller,
/// and this is the conflict that it prevents.
///
/// # Errors
/// As for [`verify`](crate::verify).
pub fn find_fault(
    model: &Model,
    controller: &Controller,
    options: &Options,
) -> Result<Option<Finding>, Error> {
    let closed = controller.closed_loop(model)?;
    Subject { model, closed: &closed, options, along: Along::AllEvents }.ask(nearest_fault)
}

fn nearest_fault(analysis: &mut Analysis<'_>) -> Result<Option<Finding>, TooLarge> {
    // Where a supervisor refuses an uncontrollable event, the deadlock that this makes is not real.
    let broken = analysis.find_any(&BREAKS)?;
    let stuck = analysis.find_any(&[Goal::Deadlock])?;
    let nearest = match (broken, stuck) {
        (Some(broken), Some(stuck)) if stuck.1.events.len() + 1 < broken.1.events.len() => {
            Some(stuck)
        }
        (None, None) => analysis.find_any(&[Goal::Blocking])?,
        (broken, stuck) => broken.or(stuck),
    };
    Ok(nearest.map(|(goal, run)| Finding::new(goal, run)))
}

/// Why `model`, which has no supervisor, has none: a run under its specifications as they stand.
///
/// If uncontrollable events alone break a requirement or lead to blocking, it is such a run.
/// Otherwise every way to a marked state risks a fault, and it leads to the nearest. It is `None`
/// if the model has no initial state, or if nothing that breaks no requirement goes wrong.
///
/// # Errors
/// As for [`verify`](crate::verify).
pub fn why_empty(model: &Model, options: &Options) -> Result<Option<Finding>, Error> {
    let closed = Controller::of_specifications(model).closed_loop(model)?;
    let along = |along| Subject { model, closed: &closed, options, along };
    if let Some((goal, run)) = along(Along::UncontrollableEvents).ask(|it| it.find_any(&BREAKS))? {
        return Ok(Some(Finding::new(goal, run)));
    }
    along(Along::AllEvents).ask(|analysis| match analysis.find(Goal::Blocking)? {
        Some(run) if run.events.iter().all(|&event| !model.events().is_controllable(event)) => {
            Ok(Some(Finding::new(Goal::Blocking, run)))
        }
        _ => nearest_fault(analysis),
    })
}

/// One sentence on why `model` has no supervisor, given that `culprits` already have none.
pub(crate) fn reason(model: &Model, options: &Options, culprits: &[String]) -> String {
    if let Some(reason) = forced_violation(model, options) {
        return reason;
    }
    let starts = Interpreter::new(model).initial_states(1, 1 << 16);
    if starts.is_ok_and(|starts| starts.is_empty()) {
        return "the model has no initial state".to_owned();
    }
    let caveat = match options.consistency {
        Consistency::None => ", as far as abstractions without control consistency can tell",
        _ => "",
    };
    format!(
        "no way of disabling controllable events keeps {} safe and able to reach a marked state{caveat}",
        if culprits.is_empty() { "the model".to_owned() } else { listed(culprits) }
    )
}

fn forced_violation(model: &Model, options: &Options) -> Option<String> {
    let subject = Subject { model, closed: model, options, along: Along::UncontrollableEvents };
    let run = subject.ask_briefly(|analysis| analysis.find(Goal::Violation))??;
    let (mut interpreter, mut state, mut step) =
        (Interpreter::new(model), run.start, Step::default());
    let mut causes = interpreter.violations_in(&state);
    for &event in &run.events {
        interpreter.step(&state, event, &mut step);
        step.apply(&mut state);
        causes.clone_from(&step.violations);
    }
    let broken = match *causes.first()? {
        Cause::Component(id) => format!("specification `{}`", model.component(id).name()),
        Cause::Forbidden(id) => format!("a forbidden state of `{}`", model.component(id).name()),
        Cause::Condition(at) => format!("condition `{}`", model.conditions()[at].name()),
        Cause::Invariant(at) => format!("invariant `{}`", model.invariants()[at].name()),
        Cause::Range(id) => format!("the range of `{}`", model.exprs().variable(id).name()),
        Cause::Unused => return None,
    };
    let names: Vec<_> =
        run.events.iter().map(|&it| format!("`{}`", model.events().name(it))).collect();
    Some(match names.split_last() {
        None => format!("the initial state conflicts with {broken}"),
        Some((last, [])) => {
            format!("the uncontrollable event {last} can happen at once, against {broken}")
        }
        Some((last, before)) => format!(
            "nothing can stop the uncontrollable events {}, and then {last} goes against {broken}",
            listed(before)
        ),
    })
}
