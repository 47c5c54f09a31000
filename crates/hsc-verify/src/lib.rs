//! Verification of a controller against its model. It shares no code with explicit synthesis, the
//! abstractions or the driver.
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

mod analysis;
mod error;
mod explain;
mod explore;
mod options;
mod verify;

pub use error::Error;
pub use explain::{Finding, empty_reason, find_fault, why_empty};
pub use options::Options;
pub use verify::{Verdict, verify};
