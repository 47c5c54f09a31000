//! The main job: from a model to a controller.

use des_core::{Model, Solution};
use des_parts::{Piece, Problem, independent_parts};
use rayon::prelude::*;

use crate::adaptive::{self, Solved};
use crate::budget::Budget;
use crate::diagrams::{self, Diagrams};
use crate::error::Stop;
use crate::{Consistency, Error, Method, Options, controller, monolithic, paper, supervisors};

/// Finds supervisors, coordinators and guards under which `model` behaves exactly as under its
/// monolithic supervisor: safe, controllable, nonblocking and maximally permissive.
///
/// The result does not depend on the number of threads.
///
/// # Errors
/// If the model has a nondeterministic controllable event or already has a controller, an option is
/// out of range, the method cannot express the answer, a limit is reached, or the work is cancelled.
/// That no supervisor exists is not an error but the [`Solution::outcome`].
pub fn synthesize(model: &Model, options: &Options) -> Result<Solution, Error> {
    check(model, options)?;
    let (parts, budget) = (independent_parts(model), &mut Budget::new(options));
    let solved = solve(model, &parts, budget);
    let solution = solved.and_then(|solved| controller::assemble(model, &solved, budget));
    let mut solution = match budget.check().and(solution) {
        Ok(solution) => solution,
        Err(Stop::Empty(culprits)) => {
            Solution::new(options.method.name(), Err(reason(model, &culprits, options)))
        }
        Err(Stop::Failed(error)) => return Err(error),
        Err(Stop::Overtaken) => unreachable!("only an engine with rivals is overtaken"),
    };
    let is_hierarchical = matches!(options.method, Method::Adaptive | Method::Paper);
    solution.maximally_permissive = !is_hierarchical || options.consistency != Consistency::None;
    solution.peak_states = budget.peak_states();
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
    diagrams::check_deterministic(model, options)
}

/// The adaptive and the symbolic method give one answer for each of `parts`, the others one for all.
fn solve<'a>(
    model: &'a Model,
    parts: &[Vec<Piece>],
    budget: &mut Budget<'_>,
) -> Result<Vec<Solved<'a>>, Stop> {
    let options = budget.options;
    let automata = || {
        let problem = Problem::unfolding(model, parts, options.state_limit(), &mut |_| {
            !options.cancel.is_cancelled()
        });
        let problem = problem.map_err(|error| Stop::of_unfolding(error, options))?;
        supervisors::refuse_choices(&problem)?;
        Ok::<_, Stop>(problem)
    };
    let derivation = match options.method {
        Method::Adaptive => {
            return budget.in_parallel(parts.par_iter(), |part, budget| {
                adaptive::solve(model, part, budget)
            });
        }
        Method::Symbolic => {
            return budget.in_parallel(parts.par_iter(), |part, _| {
                let remainders = Diagrams::of_pieces(model, part, options).resume(u64::MAX)?;
                Ok(Solved::ByDiagrams(remainders.expect("no step is left to take")))
            });
        }
        Method::Paper => paper::solve(automata()?.without_idle_events(), budget)?,
        Method::Monolithic => monolithic::solve(automata()?, budget)?,
    };
    Ok(vec![Solved::ByHierarchy(Box::new(derivation))])
}

/// One sentence on why `model` has no supervisor, given that `culprits` already have none.
fn reason(model: &Model, culprits: &[String], options: &Options) -> String {
    let caveat = match options.consistency {
        Consistency::None => ", as far as abstractions without control consistency can tell",
        _ => "",
    };
    hsc_verify::empty_reason(model, culprits, caveat, &options.into())
}
