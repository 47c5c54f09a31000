//! The shape of a model file. The comments become the help that an editor shows.

use std::collections::BTreeMap;

use schemars::JsonSchema;

/// Plants, which say what can happen, and requirements, which say what may.
#[derive(JsonSchema)]
#[schemars(title = "hsc model", deny_unknown_fields)]
pub(super) struct ModelFile {
    /// Where an editor finds this schema.
    #[schemars(rename = "$schema")]
    schema: Option<String>,
    /// The version of the format: 2 if the file has `reachable`, otherwise 1.
    #[schemars(range(min = 1, max = 2))]
    format: Option<u8>,
    /// The name of the model. By default it is that of the file.
    name: Option<Name>,
    /// The events that a controller can disable.
    controllable: Option<List<Name>>,
    /// The events that a controller cannot disable.
    uncontrollable: Option<List<Name>>,
    /// The events that a controller cannot see.
    unobservable: Option<List<Name>>,
    /// Automata that say what can happen.
    plants: Option<List<Automaton>>,
    /// Automata that say what may happen.
    specs: Option<List<Automaton>>,
    /// Variables, by name.
    variables: Option<BTreeMap<String, Variable>>,
    /// Expressions, by name. They may use each other.
    definitions: Option<BTreeMap<String, Expression>>,
    /// Requirements of the form `EVENTS needs PREDICATE` or `PREDICATE disables EVENTS`.
    conditions: Option<Rules>,
    /// Predicates that must always hold.
    invariants: Option<Rules>,
    /// Predicates that must never hold.
    forbidden: Option<Rules>,
    /// Predicates that must each stay reachable from every state.
    reachable: Option<Rules>,
    /// Facts about the plant, of the form `EVENTS needs PREDICATE` or `PREDICATE disables EVENTS`.
    plant_conditions: Option<Rules>,
    /// Predicates that hold in every state of the plant.
    plant_invariants: Option<Rules>,
    /// Predicates that all hold in an initial state.
    initial: Option<List<Expression>>,
    /// Predicates that all hold in a marked state.
    marked: Option<List<Expression>>,
    /// In a closed loop: automata that enforce specifications by disabling the events they lack.
    supervisors: Option<List<Automaton>>,
    /// In a closed loop: automata that resolve conflicts between supervisors.
    coordinators: Option<List<Automaton>>,
    /// In a closed loop: automata that follow events so that guards can read their state.
    observers: Option<List<Automaton>>,
    /// In a closed loop: specifications that act as their own supervisors.
    enforced_specs: Option<List<Automaton>>,
    /// In a closed loop: conditions that disable their events.
    supervisor_conditions: Option<Rules>,
    /// In a closed loop: the initial states that the controller accepts.
    controller_initial: Option<List<Expression>>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Automaton {
    /// Its name, by which expressions read its state: `name.state`.
    name: Name,
    /// In a localized controller: the plant whose events alone it disables.
    owner: Option<Name>,
    /// All states, in order. With this list, any other state is an error.
    states: Option<List<Name>>,
    /// The state that it starts in, or several.
    initial: Option<List<StateEntry>>,
    /// The states where work may rest.
    marked: Option<List<StateEntry>>,
    /// The states that must never be entered.
    forbidden: Option<List<Name>>,
    /// Further events. Each is blocked wherever it has no transition.
    alphabet: Option<List<Name>>,
    /// Its transitions.
    transitions: Option<Vec<Transition>>,
}

/// `[source, event, target]`, perhaps with `"when GUARD do UPDATES"` as a fourth item.
#[derive(JsonSchema)]
struct Transition(#[schemars(length(min = 3, max = 4))] Vec<Name>);

#[derive(JsonSchema)]
#[schemars(untagged, deny_unknown_fields)]
enum StateEntry {
    Always(Name),
    Conditional {
        /// The state.
        state: Name,
        /// A predicate on variables and on other automata.
        when: Expression,
    },
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Variable {
    /// `"bool"`, a range such as `"0..3"` with both ends included, or a list of names.
    #[schemars(rename = "type")]
    domain: Domain,
    /// The value that it starts with. Without one, it may start with any.
    initial: Option<Expression>,
}

#[derive(JsonSchema)]
#[schemars(untagged)]
enum Domain {
    Range(#[schemars(pattern(r"^(bool|\s*[-+]?\d+\s*\.\.\s*[-+]?\d+\s*)$"))] String),
    Enumeration(#[schemars(length(min = 1))] Vec<String>),
}

/// A rule, a list of rules, or a table from names to rules.
#[derive(JsonSchema)]
#[schemars(untagged)]
pub(super) enum Rules {
    One(String),
    List(Vec<Rule>),
    Table(BTreeMap<String, String>),
}

#[derive(JsonSchema)]
#[schemars(untagged, deny_unknown_fields)]
pub(super) enum Rule {
    Bare(String),
    Named {
        /// What messages call it.
        name: Option<Name>,
        /// Its text.
        rule: String,
    },
}

/// An expression, such as `lamp.red and count < 3`.
#[derive(JsonSchema)]
#[schemars(untagged)]
pub(super) enum Expression {
    Text(String),
    Bool(bool),
    Integer(i64),
}

/// Any string. An integer stands for its digits.
#[derive(JsonSchema)]
#[schemars(untagged)]
pub(super) enum Name {
    Text(String),
    Integer(i64),
}

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
pub(super) enum List<T> {
    Several(Vec<T>),
    One(T),
}
