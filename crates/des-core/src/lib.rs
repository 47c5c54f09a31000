//! Events, automata and models of discrete-event systems. No I/O.
//!
//! There are two layers:
//!
//! - A [`Model`] is what an engineer writes: named [`Component`]s, perhaps with guards and
//!   variables. A [`Controller`] is what synthesis adds to it. The [`Interpreter`] defines what
//!   they mean, one step at a time.
//! - An [`Automaton`] is what the algorithms work on: deterministic, nameless and flat.

mod automaton;
mod cancel;
mod error;
mod events;
mod expr;
mod ids;
mod model;

pub use automaton::{
    Automaton, AutomatonBuilder, Fate, Image, Predecessors, Product, ProductBuilder, ProductSearch,
    Transition, Witness,
};
pub use cancel::Cancel;
pub use error::{ExprError, LimitExceeded, ModelError};
pub use events::{EventSet, Events, Ranks};
pub use expr::{Comparison, Domain, Exprs, Importer, Node, Operator, Support, Type, Variable};
pub use ids::{ComponentId, EventId, ExprId, StateId, SymbolId, VariableId};
pub use model::{
    Cause, Cluster, Component, ComponentBuilder, Condition, Controller, DeadBehaviour, Edge, Goal,
    Interpreter, Invariant, Level, Model, ModelBuilder, Obstacle, Proof, Reachable, Role, Run,
    Solution, Step, Update, Valuation, Valuations,
};
