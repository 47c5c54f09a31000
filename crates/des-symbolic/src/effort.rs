//! Counted work: limits, budgets for optional steps, and races between strategies.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use crate::{Error, Limit, Options, Progress};

const STEPS_BETWEEN_REPORTS: u64 = 1 << 20;

/// Why a computation was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Nodes,
    Work,
}

/// The result of a computation that a limit or a budget may cut short.
pub(crate) type Bounded<T> = Result<T, Stop>;

/// The account of one synthesis or analysis, shared by all its diagrams. One thread uses it at a
/// time; the atomics only let it move between threads.
#[derive(Debug)]
pub(crate) struct Effort {
    options: Options,
    spent: AtomicU64,
    /// The innermost budget ends here.
    deadline: AtomicU64,
    nodes: AtomicUsize,
}

impl Effort {
    pub(crate) fn new(options: &Options) -> Arc<Self> {
        let (options, deadline) = (options.clone(), options.max_work.into());
        Arc::new(Self { options, spent: 0.into(), deadline, nodes: 0.into() })
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    pub(crate) fn spend(&self, steps: u64) -> Bounded<()> {
        let before = self.spent.fetch_add(steps, Relaxed);
        let work = before + steps;
        if let Some(report) = &self.options.progress
            && before / STEPS_BETWEEN_REPORTS != work / STEPS_BETWEEN_REPORTS
        {
            report(Progress { work, nodes: self.nodes.load(Relaxed) });
        }
        self.check_deadline()
    }

    fn check_deadline(&self) -> Bounded<()> {
        if self.spent() > self.deadline.load(Relaxed) { Err(Stop::Work) } else { Ok(()) }
    }

    /// Records that a store which held `before` nodes now holds `now`.
    pub(crate) fn hold_nodes(&self, before: usize, now: usize) -> Bounded<()> {
        let total = self.nodes.load(Relaxed) - before + now;
        self.nodes.store(total, Relaxed);
        if total > self.options.max_nodes { Err(Stop::Nodes) } else { Ok(()) }
    }

    /// Runs `task` on a budget. The outer error is that of an enclosing budget.
    fn attempt<T>(&self, budget: u64, task: impl FnOnce() -> Bounded<T>) -> Bounded<Bounded<T>> {
        let outer = self.deadline.load(Relaxed);
        self.deadline.store(outer.min(self.spent().saturating_add(budget)), Relaxed);
        let result = task();
        self.deadline.store(outer, Relaxed);
        if result.is_err() {
            self.check_deadline()?;
        }
        Ok(result)
    }

    /// The result of `task`, unless it takes more than `budget` steps or too many nodes.
    pub(crate) fn optional<T>(
        &self,
        budget: u64,
        task: impl FnOnce() -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        Ok(self.attempt(budget, task)?.ok())
    }

    /// Gives `runners` turns with growing budgets until one finishes, and moves that one to the
    /// front. A runner should keep what it has computed between its turns. One that runs out of
    /// nodes is removed, unless it is the last.
    pub(crate) fn race<R, T>(
        &self,
        runners: &mut Vec<R>,
        budget: u64,
        run: impl FnMut(&mut R) -> Bounded<T>,
    ) -> Bounded<T> {
        self.uneven_race(runners, budget, |_| 1, run)
    }

    /// A [`race`](Self::race) in which each runner's budgets are divided by its `handicap`.
    pub(crate) fn uneven_race<R, T>(
        &self,
        runners: &mut Vec<R>,
        mut budget: u64,
        handicap: impl Fn(&R) -> u64,
        mut run: impl FnMut(&mut R) -> Bounded<T>,
    ) -> Bounded<T> {
        let mut turn = 0;
        while runners.len() > 1 {
            match self.attempt(budget / handicap(&runners[turn]), || run(&mut runners[turn]))? {
                Ok(result) => {
                    runners[..=turn].rotate_right(1);
                    return Ok(result);
                }
                Err(Stop::Nodes) => drop(runners.remove(turn)),
                Err(Stop::Work) => turn += 1,
            }
            if turn == runners.len() {
                (turn, budget) = (0, budget.saturating_add(budget / 2));
            }
        }
        run(&mut runners[0])
    }

    pub(crate) fn error(&self, stop: Stop) -> Error {
        Error::Limit(match stop {
            Stop::Nodes => Limit::Nodes(self.options.max_nodes),
            Stop::Work => Limit::Work(self.options.max_work),
        })
    }
}
