//! Why a question has no answer.

use des_core::ModelError;
use des_io::listing;
use thiserror::Error;

/// Why a simulation or an explanation cannot be given.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A synthesis or a search failed.
    #[error(transparent)]
    Driver(#[from] hsc_driver::Error),
    /// A name is not that of an event.
    #[error(transparent)]
    Name(#[from] des_io::Error),
    /// The controller does not fit the model.
    #[error(transparent)]
    Mismatch(#[from] ModelError),
    /// The start that was asked for does not exist.
    #[error("{0}")]
    Start(String),
    /// The search for an initial state was given up after this many choices of a value.
    #[error("found no initial state in {0} attempts")]
    StartLimit(usize),
    /// A move names an outcome that its event does not have in the present state.
    #[error("`{event}` has no outcome {number} here, only {}", crate::text::count(*count, "outcome"))]
    #[non_exhaustive]
    NoOutcome {
        /// The event.
        event: String,
        /// The outcome that was asked for, counted from 1.
        number: usize,
        /// How many it has.
        count: usize,
    },
    /// The model has no requirement of this name.
    #[error("there is no requirement `{0}`")]
    NoRequirement(String),
    /// The controller has no such part.
    #[error("there is no coordinator `{name}`")]
    #[non_exhaustive]
    NoCoordinator {
        /// What was asked for.
        name: String,
        /// The coordinators that it has.
        known: Vec<String>,
    },
}

impl From<hsc_verify::Error> for Error {
    fn from(error: hsc_verify::Error) -> Self {
        Self::Driver(error.into())
    }
}

impl Error {
    /// Whether a limit on size stopped the work, and not a fault in the input.
    pub fn is_limit(&self) -> bool {
        match self {
            Self::Driver(error) => error.is_limit(),
            Self::StartLimit(_) => true,
            _ => false,
        }
    }

    /// What to try, if the message does not say it.
    pub fn help(&self) -> Option<String> {
        match self {
            Self::NoCoordinator { known, .. } if known.is_empty() => {
                Some("the controller has no coordinator; `guards` leaves out its guards".to_owned())
            }
            Self::NoCoordinator { known, .. } => {
                Some(format!("name `guards`, or a coordinator: {}", listing(known)))
            }
            _ => None,
        }
    }
}
