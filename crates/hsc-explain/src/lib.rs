//! Tells an engineer what a model and its controller do, and why.
//!
//! - [`warnings`] finds the usual slips of modelling.
//! - [`analyse`] finds what the closed loop of a result never does, and [`summary`] words it.
//! - A [`Simulation`] follows one run of a closed loop.
//! - [`explain`] shows what each coordinator prevents, or why no supervisor exists.
//! - [`why`] says who disables an event, and which requirements make a dead event dead.
//!
//! Each answer is data that serializes to the JSON of the `hsc` command, and has a text for people.
//!
//! ```
//! use des_core::Controller;
//! use hsc_explain::{Move, Simulation, find_start};
//!
//! let model = des_testkit::families::agv(1);
//! let closed_loop = Controller::of_specifications(&model).closed_loop(&model)?;
//! let start = find_start(&closed_loop, &[])?;
//! let mut simulation = Simulation::new(&closed_loop, start.state);
//! assert!(simulation.take(Move::parse(model.events(), "11")?)?);
//! assert_eq!(simulation.end(None).key(), "unmarked");
//! # Ok::<(), hsc_explain::Error>(())
//! ```

mod analysis;
mod causes;
mod error;
mod explanation;
mod findings;
mod simulation;
mod story;
mod summary;
pub mod text;
mod verification;
mod warnings;
mod why;

pub use analysis::analyse;
pub use causes::{Causes, Requirement, with_only};
pub use error::Error;
pub use explanation::{Explanation, explain, leave_out};
pub use findings::{Findings, Undecided};
pub use simulation::{
    Choice, Detail, End, Judgement, Move, Prospects, Reason, Ruling, Simulation, Snapshot, Start,
    find_start, replay_flags,
};
pub use story::{Involved, Story};
pub use summary::summary;
pub use verification::{Checks, Verification, verification};
pub use warnings::{Warning, WarningKind, assumptions, warnings};
pub use why::{Why, why};
