//! Judging all that a result claims, and saying what its closed loop never does.

use des_core::{
    Component, Controller, DeadBehaviour, EventId, ExprId, Goal, Model, Proof, Run, Solution,
};
use num_bigint::BigUint;

use crate::explicit::is_added;
use crate::meter::{Bounded, SECOND, Stop, UNLIMITED, optional};
use crate::proof::{Standing, follow};
use crate::search::{Search, Target, check_deterministic};
use crate::verify::{PAST_VIOLATIONS, targets};
use crate::{Budget, Error, Options, count, dead, unobservable, variants};

const CONTROLLABLE: &str = "controllable";
const NONBLOCKING: &str = "nonblocking";
const MEETS_SPECS: &str = "meets_specs";
const PERMISSIVE: &str = "maximally_permissive";

/// The work for a shortest run to a fault that is known to exist.
const RUN_WORK: u64 = 30 * SECOND;
/// The least work for an answer that the verdict does not depend on.
pub(crate) const SIDE_WORK: u64 = 3 * SECOND;
/// The work for judging a result directly, when its proof has failed.
const DOUBT_WORK: u64 = 10 * SECOND;

/// Something that is wrong with a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    property: &'static str,
    meaning: String,
    requirement: Option<String>,
    run: Option<Run>,
}

impl Fault {
    fn without_run(property: &'static str, meaning: impl Into<String>) -> Self {
        Self { property, meaning: meaning.into(), requirement: None, run: None }
    }

    fn at(target: Target, model: &Model, run: Option<Run>) -> Self {
        let (mut requirement, which) = (None, if run.is_some() { "this" } else { "some" });
        let meaning = match target {
            Target::Fault(Goal::Violation) | Target::Event(_) => {
                format!("{which} run breaks a requirement")
            }
            Target::Fault(Goal::WronglyMarked) => {
                format!("{which} run is marked, but not by the specifications")
            }
            Target::Fault(Goal::Uncontrollable) => {
                format!("the last event of {which} run is uncontrollable, but disabled")
            }
            Target::Fault(Goal::Blocking | Goal::Deadlock) => {
                format!("after {which} run no marked state can be reached")
            }
            Target::Fault(Goal::Restriction) => {
                format!("{which} run is safe, but is not allowed or not marked")
            }
            Target::Loss(goal) => {
                let name = requirement.insert(model.reachable()[goal].name().to_owned());
                format!("after {which} run `{name}`, which must stay reachable, cannot be reached")
            }
        };
        Self { property: property(target), meaning, requirement, run }
    }

    /// What fails: `controllable`, `nonblocking`, `meets_specs`, `maximally_permissive`, `status`,
    /// `partial_observation` or `proof`.
    pub fn property(&self) -> &'static str {
        self.property
    }

    /// What is wrong, in words that lead up to the [`run`](Self::run).
    pub fn meaning(&self) -> &str {
        &self.meaning
    }

    /// If one of [`Model::reachable`] is lost, its name.
    pub fn requirement(&self) -> Option<&str> {
        self.requirement.as_deref()
    }

    /// A shortest run of the closed loop that shows it, unless that took too long to find or no run
    /// can show it.
    pub fn run(&self) -> Option<&Run> {
        self.run.as_ref()
    }
}

fn property(target: Target) -> &'static str {
    match target {
        Target::Fault(Goal::Uncontrollable) => CONTROLLABLE,
        Target::Fault(Goal::Blocking | Goal::Deadlock) => NONBLOCKING,
        Target::Fault(Goal::Restriction) => PERMISSIVE,
        _ => MEETS_SPECS,
    }
}

/// What [`judge`] found. A property is `None` if it was not judged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Judgement {
    faults: Vec<Fault>,
    /// The properties that fail though the result does not claim them.
    conceded: Vec<&'static str>,
    unjudged: Vec<&'static str>,
    states: Option<BigUint>,
    dead: DeadBehaviour,
    reads_unobservable: Vec<EventId>,
}

impl Judgement {
    /// Whether all that the result claims is true.
    pub fn passes(&self) -> bool {
        self.faults.is_empty()
    }

    /// Whether the controller never disables an uncontrollable event that the plant can do.
    pub fn is_controllable(&self) -> Option<bool> {
        self.holds(CONTROLLABLE)
    }

    /// Whether a marked state can always be reached.
    pub fn is_nonblocking(&self) -> Option<bool> {
        self.holds(NONBLOCKING)
    }

    /// Whether no requirement is broken, each of [`Model::reachable`] stays reachable, and only
    /// what the specifications mark is marked.
    pub fn meets_specs(&self) -> Option<bool> {
        self.holds(MEETS_SPECS)
    }

