//! Making and validating a model.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Component, ComponentId, Condition, EventSet, Events, ExprId, Exprs, Invariant, Model,
    ModelError, Node, Reachable, Role,
};

/// Collects the parts of a [`Model`]. Expressions may refer to components that are added later.
///
/// ```
/// use des_core::{ComponentBuilder, ModelBuilder, Role};
///
/// let mut model = ModelBuilder::new("lamp");
/// let toggle = model.events_mut().add("toggle", true)?;
/// let mut lamp = ComponentBuilder::new("Lamp", Role::Plant);
/// let (off, on) = (lamp.state("off"), lamp.state("on"));
/// lamp.set_initial(off, true);
/// lamp.set_marked(off, true);
/// lamp.edge(off, toggle, on);
/// lamp.edge(on, toggle, off);
/// model.add_component(lamp.build());
/// assert!(model.build()?.is_plain());
/// # Ok::<(), des_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ModelBuilder(pub(super) Model);

impl From<Model> for ModelBuilder {
    fn from(model: Model) -> Self {
        Self(model)
    }
}

impl ModelBuilder {
    /// Starts an empty model.
    pub fn new(name: &str) -> Self {
        Self::with_events(name, Arc::default())
    }

    /// Starts a model that has the name and the events of `other`, and nothing else.
    pub fn over_events_of(other: &Model) -> Self {
        Self::with_events(&other.name, Arc::clone(&other.events))
    }

    fn with_events(name: &str, events: Arc<Events>) -> Self {
        Self(Model {
            name: name.to_owned(),
            events,
            exprs: Exprs::default(),
            components: Vec::new(),
            conditions: Vec::new(),
            invariants: Vec::new(),
            reachable: Vec::new(),
            initial: Vec::new(),
            marked: Vec::new(),
            controller_initial: ExprId::TRUE,
        })
    }

    /// The events so far.
    pub fn events(&self) -> &Events {
        &self.0.events
    }

    /// The events, to declare more.
    pub fn events_mut(&mut self) -> &mut Events {
        Arc::make_mut(&mut self.0.events)
    }

    /// The expressions and variables so far.
    pub fn exprs(&self) -> &Exprs {
        &self.0.exprs
    }

    /// The expressions and variables, to add more.
    pub fn exprs_mut(&mut self) -> &mut Exprs {
        &mut self.0.exprs
    }

    /// Adds a component. Ids count up from 0.
    pub fn add_component(&mut self, component: Component) -> ComponentId {
        self.0.components.push(component);
        ComponentId::new(self.0.components.len() - 1)
    }

    /// Adds a state-event condition.
    pub fn add_condition(&mut self, condition: Condition) {
        self.0.conditions.push(condition);
    }

    /// Adds a state invariant.
    pub fn add_invariant(&mut self, invariant: Invariant) {
        self.0.invariants.push(invariant);
    }

    /// Requires that a predicate stays reachable.
    pub fn add_reachable(&mut self, reachable: Reachable) {
        self.0.reachable.push(reachable);
    }

    /// Narrows the initial states to those where `predicate` holds.
    pub fn add_initial_predicate(&mut self, predicate: ExprId) {
        self.0.initial.push(predicate);
    }

    /// Narrows the marked states to those where `predicate` holds.
    pub fn add_marked_predicate(&mut self, predicate: ExprId) {
        self.0.marked.push(predicate);
    }

    /// Finishes the model.
    ///
    /// # Errors
    /// If two plants or specifications have one name, an id points nowhere, an expression has the
    /// wrong type, or one event assigns a variable twice or in two components.
    pub fn build(self) -> Result<Model, ModelError> {
        let model = self.0;
        check_references(&model)?;
        let mut names = FxHashSet::default();
        for component in &model.components {
            // A supervisor bears the name of its specification, and no expression reads it.
            let is_read = !matches!(component.role(), Role::Supervisor | Role::Coordinator);
            if is_read && !names.insert(component.name()) {
                return Err(ModelError::RepeatedComponent(component.name().to_owned()));
            }
            check_component(&model, component)?;
        }
        for condition in &model.conditions {
            check_events(&model, condition.name(), condition.events())?;
            check_predicate(&model, condition.name(), condition.needs())?;
        }
        for invariant in &model.invariants {
            check_predicate(&model, invariant.name(), invariant.holds())?;
        }
        for reachable in &model.reachable {
            check_predicate(&model, reachable.name(), reachable.predicate())?;
        }
        for &predicate in model.initial.iter().chain(&model.marked) {
            check_predicate(&model, model.name(), predicate)?;
        }
        check_predicate(&model, model.name(), model.controller_initial)?;
        check_single_writers(&model)?;
        Ok(model)
    }
}

fn check_references(model: &Model) -> Result<(), ModelError> {
    let exists = |expr: ExprId| match *model.exprs.node(expr) {
        Node::InState(component, state) => model
            .components
            .get(component.index())
            .is_some_and(|component| state.index() < component.state_count()),
        _ => true,
    };
    let mut assigned = model.components.iter().flat_map(Component::assigned);
    let all_exist = model.all_exprs().all(|expr| expr.index() < model.exprs.node_count())
        && model.exprs.subterms(model.all_exprs()).into_iter().all(exists)
        && assigned.all(|variable| variable.index() < model.exprs.variables().len());
    if all_exist { Ok(()) } else { Err(ModelError::Dangling(model.name.clone())) }
}

fn check_events(model: &Model, place: &str, events: &EventSet) -> Result<(), ModelError> {
    match events.as_slice().last() {
        Some(last) if last.index() >= model.events.len() => {
            Err(ModelError::Dangling(place.to_owned()))
        }
        _ => Ok(()),
    }
}

fn check_predicate(model: &Model, place: &str, predicate: ExprId) -> Result<(), ModelError> {
    let checked = model.exprs.expect_bool(predicate);
    checked.map_err(|source| ModelError::Expression { place: place.to_owned(), source })
}

fn check_component(model: &Model, component: &Component) -> Result<(), ModelError> {
    let place = component.name();
    check_events(model, place, component.alphabet())?;
    for &(_, predicate) in component.initial.iter().chain(&component.marked_when) {
        check_predicate(model, place, predicate)?;
    }
    for action in &component.actions {
        check_predicate(model, place, action.guard)?;
        for update in &action.updates {
            let variable = model.exprs.variable(update.variable).domain().as_type();
            let joined = variable.join(model.exprs.type_of(update.value));
            joined.map_err(|source| ModelError::Expression { place: place.to_owned(), source })?;
        }
    }
    Ok(())
}

fn check_single_writers(model: &Model) -> Result<(), ModelError> {
    let mut writers = FxHashMap::default();
    for (id, component) in model.components.iter().enumerate().filter(|it| !it.1.is_plain()) {
        for edge in component.edges() {
            let mut previous = None;
            for variable in edge.updates.iter().map(|update| update.variable) {
                let first = *writers.entry((edge.event, variable)).or_insert(id);
                if first != id || previous.replace(variable) == Some(variable) {
                    return Err(ModelError::ConflictingUpdates {
                        event: model.events.name(edge.event).to_owned(),
                        variable: model.exprs.variable(variable).name().to_owned(),
                        first: model.components[first].name().to_owned(),
                        second: component.name().to_owned(),
                    });
                }
            }
        }
    }
    Ok(())
}
