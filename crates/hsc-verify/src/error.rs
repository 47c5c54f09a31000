//! Why there is no verdict.

use des_core::ModelError;
use thiserror::Error;

/// Why a question about a closed loop could not be answered.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An event can do two different things in one state, where it may do only one.
    #[error(
        "`{component}` is nondeterministic: in state `{state}`, event `{event}` has two outcomes"
    )]
    #[non_exhaustive]
    Nondeterministic {
        /// The automaton.
        component: String,
        /// Its state.
        state: String,
        /// The event.
        event: String,
    },
    /// The closed loop passes the limits on both states and nodes.
    #[error("the decision diagrams for the closed loop pass their limit")]
    TooLarge,
    /// A search for a run was given up.
    #[error("the closed loop is too large to find a shortest run in")]
    SearchLimit,
    /// The caller [cancelled](crate::Options::cancel) the work.
    #[error("the work was cancelled")]
    Cancelled,
    /// The controller does not fit the model.
    #[error(transparent)]
    Mismatch(#[from] ModelError),
}

impl Error {
    /// Whether a limit on size stopped the work, and not a fault in the input.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::TooLarge | Self::SearchLimit)
    }
}
