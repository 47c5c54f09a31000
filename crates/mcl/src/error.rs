//! Why a graph could not be clustered.

/// Why a graph could not be clustered.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The matrix has more rows than columns, or fewer.
    #[error("the matrix has {rows} rows and {columns} columns, but must be square")]
    #[non_exhaustive]
    NotSquare {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },
    /// A weight is negative, infinite or NaN.
    #[error(
        "the weight from node {from} to node {to} is {weight}, but must be finite and not negative"
    )]
    #[non_exhaustive]
    Weight {
        /// The node that the arc leaves: the column of a matrix.
        from: usize,
        /// The node that the arc enters: the row of a matrix.
        to: usize,
        /// The weight as it was given.
        weight: f64,
    },
    /// An option is outside its range.
    #[error("{name} is {value}, but must be {range}")]
    #[non_exhaustive]
    Option {
        /// The option's name.
        name: &'static str,
        /// The value that it was given.
        value: f64,
        /// The values that it takes, in words.
        range: &'static str,
    },
}
