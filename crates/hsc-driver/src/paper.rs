//! Algorithm 1 of Liu, Cai and Cai (arXiv 2504.09884).

use des_core::{Component, EventId, EventSet};
use mcl::Mcl;
use rayon::prelude::*;
use sprs::CsMat;

use crate::Grouping;
use crate::dependencies::{mapping_matrix, structure_matrix};
use crate::error::{Stop, all_or_stop};
use crate::hierarchy::{Hierarchy, Member, Merge, Round, Setback, compose, connected, holders};
use crate::job::{Job, Names};
use crate::local::Local;
use crate::problem::{Factor, Problem};

const DEFAULT_BETA: f64 = 4.0;

pub(crate) fn build(
    job: &Job<'_>,
    problem: &Problem,
    names: &mut Names,
) -> Result<Hierarchy, Stop> {
    let (supervisors, mut members) = local_supervisors(job, problem)?;
    let leaves = members.iter().map(|member| member.name.clone()).collect();
    let mut hierarchy = Hierarchy { supervisors, leaves, ..Hierarchy::default() };
    // At the bottom a supervisor's row is that of its specification.
    let mut rows: Vec<_> = problem.specs.iter().map(|it| it.automaton.alphabet().clone()).collect();
    rows.extend(alphabets(&members[rows.len()..]));
    while !members.is_empty() {
        let (beta, clusters) = partition(job, problem, &members, &rows);
        let level = hierarchy.rounds.len() + 1;
        job.options.report(format_args!("level {level}: {} clusters", clusters.len()));
        let merges;
        (members, merges) = coordinate(job, problem, &hierarchy, &members, &clusters)?;
        hierarchy.add_round(Round { beta, merges }, &mut members, names);
        if members.len() == 1 {
            break;
        }
        rows = alphabets(&members).collect();
    }
    Ok(hierarchy)
}

fn alphabets(members: &[Member]) -> impl Iterator<Item = EventSet> {
    members.iter().map(|member| member.automaton.alphabet().clone())
}

/// A supervisor for each specification. The members are their closed loops, then the plants that
/// no specification touches.
fn local_supervisors(
    job: &Job<'_>,
    problem: &Problem,
) -> Result<(Vec<Component>, Vec<Member>), Stop> {
    job.options.report(format_args!("{} local supervisors", problem.specs.len()));
    let solve = |(slot, spec): (usize, &Factor)| {
        let plants = problem.plants_touching(spec.automaton.alphabet());
        let local =
            Local::solve(job, problem, plants.clone(), std::slice::from_ref(spec), usize::MAX)?;
        let local = local.map_err(|_| {
            let plants = plants.iter().map(|&at| problem.plants[at].name.clone()).collect();
            job.state_limit(format!("the local problem of `{}`", spec.name), plants)
        })?;
        let supervisor = local.supervisor(&spec.name);
        let automaton = local.closed_loop().clone();
        Ok((supervisor, Member { plants, ..Member::leaf(&spec.name, automaton, slot) }))
    };
    let solved = all_or_stop(problem.specs.par_iter().enumerate().map(solve).collect())?;
    let (supervisors, mut members): (Vec<_>, Vec<Member>) = solved.into_iter().unzip();

    let mut is_touched = vec![false; problem.plants.len()];
    members.iter().flat_map(|member| &member.plants).for_each(|&at| is_touched[at] = true);
    for at in (0..problem.plants.len()).filter(|&at| !is_touched[at]) {
        members.push(Member::of_plant(problem, at, members.len()));
    }
    Ok((supervisors, members))
}

