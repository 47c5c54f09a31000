//! One supervisor for the whole product.

use rayon::prelude::*;

use crate::error::{Stop, all_or_stop};
use crate::hierarchy::Hierarchy;
use crate::job::Job;
use crate::local::Local;
use crate::problem::{Factor, Problem};

/// A local problem that is larger than this is left to the whole product.
const MAX_LOCAL_STATES: usize = 10_000;

pub(crate) fn build(job: &Job<'_>, problem: &Problem) -> Result<Hierarchy, Stop> {
    let specs = problem.specs.par_iter().map(|spec| tightened(job, problem, spec)).collect();
    let specs = all_or_stop(specs)?;
    job.options.report(format_args!("the whole product"));
    let whole =
        Local::solve(job, problem, (0..problem.plants.len()).collect(), &specs, usize::MAX)?
            .map_err(|_| job.state_limit("the whole product".to_owned(), Vec::new()))?;
    let name = if let [only] = &specs[..] { &only.name } else { "monolithic" };
    Ok(Hierarchy { supervisors: vec![whole.supervisor(name)], ..Hierarchy::default() })
}

/// The closed loop of the local problem of `spec`, to stand in for it. Its states are tuples of
/// states that the whole product has anyway, so it adds none; but it keeps the product out of the
/// many states that are already bad locally.
fn tightened(job: &Job<'_>, problem: &Problem, spec: &Factor) -> Result<Factor, Stop> {
    let plants = problem.plants_touching(spec.automaton.alphabet());
    let local = Local::solve(job, problem, plants, std::slice::from_ref(spec), MAX_LOCAL_STATES)?;
    let automaton = local.as_ref().map_or(&spec.automaton, Local::closed_loop).clone();
    Ok(Factor { automaton, name: spec.name.clone(), original: None })
}
