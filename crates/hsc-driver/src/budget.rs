//! The one count of work, and the turns that the engines take on it.
//!
//! The hierarchy runs in a straight line and pays for its work as it goes. Each payment earns its
//! *rivals*, decision diagrams and the plain search, a share of work of their own. They go on from
//! where they stopped, and the first engine to finish gives the answer. Nothing depends on the
//! clock, so the same engine wins on every run.

use des_core::{Product, ProductBuilder, ProductSearch};
use rayon::prelude::*;

use crate::diagrams::{Diagrams, Remainder};
use crate::error::{Stop, all_or_stop};
use crate::tuning;
use crate::{Error, Options};

/// What a rival found.
pub(crate) enum Answer {
    Guards(Vec<Remainder>),
    /// The product of all the members.
    Product(Product),
}

/// The limits, the progress report, the cancel switch and the count of work of one task.
pub(crate) struct Budget<'a> {
    pub(crate) options: &'a Options,
    peak_states: usize,
    diagrams: Option<Diagrams<'a>>,
    search: Option<ProductSearch<'a>>,
    /// The search gets its full share once at most one of this many states is still waiting.
    patience: f64,
    /// The work that each rival has earned and not yet done.
    owed: f64,
    /// The work of their next turn. It grows, since a rival repeats the step that it was stopped in.
    turn: f64,
    /// The work that the hierarchy may still do before its rivals earn anything.
    head_start: usize,
    paid: usize,
    /// Whether the hierarchy is at its last step, which may be large and still finish.
    pub(crate) is_ending: bool,
    answer: Option<Answer>,
    /// Why decision diagrams dropped out.
    failure: Option<Error>,
}

impl<'a> Budget<'a> {
    /// A budget with no rivals.
    pub(crate) fn new(options: &'a Options) -> Self {
        let (diagrams, search, answer, failure) = Default::default();
        Self {
            options,
            peak_states: 0,
            diagrams,
            search,
            patience: 1.0,
            owed: 0.0,
            turn: options.thresholds.first_turn as f64,
            head_start: 0,
            paid: 0,
            is_ending: false,
            answer,
            failure,
        }
    }

    pub(crate) fn with_diagrams(self, diagrams: Option<Diagrams<'a>>) -> Self {
        Self { diagrams, ..self }
    }

    /// Adds the plain search of `product`, which has this many `members`.
    pub(crate) fn with_search(self, product: Option<ProductBuilder<'a>>, members: usize) -> Self {
        let search = product.map(|it| it.max_states(self.options.state_limit()).start());
        Self { search, patience: members.max(tuning::SEARCH_NEAR_ITS_END) as f64, ..self }
    }

    /// Gives the hierarchy a head start that is the longer the fewer `members` it has left.
    pub(crate) fn with_head_start(self, members: usize) -> Self {
        let factor =
            (tuning::FEW_MEMBERS / members as f64).powi(2).clamp(1.0, tuning::LONGEST_HEAD_START);
        Self { head_start: (self.options.thresholds.head_start as f64 * factor) as usize, ..self }
    }

    /// Ends the head start, once the hierarchy can give no more coordinators.
    pub(crate) fn end_head_start(&mut self) {
        self.head_start = 0;
    }

    /// All that has been [paid](Self::pay).
    pub(crate) fn paid(&self) -> usize {
        self.paid
    }

    /// The states of the largest product so far, abandoned ones included.
    pub(crate) fn peak_states(&self) -> usize {
        let searched = self.search.as_ref().map_or(0, ProductSearch::state_count);
        self.peak_states.max(searched.min(self.options.state_limit()))
    }

    pub(crate) fn count_states(&mut self, states: usize) {
        self.peak_states = self.peak_states.max(states);
    }