    /// Whether all that the monolithic supervisor allows and marks is allowed and marked. It is not
    /// judged for a model that holds a controller in place of its requirements.
    pub fn is_maximally_permissive(&self) -> Option<bool> {
        self.holds(PERMISSIVE)
    }

    /// One fault of each kind, the one with the shortest run first.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// As [`Verdict::states`](crate::Verdict::states), where they could be counted.
    pub fn states(&self) -> Option<&BigUint> {
        self.states.as_ref()
    }

    /// What the closed loop never does. It is empty for a result with no controller.
    pub fn dead(&self) -> &DeadBehaviour {
        &self.dead
    }

    /// The unobservable events that the controller [needs to see](crate::reads_unobservable).
    pub fn reads_unobservable(&self) -> &[EventId] {
        &self.reads_unobservable
    }

    fn unjudged() -> Self {
        Self {
            unjudged: vec![CONTROLLABLE, NONBLOCKING, MEETS_SPECS, PERMISSIVE],
            ..Self::default()
        }
    }

    fn holds(&self, property: &str) -> Option<bool> {
        if self.conceded.contains(&property) || self.faults.iter().any(|it| it.property == property)
        {
            return Some(false);
        }
        (!self.unjudged.contains(&property)).then_some(true)
    }

    /// Looks for each of `targets`. Gives those that occur.
    fn look_for(&mut self, search: &mut Search<'_>, targets: &[Target]) -> Bounded<Vec<Target>> {
        let mut found = Vec::new();
        for &target in targets {
            match optional(search.allow(UNLIMITED).occurs(target))? {
                None => self.unjudged.push(property(target)),
                Some(false) => {}
                Some(true) => {
                    let run = optional(search.allow(RUN_WORK).find(target))?.flatten();
                    self.faults.push(Fault::at(target, search.closed(), run));
                    found.push(target);
                }
            }
        }
        Ok(found)
    }
}

/// What a result says of its controller, beyond that it is safe, controllable and nonblocking.
#[derive(Clone, Copy)]
struct Claims {
    /// Whether a supervisor exists, if the result says.
    is_solved: Option<bool>,
    is_permissive: bool,
    needs_no_hidden_event: bool,
}

/// Judges all that `solution` claims about `model`, its status included.
///
/// A result for partial observation must need no unobservable event. It alone may fall short of the
/// monolithic supervisor, if it says so.
///
/// A [proof](Solution::proof) is checked in place of the closed loop, and a wrong one is a fault.
///
/// # Errors
/// If the result does not fit the model, either is nondeterministic, or a claim can be neither
/// proved nor refuted within the limits. A judgement is never a guess.
pub fn judge(model: &Model, solution: &Solution, options: &Options) -> Result<Judgement, Error> {
    let hides = solution.partial_observation
        && model.events().ids().any(|it| !model.events().is_observable(it));
    let claims = Claims {
        is_solved: Some(solution.outcome.is_ok()),
        is_permissive: solution.maximally_permissive || !hides,
        needs_no_hidden_event: hides,
    };
    match &solution.outcome {
        Ok(controller) => examine(model, controller, solution.proof.as_ref(), claims, options),
        Err(_) => {
            let mut refusing = Controller::new(model);
            refusing.restrict_initial(ExprId::FALSE);
            examine(model, &refusing, None, claims, options)
        }
    }
}

/// Judges `model` under its requirements [as they are written](crate::as_written), and under any
/// controller that it holds.
///
/// # Errors
/// As for [`judge`].
pub fn judge_as_written(model: &Model, options: &Options) -> Result<Judgement, Error> {
    let claims = Claims { is_solved: None, is_permissive: true, needs_no_hidden_event: false };
    examine(model, &variants::as_written(model), None, claims, options)
}

