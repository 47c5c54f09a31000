//! Supervisor synthesis and verification on binary decision diagrams.
//!
//! - [`synthesize`] gives the [`Guards`] that make a model's requirements a maximally permissive,
//!   nonblocking controller. [`Synthesis`] does the same in slices of work.
//! - [`Analysis`] counts the states of a closed loop and finds its faults.
//! - [`check_deterministic`] decides whether each controllable event has one outcome.
//!
//! Every choice depends on counted work and never on the clock, so results are repeatable.
//!
//! ```
//! use des_core::{Controller, Goal};
//! use des_symbolic::{Analysis, Options, synthesize};
//!
//! let model = des_testkit::families::philosophers(5);
//! let guards = synthesize(&model, &Options::default())?.expect("a supervisor exists");
//! let mut controller = Controller::of_specifications(&model);
//! *controller.exprs_mut() = guards.exprs().clone();
//! for &(event, guard) in guards.guards() {
//!     controller.add_guard(event, guard);
//! }
//! controller.restrict_initial(guards.initial());
//!
//! let closed_loop = controller.closed_loop(&model)?;
//! let mut analysis = Analysis::new(&closed_loop, &Options::default())?;
//! assert_eq!(analysis.count()?.to_string(), "241");
//! assert!(!analysis.occurs(Goal::Blocking)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod bdd;
mod determinism;
mod effort;
mod encoding;
mod error;
mod guards;
mod options;
mod order;
mod synthesis;
mod system;
mod winning;

pub use analysis::{Analysis, Response};
pub use determinism::check_deterministic;
pub use error::{Error, Limit};
pub use guards::Guards;
pub use options::{Options, Progress};
pub use synthesis::{Synthesis, synthesize};
