//! Counted work. No choice depends on the clock, so one input always gives one answer.

use des_core::Cancel;

use crate::Error;

/// The units of work that take about a second. One is a look at one automaton or one operator.
pub(crate) const SECOND: u64 = 50_000_000;
/// A budget that never ends.
pub(crate) const UNLIMITED: u64 = u64::MAX;

/// Why a computation was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Its budget is spent. With a new one it goes on.
    Work,
    /// It needs more states, nodes or memory than it may have.
    Size,
    Cancelled,
}

/// The result of a computation that may be cut short.
pub(crate) type Bounded<T> = Result<T, Stop>;

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Work => Self::SearchLimit,
            Stop::Size => Self::TooLarge,
            Stop::Cancelled => Self::Cancelled,
        }
    }
}

/// `None` in place of a limit, for an answer that one can do without.
pub(crate) fn optional<T>(answer: Bounded<T>) -> Bounded<Option<T>> {
    match answer {
        Err(Stop::Work | Stop::Size) => Ok(None),
        other => other.map(Some),
    }
}

/// The work done under one budget.
pub(crate) struct Meter<'a> {
    pub(crate) spent: u64,
    budget: u64,
    cancel: &'a Cancel,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(budget: u64, cancel: &'a Cancel) -> Self {
        Self { spent: 0, budget, cancel }
    }

    pub(crate) fn left(&self) -> u64 {
        self.budget.saturating_sub(self.spent)
    }

    /// Books `work`, at a point from which the computation can go on later.
    #[inline]
    pub(crate) fn spend(&mut self, work: u64) -> Bounded<()> {
        self.spent += work;
        self.poll()?;
        if self.spent > self.budget { Err(Stop::Work) } else { Ok(()) }
    }

    /// Stops only for a cancellation. It serves passes over what has already been paid for.
    #[inline]
    pub(crate) fn poll(&self) -> Bounded<()> {
        if self.cancel.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }
}
