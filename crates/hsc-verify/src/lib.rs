//! Verification of a controller against its model. It depends on no crate of explicit synthesis,
//! abstraction or the driver.
//!
//! ```
//! use des_core::Controller;
//! use hsc_verify::{Options, verify};
//!
//! // Each philosopher may pick up one fork, and then all wait for ever.
//! let model = des_testkit::families::philosophers(3);
//! let verdict = verify(&model, &Controller::of_specifications(&model), &Options::default())?;
//! assert!(verdict.meets_specs() && !verdict.is_nonblocking());
//! assert_eq!(verdict.findings()[0].run().events.len(), 3);
//! # Ok::<(), hsc_verify::Error>(())
//! ```

mod count;
mod dead;
mod error;
mod explain;
mod explicit;
mod judge;
mod meter;
mod options;
mod proof;
mod scan;
mod search;
mod unobservable;
mod values;
mod variants;
mod verify;

pub use dead::{can_happen, dead_behaviour, run_to_event};
pub use error::Error;
pub use explain::{Finding, empty_reason, find_fault, why_empty};
pub use judge::{Fault, Judgement, judge, judge_as_written};
pub use options::{Budget, Options};
pub use scan::{Scan, scan};
pub use unobservable::reads_unobservable;
pub use variants::as_written;
pub use verify::{Verdict, verify};
