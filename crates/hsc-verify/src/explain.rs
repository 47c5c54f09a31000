//! Runs that show why a controller, or a part of one, is needed or cannot exist.

use des_core::{Cause, Controller, Goal, Interpreter, Model, Run, Step};

use crate::analysis::{Along, Subject, check_deterministic};
use crate::{Error, Options};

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

/// The steps on decision diagrams for finding the nearest fault: about half a minute.
const FAULT_WORK: u64 = 150_000_000;
/// The same for following a blocking run on to a deadlock: about a second.
const DEADLOCK_WORK: u64 = 5_000_000;
/// The same for finding the uncontrollable events that make a result empty.
const REASON_WORK: u64 = 1_000_000;

const BREAKS: [Goal; 2] = [Goal::Violation, Goal::Uncontrollable];

/// What goes wrong under `controller`: the nearest deadlock, violation or disabled uncontrollable
/// event, or failing those the nearest state from which no marked one can be reached. That also
/// stands in for a deadlock that is too far off to find in about a second. Take a coordinator out
/// of a correct controller, and this is the conflict that it prevents.
///
/// # Errors
/// As for [`verify`](crate::verify).
pub fn find_fault(
    model: &Model,
    controller: &Controller,
    options: &Options,
) -> Result<Option<Finding>, Error> {
    let closed = controller.closed_loop(model)?;
    check_deterministic(&closed, options)?;
    nearest_fault(&Subject { model, closed: &closed, options, along: Along::AllEvents })
}

fn nearest_fault(subject: &Subject<'_>) -> Result<Option<Finding>, Error> {
    let (broken, blocking) = subject
        .ask_within(FAULT_WORK, |it| Ok((it.find_any(&BREAKS)?, it.find_any(&[Goal::Blocking])?)))
        .ok_or(Error::SearchLimit)?;
    // In a large system, all else may go on for thousands of events after one part is stuck.
    let deadlock =
        |_: &_| subject.ask_within(DEADLOCK_WORK, |it| it.find_any(&[Goal::Deadlock]))?;
    let nearest = match (broken, blocking.as_ref().and_then(deadlock)) {
        // Where a supervisor refuses an uncontrollable event, the deadlock that follows is not real.
        (Some(broken), Some(stuck)) if stuck.1.events.len() + 1 < broken.1.events.len() => {
            Some(stuck)
        }
        (broken, stuck) => broken.or(stuck).or(blocking),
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
    let subject = along(Along::AllEvents);
    match subject.ask(|analysis| analysis.find(Goal::Blocking))? {
        Some(run) if run.events.iter().all(|&event| !model.events().is_controllable(event)) => {
            Ok(Some(Finding::new(Goal::Blocking, run)))
        }
        _ => nearest_fault(&subject),
    }
}

/// One sentence on why `model` has no supervisor, given that the plants and specifications named
/// in `culprits` already have none. `caveat` ends the sentence if no single run shows the reason.
pub fn empty_reason(model: &Model, culprits: &[String], caveat: &str, options: &Options) -> String {
    if let Some(reason) = forced_violation(model, options) {
        return reason;
    }
    let starts = Interpreter::new(model).initial_states(1, 1 << 16);
    if starts.is_ok_and(|starts| starts.is_empty()) {
        return "the model has no initial state".to_owned();
    }
    format!(
        "no way of disabling controllable events keeps {} safe and able to reach a marked state{caveat}",
        if culprits.is_empty() { "the model".to_owned() } else { listed(culprits) }
    )
}

fn forced_violation(model: &Model, options: &Options) -> Option<String> {
    let subject = Subject { model, closed: model, options, along: Along::UncontrollableEvents };
    let run = subject.ask_within(REASON_WORK, |analysis| analysis.find(Goal::Violation))??;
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

/// The first few of `names`, and how many more there are.
fn listed(names: &[String]) -> String {
    const SHOWN: usize = 20;
    match names.split_at_checked(SHOWN) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
