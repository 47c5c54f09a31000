//! Handing what the hierarchy left unfinished to the symbolic engine.

use des_core::{
    Cluster, Component, ComponentId, Controller, EventId, ExprId, Exprs, Importer, Model, Role,
};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::error::{Stop, all_or_stop};
use crate::hierarchy::{Hierarchy, Member};
use crate::job::{Job, Names};
use crate::local::with_missing_events;
use crate::order::cluster_order;
use crate::parts::{Piece, extract, independent_parts, split_off_plain};
use crate::problem::Problem;
use crate::{Error, Options};

pub(crate) fn limits(options: &Options) -> des_symbolic::Options {
    let mut limits = des_symbolic::Options::default();
    if let Some(report) = options.progress.clone() {
        limits = limits.progress(move |it| {
            report(format_args!("decision diagrams: {} nodes, {} steps", it.nodes, it.work));
        });
    }
    match options.max_nodes {
        Some(max_nodes) => limits.max_nodes(max_nodes),
        None => limits,
    }
}

pub(crate) fn check_deterministic(model: &Model, options: &Options) -> Result<(), Error> {
    des_symbolic::check_deterministic(model, &limits(options))
        .map_err(|error| translated(error, "the check for determinism", Vec::new()))
}

fn translated(error: des_symbolic::Error, what: &str, members: Vec<String>) -> Error {
    match error {
        des_symbolic::Error::Nondeterministic { component, state, event, .. } => {
            Error::Nondeterministic { component, state, event }
        }
        _ => Error::NodeLimit { what: what.to_owned(), members },
    }
}

/// Takes out of `parts` the pieces of those whose unfinished members have more than half the bits
/// of state that their automata had. Such abstractions save decision diagrams little, and guards
/// on the model's own states are smaller, easier to read and quicker to verify.
pub(crate) fn take_parts_best_left_whole(
    job: &Job<'_>,
    parts: &mut Vec<Vec<Piece>>,
    hierarchy: &Hierarchy,
) -> Vec<Piece> {
    let model = job.model;
    let bits = |states: usize| (states.max(1) as f64).log2();
    // Each member is booked on its first event.
    let mut bits_left = vec![0.0; model.events().len()];
    for Member { automaton, .. } in &hierarchy.unfinished {
        if let Some(event) = automaton.alphabet().iter().next() {
            bits_left[event.index()] += bits(automaton.state_count());
        }
    }
    let gained_little = |part: &mut Vec<Piece>| {
        let events = part.iter().flat_map(|piece| piece.events(model));
        let after: f64 = events.map(|event| std::mem::take(&mut bits_left[event.index()])).sum();
        let plain = || split_off_plain(model, part).1.into_iter();
        after > 0.0 && 2.0 * after > plain().map(|id| bits(model.component(id).state_count())).sum()
    };
    parts.extract_if(.., gained_little).flatten().collect()
}

/// What a component of the remaining problem is.
#[derive(Clone, Copy)]
enum Source<'a> {
    Original(ComponentId),
    Abstraction(&'a Member),
}

/// The guards of one independent part of the remaining problem.
struct Solved<'a> {
    members: Vec<String>,
    /// One for each component of the part.
    sources: Vec<Source<'a>>,
    guards: des_symbolic::Guards,
}

