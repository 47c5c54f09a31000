//! One run of a closed loop.

use std::sync::{Mutex, PoisonError};

use des_core::Controller;
use hsc_explain::{Detail, Move, find_start, leave_out};
use pyo3::prelude::*;

use crate::error::Failure;
use crate::job::Job;
use crate::model::Model;
use crate::solution::{Answer, Solution, answer};

type Run<'a> = hsc_explain::Simulation<'a>;

self_cell::self_cell!(
    /// A run that owns its closed loop.
    struct OwnedRun {
        owner: des_core::Model,
        #[not_covariant]
        dependent: Run,
    }
);

#[pyclass(frozen, module = "hsc._native")]
pub(crate) struct Simulation {
    model: Py<Model>,
    controller: Controller,
    run: Mutex<OwnedRun>,
}

impl Simulation {
    /// Must be called without the GIL, which the holder of the lock may be waiting for.
    fn with_run<T>(&self, work: impl FnOnce(&mut Run<'_>) -> T) -> T {
        let mut run = self.run.lock().unwrap_or_else(PoisonError::into_inner);
        run.with_dependent_mut(|_, run| work(run))
    }
}

#[pymethods]
impl Simulation {
    /// With no `result`, the specifications act as they stand.
    #[new]
    fn new(
        py: Python<'_>,
        model: Py<Model>,
        result: Option<&Solution>,
        start: Vec<String>,
        without: Vec<String>,
    ) -> Result<Self, Failure> {
        py.detach(|| {
            let mut controller = match result {
                Some(result) => result.controller()?.clone(),
                None => Controller::of_specifications(model.get().get()),
            };
            without.iter().try_for_each(|part| leave_out(&mut controller, part))?;
            let closed_loop = controller.closed_loop(model.get().get())?;
            let start = find_start(&closed_loop, &start)?.state;
            let run = OwnedRun::new(closed_loop, |closed_loop| Run::new(closed_loop, start));
            Ok(Self { model, controller, run: Mutex::new(run) })
        })
    }

    fn step(&self, py: Python<'_>, event: &str) -> Result<bool, Failure> {
        let wanted = Move::parse(self.model.get().get().events(), event)?;
        // A refused event would end the run, but here the caller may go on to try another.
        py.detach(|| {
            self.with_run(|run| Ok(run.ruling(wanted.event()).can_happen() && run.take(wanted)?))
        })
    }

    /// Why `event` cannot happen now.
    fn refusal(&self, py: Python<'_>, event: &str) -> Result<String, Failure> {
        let wanted = Move::parse(self.model.get().get().events(), event)?;
        Ok(py.detach(|| {
            self.with_run(|run| match run.fault() {
                Some(end) => format!("`{event}` cannot happen, since the run ends {end}"),
                None => run.judge(wanted.event()).to_string(),
            })
        }))
    }

    fn walk(&self, py: Python<'_>, steps: usize, seed: u64, job: &Job) -> PyResult<()> {
        job.run(py, |options| {
            let go_on =
                |_: &Run<'_>| if options.cancellation().is_cancelled() { Err(()) } else { Ok(()) };
            _ = self.with_run(|run| run.walk(steps, &mut fastrand::Rng::with_seed(seed), go_on));
            Ok(())
        })
    }

    fn back(&self, py: Python<'_>, steps: usize) {
        py.detach(|| self.with_run(|run| run.back(steps)));
    }

    fn enabled(&self, py: Python<'_>) -> Vec<String> {
        py.detach(|| self.with_run(|run| run.prospects().enabled))
    }

    fn snapshot(&self, py: Python<'_>) -> Answer {
        py.detach(|| {
            self.with_run(|run| {
                let end = run.end(None);
                let json = serde_json::to_string(&run.snapshot(&end)).expect("it has string keys");
                (json, run.show_end(&end, Detail::Brief))
            })
        })
    }

    fn why(&self, py: Python<'_>, event: &str, job: &Job) -> PyResult<Answer> {
        let model = self.model.get();
        job.run_in_pool(py, |options| {
            let event = des_io::find_event(model.get().events(), event)?;
            let why = self.with_run(|run| {
                hsc_explain::why(model.get(), model.loaded(), &self.controller, run, event, options)
            });
            Ok(answer(&why?))
        })
    }
}
