//! Finding the coordinators that restrict nothing.
//!
//! Going down the hierarchy removes most. What is left can still disable only what something else
//! disables too, and that shows on the whole closed loop alone.

use des_core::{Component, ComponentId, Controller};

use crate::guards::brief_limits;
use crate::job::Job;

/// A closed loop with more components is never cheap to explore.
const MAX_COMPONENTS: usize = 150;

/// For each of `coordinators`, whether `controller` needs it beside the others that it needs. If
/// that is costly to find out, the answer is yes: keeping one is never wrong.
pub(crate) fn needed(
    job: &Job<'_>,
    controller: &Controller,
    coordinators: Vec<&Component>,
) -> Vec<bool> {
    let mut needed = vec![true; coordinators.len()];
    let size = job.model.components().len() + controller.supervisors().len() + coordinators.len();
    if size > MAX_COMPONENTS || crate::adaptive::knob("SWEEP", 1.0) == 0.0 {
        return needed;
    }
    // Two may cover for each other, so they go one at a time. One that is needed stays needed.
    let mut unchecked = 0;
    while let Some(idle) = first_idle(job, controller, &coordinators, &needed, unchecked) {
        needed[idle] = false;
        unchecked = idle + 1;
    }
    needed
}

fn first_idle(
    job: &Job<'_>,
    controller: &Controller,
    coordinators: &[&Component],
    needed: &[bool],
    first: usize,
) -> Option<usize> {
    let candidates = first..coordinators.len();
    if candidates.is_empty() {
        return None;
    }
    let mut controller = controller.clone();
    for (&coordinator, _) in coordinators.iter().zip(needed).filter(|(_, needed)| **needed) {
        controller.add_coordinator(coordinator.clone());
    }
    let closed = controller.closed_loop(job.model).ok()?;
    let mut analysis = des_symbolic::Analysis::new(&closed, &brief_limits(job.options)).ok()?;
    let ids = (closed.components().len() - candidates.len()..).map(ComponentId::new);
    for (candidate, id) in candidates.zip(ids) {
        if !analysis.restricts(id).ok()? {
            return Some(candidate);
        }
    }
    None
}
