//! Why there is no answer.

use thiserror::Error;

/// Why a controller could not be found or split.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Synthesis failed.
    #[error(transparent)]
    Driver(#[from] hsc_driver::Error),
    /// There are too many sets of states that the plant may be in.
    #[error("the state estimates of {part} pass the limit of {limit} states")]
    #[non_exhaustive]
    EstimateLimit {
        /// The first few of the automata and rules that were taken together.
        part: String,
        /// The limit.
        limit: usize,
    },
    /// A part of the controller has a form that synthesis never gives.
    #[error(
        "`{0}` cannot be localized: it has guards or choices, and is no copy of a specification"
    )]
    NotLocalizable(String),
}

impl Error {
    /// Whether a limit on size stopped the work, and not a fault in the input.
    pub fn is_limit(&self) -> bool {
        match self {
            Self::Driver(error) => error.is_limit(),
            Self::EstimateLimit { .. } => true,
            Self::NotLocalizable(_) => false,
        }
    }
}

impl From<des_core::ModelError> for Error {
    fn from(error: des_core::ModelError) -> Self {
        Self::Driver(error.into())
    }
}