    /// Fails if the caller has cancelled the work.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.options.cancel.is_cancelled() { Err(Error::Cancelled.into()) } else { Ok(()) }
    }

    /// Pays for `work` on an automaton of `states` states. The larger that is, the less likely the
    /// hierarchy is to finish, and the more the rivals earn.
    pub(crate) fn pay(&mut self, work: usize, states: usize) -> Result<(), Stop> {
        let free = work.min(self.head_start);
        (self.head_start, self.paid) = (self.head_start - free, self.paid + work);
        let share = (states as f64 / tuning::EVEN_STATES).clamp(1.0, tuning::MOST_SHARE);
        self.earn((work - free) as f64 * if self.is_ending { 1.0 } else { share })
    }

    /// Tells that `work`, which is paid for, led to no step. The rivals earn more for that.
    pub(crate) fn regret(&mut self, work: usize) -> Result<(), Stop> {
        self.earn(if self.head_start > 0 { 0.0 } else { work as f64 * tuning::REGRET })
    }

    /// Gives each rival `work` more, and a turn if it has saved up for one. Fails with
    /// [`Stop::Overtaken`] if one finishes.
    pub(crate) fn earn(&mut self, work: f64) -> Result<(), Stop> {
        self.check()?;
        self.owed += work;
        if self.owed < self.turn {
            return Ok(());
        }
        let work = std::mem::take(&mut self.owed);
        self.turn *= tuning::TURN_GROWTH;
        self.peak_states = self.peak_states();
        if let Some(search) = &mut self.search {
            // The more states wait for each that is done, the further off the end is.
            let waiting = search.waiting_count().max(1) as f64;
            let share = (search.state_count() as f64 / waiting / self.patience).powi(2).min(1.0);
            match search.advance((work * share).ceil() as usize) {
                Ok(false) => {}
                Ok(true) => {
                    self.peak_states = self.peak_states();
                    self.answer = self.search.take().map(|it| Answer::Product(it.finish()));
                    return Err(Stop::Overtaken);
                }
                Err(_) => (self.peak_states, self.search) = (self.peak_states(), None),
            }
        }
        if let Some(diagrams) = &mut self.diagrams {
            match diagrams.resume((work / tuning::WORK_PER_DIAGRAM_STEP) as u64) {
                Ok(None) => {}
                Ok(Some(guards)) => {
                    self.answer = Some(Answer::Guards(guards));
                    return Err(Stop::Overtaken);
                }
                Err(Stop::Failed(error)) if error.is_limit() => {
                    (self.diagrams, self.failure) = (None, Some(error));
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// The answer of the rival that has finished, or that finishes first when only rivals run.
    /// `None` if all pass their limits.
    pub(crate) fn answer_of_a_rival(&mut self) -> Result<Option<Answer>, Stop> {
        while self.answer.is_none() && (self.diagrams.is_some() || self.search.is_some()) {
            match self.earn(self.turn) {
                Ok(()) | Err(Stop::Overtaken) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(self.answer.take())
    }

    /// Why decision diagrams gave no answer.
    pub(crate) fn failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    /// What `solve` makes of each of `tasks`, in parallel and with no rivals.
    pub(crate) fn in_parallel<I: IndexedParallelIterator, T: Send>(
        &mut self,
        tasks: I,
        solve: impl Fn(I::Item, &mut Budget<'_>) -> Result<T, Stop> + Sync,
    ) -> Result<Vec<T>, Stop> {
        let options = self.options;
        let run = |task| {
            let mut own = Budget::new(options);
            (solve(task, &mut own), own.peak_states())
        };
        let (results, peaks): (Vec<_>, Vec<_>) = tasks.map(run).unzip();
        peaks.into_iter().for_each(|peak| self.count_states(peak));
        all_or_stop(results)
    }

    /// Builds a product, unless it passes `max_states` or the limit of the options.
    pub(crate) fn product(
        &mut self,
        product: ProductBuilder<'_>,
        max_states: usize,
    ) -> Result<Option<Product>, Stop> {
        let max_states = max_states.min(self.options.state_limit());
        let mut search = product.max_states(max_states).start();
        self.pay(tuning::WORK_PER_PRODUCT, 0)?;
        loop {
            let before = search.work();
            let outcome = search.advance(self.options.thresholds.first_turn);
            self.count_states(search.state_count().min(max_states));
            self.pay(search.work() - before, search.state_count())?;
            match outcome {
                Ok(false) => self
                    .options
                    .report(format_args!("a product of {} states", search.state_count())),
                Ok(true) => return Ok(Some(search.finish())),
                Err(_) => return Ok(None),
            }
        }
    }
}
