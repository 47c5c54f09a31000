//! Models, controllers and what they mean.

mod builder;
mod component;
mod component_builder;
mod controller;
mod dead;
mod deploy;
mod interpreter;
mod proof;
mod restart;
mod rule;
mod run;
mod solution;
mod valuations;

use std::sync::Arc;

pub use builder::ModelBuilder;
pub use component::{Component, Edge, Role, Update};
pub use component_builder::ComponentBuilder;
pub use controller::Controller;
pub use dead::{DeadBehaviour, Obstacle};
pub use interpreter::{Cause, Interpreter, Step};
pub use proof::Proof;
pub use rule::{Condition, Invariant, Reachable};
pub use run::{Goal, Run, Valuation};
pub use solution::{Cluster, Level, Solution};
pub use valuations::Valuations;

use crate::{ComponentId, Events, ExprId, Exprs};

/// A well-formed system: plants and specifications, and in a closed loop a controller too.
/// Make one with a [`ModelBuilder`]. The [`Interpreter`] says how it behaves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    name: String,
    events: Arc<Events>,
    exprs: Exprs,
    components: Vec<Component>,
    conditions: Vec<Condition>,
    invariants: Vec<Invariant>,
    reachable: Vec<Reachable>,
    initial: Vec<ExprId>,
    marked: Vec<ExprId>,
    controller_initial: ExprId,
}

impl Model {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its events. One that is in no alphabet never happens.
    pub fn events(&self) -> &Events {
        &self.events
    }

    /// Its expressions and variables.
    pub fn exprs(&self) -> &Exprs {
        &self.exprs
    }

    /// Its components, in the order of their ids.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// One component.
    pub fn component(&self, id: ComponentId) -> &Component {
        &self.components[id.index()]
    }

    /// The id of every component.
    pub fn component_ids(&self) -> impl ExactSizeIterator<Item = ComponentId> + use<> {
        (0..self.components.len()).map(ComponentId::new)
    }

    /// For each variable, the components that assign it, ascending.
    pub fn writers(&self) -> Vec<Vec<ComponentId>> {
        let mut writers = vec![Vec::new(); self.exprs.variables().len()];
        for id in self.component_ids() {
            for variable in self.component(id).assigned() {
                if writers[variable.index()].last() != Some(&id) {
                    writers[variable.index()].push(id);
                }
            }
        }
        writers
    }

    /// Its state-event conditions.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// Its state invariants.
    pub fn invariants(&self) -> &[Invariant] {
        &self.invariants
    }

    /// The predicates that must each stay reachable.
    pub fn reachable(&self) -> &[Reachable] {
        &self.reachable
    }

    /// Predicates that all hold in an initial state.
    pub fn initial_predicates(&self) -> &[ExprId] {
        &self.initial
    }

    /// Predicates that all hold in a marked state.
    pub fn marked_predicates(&self) -> &[ExprId] {
        &self.marked
    }

    /// In a closed loop, the initial states that the controller accepts. Otherwise `true`.
    pub fn controller_initial(&self) -> ExprId {
        self.controller_initial
    }

    /// Whether it has any part of a controller, as a closed loop does.
    pub fn holds_controller(&self) -> bool {
        self.components().iter().any(|it| it.role().is_controller())
            || self.conditions().iter().any(|it| it.role().is_controller())
            || self.controller_initial != ExprId::TRUE
    }

    /// Every expression in it other than `true`, once for each place.
    pub fn all_exprs(&self) -> impl Iterator<Item = ExprId> {
        (self.components.iter().flat_map(Component::exprs))
            .chain(self.conditions.iter().map(Condition::needs))
            .chain(self.invariants.iter().map(Invariant::holds))
            .chain(self.reachable.iter().map(Reachable::predicate))
            .chain(self.initial.iter().chain(&self.marked).copied())
            .chain([self.controller_initial])
            .filter(|&expr| expr != ExprId::TRUE)
    }

    /// Whether it is automata alone: no guard, variable, condition, invariant or predicate.
    pub fn is_plain(&self) -> bool {
        self.all_exprs().next().is_none() && self.exprs.variables().is_empty()
    }
}
