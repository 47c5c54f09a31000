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
    Cancelled,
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

    pub(crate) fn check_cancel(&self) -> Bounded<()> {
        if self.options.cancel.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    fn check_deadline(&self) -> Bounded<()> {
        self.check_cancel()?;
        if self.spent() > self.deadline.load(Relaxed) { Err(Stop::Work) } else { Ok(()) }
    }

    /// Records that a store which held `before` nodes now holds `now`.
    pub(crate) fn hold_nodes(&self, before: usize, now: usize) -> Bounded<()> {
        let total = self.nodes.load(Relaxed) - before + now;
        self.nodes.store(total, Relaxed);
        if total > self.options.node_limit() { Err(Stop::Nodes) } else { Ok(()) }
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

    /// The result of `task`, unless it takes more than `budget` steps.
    pub(crate) fn slice<T>(
        &self,
        budget: u64,
        task: impl FnOnce() -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        match self.attempt(budget, task)? {
            Err(Stop::Work) => Ok(None),
            other => other.map(Some),
        }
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
        budget: u64,
        handicap: impl Fn(&R) -> u64,
        run: impl FnMut(&mut R) -> Bounded<T>,
    ) -> Bounded<T> {
        Race::new(budget).resume(self, runners, handicap, run)
    }

    pub(crate) fn error(&self, stop: Stop) -> Error {
        match stop {
            Stop::Nodes => Error::Limit(self.options.tighter_limit()),
            Stop::Work => Error::Limit(Limit::Work(self.options.max_work)),
            Stop::Cancelled => Error::Cancelled,
        }
    }
}

/// Where an [uneven race](Effort::uneven_race) stands, so that it can be stopped and go on.
pub(crate) struct Race {
    budget: u64,
    /// The runner whose turn it is, and the steps that it has had in this turn.
    turn: usize,
    used: u64,
}

impl Race {
    pub(crate) fn new(budget: u64) -> Self {
        Self { budget, turn: 0, used: 0 }
    }

    pub(crate) fn resume<R, T>(
        &mut self,
        effort: &Effort,
        runners: &mut Vec<R>,
        handicap: impl Fn(&R) -> u64,
        mut run: impl FnMut(&mut R) -> Bounded<T>,
    ) -> Bounded<T> {
        while runners.len() > 1 {
            let (runner, start) = (&mut runners[self.turn], effort.spent());
            let share = (self.budget / handicap(runner)).saturating_sub(self.used);
            let outcome = effort.attempt(share, || run(runner));
            self.used += effort.spent() - start;
            match outcome? {
                Ok(result) => {
                    runners[..=self.turn].rotate_right(1);
                    return Ok(result);
                }
                Err(Stop::Nodes) => drop(runners.remove(self.turn)),
                Err(Stop::Work) => self.turn += 1,
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            }
            self.used = 0;
            if self.turn == runners.len() {
                (self.turn, self.budget) = (0, self.budget.saturating_add(self.budget / 2));
            }
        }
        run(&mut runners[0])
    }
}
