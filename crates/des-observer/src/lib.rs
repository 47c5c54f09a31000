//! Natural projections and observers.
//!
//! A projection hides some events. It is an *observer* if hiding never misleads: whatever the
//! projected automaton can do next (an event, or ending in a marked state), the original can do
//! after hidden events alone, whichever of its matching states it is in. For a nonblocking
//! automaton this is an observer of the marked language. A coordinator made for an observer's
//! projection is then nonblocking on the original, and with [`Consistency::Local`] it is
//! maximally permissive too.
//!
//! The functions on observers expect all states to be reachable.
//!
//! A supervisor that cannot see the hidden events works on [`Estimates`] of a [`Behaviour`].

mod behaviour;
mod check;
mod confusion;
mod estimates;
mod extend;
mod game;
mod project;
mod reach;
mod rows;
mod subsets;
mod supremal;

pub use behaviour::{Behaviour, Mark};
pub use check::{Consistency, is_consistent, is_observer};
pub use confusion::{Confusion, Property};
pub use estimates::{Estimates, Estimator};
pub use extend::abstraction;
pub use project::{determinize, project, project_within};
pub use subsets::Limits;
pub use supremal::PartialObservation;
