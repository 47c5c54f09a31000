//! Runs that show why a controller, or a part of one, is needed or cannot exist.

use des_core::{Cause, Controller, Goal, Interpreter, Model, Run, Step};

use crate::meter::{Bounded, SECOND, Stop, optional};
use crate::search::{Search, Target, check_deterministic};
use crate::verify::find_each;
use crate::{Error, Options, variants};

/// A fault of a closed loop, and a shortest run to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(crate) target: Target,
    pub(crate) run: Run,
}

impl Finding {
    /// The kind of fault. To lose one of [`Model::reachable`] counts as [`Goal::Blocking`].
    pub fn goal(&self) -> Goal {
        match self.target {
            Target::Fault(goal) => goal,
            _ => Goal::Blocking,
        }
    }

    /// If the run ends where one of [`Model::reachable`] can no longer be reached, its position.
    pub fn reachable(&self) -> Option<usize> {
        match self.target {
            Target::Loss(goal) => Some(goal),
            _ => None,
        }
    }

    /// The run, whose start is a state of the closed loop.
    pub fn run(&self) -> &Run {
        &self.run
    }
}

/// The work for finding the nearest fault.
const FAULT_WORK: u64 = 40 * SECOND;
/// The work for following a blocking run on to a deadlock.
const DEADLOCK_WORK: u64 = 2 * SECOND;
/// The work for finding the uncontrollable events that make a result empty.
const REASON_WORK: u64 = SECOND / 2;

const BREAKS: [Target; 2] = [Target::Fault(Goal::Violation), Target::Fault(Goal::Uncontrollable)];

/// What goes wrong under `controller`: the nearest deadlock, violation or disabled uncontrollable
/// event, or failing those the nearest state from which no marked one, or one of
/// [`Model::reachable`], can be reached. That also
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
    let closed = variants::closed_loop(model, controller)?;
    check_deterministic(&closed, options)?;
    nearest_fault(&mut Search::new(model, &closed, options))
}

/// The shortest run to any of `targets`. The first wins a tie.
fn nearest(
    search: &mut Search<'_>,
    targets: impl IntoIterator<Item = Target>,
) -> Bounded<Option<Finding>> {
    Ok(find_each(search, targets)?.into_iter().min_by_key(|it| it.run.events.len()))
}

/// The nearest state from which the marked states or one of the model's goals cannot be reached.
fn nearest_blocking(search: &mut Search<'_>) -> Bounded<Option<Finding>> {
    let losses = (0..search.closed().reachable().len()).map(Target::Loss);
    nearest(search, [Target::Fault(Goal::Blocking)].into_iter().chain(losses))
}

fn nearest_fault(search: &mut Search<'_>) -> Result<Option<Finding>, Error> {
    let given_up =
        |stop| if stop == Stop::Cancelled { Error::Cancelled } else { Error::SearchLimit };
    let broken = nearest(search.allow(FAULT_WORK), BREAKS).map_err(given_up)?;
    let blocking = nearest_blocking(search).map_err(given_up)?;
    // In a large system, all else may go on for thousands of events after one part is stuck.
    let deadlock = match &blocking {
        Some(blocking) if blocking.reachable().is_none() => {
            optional(nearest(search.allow(DEADLOCK_WORK), [Target::Fault(Goal::Deadlock)]))?
                .flatten()
        }
        _ => None,
    };
    Ok(match (broken, deadlock) {
        // Where a supervisor refuses an uncontrollable event, the deadlock that follows is not real.
        (Some(broken), Some(stuck)) if stuck.run.events.len() + 1 < broken.run.events.len() => {
            Some(stuck)
        }
        (broken, stuck) => broken.or(stuck).or(blocking),
    })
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
    let closed = variants::closed_loop(model, &variants::as_written(model))?;
    check_deterministic(&closed, options)?;
    let mut search = Search::new(model, &closed, options).uncontrollably();
    if let Some(forced) = nearest(&mut search, BREAKS)? {
        return Ok(Some(forced));
    }
    search = Search::new(model, &closed, options);
    match nearest_blocking(&mut search)? {
        Some(it) if it.run.events.iter().all(|&event| !model.events().is_controllable(event)) => {
            Ok(Some(it))
        }
        _ => nearest_fault(&mut search),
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
    let goals = if model.reachable().is_empty() { "" } else { " and all that must stay reachable" };
    format!(
        "no way of disabling controllable events keeps {} safe and able to reach a marked state{goals}{caveat}",
        if culprits.is_empty() { "the model".to_owned() } else { listed(culprits) }
    )
}

fn forced_violation(model: &Model, options: &Options) -> Option<String> {
    let mut search = Search::new(model, model, options).uncontrollably();
    let run = search.allow(REASON_WORK).find(Target::Fault(Goal::Violation)).ok()??;
    let (mut interpreter, mut state, mut step) =
        (Interpreter::new(model), run.start.clone(), Step::default());
    let mut causes = interpreter.violations_in(&state);
    for (event, outcome) in run.steps() {
        interpreter.outcome(&state, event, outcome, &mut step);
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
