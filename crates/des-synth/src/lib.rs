//! Supervisor synthesis on explicit automata.
//!
//! Plants and specifications are treated alike. [`as_plant`] sends the uncontrollable events that
//! a specification lacks to a dump state; what remains is to keep the product away from that state
//! and from blocking, which [`supervise`] does. [`ControlData`] records the decisions of the
//! result, and [`ControlData::reduce`] finds a small automaton that makes the same ones.
//! [`Decisions`] does that for any given supervisor, and checks and localizes it.

mod control_data;
mod decisions;
mod reduce;
mod supc;

pub use control_data::{ControlData, Marking};
pub use decisions::Decisions;
pub use reduce::{Reduced, Reducer};
pub use supc::{Control, as_plant, supc, supervise, supervise_until, winning_states};
