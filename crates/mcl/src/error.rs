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
    /// An edge names a node that the graph does not have.
    #[error("node {node} is outside a graph of {nodes} nodes, numbered from 0")]
    #[non_exhaustive]
    UnknownNode {
        /// The node that was named.
        node: usize,
        /// The number of nodes.
        nodes: usize,
    },
    /// The graph has more than [`Graph::MAX_NODES`](crate::Graph::MAX_NODES) nodes.
    #[error("the graph has {nodes} nodes, but at most {} are supported", crate::Graph::MAX_NODES)]
    #[non_exhaustive]
    TooManyNodes {
        /// The number of nodes.
        nodes: usize,
    },
    /// The matrix grew past [`Mcl::max_entries`](crate::Mcl::max_entries).
    #[error("the matrix grew past {limit} entries; prune it, or raise the limit")]
    #[non_exhaustive]
    TooManyEntries {
        /// The limit that was passed.
        limit: usize,
    },
    /// The progress callback asked to stop.
    #[error("clustering was cancelled")]
    Cancelled,
    /// The text of a [`Transform`](crate::Transform) is not understood.
    #[error("the transform `{step}` {problem}")]
    #[non_exhaustive]
    Transform {
        /// The step as it was written.
        step: String,
        /// What is wrong with it, in words.
        problem: &'static str,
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

impl Error {
    /// Checks an option, which is also refused if it is not finite.
    pub(crate) fn require(
        valid: bool,
        name: &'static str,
        value: f64,
        range: &'static str,
    ) -> Result<(), Self> {
        if valid && value.is_finite() { Ok(()) } else { Err(Self::Option { name, value, range }) }
    }
}
