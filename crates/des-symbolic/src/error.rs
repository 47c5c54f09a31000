//! What can go wrong.

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The answer needs more than the [`Options`](crate::Options) allow.
    #[error(transparent)]
    Limit(Limit),
    /// [`Options::cancel`](crate::Options::cancel) was set.
    #[error("the computation was cancelled")]
    Cancelled,
    /// Two edges can be taken together and their effects differ, on a controllable event or in a
    /// part that only the controller has.
    #[error("`{component}` is nondeterministic: in state `{state}`, `{event}` has two outcomes")]
    Nondeterministic {
        /// The name of the component.
        component: String,
        /// The name of the state that the edges leave.
        state: String,
        /// The name of their event.
        event: String,
    },
}

/// A limit that was reached, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::max_nodes`](crate::Options::max_nodes).
    #[error("the decision diagrams need more than {0} nodes")]
    Nodes(usize),
    /// [`Options::max_memory`](crate::Options::max_memory).
    #[error("the decision diagrams need more than {0} bytes of memory")]
    Memory(u64),
    /// [`Options::max_work`](crate::Options::max_work).
    #[error("the decision diagrams need more than {0} steps of work")]
    Work(u64),
}
