//! What can go wrong in this crate.

use thiserror::Error;

/// An automaton would have had more states than the caller allowed.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[error("an automaton grew past the limit of {limit} states")]
pub struct LimitExceeded {
    limit: usize,
}

impl LimitExceeded {
    /// The error for passing `limit`.
    pub fn new(limit: usize) -> Self {
        Self { limit }
    }

    /// The limit that was passed.
    pub fn limit(&self) -> usize {
        self.limit
    }
}

/// An expression or a variable that makes no sense.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExprError {
    /// An operand has the wrong type.
    #[error("expected {expected}, found {found}")]
    Mismatch {
        /// The type that is needed.
        expected: &'static str,
        /// The type that was given.
        found: &'static str,
    },
    /// The range of a divisor includes zero.
    #[error("the divisor may be zero")]
    DivisionByZero,
    /// The range of a result passes 32 bits.
    #[error("the value may not fit in 32 bits")]
    Overflow,
    /// Two variables have one name.
    #[error("variable `{0}` is declared twice")]
    RepeatedVariable(String),
    /// A variable has no possible value, or lists one twice.
    #[error("variable `{0}` needs at least one value, and each only once")]
    BadDomain(String),
    /// A variable starts outside its domain.
    #[error("the initial value of `{0}` is not one of its values")]
    BadInitialValue(String),
}

/// A model that is not well formed.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelError {
    /// Two events have one name.
    #[error("event `{0}` is declared twice")]
    RepeatedEvent(String),
    /// Two components have one name.
    #[error("two automata are named `{0}`")]
    RepeatedComponent(String),
    /// An id points outside its table.
    #[error("`{0}` refers to an event, a state or an expression that does not exist")]
    Dangling(String),
    /// An expression has the wrong type for its place.
    #[error("in `{place}`: {source}")]
    Expression {
        /// The component, condition or invariant that holds the expression.
        place: String,
        /// What is wrong with it.
        source: ExprError,
    },
    /// One step would assign a variable twice.
    #[error("event `{event}` assigns `{variable}` twice, in `{first}` and in `{second}`")]
    ConflictingUpdates {
        /// The event.
        event: String,
        /// The variable.
        variable: String,
        /// One component that assigns it.
        first: String,
        /// The other, or the same one again.
        second: String,
    },
    /// A part of a controller assigns variables of the model.
    #[error("`{0}` assigns variables, which only an exact copy of its specification may do")]
    ControllerUpdates(String),
}
