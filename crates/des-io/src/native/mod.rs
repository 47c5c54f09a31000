//! Our own files: the model, in TOML or JSON, and the result of a synthesis.

mod emitter;
mod findings;
mod proof;
mod read_automaton;
mod read_io_table;
mod read_model;
mod read_result;
mod read_rules;
mod rows;
mod value;
mod write_model;
mod write_parts;
mod write_result;

use des_core::Role;

pub(crate) use read_io_table::read_io_table;
pub(crate) use read_model::read;
pub use read_result::{parse_result, read_result};
pub(crate) use write_model::write;
pub use write_result::write_result;
#[cfg(test)]
pub(crate) use {read_automaton::KEYS as AUTOMATON_KEYS, read_model::KEYS as MODEL_KEYS};

/// The version of both files, unless their meaning needs a key that came later.
const VERSION: i64 = 1;
/// The version of a file that needs such a key: in a model, `reachable`.
const NEWEST_VERSION: i64 = 2;

/// The keys that list automata, in the order of their ids in a model that is read.
const AUTOMATA: [(&str, Role); 6] = [
    ("plants", Role::Plant),
    ("specs", Role::Specification),
    ("enforced_specs", Role::EnforcedSpecification),
    ("observers", Role::Observer),
    ("supervisors", Role::Supervisor),
    ("coordinators", Role::Coordinator),
];

/// The keys that list conditions.
const CONDITIONS: [(&str, Role); 3] = [
    ("plant_conditions", Role::Plant),
    ("conditions", Role::Specification),
    ("supervisor_conditions", Role::Supervisor),
];

/// The keys that declare events, and whether those are controllable.
const EVENTS: [(&str, bool); 2] = [("controllable", true), ("uncontrollable", false)];

/// How a file is spelt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Toml,
    Json,
}
