//! Checking a controller against its model.

use des_core::{Controller, Goal, Model};
use num_bigint::BigUint;

use crate::meter::Bounded;
use crate::search::{Search, Target, check_deterministic};
use crate::{Error, Finding, Options, variants};

/// What [`verify`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    findings: Vec<Finding>,
    states: BigUint,
}

impl Verdict {
    /// Whether the closed loop behaves exactly as under the monolithic supervisor.
    pub fn passes(&self) -> bool {
        self.findings.is_empty()
    }

    /// Whether it never disables an uncontrollable event that the plant can do.
    pub fn is_controllable(&self) -> bool {
        self.lacks(Goal::Uncontrollable)
    }

    /// Whether it can always reach a marked state.
    pub fn is_nonblocking(&self) -> bool {
        self.lacks(Goal::Blocking)
    }

    /// Whether it breaks no requirement, keeps each of [`Model::reachable`] reachable, and marks
    /// only what the specifications mark.
    pub fn meets_specs(&self) -> bool {
        self.lacks(Goal::Violation)
            && self.lacks(Goal::WronglyMarked)
            && self.findings.iter().all(|finding| finding.reachable().is_none())
    }

    /// Whether it allows and marks everything that the monolithic supervisor does.
    pub fn is_maximally_permissive(&self) -> bool {
        self.lacks(Goal::Restriction)
    }

    /// A shortest counterexample for each kind of fault, the shortest first.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The number of distinct tuples of plant states, specification states and variable values
    /// that the closed loop reaches without a violation.
    pub fn states(&self) -> &BigUint {
        &self.states
    }

    fn lacks(&self, goal: Goal) -> bool {
        self.findings.iter().all(|finding| finding.target != Target::Fault(goal))
    }
}

/// A search stops at a violation, but the machine does not. So these faults, which do not concern
/// the requirements, are then looked for again with the requirements taken out.
pub(crate) const PAST_VIOLATIONS: [Target; 2] =
    [Target::Fault(Goal::Uncontrollable), Target::Fault(Goal::Blocking)];

/// The faults that a controller for `model` can have.
pub(crate) fn targets(model: &Model) -> Vec<Target> {
    let goals = [Goal::Violation, Goal::Uncontrollable, Goal::WronglyMarked, Goal::Blocking];
    let restriction = variants::states_its_problem(model).then_some(Goal::Restriction);
    let losses = (0..model.reachable().len()).map(Target::Loss);
    goals
        .map(Target::Fault)
        .into_iter()
        .chain(losses)
        .chain(restriction.map(Target::Fault))
        .collect()
}

/// Checks `controller` on the whole closed loop, with no abstraction: state by state or on decision
/// diagrams, whichever finishes first. To check that no supervisor exists, pass a controller that
/// accepts no initial state. [`judge`](crate::judge) checks a whole result.
///
/// # Errors
/// If the controller does not fit the model, either is nondeterministic, or the closed loop is too
/// large to finish. A verdict is never a guess.
pub fn verify(model: &Model, controller: &Controller, options: &Options) -> Result<Verdict, Error> {
    let (closed, open) =
        (variants::closed_loop(model, controller)?, variants::without_controller(model));
    check_deterministic(&closed, options)?;
    let mut search = Search::new(&open, &closed, options);
    let findings = find_each(&mut search, targets(model))?;
    let mut verdict = Verdict { findings, states: search.count()? };
    if !verdict.lacks(Goal::Violation) {
        let lenient = closed.without_requirements();
        let is_new = |target: &Target| verdict.findings.iter().all(|it| it.target != *target);
        let others = PAST_VIOLATIONS.into_iter().filter(is_new);
        let more = find_each(&mut Search::new(&lenient, &lenient, options), others)?;
        verdict.findings.extend(more);
    }
    verdict.findings.sort_by_key(|finding| finding.run().events.len());
    Ok(verdict)
}

/// A shortest run to each of `targets` that occurs.
pub(crate) fn find_each(
    search: &mut Search<'_>,
    targets: impl IntoIterator<Item = Target>,
) -> Bounded<Vec<Finding>> {
    let mut findings = Vec::new();
    for target in targets {
        findings.extend(search.find(target)?.map(|run| Finding { target, run }));
    }
    Ok(findings)
}
