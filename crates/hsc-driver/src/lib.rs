//! Hierarchical synthesis and verification of supervisors.
//!
//! ```
//! use hsc_driver::{Options, synthesize, verify};
//!
//! let model = des_testkit::families::agv(1);
//! let solution = synthesize(&model, &Options::default())?;
//! let controller = solution.outcome.expect("the AGV system has a supervisor");
//! assert_eq!(controller.supervisors().len(), 9);
//!
//! let verdict = verify(&model, &controller, &Options::default())?;
//! assert!(verdict.passes());
//! assert_eq!(verdict.states().to_string(), "4406");
//! # Ok::<(), hsc_driver::Error>(())
//! ```

mod adaptive;
mod budget;
mod controller;
mod dependencies;
mod derivation;
mod diagrams;
mod error;
mod grouping;
#[cfg(test)]
mod hand_overs;
mod monolithic;
mod options;
mod paper;
mod state_map;
mod step;
mod supervisors;
mod synthesize;
mod system;
mod tuning;
mod verify;

pub use dependencies::Dependencies;
pub use des_observer::Consistency;
pub use error::Error;
pub use hsc_verify::{Finding, Verdict};
pub use options::{Grouping, Method, Options};
pub use synthesize::synthesize;
pub use verify::{find_fault, verify, why_empty};
