//! Algorithm 1 of Liu, Cai and Cai (arXiv 2504.09884).
//!
//! Its members are closed loops, so a plant is inside every member whose specifications touch it.

use des_core::{EventId, EventSet};
use des_parts::{Problem, Sets};
use mcl::{Graph, Mcl};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sprs::CsMat;

use crate::budget::Budget;
use crate::dependencies::{mapping_matrix, structure_matrix};
use crate::derivation::{Derivation, Member, MemberId, Origin};
use crate::error::Stop;
use crate::grouping::cluster;
use crate::step::{Abstraction, Composition, Outside};
use crate::supervisors::{Local, for_each_specification};
use crate::{Grouping, Options, tuning};

/// A member of the current level.
struct Entry {
    id: MemberId,
    /// The positions of the plants inside it, ascending.
    plants: Vec<usize>,
    /// The events by which it is clustered. At the bottom they are those of the specification.
    row: EventSet,
}

/// For each event, the positions of the entries that have it.
type Holders = FxHashMap<EventId, Vec<usize>>;

pub(crate) fn solve<'a>(
    problem: Problem<'a>,
    budget: &mut Budget<'_>,
) -> Result<Derivation<'a>, Stop> {
    let mut derivation = Derivation::new(problem);
    let mut entries = local_supervisors(&mut derivation, budget)?;
    while !entries.is_empty() {
        let mut holders = Holders::default();
        for (at, entry) in entries.iter().enumerate() {
            derivation.members[entry.id]
                .alphabet()
                .iter()
                .for_each(|it| holders.entry(it).or_default().push(at));
        }
        let (beta, mut clusters) =
            partition(&derivation.problem, &entries, &holders, budget.options);
        clusters.sort_unstable();
        derivation.levels.push(beta);
        budget.options.report(format_args!(
            "level {}: {} clusters",
            derivation.levels.len(),
            clusters.len()
        ));
        let made = budget.in_parallel(clusters.par_iter(), |cluster, budget| {
            coordinate(&derivation, &entries, cluster, &holders, budget)
        })?;
        let entry = |(member, plants): (Member, _)| Entry {
            row: member.alphabet().clone(),
            id: derivation.add(member),
            plants,
        };
        entries = made.into_iter().map(entry).collect();
        if let [top] = &entries[..] {
            derivation.tops.push(top.id);
            break;
        }
    }
    Ok(derivation)
}

/// A supervisor for each specification. The members are their closed loops, then the plants that
/// no specification touches.
fn local_supervisors(
    derivation: &mut Derivation<'_>,
    budget: &mut Budget<'_>,
) -> Result<Vec<Entry>, Stop> {
    let (problem, options) = (&derivation.problem, budget.options);
    options.report(format_args!("{} local supervisors", problem.specs().len()));
    let solved = for_each_specification(problem, budget, |position, budget| {
        let spec = &problem.specs()[position];
        let (row, specs) = (spec.automaton.alphabet().clone(), std::slice::from_ref(spec));
        let plants = problem.plants_touching(&row);
        let local =
            Local::solve(problem, plants.clone(), specs, usize::MAX, budget)?.ok_or_else(|| {
                let plants = plants.iter().map(|&at| problem.plants()[at].name.clone()).collect();
                Stop::too_large(format!("the local problem of `{}`", spec.name), plants, options)
            })?;
        let supervisor = match options.reduces() {
            true => local.named(spec, local.reduced(options)),
            false => local.in_full(&spec.name),
        };
        let origin = Origin::Specification { position, plants: Some(plants.clone()) };
        Ok((
            supervisor,
            Member::leaf(local.closed_loop().clone(), origin),
            Entry { id: position, plants, row },
        ))
    })?;
    let mut entries = Vec::new();
    let mut is_touched = vec![false; problem.plants().len()];
    for (supervisor, member, entry) in solved {
        entry.plants.iter().for_each(|&at| is_touched[at] = true);
        derivation.supervisors.push(supervisor);
        derivation.members.push(member);
        entries.push(entry);
    }
    for at in (0..is_touched.len()).filter(|&at| !is_touched[at]) {
        let automaton = derivation.problem.plants()[at].automaton.clone();
        let row = automaton.alphabet().clone();
        entries.push(Entry {
            id: derivation.add(Member::leaf(automaton, Origin::Plant(at))),
            plants: vec![at],
            row,
        });
    }
    Ok(entries)
}

/// The abstraction of a `cluster` of `entries` under its coordinator, and the plants inside it.
fn coordinate(
    derivation: &Derivation<'_>,
    entries: &[Entry],
    cluster: &[usize],
    holders: &Holders,
    budget: &mut Budget<'_>,
) -> Result<(Member, Vec<usize>), Stop> {
    let mut plants: Vec<_> = cluster.iter().flat_map(|&at| &entries[at].plants).copied().collect();
    plants.sort_unstable();
    plants.dedup();
    let outside = |event| {
        if holders[&event].iter().all(|at| cluster.binary_search(at).is_ok()) {
            Outside::Absent
        } else if derivation.problem.is_decided_by(event, &plants) {
            Outside::Follows
        } else {
            Outside::Blocks
        }
    };
    let inputs: Vec<_> = cluster.iter().map(|&at| entries[at].id).collect();
    let member = Composition::new(derivation, inputs.clone(), outside).take(
        usize::MAX,
        Abstraction::Observer,
        budget,
    )?;
    let what = || format!("a cluster of level {}", derivation.levels.len());
    let member = member
        .ok_or_else(|| Stop::too_large(what(), derivation.names_below(&inputs), budget.options))?;
    Ok((member, plants))
}

/// Clusters of positions of `entries`, fewer than there are entries if there are several, and the
/// inflation that gave them.
fn partition(
    problem: &Problem<'_>,
    entries: &[Entry],
    holders: &Holders,
    options: &Options,
) -> (Option<f64>, Vec<Vec<usize>>) {
    let count = entries.len();
    let beta = options.beta.unwrap_or(tuning::PAPER_BETA);
    let everything = vec![(0..count).collect()];
    match options.grouping {
        Grouping::Markov if count <= 2 => (Some(beta), everything),
        Grouping::Markov => {
            let touched = entries.iter().map(|entry| problem.plants_touching(&entry.row));
            let dsm = structure_matrix(&mapping_matrix(touched, problem.plants().len()));
            let (beta, clusters) = markov_clusters(&dsm, options, beta);
            (Some(beta), clusters)
        }
        Grouping::SharedEvent => {
            let mut sets = Sets::new(count);
            holders
                .values()
                .flat_map(|it| it.windows(2))
                .for_each(|pair| sets.join(pair[0], pair[1]));
            let clusters = sets.into_groups();
            (None, if clusters.len() < count { clusters } else { everything })
        }
        Grouping::Sequential => {
            let first = std::iter::once((0..count.min(2)).collect());
            (None, first.chain((2..count).map(|at| vec![at])).collect())
        }
    }
}

/// Lowers `beta` until something merges. If nothing does, pairs the most strongly tied members.
fn markov_clusters(dsm: &CsMat<f64>, options: &Options, mut beta: f64) -> (f64, Vec<Vec<usize>>) {
    loop {
        let markov = Mcl::exact().expansion(options.alpha).inflation(beta);
        let clustering = Graph::from_matrix(dsm).and_then(|graph| cluster(&markov, graph, options));
        if let Some(found) = clustering.ok().filter(|it| it.clusters().len() < dsm.rows()) {
            return (beta, found.clusters().to_vec());
        } else if beta <= 1.5 || options.cancel.is_cancelled() {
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
