//! One supervisor for the whole product.

use des_parts::{Factor, Problem};

use crate::budget::Budget;
use crate::derivation::Derivation;
use crate::error::Stop;
use crate::supervisors::{Local, documented};
use crate::tuning;

pub(crate) fn solve<'a>(
    problem: Problem<'a>,
    budget: &mut Budget<'_>,
) -> Result<Derivation<'a>, Stop> {
    let (specs, options) = (tightened(&problem, budget)?, budget.options);
    let whole =
        Local::solve(&problem, (0..problem.plants().len()).collect(), &specs, usize::MAX, budget)?
            .ok_or_else(|| Stop::too_large("the whole product".to_owned(), Vec::new(), options))?;
    let name = if let [only] = problem.specs() { &only.name } else { "monolithic" };
    let supervisor = match options.reduces() {
        true => {
            let reduced = whole.reduced(options);
            documented(problem.model().events(), name, reduced.automaton, &reduced.disabled)
        }
        false => whole.in_full(name),
    };
    Ok(Derivation { supervisors: vec![supervisor], ..Derivation::new(problem) })
}

/// The closed loops of small groups of neighbouring specifications, to stand in for them. Their
/// states are tuples of states that the whole product has anyway, so they add none; but they keep
/// it out of the many states that are already bad locally.
fn tightened(problem: &Problem<'_>, budget: &mut Budget<'_>) -> Result<Vec<Factor>, Stop> {
    let mut solved = |specs: &[Factor]| {
        let events = specs.iter().flat_map(|spec| spec.automaton.alphabet()).collect();
        let plants = problem.plants_touching(&events);
        let local = Local::solve(problem, plants, specs, tuning::MAX_TIGHTENED_STATES, budget)?;
        let name = specs.iter().map(|spec| spec.name.as_str()).collect::<Vec<_>>().join(", ");
        Ok::<_, Stop>(local.map(|it| {
            let mut group = specs[0].clone();
            (group.name, group.automaton) = (name, it.closed_loop().clone());
            group
        }))
    };
    let mut waiting = problem.specs().to_vec();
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
