//! Checks the proof that synthesis leaves with a controller, on systems too large to explore.
//!
//! A proof lists the steps of a hierarchy. The checker trusts none of it. It uses no code that
//! supervises or abstracts; it does use the product, and the function that writes tables as guards.
//!
//! 1. It *replays* each step from the bottom up. It composes the members itself, finds the bad
//!    states itself, and tests that the classes which the proof gives are an equivalence of the
//!    right kind. After that it knows which states of the whole system a supervisor must keep.
//! 2. It *ties* the controller to the steps from the top down. Each supervisor, coordinator and
//!    guard must disable exactly what its step calls for.
//! 3. What no step accounts for is a smaller model with a smaller controller, which the caller
//!    verifies directly.

mod descent;
mod equivalence;
mod follower;
#[doc(hidden)]
pub mod outline;
mod remainder;
mod replay;
#[doc(hidden)]
pub mod state_map;
mod supervisor;
mod tie;

use des_core::{Cancel, Controller, Model, Proof};
use des_parts::{Problem, UnfoldError, independent_parts};

use crate::remainder::Remainder;
use crate::replay::Replay;
use crate::tie::Ties;

/// What [`check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Checked {
    /// The controller is safe, controllable, nonblocking and maximally permissive, provided that
    /// the same is true of this smaller controller for this smaller model.
    Holds(Option<Box<(Model, Controller)>>),
    /// The proof was made for another model, or in another version of its format.
    Stale,
    /// The proof is wrong, for this reason.
    Forged(String),
    /// The controller is not the one that the proof is about, for this reason. It may still be right.
    OtherController(String),
    /// The check passed the limit on states, or was cancelled.
    Unfinished,
}

/// Checks that `proof` is right, and that it is about `controller`.
///
/// No automaton may pass `max_states`. The controller must [fit](Controller::closed_loop) the model.
pub fn check(
    model: &Model,
    controller: &Controller,
    proof: &Proof,
    max_states: usize,
    cancel: &Cancel,
) -> Checked {
    match follow(model, controller, proof, Limits { max_states, cancel }) {
        Ok(remainder) => Checked::Holds(remainder.map(Box::new)),
        Err(_) if cancel.is_cancelled() => Checked::Unfinished,
        Err(flaw) => flaw,
    }
}

/// A check that may end early, with anything but [`Checked::Holds`].
type Outcome<T> = Result<T, Checked>;

#[derive(Clone, Copy)]
struct Limits<'a> {
    max_states: usize,
    cancel: &'a Cancel,
}

impl Limits<'_> {
    /// Fails also if `count` things, each about as large as a state, are too many.
    fn check_size(self, count: usize) -> Outcome<()> {
        if count > self.max_states { Err(Checked::Unfinished) } else { self.check() }
    }

    fn check(self) -> Outcome<()> {
        if self.cancel.is_cancelled() { Err(Checked::Unfinished) } else { Ok(()) }
    }
}

fn forged(reason: impl Into<String>) -> Checked {
    Checked::Forged(reason.into())
}

fn follow(
    model: &Model,
    controller: &Controller,
    proof: &Proof,
    limits: Limits<'_>,
) -> Outcome<Option<(Model, Controller)>> {
    // The steps know only plants and requirements, and synthesis takes nothing else.
    if model.holds_controller() {
        return Err(Checked::Stale);
    }
    let proven = outline::read(model, proof).map_err(Checked::Forged)?.ok_or(Checked::Stale)?;
    let mut parts: Vec<_> = independent_parts(model).into_iter().map(Some).collect();
    let mut ties = Ties::new(model, controller, limits);
    let mut remainder = Remainder::default();
    for outline in &proven {
        let part = parts.get_mut(outline.position).and_then(Option::take);
        let part =
            part.ok_or_else(|| forged("it has a part twice, or one that the model lacks"))?;
        let problem = match outline.is_unfolded {
            true => Problem::unfolding(model, &[part], limits.max_states, &mut |_| {
                limits.check().is_ok()
            }),
            false => Ok(Problem::deferring(model, &part)),
        };
        let problem = problem.map_err(|error| match error {
            UnfoldError::TooLarge { .. } | UnfoldError::Stopped => Checked::Unfinished,
            _ => forged(format!("it turns a part into automata, but {error}")),
        })?;
        let problem = problem.without_idle_events();
        let replay = Replay::of(&problem, outline, &mut ties, limits)?;
        ties.tie(&problem, &replay)?;
        remainder.add(&problem, &replay);
    }
    remainder.pieces.extend(parts.into_iter().flatten().flatten());
    remainder.finish(model, controller, &ties)
}
