//! The iteration: expand and inflate every column that can still change, until the matrix converges.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::matrix::{Column, Matrix};
use crate::{Error, Mcl, Progress};

/// Columns that a thread takes at a time. Neighbours read the same columns, and so share a cache.
const BATCH: usize = 64;

/// Multiplications for which it pays to start a thread.
const WORK_PER_THREAD: usize = 200_000;

/// One arithmetic for the iteration, with the scratch space of one thread.
pub(crate) trait Stepper: Send {
    type Column: Column;
    const DEFAULT_TOLERANCE: f64;
    const DEFAULT_MAX_ENTRIES: usize;

    /// The factor by which inflation grows after an iteration.
    fn inflation_growth(iteration: u32) -> f64;

    /// Gives `done` each index of `batch`, with the next value of that column and its residual.
    /// Both depend on the matrix and the inflation alone.
    fn step(
        &mut self,
        matrix: &Matrix<Self::Column>,
        batch: &[usize],
        inflation: f64,
        done: impl FnMut(usize, (Self::Column, f64)),
    );
}

/// How a run ended.
pub(crate) struct Ending {
    pub(crate) iterations: u32,
    pub(crate) converged: bool,
}

/// What an iteration found out about a column.
struct Update<C> {
    /// `None` if the column stays as it is.
    column: Option<C>,
    residual: f64,
}

/// What the threads of one iteration share.
struct Iteration<'a, C> {
    matrix: &'a Matrix<C>,
    /// Whether each column differs from its value one iteration earlier.
    changed: &'a [bool],
    inflation: f64,
    max_entries: usize,
    entries: AtomicUsize,
    cancelled: AtomicBool,
}

/// Takes `matrix` to its limit.
pub(crate) fn converge<S: Stepper>(
    matrix: &mut Matrix<S::Column>,
    options: &Mcl,
    new_stepper: impl Fn() -> S,
    progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<Ending, Error> {
    let tolerance = options.tolerance.unwrap_or(S::DEFAULT_TOLERANCE);
    let max_entries = options.max_entries.unwrap_or(S::DEFAULT_MAX_ENTRIES);
    let mut steppers = Vec::new();
    let mut updates: Vec<_> =
        matrix.columns.iter().map(|_| Update { column: None, residual: 0.0 }).collect();
    let mut changed = vec![true; updates.len()];
    let (mut inflation, mut residual) = (options.inflation, None);

    for iteration in 1..=options.max_iterations {
        let threads = useful_threads(&matrix.columns, options.threads);
        steppers.resize_with(threads.max(steppers.len()), &new_stepper);
        let (entries, cancelled) = Default::default();
        Iteration { matrix, changed: &changed, inflation, max_entries, entries, cancelled }.run(
            &mut steppers[..threads],
            &mut updates,
            &mut |fraction| progress(Progress { iteration, fraction, residual }),
        )?;

        let mut largest = 0.0;
        for ((column, update), changed) in
            matrix.columns.iter_mut().zip(&mut updates).zip(&mut changed)
        {
            *changed = update.column.take().map(|next| *column = next).is_some();
            largest = update.residual.max(largest);
        }
        if largest < tolerance {
            return Ok(Ending { iterations: iteration, converged: true });
        }
        residual = Some(largest);
        let growth = S::inflation_growth(iteration);
        inflation *= growth;
        // Higher powers read further than a column's own sources.
        if growth != 1.0 || options.expansion > 2 {
            changed.fill(true);
        }
    }
    Ok(Ending { iterations: options.max_iterations, converged: false })
}

fn useful_threads(columns: &[impl Column], wanted: usize) -> usize {
    if wanted == 1 {
        return 1;
    }
    let work = columns
        .iter()
        .fold(0, |work: usize, column| work.saturating_add(column.len().saturating_pow(2)));
    match (work / WORK_PER_THREAD).min(columns.len().div_ceil(BATCH)) {
        0 | 1 => 1,
        useful if wanted == 0 => {
            useful.min(thread::available_parallelism().map_or(1, NonZero::get))
        }
        useful => useful.min(wanted),
    }
}

impl<C: Column> Iteration<'_, C> {
    /// Fills in `updates`, on one thread per stepper. The calling thread is one, and it alone reports.
    fn run<S: Stepper<Column = C>>(
        &self,
        steppers: &mut [S],
        updates: &mut [Update<C>],
        report: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let batch_count = updates.len().div_ceil(BATCH);
        let batches = Mutex::new(updates.chunks_mut(BATCH).enumerate());
        let work = |stepper: &mut S, report: &mut dyn FnMut(f64) -> ControlFlow<()>| {
            while self.failure().is_none() {
                let next = batches.lock().unwrap_or_else(PoisonError::into_inner).next();
                let Some((batch, updates)) = next else { break };
                match report((batch + 1) as f64 / batch_count as f64) {
                    ControlFlow::Continue(()) => self.update(stepper, batch * BATCH, updates),
                    ControlFlow::Break(()) => self.cancelled.store(true, Relaxed),
                }
            }
        };
        let (own, others) = steppers.split_at_mut(1);
        thread::scope(|scope| {
            for stepper in others {
                let help = || work(stepper, &mut |_| ControlFlow::Continue(()));
                // If the system has no thread to give, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, help);
            }
            work(&mut own[0], report);
        });
        self.failure().map_or(Ok(()), Err)
    }

    fn update(
        &self,
        stepper: &mut impl Stepper<Column = C>,
        first: usize,
        updates: &mut [Update<C>],
    ) {
        let columns = &self.matrix.columns;
        let has_changed = |(row, _)| self.changed[self.matrix.index_of(row) as usize];
        let (mut moving, mut len) = ([0; BATCH], 0);
        for (index, column) in (first..).zip(&columns[first..first + updates.len()]) {
            // A column at rest whose sources are at rest would come out the same again.
            moving[len] = index;
            len += usize::from(self.changed[index] || column.entries().any(has_changed));
        }
        let mut entries = 0;
        stepper.step(self.matrix, &moving[..len], self.inflation, |index, (next, residual)| {
            entries += next.len();
            let column = (next != columns[index]).then_some(next);
            updates[index - first] = Update { column, residual };
        });
        self.entries.fetch_add(entries, Relaxed);
    }

    fn failure(&self) -> Option<Error> {
        if self.cancelled.load(Relaxed) {
            return Some(Error::Cancelled);
        }
        let limit = self.max_entries;
        (self.entries.load(Relaxed) > limit).then_some(Error::TooManyEntries { limit })
    }
}
