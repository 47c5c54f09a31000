//! Checking a controller against its model.

use des_core::{Controller, Goal, Model, Run};
use num_bigint::BigUint;

use crate::analysis::{Along, Subject};
use crate::{Error, Finding, Options};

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

    /// Whether it breaks no requirement, and marks only what the specifications mark.
    pub fn meets_specs(&self) -> bool {
        self.lacks(Goal::Violation) && self.lacks(Goal::WronglyMarked)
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
        self.findings.iter().all(|finding| finding.goal() != goal)
    }
}

const FAULTS: [Goal; 5] =
    [Goal::Violation, Goal::Uncontrollable, Goal::WronglyMarked, Goal::Blocking, Goal::Restriction];

/// Checks `controller` on the whole closed loop, with no abstraction: state by state where that is
/// small, and otherwise on decision diagrams. To check that no supervisor exists, pass a
/// controller that accepts no initial state.
///
/// # Errors
/// If the controller does not fit the model, either is nondeterministic, or the closed loop is too
/// large to finish. A verdict is never a guess.
pub fn verify(model: &Model, controller: &Controller, options: &Options) -> Result<Verdict, Error> {
    let closed = controller.closed_loop(model)?;
    let subject = Subject { model, closed: &closed, options, along: Along::AllEvents };
    let mut verdict = subject.ask(|analysis| {
        let mut findings = Vec::new();
        for goal in FAULTS {
            findings.extend(analysis.find(goal)?.map(|run| Finding::new(goal, run)));
        }
        Ok(Verdict { findings, states: analysis.count()? })
    })?;
    if !verdict.lacks(Goal::Violation) {
        verdict.findings.extend(faults_past_violations(&closed, &verdict, options)?);
    }
    verdict.findings.sort_by_key(|finding| finding.run().events.len());
    Ok(verdict)
}

/// A search stops at a violation, but the machine does not. So this looks again for the faults
/// that do not concern the requirements, with the requirements taken out.
fn faults_past_violations(
    closed: &Model,
    verdict: &Verdict,
    options: &Options,
) -> Result<Vec<Finding>, Error> {
    let unchecked = closed.without_requirements();
    let subject =
        Subject { model: &unchecked, closed: &unchecked, options, along: Along::AllEvents };
    subject.ask(|analysis| {
        let mut findings = Vec::new();
        for goal in
            [Goal::Uncontrollable, Goal::Blocking].into_iter().filter(|&it| verdict.lacks(it))
        {
            findings.extend(analysis.find(goal)?.map(|run: Run| Finding::new(goal, run)));
        }
        Ok(findings)
    })
}
