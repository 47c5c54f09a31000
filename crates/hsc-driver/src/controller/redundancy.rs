//! Finding the coordinators that restrict nothing.
//!
//! Going down the hierarchy removes most. What is left can still disable only what something else
//! disables too, and that shows on the whole closed loop alone.

use des_core::{Component, ComponentId, Controller, Model};
use rustc_hash::FxHashSet;

use crate::diagrams::limits;
use crate::{Options, tuning};

/// For each of `coordinators`, whether `controller` needs it beside the others that it needs. If
/// that is costly to find out, the answer is yes: keeping one is never wrong.
pub(super) fn needed(
    model: &Model,
    options: &Options,
    controller: &Controller,
    coordinators: Vec<&Component>,
) -> Vec<bool> {
    let mut needed = vec![true; coordinators.len()];
    let size = model.components().len() + controller.supervisors().len() + coordinators.len();
    if size > tuning::REDUNDANCY_COMPONENTS {
        return needed;
    }
    let mut suspects: Vec<_> = (0..coordinators.len()).collect();
    while let Some(idle) = idle(model, options, controller, &coordinators, &needed, &suspects) {
        // Two that share an event may cover for each other, so the second is checked again.
        let mut covered = FxHashSet::default();
        suspects.clear();
        for at in idle {
            let own = coordinators[at].alphabet().filter(|it| model.events().is_controllable(it));
            if own.iter().any(|event| covered.contains(&event)) {
                suspects.push(at);
            } else {
                needed[at] = false;
                covered.extend(&own);
            }
        }
    }
    needed
}

/// The `suspects` that are never alone in disabling an event.
fn idle(
    model: &Model,
    options: &Options,
    controller: &Controller,
    coordinators: &[&Component],
    needed: &[bool],
    suspects: &[usize],
) -> Option<Vec<usize>> {
    if suspects.is_empty() {
        return None;
    }
    let mut controller = controller.clone();
    let kept: Vec<_> = (0..coordinators.len()).filter(|&at| needed[at]).collect();
    kept.iter().for_each(|&at| controller.add_coordinator(coordinators[at].clone()));
    let closed = controller.closed_loop(model).ok()?;
    let mut analysis =
        des_symbolic::Analysis::new(&closed, &limits(options).max_work(tuning::REDUNDANCY_WORK))
            .ok()?;
    let ids = (closed.components().len() - kept.len()..).map(ComponentId::new);
    let mut idle = Vec::new();
    for (at, id) in kept.into_iter().zip(ids).filter(|(at, _)| suspects.contains(at)) {
        if !analysis.restricts(id).ok()? {
            idle.push(at);
        }
    }
    Some(idle)
}
