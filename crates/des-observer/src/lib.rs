//! Natural projections and observers.
//!
//! A projection hides some events. It is an *observer* if hiding never misleads: whatever the
//! projected automaton can do next (an event, or ending in a marked state), the original can do
//! after hidden events alone, whichever of its matching states it is in. For a nonblocking
//! automaton this is an observer of the marked language. A coordinator made for an observer's
//! projection is then nonblocking on the original, and with [`Consistency::Local`] it is
//! maximally permissive too.
//!
//! Every function here expects all states to be reachable.

mod check;
mod extend;
mod project;
mod reach;

pub use check::{Consistency, is_consistent, is_observer};
pub use extend::abstraction;
pub use project::project;
