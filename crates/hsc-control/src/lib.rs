//! Controllers that fit the machines they run on: split by plant, or blind to some events.
//!
//! - [`synthesize_blind`] finds a controller that needs no unobservable event.
//! - [`localize`] splits a controller so that each part disables the events of one plant only.
//! - [`Ownership`] tells what the parts of each plant must be told about the others.
//!
//! ```
//! use hsc_control::{Ownership, localize};
//!
//! let model = des_testkit::families::transfer_line(1);
//! let mut solution = hsc_driver::synthesize(&model, &hsc_driver::Options::default())?;
//! localize(&model, &mut solution)?;
//! let controller = solution.outcome.expect("the line has a supervisor");
//! assert!(controller.supervisors().iter().all(|it| it.owner().is_some()));
//! assert_eq!(Ownership::of(&model, &controller).plants[0].name, "M1_1");
//! # Ok::<(), hsc_control::Error>(())
//! ```

mod error;
mod localize;
mod names;
mod owners;
mod ownership;
mod partial;

pub use error::Error;
pub use localize::localize;
pub use ownership::{LocalControl, Ownership, SharedEvent};
pub use partial::synthesize_blind;
