//! Synthesis under partial observation.
//!
//! The pieces that a hidden event makes uncertain are replaced by their estimator, and the usual
//! synthesis solves the rest. That is exact for safety. For blocking it is hopeful: an estimate
//! counts as able to finish if one of its states is. So the closed loop is checked. If it blocks,
//! each estimator takes in more of its neighbours, and in the end a whole part of the model.

mod estimate;
mod groups;
mod observed;
mod pieces;

use des_core::{Controller, DeadBehaviour, ExprId, Goal, Model, Solution};
use des_observer::{Estimator, Limits};
use hsc_driver::{Options, synthesize};
use rayon::prelude::*;

use self::estimate::{Scope, estimator};
use self::groups::{Group, Sight};
use self::observed::Observed;
use self::pieces::{Piece, extract};
use crate::Error;
use crate::names::listed;

/// How often the estimators take in their neighbours before whole parts are tried.
const MAX_WIDENINGS: usize = 3;
/// An estimator takes in neighbours only while it stays within this many states.
const MAX_WIDENED_STATES: usize = 20_000;
/// A part within these numbers of pieces and states is cheap enough to solve whole on a mere hope.
const MAX_SMALL_PIECES: usize = 64;
const MAX_SMALL_STATES: usize = 200_000;
/// A question about the closed loop is given up past so many nodes and steps of decision diagrams:
/// about 200 MB and a few seconds.
const MAX_NODES: usize = 4_000_000;
const MAX_WORK: u64 = 30_000_000;

/// Finds a controller for `model` that changes state on no unobservable event, and reads no state
/// that one makes uncertain. It is safe, controllable and nonblocking, and allows at least the
/// supremal controllable and normal behaviour.
///
/// [`Solution::maximally_permissive`] is true only if it was shown to allow all that a controller
/// that sees everything does. If that is false of an empty solution, no normal controller exists.
///
/// # Errors
/// As [`synthesize`], or if the state estimates pass the limit on states.
pub fn synthesize_blind(model: &Model, options: &Options) -> Result<Solution, Error> {
    let mut optimum = synthesize(model, options)?;
    optimum.partial_observation = true;
    let Ok(controller) = &optimum.outcome else { return Ok(optimum) };
    let needed = hsc_verify::reads_unobservable(model, controller, &DeadBehaviour::default());
    if needed.map_err(hsc_driver::Error::from)?.is_empty() {
        return Ok(optimum);
    }
    let sight = Sight::new(model);
    let parts = sight.parts();
    let groups: Vec<_> = parts.iter().map(|part| sight.groups(part)).collect();
    // A proof for the estimators would say nothing of the model.
    let search = Search { sight, options: &options.clone().proof(false) };
    let mut solution = search.run(&parts, &groups)?;
    solution.partial_observation = true;
    solution.peak_states = solution.peak_states.max(optimum.peak_states);
    solution.maximally_permissive = match &solution.outcome {
        Ok(controller) => search.restricts_nothing(controller)?,
        Err(_) => false,
    };
    Ok(solution)
}

struct Search<'a> {
    sight: Sight<'a>,
    options: &'a Options,
}