/// The abstraction of each cluster under its coordinator.
fn coordinate(
    job: &Job<'_>,
    problem: &Problem,
    hierarchy: &Hierarchy,
    members: &[Member],
    clusters: &[Vec<usize>],
) -> Result<(Vec<Member>, Vec<Merge>), Stop> {
    let holders = holders(members, job.events().len());
    let solve = |cluster: &Vec<usize>| {
        let inside: Vec<_> = cluster.iter().map(|&at| &members[at]).collect();
        let is_shared = |event: EventId| {
            holders[event.index()].iter().any(|&at| cluster.binary_search(&(at as usize)).is_err())
        };
        match compose(job, problem, &inside, is_shared, usize::MAX) {
            Ok((member, step)) => {
                let merge = Merge::new(&inside, &member, vec![step]);
                Ok((member, merge))
            }
            Err(setback) => {
                let leaves =
                    hierarchy.leaves_under(&inside.iter().map(|it| it.slot).collect::<Vec<_>>());
                let what = format!("a cluster of level {}", hierarchy.rounds.len() + 1);
                Err(match setback {
                    Setback::Empty => Stop::Empty(leaves),
                    Setback::TooLarge => job.state_limit(what, leaves).into(),
                })
            }
        }
    };
    let mut solved = all_or_stop(clusters.par_iter().map(solve).collect())?;
    solved.sort_by_key(|(member, _)| member.slot);
    Ok(solved.into_iter().unzip())
}

/// Clusters of positions of `members`, fewer than there are members if there are several, and the
/// inflation that gave them.
fn partition(
    job: &Job<'_>,
    problem: &Problem,
    members: &[Member],
    rows: &[EventSet],
) -> (Option<f64>, Vec<Vec<usize>>) {
    let count = members.len();
    let beta = job.options.beta.unwrap_or(DEFAULT_BETA);
    let everything = vec![(0..count).collect()];
    match job.options.grouping {
        Grouping::Markov if count <= 2 => (Some(beta), everything),
        Grouping::Markov => {
            let touched = rows.iter().map(|row| problem.plants_touching(row));
            let dsm = structure_matrix(&mapping_matrix(touched, problem.plants.len()));
            let (beta, clusters) = markov_clusters(&dsm, job.options.alpha, beta);
            (Some(beta), clusters)
        }
        Grouping::SharedEvent => {
            let clusters = connected(count, &holders(members, job.events().len()));
            (None, if clusters.len() < count { clusters } else { everything })
        }
        Grouping::Sequential => {
            let first = std::iter::once((0..count.min(2)).collect());
            (None, first.chain((2..count).map(|at| vec![at])).collect())
        }
    }
}

/// Lowers `beta` until something merges. If nothing does, pairs the most strongly tied members.
fn markov_clusters(dsm: &CsMat<f64>, alpha: u32, mut beta: f64) -> (f64, Vec<Vec<usize>>) {
    loop {
        let clustering = Mcl::exact().expansion(alpha).inflation(beta).cluster(dsm);
        if let Some(found) = clustering.ok().filter(|it| it.clusters().len() < dsm.rows()) {
            return (beta, found.clusters().to_vec());
        } else if beta <= 1.5 {
            return (beta, strongest_pairs(dsm));
        }
        beta = if beta > 20.0 { 20.0 } else { (beta - 0.5).max(1.5) };
    }
}

fn strongest_pairs(dsm: &CsMat<f64>) -> Vec<Vec<usize>> {
    let mut ties: Vec<_> = dsm.iter().filter(|(_, (a, b))| a < b).collect();
    ties.sort_by(|a, b| b.0.total_cmp(a.0));
    let mut is_free = vec![true; dsm.rows()];
    let mut clusters = Vec::new();
    for (_, (a, b)) in ties {
        if is_free[a] && is_free[b] {
            (is_free[a], is_free[b]) = (false, false);
            clusters.push(vec![a, b]);
        }
    }
    // Members that are tied to nothing can pair up in any way.
    let size = if clusters.is_empty() { 2 } else { 1 };
    let rest: Vec<_> = (0..dsm.rows()).filter(|&at| is_free[at]).collect();
    clusters.extend(rest.chunks(size).map(<[usize]>::to_vec));
    clusters
}
