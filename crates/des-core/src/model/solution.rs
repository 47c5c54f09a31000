//! The outcome of a synthesis, and the record of how it was reached.

use crate::{Controller, DeadBehaviour, EventId, Proof};

/// One group of a [`Level`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cluster {
    /// The name by which higher levels list it. A cluster of one may keep its member's name.
    pub name: String,
    /// Plants, specifications (for their supervisors) and clusters of lower levels.
    pub members: Vec<String>,
    /// The states of the largest product built for it; 0 if none was built.
    pub product_states: usize,
    /// The states of the abstraction that it passes up; 0 if it passes none.
    pub abstraction_states: usize,
    /// The coordinators that resolve its conflicts.
    pub coordinators: Vec<String>,
    /// Whether it was solved on decision diagrams, and so gives guards.
    pub symbolic: bool,
}

impl Cluster {
    /// A cluster with no sizes and no coordinator yet.
    pub fn new(name: String, members: Vec<String>) -> Self {
        let coordinators = Vec::new();
        Self {
            name,
            members,
            product_states: 0,
            abstraction_states: 0,
            coordinators,
            symbolic: false,
        }
    }
}

/// One round of grouping.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The inflation that Markov clustering used, if it made the groups.
    pub beta: Option<f64>,
    /// The groups.
    pub clusters: Vec<Cluster>,
}

impl Level {
    /// A level of these clusters.
    pub fn new(beta: Option<f64>, clusters: Vec<Cluster>) -> Self {
        Self { beta, clusters }
    }
}

/// What a synthesis found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The controller, or why none exists.
    pub outcome: Result<Controller, String>,
    /// The method: `adaptive`, `paper`, `monolithic` or `symbolic`.
    pub method: String,
    /// False only if an option gave up that guarantee.
    pub maximally_permissive: bool,
    /// Whether it claims that the controller needs no unobservable event.
    pub partial_observation: bool,
    /// The states of the largest explicit automaton built.
    pub peak_states: usize,
    /// The hierarchy, from the bottom up.
    pub levels: Vec<Level>,
    /// Evidence that lets verification finish on a system too large to explore.
    pub proof: Option<Proof>,
    /// What the closed loop never does, if it was analysed. If not, the lists below are empty.
    pub dead: Option<DeadBehaviour>,
    /// Controllable events that the controller disables wherever the plant could do them. The list
    /// has those that were cheap to find.
    pub always_disabled: Vec<EventId>,
    /// The unobservable events that the controller needs to see.
    pub reads_unobservable: Vec<EventId>,
    /// For an event with a guard, names of requirements that could be broken without that guard.
    /// The lists have those that were cheap to find.
    pub serves: Vec<(EventId, Vec<String>)>,
}

impl Solution {
    /// A maximally permissive solution with no record of a hierarchy yet.
    pub fn new(method: &str, outcome: Result<Controller, String>) -> Self {
        let method = method.to_owned();
        Self {
            outcome,
            method,
            maximally_permissive: true,
            partial_observation: false,
            peak_states: 0,
            levels: Vec::new(),
            proof: None,
            dead: None,
            always_disabled: Vec::new(),
            reads_unobservable: Vec::new(),
            serves: Vec::new(),
        }
    }
}
