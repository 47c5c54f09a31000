//! Why there is no answer.

use des_core::ModelError;
use des_parts::UnfoldError;
use thiserror::Error;

use crate::Options;

/// Why a question could not be answered. "No supervisor exists" is an answer and not an error.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An event can do two different things in one state.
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
    /// An explicit automaton grew too large.
    #[error("{what}{} passes the limit of {limit} states", of(members))]
    #[non_exhaustive]
    StateLimit {
        /// What was being built.
        what: String,
        /// What it was being built from.
        members: Vec<String>,
        /// The limit.
        limit: usize,
    },
    /// A decision diagram grew too large.
    #[error("the decision diagrams for {what}{} pass their limit", of(members))]
    #[non_exhaustive]
    NodeLimit {
        /// What was being solved.
        what: String,
        /// What it consists of.
        members: Vec<String>,
    },
    /// A search for a run was given up.
    #[error("the closed loop is too large to find a shortest run in")]
    SearchLimit,
    /// Automata were asked for, but an automaton cannot tell where the plant starts.
    #[error("the model has several initial states, which only guards can tell apart")]
    SeveralInitialStates,
    /// Automata were asked for, but an automaton has one marking and cannot stand for another goal.
    #[error("`{0}` must stay reachable; that needs guards, and this method gives only automata")]
    ReachableGoal(String),
    /// The model to be solved holds part of a controller.
    #[error("`{0}` is part of a controller; a problem has plants and specifications only")]
    AlreadyControlled(String),
    /// The caller [cancelled](crate::Options::cancel) the work.
    #[error("the work was cancelled")]
    Cancelled,
    /// An option is out of its range.
    #[error("{0}")]
    InvalidOption(&'static str),
    /// The controller does not fit the model.
    #[error(transparent)]
    Mismatch(#[from] ModelError),
}

impl Error {
    /// Whether a limit on size stopped the work, and not a fault in the input.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::StateLimit { .. } | Self::NodeLimit { .. } | Self::SearchLimit)
    }
}

impl From<hsc_verify::Error> for Error {
    fn from(error: hsc_verify::Error) -> Self {
        match error {
            hsc_verify::Error::Nondeterministic { component, state, event, .. } => {
                Self::Nondeterministic { component, state, event }
            }
            hsc_verify::Error::SearchLimit => Self::SearchLimit,
            hsc_verify::Error::Cancelled => Self::Cancelled,
            hsc_verify::Error::Mismatch(error) => Self::Mismatch(error),
            _ => Self::NodeLimit { what: "the closed loop".to_owned(), members: Vec::new() },
        }
    }
}

fn of(members: &[String]) -> String {
    if members.is_empty() { String::new() } else { format!(" ({})", listed(members)) }
}

/// The first few of `names`, and how many more there are.
fn listed(names: &[String]) -> String {
    const SHOWN: usize = 20;
    match names.split_at_checked(SHOWN) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

/// Why a synthesis ends early.
#[derive(Debug)]
pub(crate) enum Stop {
    /// These plants and specifications have no supervisor, so the model has none.
    Empty(Vec<String>),
    /// Another engine has finished first.
    Overtaken,
    Failed(Error),
}

impl Stop {
    pub(crate) fn too_large(what: String, members: Vec<String>, options: &Options) -> Self {
        Error::StateLimit { what, members, limit: options.state_limit() }.into()
    }

    pub(crate) fn of_unfolding(error: UnfoldError, options: &Options) -> Self {
        match error {
            UnfoldError::NoInitialState(names) => Self::Empty(names),
            UnfoldError::SeveralInitialStates => Error::SeveralInitialStates.into(),
            UnfoldError::Nondeterministic { component, state, event } => {
                Error::Nondeterministic { component, state, event }.into()
            }
            UnfoldError::Reachable(name) => Error::ReachableGoal(name).into(),
            UnfoldError::TooLarge { what, members } => Self::too_large(what, members, options),
            _ => Error::Cancelled.into(),
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The results of parallel jobs, or the same reason to stop however they were scheduled. An answer
/// beats a failure.
pub(crate) fn all_or_stop<T>(results: Vec<Result<T, Stop>>) -> Result<Vec<T>, Stop> {
    let (mut values, mut failure) = (Vec::with_capacity(results.len()), None);
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(empty @ Stop::Empty(_)) => return Err(empty),
            Err(failed) => _ = failure.get_or_insert(failed),
        }
    }
    failure.map_or(Ok(values), Err)
}
