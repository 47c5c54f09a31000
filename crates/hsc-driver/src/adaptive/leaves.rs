//! The bottom level of the adaptive hierarchy.

use des_core::Component;
use rayon::prelude::*;

use crate::error::{Stop, all_or_stop};
use crate::hierarchy::Member;
use crate::job::Job;
use crate::local::{Local, as_it_stands, documented};
use crate::problem::{Factor, Problem};

/// A specification whose local problem is larger enters as itself.
const MAX_LOCAL_STATES: usize = 512;

/// An event of more plants, such as a general reset, does not bring them into a local problem.
const MAX_PLANTS_OF_A_LOCAL_EVENT: usize = 16;

/// The supervisors, and the members: each specification after those of its plants that have not
/// come yet, so that the order of the slots follows the model.
pub(super) fn leaves(
    job: &Job<'_>,
    problem: &Problem,
) -> Result<(Vec<Component>, Vec<Member>), Stop> {
    job.options.report(format_args!("{} local supervisors", problem.specs.len()));
    let solved = problem.specs.par_iter().map(|spec| supervisor(job, problem, spec)).collect();
    let (supervisors, of_specs): (Vec<_>, Vec<_>) = all_or_stop(solved)?.into_iter().unzip();

    let mut members = Vec::new();
    let mut has_come = vec![false; problem.plants.len()];
    let mut add_plants = |plants: Vec<usize>, members: &mut Vec<Member>| {
        for at in plants.into_iter().filter(|&at| !std::mem::replace(&mut has_come[at], true)) {
            members.push(Member::of_plant(problem, at, members.len()));
        }
    };
    for (spec, member) in problem.specs.iter().zip(of_specs) {
        add_plants(local_plants(problem, spec), &mut members);
        members.push(Member { slot: members.len(), ..member });
    }
    add_plants((0..problem.plants.len()).collect(), &mut members);
    Ok((supervisors, members))
}

/// Any choice of plants is sound, since the events of those left out count as uncertain.
fn local_plants(problem: &Problem, spec: &Factor) -> Vec<usize> {
    let is_local = |event| problem.plant_count(event) <= MAX_PLANTS_OF_A_LOCAL_EVENT;
    problem.plants_touching(&spec.automaton.alphabet().filter(is_local))
}

/// The reduced supervisor of `spec` if its local problem is small, and otherwise `spec` itself.
fn supervisor(
    job: &Job<'_>,
    problem: &Problem,
    spec: &Factor,
) -> Result<(Component, Member), Stop> {
    let member =
        |automaton, original| Member { original, ..Member::leaf(&spec.name, automaton, 0) };
    let plants = local_plants(problem, spec);
    let specs = std::slice::from_ref(spec);
    let Ok(local) = Local::solve(job, problem, plants, specs, MAX_LOCAL_STATES)? else {
        let bare = member(spec.automaton.clone(), spec.original);
        return Ok((as_it_stands(job, spec), bare));
    };
    let reduced = local.reduced();
    let mut dumped = reduced.disabled.clone();
    dumped.retain(|&(_, event)| !job.events().is_controllable(event));
    let automaton = reduced.automaton.dumping(&dumped);
    let member = member(automaton.without_idle_events(|it| !problem.pinned.contains(it)), None);
    let supervisor = match job.options.reduces() {
        true => documented(job, &spec.name, reduced.automaton, &reduced.disabled),
        false => local.in_full(&spec.name),
    };
    Ok((supervisor, member))
}