impl Search<'_> {
    /// Solves the model, whose `parts` with hidden events have these `groups`.
    fn run(&self, parts: &[Group], groups: &[Vec<Group>]) -> Result<Solution, Error> {
        let mut tried = Vec::new();
        for widenings in 0..=MAX_WIDENINGS {
            self.options
                .report(format_args!("estimating the states that hidden events leave open"));
            let of_part =
                |(part, groups): (&Group, &Vec<Group>)| self.estimators(part, groups, widenings);
            let of_parts: Vec<_> = parts.par_iter().zip(groups).map(of_part).collect();
            let estimators = of_parts.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
            let supervisors: Vec<_> = estimators.iter().map(|it| it.1.supervisor.clone()).collect();
            if std::mem::replace(&mut tried, supervisors) != tried {
                let solution = self.solve(&estimators)?;
                match &solution.outcome {
                    Ok(controller) if !self.never_blocks(controller)? => {}
                    _ => return Ok(solution),
                }
            }
        }
        let whole = |part: &Group| Ok((part.clone(), self.within_limit(part, Scope::Whole)?));
        self.solve(&parts.iter().map(whole).collect::<Result<Vec<_>, Error>>()?)
    }

    /// The estimators of one part, after so many `widenings`.
    fn estimators(
        &self,
        part: &Group,
        groups: &[Group],
        widenings: usize,
    ) -> Result<Vec<(Group, Estimator)>, Error> {
        let events = self.sight.model.events();
        // Only the supervisor of a whole part can disable a hidden event.
        let may_gain = || {
            part.own
                .iter()
                .flat_map(|&it| self.sight.hidden_events(it))
                .any(|it| events.is_controllable(it))
        };
        if part.own.len() <= MAX_SMALL_PIECES
            && (widenings > 1 || may_gain())
            && let Ok(whole) =
                estimator(&self.sight, part, Scope::Whole, &self.limits(MAX_SMALL_STATES))
        {
            return Ok(vec![(part.clone(), whole)]);
        }
        let of_group = |group: &Group| {
            let mut best = self.within_limit(group, Scope::Local)?;
            let wider =
                std::iter::successors(Some(group.clone()), |it| Some(self.sight.widened(it)));
            for wider in wider.skip(1).take(widenings) {
                let Ok(better) =
                    estimator(&self.sight, &wider, Scope::Local, &self.limits(MAX_WIDENED_STATES))
                else {
                    break;
                };
                best = better;
            }
            Ok((group.clone(), best))
        };
        groups.par_iter().map(of_group).collect::<Vec<_>>().into_iter().collect()
    }

    fn limits(&self, max_states: usize) -> Limits {
        Limits::new(max_states.min(self.options.state_limit()))
            .cancel(self.options.cancellation().clone())
    }

    fn within_limit(&self, group: &Group, scope: Scope) -> Result<Estimator, Error> {
        estimator(&self.sight, group, scope, &self.limits(usize::MAX)).map_err(
            |exceeded| match self.options.cancellation().is_cancelled() {
                true => hsc_driver::Error::Cancelled.into(),
                false => {
                    Error::EstimateLimit { part: self.describe(group), limit: exceeded.limit() }
                }
            },
        )
    }

    fn describe(&self, group: &Group) -> String {
        let components = group.pieces().into_iter().filter_map(Piece::component);
        let names: Vec<_> =
            components.map(|id| format!("`{}`", self.sight.model.component(id).name())).collect();
        if names.is_empty() { "the conditions on them".to_owned() } else { listed(&names) }
    }

    fn solve(&self, estimators: &[(Group, Estimator)]) -> Result<Solution, Error> {
        let observed = Observed::new(self.sight.model, estimators)?;
        let mut solution = synthesize(&observed.model, self.options)?;
        if let Err(reason) = &mut solution.outcome {
            let culprit = estimators.iter().find(|it| it.1.supervisor.initial().is_none());
            let of = culprit.map_or(String::new(), |it| format!(" of {}", self.describe(&it.0)));
            *reason = format!(
                "a supervisor that sees every event exists, but without the unobservable ones \
                 the supremal controllable and normal behaviour{of} is empty"
            );
        }
        observed.translate(&self.sight, &mut solution);
        Ok(solution)
    }

    /// Whether the closed loop can always finish, and reach each goal.
    fn never_blocks(&self, controller: &Controller) -> Result<bool, Error> {
        self.options.report(format_args!("checking that hidden events cause no blocking"));
        let closed = controller.closed_loop(self.sight.model)?;
        if closed.reachable().is_empty()
            && let Some(blocks) = self.occurs(&closed, Goal::Blocking)?
        {
            return Ok(!blocks);
        }
        // As a plant in which nothing can be disabled, it has a supervisor exactly if it passes.
        let mut plant = extract(&closed, &Piece::all(&closed).collect::<Vec<_>>());
        closed.events().ids().for_each(|event| plant.events_mut().set_controllable(event, false));
        let options = self.options.clone().consistency(hsc_driver::Consistency::Local);
        Ok(synthesize(&plant.build()?, &options)?
            .outcome
            .is_ok_and(|it| it.initial() == ExprId::TRUE))
    }

    /// Whether `controller` is known to allow all that the fully observed optimum does.
    fn restricts_nothing(&self, controller: &Controller) -> Result<bool, Error> {
        let closed = controller.closed_loop(self.sight.model)?;
        Ok(self.occurs(&closed, Goal::Restriction)? == Some(false))
    }

    /// Whether the closed loop has a fault of this kind, if decision diagrams tell quickly.
    fn occurs(&self, closed: &Model, fault: Goal) -> Result<Option<bool>, Error> {
        let limits = des_symbolic::Options::default()
            .max_nodes(MAX_NODES.min(self.options.state_limit()))
            .max_work(MAX_WORK)
            .cancel(self.options.cancellation().clone());
        match des_symbolic::Analysis::new(closed, &limits).and_then(|mut it| it.occurs(fault)) {
            Err(des_symbolic::Error::Cancelled) => Err(hsc_driver::Error::Cancelled.into()),
            answer => Ok(answer.ok()),
        }
    }
}
