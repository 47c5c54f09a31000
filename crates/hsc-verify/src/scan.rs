//! Whether a controller can run in scans, as on a PLC: it fires controllable events until none is
//! enabled, and only then looks at the plant again.

use des_core::{Controller, Model, Run};
use des_symbolic::Response;

use crate::meter::{SECOND, optional};
use crate::search::{Search, check_deterministic};
use crate::{Budget, Error, Options, variants};

/// What [`scan`] found. Each answer is exact, or `None` where the budget left it undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scan {
    response: Option<Response>,
    divergence: Option<Option<[Run; 2]>>,
    blocking: Option<Option<Run>>,
}

impl Scan {
    /// Whether every scan ends: no reachable cycle has controllable events only.
    pub fn is_bounded(&self) -> Option<bool> {
        self.response.as_ref().map(|it| matches!(it, Response::Bounded(_)))
    }

    /// If scans are bounded, the most controllable events that can happen in a row.
    pub fn longest(&self) -> Option<u64> {
        match self.response {
            Some(Response::Bounded(longest)) => Some(longest),
            _ => None,
        }
    }

    /// If scans are bounded, whether the order of the events never changes where one ends: in which
    /// states of the plants and specifications, and with which values.
    pub fn is_confluent(&self) -> Option<bool> {
        self.divergence.as_ref().map(Option::is_none)
    }

    /// Whether it is nonblocking under control: from every reachable state, a marked state where no
    /// controllable event is enabled can be reached, with uncontrollable events only where none is.
    pub fn is_nonblocking(&self) -> Option<bool> {
        self.blocking.as_ref().map(Option::is_none)
    }

    /// Whether any check says no.
    pub fn fails(&self) -> bool {
        [self.is_bounded(), self.is_confluent(), self.is_nonblocking()].contains(&Some(false))
    }

    /// Whether any check was left open.
    pub fn is_undecided(&self) -> bool {
        self.is_bounded().is_none()
            || self.is_nonblocking().is_none()
            || (self.longest().is_some() && self.is_confluent().is_none())
    }

    /// One sentence for each check that fails or was left open.
    pub fn problems(&self) -> Vec<&'static str> {
        let confluent = if self.longest().is_some() { self.is_confluent() } else { Some(true) };
        let checks = [
            (
                self.is_bounded(),
                "controllable events can go on for ever, so a scan need not end",
                "it is undecided whether every scan ends",
            ),
            (
                confluent,
                "the outcome of a scan depends on the order of its events",
                "it is undecided whether the outcome of a scan depends on the order of its events",
            ),
            (
                self.is_nonblocking(),
                "a controller that acts at once can lose its way to the marked states",
                "it is undecided whether a controller that acts at once stays nonblocking",
            ),
        ];
        let problem = |(holds, fails, open)| match holds {
            Some(true) => None,
            Some(false) => Some(fails),
            None => Some(open),
        };
        checks.into_iter().filter_map(problem).collect()
    }

    /// If scans are not bounded: a run that ends with a cycle of controllable events, and the number
    /// of events in that cycle.
    pub fn endless_run(&self) -> Option<(&Run, usize)> {
        match &self.response {
            Some(Response::Endless { run, cycle }) => Some((run, *cycle)),
            _ => None,
        }
    }

    /// If scans are not confluent: two runs that part in one scan, and end it in different states.
    pub fn diverging_runs(&self) -> Option<&[Run; 2]> {
        self.divergence.as_ref()?.as_ref()
    }

    /// If it blocks under control: a run after which it does.
    pub fn blocking_run(&self) -> Option<&Run> {
        self.blocking.as_ref()?.as_ref()
    }
}

/// Checks the scans of `model` under `controller`. Steps that break a requirement are left out.
///
/// # Errors
/// If the controller does not fit the model, either is nondeterministic, or the work is cancelled.
pub fn scan(
    model: &Model,
    controller: &Controller,
    budget: Budget,
    options: &Options,
) -> Result<Scan, Error> {
    let closed = variants::closed_loop(model, controller)?;
    check_deterministic(&closed, options)?;
    let work = match budget {
        Budget::Quick => 6 * SECOND,
        Budget::Thorough => 40 * SECOND,
    };
    let mut search = Search::new(model, &closed, options);
    let mut scan = Scan { response: None, divergence: None, blocking: None };
    if optional(search.allow(2 * work).explore())?.is_some() {
        scan.response = optional(search.allow(work).response())?;
        if scan.longest().is_some() {
            scan.divergence = optional(search.allow(work).divergence())?;
        }
        scan.blocking = optional(search.allow(work).blocking_under_control())?;
    }
    Ok(scan)
}
