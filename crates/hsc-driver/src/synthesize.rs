//! The main job: from a model to a controller.

use des_core::{Controller, Level, Model, Solution};
use des_observer::Consistency;

use crate::error::Stop;
use crate::hierarchy::{Hierarchy, coordinators};
use crate::job::{Job, Names};
use crate::parts::independent_parts;
use crate::problem::Problem;
use crate::{Error, Method, Options, adaptive, guards, monolithic, paper, redundancy};

/// Finds supervisors, coordinators and guards under which `model` behaves exactly as under its
/// monolithic supervisor: safe, controllable, nonblocking and maximally permissive.
///
/// The result does not depend on the number of threads.
///
/// # Errors
/// If the model is nondeterministic or already has a controller, an option is out of range, or a
/// limit is reached. That no supervisor exists is not an error but the [`Solution::outcome`].
pub fn synthesize(model: &Model, options: &Options) -> Result<Solution, Error> {
    check(model, options)?;
    match attempt(model, options) {
        // Automata were given up early, in the hope that decision diagrams would be quicker.
        Err(error @ Error::NodeLimit { .. }) if options.method == Method::Adaptive => {
            attempt(model, &options.clone().automata_only()).map_err(|_| error)
        }
        outcome => outcome,
    }
}

fn attempt(model: &Model, options: &Options) -> Result<Solution, Error> {
    let job = Job::new(model, options);
    let (outcome, levels) = match solve(&job) {
        Ok((controller, levels)) => (Ok(controller), levels),
        Err(Stop::Empty(culprits)) => {
            (Err(hsc_verify::empty_reason(model, &culprits, "", &options.into())), Vec::new())
        }
        Err(Stop::Failed(error)) => return Err(error),
    };
    let is_hierarchical = matches!(options.method, Method::Adaptive | Method::Paper);
    let mut solution = Solution::new(options.method.name(), outcome);
    solution.maximally_permissive = !is_hierarchical || options.consistency != Consistency::None;
    solution.peak_states = job.peak_states();
    solution.levels = levels;
    Ok(solution)
}

fn check(model: &Model, options: &Options) -> Result<(), Error> {
    if options.beta.is_some_and(|beta| !(1.0..=f64::MAX).contains(&beta)) {
        return Err(Error::InvalidOption("beta must be a number of at least 1"));
    } else if !(2..=64).contains(&options.alpha) {
        return Err(Error::InvalidOption("alpha must lie between 2 and 64"));
    }
    let components = model.components().iter().map(|it| (it.role(), it.name()));
    let conditions = model.conditions().iter().map(|it| (it.role(), it.name()));
    if let Some((_, name)) = components.chain(conditions).find(|it| it.0.is_controller()) {
        return Err(Error::AlreadyControlled(name.to_owned()));
    }
    guards::check_deterministic(model, options)
}

fn solve(job: &Job<'_>) -> Result<(Controller, Vec<Level>), Stop> {
    let mut parts = independent_parts(job.model);
    let mut symbolic = Vec::new();
    if job.options.method == Method::Symbolic {
        symbolic = std::mem::take(&mut parts).concat();
    }
    loop {
        let names = &mut Names::beside(job.model);
        let problem = Problem::new(job, &parts, symbolic.clone(), names)?;
        let hierarchy = match job.options.method {
            Method::Adaptive => adaptive::build(job, &problem, names)?,
            Method::Paper => paper::build(job, &problem, names)?,
            Method::Monolithic => monolithic::build(job, &problem)?,
            Method::Symbolic => Hierarchy::default(),
        };
        let whole = guards::take_parts_best_left_whole(job, &mut parts, &hierarchy);
        if whole.is_empty() {
            return assemble(job, &problem, hierarchy, names);
        }
        symbolic.extend(whole);
    }
}

/// The controller that `hierarchy` stands for, with guards for what it left unfinished.
fn assemble(
    job: &Job<'_>,
    problem: &Problem,
    mut hierarchy: Hierarchy,
    names: &mut Names,
) -> Result<(Controller, Vec<Level>), Stop> {
    let mut controller = Controller::new(job.model);
    hierarchy.supervisors.drain(..).for_each(|supervisor| controller.add_supervisor(supervisor));
    let symbolic = guards::complete(job, problem, &hierarchy, names, &mut controller)?;

    let found = coordinators(job, &hierarchy);
    let needed = redundancy::needed(job, &controller, found.iter().map(|it| &it.0).collect());
    let kept = found.into_iter().zip(needed).filter_map(|(it, needed)| needed.then_some(it));
    for ((coordinator, round, cluster), number) in kept.zip(1..) {
        let name = names.fresh(&format!("CO{number}"));
        controller.add_coordinator(coordinator.with_name(&name));
        hierarchy.rounds[round].merges[cluster].cluster.coordinators.push(name);
    }
    let mut levels = hierarchy.levels();
    if !symbolic.is_empty() {
        // Each is a connected part, which is what an inflation of 1 gives.
        levels.push(Level::new(Some(1.0), symbolic));
    }
    Ok((controller, levels))
}
