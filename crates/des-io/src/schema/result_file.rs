//! The shape of a result file. The comments become the help that an editor shows.

use std::collections::BTreeMap;

use schemars::JsonSchema;

use super::model_file::{Automaton, Expression, List, Name, Rules};

/// A controller for one model, and a record of how it was found.
#[derive(JsonSchema)]
#[schemars(title = "hsc result")]
pub(super) struct ResultFile {
    /// The version of the format.
    #[schemars(range(min = 1, max = 2))]
    format: Option<u8>,
    /// The name of the model.
    model: Option<Name>,
    /// Whether a supervisor exists.
    status: Option<Status>,
    /// If the status is `empty`, why.
    reason: Option<String>,
    /// Automata that disable the events they lack, each named after its specification.
    supervisors: Option<List<Automaton>>,
    /// Automata that resolve conflicts between the supervisors.
    coordinators: Option<List<Automaton>>,
    /// Automata that follow events so that guards can read their state.
    observers: Option<List<Automaton>>,
    /// What events need beyond the automata and the conditions.
    guards: Option<List<Guard>>,
    /// The conditions of the model that the controller enforces as they stand.
    conditions: Option<Rules>,
    /// Expressions that the other keys share, by name.
    definitions: Option<BTreeMap<String, Expression>>,
    /// The initial states of the plant that the controller accepts.
    initial: Option<List<Expression>>,
    /// The method of synthesis.
    method: Option<String>,
    /// False only if an option gave up that guarantee.
    maximally_permissive: Option<bool>,
    /// Whether the controller was made to need no unobservable event.
    partial_observation: Option<bool>,
    /// The events that never happen in the closed loop.
    dead_events: Option<Vec<Name>>,
    /// For each of those, what keeps it from happening.
    dead_event_kinds: Option<BTreeMap<String, String>>,
    /// `[automaton, state]` for each state of a plant that the closed loop never reaches.
    dead_states: Option<Vec<[Name; 2]>>,
    /// The same, each with what keeps it from being reached.
    dead_state_kinds: Option<Vec<[Name; 3]>>,
    /// The events and the `[automaton, state]` of which it is not known whether they are dead.
    undecided: Option<Vec<List<Name>>>,
    /// The events that the controller never allows.
    always_disabled: Option<Vec<Name>>,
    /// The unobservable events that the controller needs to see.
    reads_unobservable: Option<Vec<Name>>,
    /// For the guard of each event, the requirements that it serves.
    serves: Option<BTreeMap<String, Vec<Name>>>,
    /// The states of the largest explicit automaton that was built.
    peak_states: Option<u64>,
    /// The hierarchy, from the bottom up.
    levels: Option<Vec<Level>>,
    /// The events that synthesis took as controllable.
    controllable: Option<List<Name>>,
    /// The events that synthesis took as uncontrollable.
    uncontrollable: Option<List<Name>>,
    /// The events that the model calls unobservable.
    unobservable: Option<List<Name>>,
    /// What each automaton is there to disable.
    disabled: Option<Disabled>,
    /// The steps of the synthesis, by which `hsc verify` checks a system that is too large to search.
    proof: Option<Vec<String>>,
}

#[derive(JsonSchema)]
#[schemars(rename_all = "lowercase")]
enum Status {
    Solved,
    Empty,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Guard {
    /// The event.
    event: Name,
    /// Where it is allowed.
    guard: Expression,
}

#[derive(JsonSchema)]
struct Level {
    /// The inflation of Markov clustering, or null where that did not make the groups.
    beta: Option<f64>,
    /// The groups that were solved together.
    clusters: Option<Vec<Cluster>>,
}

#[derive(JsonSchema)]
struct Cluster {
    /// The name by which higher levels list it.
    name: Option<Name>,
    /// Plants, specifications and clusters of lower levels.
    members: Option<Vec<Name>>,
    /// The states of the largest product built for it, or 0.
    product_states: Option<u64>,
    /// The states of the abstraction that it passes up, or 0.
    abstraction_states: Option<u64>,
    /// The names of its coordinators.
    coordinators: Option<Vec<Name>>,
    /// Whether it was solved on decision diagrams.
    symbolic: Option<bool>,
}

#[derive(JsonSchema)]
struct Disabled {
    /// Pairs `[state, event]`, by the name of the supervisor.
    supervisors: Option<BTreeMap<String, Vec<[Name; 2]>>>,
    /// Pairs `[state, event]`, by the name of the coordinator.
    coordinators: Option<BTreeMap<String, Vec<[Name; 2]>>>,
}
