//! Takes a model apart. Synthesis, the proof checker and explanation all start here.
//!
//! - A [`Piece`] is one automaton or one rule. [`independent_parts`] groups the pieces that depend
//!   on each other, and [`extract`] makes a model of some of them.
//! - A [`Problem`] is the plain automata of some parts. Guards, variables and rules are either
//!   *unfolded* into more automata, or *deferred* to decision diagrams.
//!
//! ```
//! let model = des_testkit::families::transfer_line(2);
//! let parts = des_parts::independent_parts(&model);
//! let problem = des_parts::Problem::deferring(&model, &parts[0]);
//! assert_eq!((problem.plants().len(), problem.specs().len()), (6, 5));
//! ```

mod explore;
mod pieces;
mod problem;
mod sets;
mod unfold;

pub use pieces::{Piece, extract, independent_parts};
pub use problem::{Factor, Problem};
pub use sets::Sets;
pub use unfold::UnfoldError;