fn examine(
    model: &Model,
    controller: &Controller,
    proof: Option<&Proof>,
    claims: Claims,
    options: &Options,
) -> Result<Judgement, Error> {
    let (closed, open) =
        (variants::closed_loop(model, controller)?, variants::without_controller(model));
    check_deterministic(&closed, options)?;
    let mut search = Search::new(&open, &closed, options);
    let standing = proof.map(|proof| follow(model, controller, proof, options)).transpose()?;
    let mut judgement = match standing.flatten() {
        None => decide(model, &mut search, claims, options)?,
        Some(Standing::Proven) => Judgement::default(),
        Some(Standing::Doubted { meaning, is_final }) => {
            search = search.within(DOUBT_WORK);
            let mut judgement = match decide(model, &mut search, claims, options) {
                Err(Error::TooLarge | Error::SearchLimit) => Judgement::unjudged(),
                judgement => judgement?,
            };
            if is_final || (judgement.passes() && judgement.is_nonblocking().is_none()) {
                judgement.faults.push(Fault::without_run("proof", meaning));
            }
            judgement
        }
    };
    judgement.states = if search.has_answered() {
        optional(search.allow(UNLIMITED).count())?
    } else if judgement.passes() {
        count::of_right_controller(&open, controller, &mut search, options)?
    } else {
        None
    };
    if claims.is_solved != Some(false) {
        // A result that was too large to judge has had its share of work.
        let budget =
            if judgement.is_nonblocking().is_some() { Budget::Thorough } else { Budget::Quick };
        judgement.dead = dead::find(model, &mut search, budget, options)?;
        judgement.reads_unobservable = unobservable::of_closed_loop(&closed, &judgement.dead);
    }
    if claims.needs_no_hidden_event
        && let Some(&event) = judgement.reads_unobservable.first()
    {
        let name = model.events().name(event);
        let meaning =
            format!("the result is for partial observation, but it needs to see `{name}`");
        judgement.faults.push(Fault::without_run("partial_observation", meaning));
    }
    judgement.faults.sort_by_key(|it| it.run.as_ref().map_or(usize::MAX, |run| run.events.len()));
    Ok(judgement)
}

/// Decides all that a solved result claims of `controller`, and nothing more.
pub(crate) fn decide_directly(
    model: &Model,
    controller: &Controller,
    options: &Options,
) -> Result<Judgement, Error> {
    let closed = variants::closed_loop(model, controller)?;
    let claims =
        Claims { is_solved: Some(true), is_permissive: true, needs_no_hidden_event: false };
    decide(model, &mut Search::new(model, &closed, options), claims, options)
}

/// Decides the claims about the closed loop of `search`, which is `model` under some controller.
fn decide(
    model: &Model,
    search: &mut Search<'_>,
    claims: Claims,
    options: &Options,
) -> Result<Judgement, Error> {
    let (restriction, mut targets) = (Target::Fault(Goal::Restriction), targets(model));
    let can_judge_permissiveness = targets.contains(&restriction);
    // The argument backwards cannot tell which states of the controller's own automata come up.
    let has_memory = |it: &Component| is_added(it.role()) && it.state_count() > 1;
    let may_be_optimal = can_judge_permissiveness
        && claims.is_solved != Some(false)
        && !search.closed().components().iter().any(has_memory);
    let mut judgement = Judgement::default();
    let Some(has_start) = explore(search, may_be_optimal)? else { return Ok(judgement) };
    targets.retain(|&it| it != restriction || claims.is_permissive);
    let found = judgement.look_for(search, &targets)?;
    if found.contains(&Target::Fault(Goal::Violation)) {
        let lenient = search.closed().without_requirements();
        let others: Vec<_> = PAST_VIOLATIONS.into_iter().filter(|it| !found.contains(it)).collect();
        judgement.look_for(&mut Search::new(&lenient, &lenient, options), &others)?;
    }
    if claims.is_solved == Some(true) && !has_start {
        let meaning = "the status is `solved`, but the closed loop has no initial state";
        judgement.faults.push(Fault::without_run("status", meaning));
    }
    if judgement.passes() && !judgement.unjudged.is_empty() {
        return Err(Error::TooLarge);
    }
    if !can_judge_permissiveness {
        judgement.unjudged.push(PERMISSIVE);
    } else if !claims.is_permissive {
        match optional(search.allow(SIDE_WORK.max(search.spent())).occurs(restriction))? {
            None => judgement.unjudged.push(PERMISSIVE),
            Some(occurs) => judgement.conceded.extend(occurs.then_some(PERMISSIVE)),
        }
    }
    Ok(judgement)
}

/// Explores the closed loop, and tells whether it has a start. If it `may_be_optimal`, an argument
/// backwards takes turns with that, and `None` says that it has shown every claim to hold.
fn explore(search: &mut Search<'_>, mut may_be_optimal: bool) -> Bounded<Option<bool>> {
    let mut turn = 8 * search.first_turn();
    loop {
        let is_too_large =
            match search.allow(if may_be_optimal { turn } else { UNLIMITED }).explore() {
                Err(stop @ (Stop::Work | Stop::Size)) if may_be_optimal => stop == Stop::Size,
                answer => return answer.map(Some),
            };
        let share = if search.favours_explicit() { turn / 8 } else { turn };
        match search.allow(if is_too_large { UNLIMITED } else { share }).is_shown_optimal() {
            Ok(true) => return Ok(None),
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            _ if is_too_large || search.has_ended() => return Err(Stop::Size),
            Err(Stop::Work) => turn = turn.saturating_mul(2),
            Ok(false) | Err(Stop::Size) => may_be_optimal = false,
        }
    }
}
