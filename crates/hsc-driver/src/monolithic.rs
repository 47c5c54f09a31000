//! One supervisor for the whole product.

use crate::error::Stop;
use crate::hierarchy::Hierarchy;
use crate::job::Job;
use crate::local::Local;
use crate::problem::{Factor, Problem};

/// A local problem that is larger than this is left to the whole product.
const MAX_LOCAL_STATES: usize = 2_000;

pub(crate) fn build(job: &Job<'_>, problem: &Problem) -> Result<Hierarchy, Stop> {
    let specs = tightened(job, problem)?;
    job.options.report(format_args!("the whole product"));
    let whole =
        Local::solve(job, problem, (0..problem.plants.len()).collect(), &specs, usize::MAX)?
            .map_err(|_| job.state_limit("the whole product".to_owned(), Vec::new()))?;
    let name = if let [only] = &problem.specs[..] { &only.name } else { "monolithic" };
    Ok(Hierarchy { supervisors: vec![whole.supervisor(name)], ..Hierarchy::default() })
}

/// The closed loops of small groups of neighbouring specifications, to stand in for them. Their
/// states are tuples of states that the whole product has anyway, so they add none; but they keep
/// it out of the many states that are already bad locally.
fn tightened(job: &Job<'_>, problem: &Problem) -> Result<Vec<Factor>, Stop> {
    let solved = |specs: &[Factor]| {
        let events = specs.iter().flat_map(|spec| spec.automaton.alphabet()).collect();
        let plants = problem.plants_touching(&events);
        let local = Local::solve(job, problem, plants, specs, MAX_LOCAL_STATES)?.ok();
        let name = specs.iter().map(|spec| spec.name.as_str()).collect::<Vec<_>>().join(", ");
        Ok::<_, Stop>(local.map(|it| Factor {
            name,
            automaton: it.closed_loop().clone(),
            original: None,
        }))
    };
    let mut waiting = problem.specs.clone();
    let mut groups = Vec::new();
    while let Some(spec) = waiting.pop() {
        let mut group = solved(std::slice::from_ref(&spec))?.unwrap_or(spec);
        while let Some(at) = closest(&group, &waiting)
            && let Some(larger) = solved(&[group.clone(), waiting[at].clone()])?
        {
            waiting.swap_remove(at);
            group = larger;
        }
        groups.push(group);
    }
    Ok(groups)
}

/// The position of the specification that has the largest share of its events in `group`.
fn closest(group: &Factor, specs: &[Factor]) -> Option<usize> {
    let share = |spec: &Factor| {
        let events = spec.automaton.alphabet();
        let common = events.iter().filter(|&event| group.automaton.alphabet().contains(event));
        common.count() as f64 / events.len() as f64
    };
    let shares = specs.iter().map(share).enumerate().filter(|&(_, share)| share > 0.0);
    shares.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
}
