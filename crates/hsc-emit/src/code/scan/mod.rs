//! The scan: one call that reads the inputs, fires events and writes the outputs.

mod c;
mod groups;
mod levels;
mod plan;
mod structured_text;
mod tables;

use des_core::{Model, ModelError};
use des_io::io_table::IoTable;
use des_io::{Output, listing};

use self::plan::Plan;
use super::plcopen::project;
use super::structured_text::file;

/// The events that a scan may fire when no bound is known, unless it has more to go round.
const DEFAULT_MAX_EVENTS: usize = 100;

/// Why there is no scan code.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ScanError {
    /// The I/O table was read for a model other than that of the closed loop.
    #[error("the I/O table was read for another model")]
    OtherModel,
    /// An automaton follows the event of an input variable, which does not tell the value.
    #[error("`{0}` cannot be set by value, because another automaton has its event")]
    FollowedInput(String),
    /// A Structured Text program starts by itself, so the table must give these their start.
    #[error(
        "the I/O table must say where the plant starts: `start` under [scan] lacks {}",
        listing(.0)
    )]
    OpenStart(Vec<String>),
    /// The closed loop is not well formed.
    #[error(transparent)]
    Model(#[from] ModelError),
}

/// A controller tied to the inputs, outputs and timers of an I/O table, ready to be written as code.
///
/// ```
/// use des_io::io_table::{IoTable, first_table};
///
/// let model = des_testkit::families::transfer_line(1);
/// let table = IoTable::parse("io.toml".as_ref(), &first_table(&model), &model, &[])?;
/// let solution = hsc_driver::synthesize(&model, &Default::default())?;
/// let scan = hsc_emit::Scan::new(&solution.outcome?.closed_loop(&model)?, &table)?;
/// assert_eq!(scan.c().files().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Scan {
    plan: Plan,
    /// The most controllable events that can happen in a row, if that is known.
    longest: Option<u64>,
}

impl Scan {
    /// The scan for `closed_loop`, with a `table` that was read for its model.
    ///
    /// # Errors
    /// If the table does not fit the closed loop.
    pub fn new(closed_loop: &Model, table: &IoTable) -> Result<Self, ScanError> {
        Ok(Self { plan: Plan::new(closed_loop, table)?, longest: None })
    }

    /// Bounds a scan by the most controllable events that can happen in a row in the closed loop.
    pub fn with_longest(self, longest: Option<u64>) -> Self {
        Self { longest, ..self }
    }

    /// The most events that one scan fires.
    pub fn max_events(&self) -> i32 {
        let fallback = self.plan.order.len().max(DEFAULT_MAX_EVENTS) as u64;
        let bound = match self.longest {
            Some(longest) if !self.plan.has_immediate => longest,
            longest => fallback.saturating_add(longest.unwrap_or(0)),
        };
        self.plan.max_events.unwrap_or(bound.try_into().unwrap_or(i32::MAX))
    }

    /// Whether it is proven that [`max_events`](Self::max_events) is always enough.
    pub fn always_settles(&self) -> bool {
        !self.plan.has_immediate && self.longest.is_some_and(|it| it <= self.max_events() as u64)
    }

    /// What the user should know before the code runs a machine, one sentence each.
    pub fn warnings(&self) -> Vec<String> {
        let (mut warnings, most) = (Vec::new(), self.max_events());
        if !self.always_settles() {
            warnings.push(format!(
                "a scan may be cut short: after {most} events it ends with the outcome `unsettled`"
            ));
        }
        if self.plan.is_start_refused {
            warnings.push(
                "`start` under [scan] is not an initial state that the controller accepts, \
                 so the program will never run"
                    .to_owned(),
            );
        }
        let untold = self.plan.events_with_untold_outcomes();
        if !untold.is_empty() {
            warnings.push(format!(
                "{} may have several outcomes, and the I/O table does not say which; \
                 if that comes up, the controller stops with the outcome `ambiguous`",
                listing(&untold)
            ));
        }
        warnings
    }

    /// `controller.h` and `controller.c`, as [`c`](crate::c) writes them, and the function `scan`.
    pub fn c(&self) -> Output {
        super::c::files(&self.plan.program, c::addition(self))
    }

    /// `controller.st`, as [`structured_text`](crate::structured_text) writes it, and a `PROGRAM`
    /// with located variables.
    ///
    /// # Errors
    /// If the plant has several initial states, and the table does not say which to start in.
    pub fn structured_text(&self) -> Result<Output, ScanError> {
        structured_text::text(self).map(file)
    }

    /// `plcopen.xml`: the same Structured Text as a PLCopen project, with a task that runs it.
    ///
    /// # Errors
    /// As [`structured_text`](Self::structured_text).
    pub fn plcopen(&self) -> Result<Output, ScanError> {
        structured_text::text(self).map(|text| project(&self.plan.program, &text))
    }
}
