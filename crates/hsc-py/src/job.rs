//! Long work: off the GIL, with progress, and stopped by Ctrl-C.

use std::fmt;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use des_core::{Automaton, Cancel, LimitExceeded, Product, ProductBuilder};
use hsc_driver::Options;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::error::Failure;

/// How long the calling thread sleeps between two looks at signals and progress.
const TICK: Duration = Duration::from_millis(50);
/// As much as a main thread has, on which the readers' limits of nesting count.
const STACK_BYTES: usize = 8 << 20;
/// A product reports its size after about this many transitions.
const WORK_PER_REPORT: usize = 1 << 20;

/// The limits of one call, and where its progress goes.
#[pyclass(frozen, module = "hsc._native")]
pub(crate) struct Job {
    limits: Options,
    threads: usize,
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        max_states: Option<usize>,
        max_nodes: Option<usize>,
        max_memory: Option<u64>,
        threads: Option<u16>,
        progress: Option<Py<PyAny>>,
    ) -> Self {
        let mut limits =
            Options::default().max_states(max_states.unwrap_or(Options::DEFAULT_MAX_STATES));
        if let Some(max_nodes) = max_nodes {
            limits = limits.max_nodes(max_nodes);
        }
        if let Some(max_memory) = max_memory {
            limits = limits.max_memory(max_memory);
        }
        Self { limits, threads: threads.map_or(0, usize::from), progress }
    }
}

impl Job {
    /// The threads that were asked for, or 0 for one a core.
    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// Runs `work` on another thread. This one takes the GIL only to look at signals and to report
    /// progress. An exception from either cancels the work, and is raised once it has ended.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Options) -> Result<T, Failure> + Send,
    ) -> PyResult<T> {
        let (cancel, status) = (Cancel::new(), Arc::new(Mutex::new(String::new())));
        let latest = Arc::clone(&status);
        let options = self.limits.clone().cancel(cancel.clone()).on_progress(
            move |text: fmt::Arguments<'_>| {
                *latest.lock().unwrap_or_else(PoisonError::into_inner) = text.to_string();
            },
        );
        let look = |py: Python<'_>| {
            py.check_signals()?;
            let text = status.lock().unwrap_or_else(PoisonError::into_inner).clone();
            self.progress.iter().try_for_each(|report| report.call1(py, (&text,)).map(drop))
        };
        py.detach(|| {
            std::thread::scope(|scope| {
                let (running, ended) = mpsc::channel::<()>();
                let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(
                    scope,
                    move || {
                        let _running = running;
                        work(&options)
                    },
                )?;
                let mut interruption = Ok(());
                while interruption.is_ok()
                    && ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout)
                {
                    interruption = Python::attach(look).inspect_err(|_| cancel.cancel());
                }
                let outcome =
                    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                interruption.and_then(|()| Ok(outcome?))
            })
        })
    }

    /// Like [`run`](Self::run), for work that uses `rayon`. A pool for each call leaves no threads
    /// behind, so the process may fork afterwards.
    pub(crate) fn run_in_pool<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Options) -> Result<T, Failure> + Send,
    ) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(STACK_BYTES)
            .build();
        let pool =
            pool.map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
        self.run(py, |options| pool.install(|| work(options)))
    }
}

/// The limits of `options` for a subset construction.
pub(crate) fn limits(options: &Options) -> des_observer::Limits {
    des_observer::Limits::new(options.state_limit()).cancel(options.cancellation().clone())
}

/// Builds `product` within the limits of `options`, and reports its growth.
pub(crate) fn build(
    product: ProductBuilder<'_>,
    options: &Options,
) -> Result<Product, LimitExceeded> {
    let mut search =
        product.max_states(options.state_limit()).cancel(options.cancellation()).start();
    while !search.advance(WORK_PER_REPORT)? {
        options.report(format_args!("product: {} states", search.state_count()));
    }
    Ok(search.finish())
}

/// The product of `factors`.
pub(crate) fn product<'a>(
    factors: impl IntoIterator<Item = &'a Automaton>,
    options: &Options,
) -> Result<Product, LimitExceeded> {
    build(ProductBuilder::new(factors), options)
}