/// Solves the deferred pieces with the unfinished members, adds what that takes to `controller`,
/// and gives a cluster for each independent part.
pub(crate) fn complete(
    job: &Job<'_>,
    problem: &Problem,
    hierarchy: &Hierarchy,
    names: &mut Names,
    controller: &mut Controller,
) -> Result<Vec<Cluster>, Stop> {
    if problem.deferred.is_empty() && hierarchy.unfinished.is_empty() {
        return Ok(Vec::new());
    }
    let (remaining, sources) = remaining_problem(job, problem, hierarchy)?;
    let parts = independent_parts(&remaining);
    job.options.report(format_args!("decision diagrams for {} components", sources.len()));
    let solve = |pieces: &Vec<Piece>| {
        let named = pieces.iter().filter(|it| !matches!(it, Piece::Initial(_) | Piece::Marked(_)));
        let members: Vec<_> = named.map(|piece| piece.name(&remaining).to_owned()).collect();
        let part = extract(&remaining, pieces).build().map_err(Error::from)?;
        let components = pieces.iter().filter_map(|piece| piece.component());
        let sources = components.map(|id| sources[id.index()]).collect();
        match des_symbolic::synthesize(&part, &limits(job.options).order(cluster_order(&part))) {
            Ok(Some(guards)) => Ok(Solved { members, sources, guards }),
            Ok(None) => Err(Stop::Empty(members)),
            Err(error) => Err(translated(error, "a cluster", members).into()),
        }
    };
    let solved = all_or_stop(parts.par_iter().map(solve).collect())?;

    enforce_as_they_stand(job, &problem.deferred, controller);
    let clusters = solved.into_iter().zip(1..).map(|(part, number)| {
        part.add_to(job, names, controller);
        let mut cluster = Cluster::new(names.fresh(&format!("S{number}")), part.members);
        cluster.symbolic = true;
        cluster
    });
    Ok(clusters.collect())
}

/// The model of what is left. A member that is no longer a component of the original is a plant.
fn remaining_problem<'a>(
    job: &Job<'_>,
    problem: &Problem,
    hierarchy: &'a Hierarchy,
) -> Result<(Model, Vec<Source<'a>>), Error> {
    let mut remaining = extract(job.model, &problem.deferred);
    let deferred = problem.deferred.iter().filter_map(|piece| piece.component());
    let mut sources: Vec<_> = deferred.map(Source::Original).collect();
    for member in &hierarchy.unfinished {
        // An original with events that the member has dropped would not agree with the others.
        let original = member
            .original
            .filter(|&id| job.model.component(id).alphabet() == member.automaton.alphabet());
        remaining.add_component(match original {
            Some(id) => job.model.component(id).clone(),
            None => Component::from_automaton(&member.name, Role::Plant, member.automaton.clone()),
        });
        sources.push(original.map_or(Source::Abstraction(member), Source::Original));
    }
    Ok((remaining.build()?, sources))
}

/// Guards say only what the requirements do not, so those become part of the controller.
fn enforce_as_they_stand(job: &Job<'_>, pieces: &[Piece], controller: &mut Controller) {
    let model = job.model;
    for &piece in pieces.iter().filter(|piece| piece.role(model).is_specification()) {
        match piece {
            Piece::Component(id) => {
                controller.add_supervisor(with_missing_events(job, model.component(id).clone()));
            }
            Piece::Condition(at) => {
                let it = &model.conditions()[at];
                let events = it.events().filter(|event| model.events().is_controllable(event));
                if !events.is_empty() {
                    let condition =
                        des_core::Condition::new(it.name(), it.role(), &events, it.needs());
                    controller.add_condition(condition);
                }
            }
            _ => {}
        }
    }
}

impl Solved<'_> {
    fn add_to(&self, job: &Job<'_>, names: &mut Names, controller: &mut Controller) {
        let (exprs, guards, initial): (&Exprs, &[(EventId, ExprId)], _) =
            (self.guards.exprs(), self.guards.guards(), self.guards.initial());
        let read = exprs.support(guards.iter().map(|guard| guard.1).chain([initial])).components;
        let mut ids = FxHashMap::default();
        for id in read {
            let new_id = match self.sources[id.index()] {
                Source::Original(original) => original,
                Source::Abstraction(member) => {
                    controller.add_observer(observer(job, member, names))
                }
            };
            ids.insert(id, new_id);
        }
        let mut importer = Importer::new(exprs, ids);
        for &(event, guard) in guards {
            let guard = importer.expr(guard, controller.exprs_mut());
            controller.add_guard(event, guard);
        }
        let initial = importer.expr(initial, controller.exprs_mut());
        controller.restrict_initial(initial);
    }
}

/// An automaton that follows `member` state for state. The guards keep it out of its dump state.
fn observer(job: &Job<'_>, member: &Member, names: &mut Names) -> Component {
    let is_cluster = job.model.components().iter().all(|it| it.name() != member.name);
    let name = if is_cluster {
        member.name.clone()
    } else {
        names.fresh(&format!("{}_state", member.name))
    };
    Component::from_automaton(&name, Role::Observer, member.automaton.clone())
}
