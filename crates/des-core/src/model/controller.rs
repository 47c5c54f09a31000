//! What synthesis adds to a model.

use rustc_hash::FxHashMap;

use crate::{
    Component, ComponentId, Condition, EventId, ExprId, Exprs, Model, ModelBuilder, ModelError,
    Role,
};

/// Supervisors, coordinators and guards for one [`Model`], whose ids it uses.
///
/// Its expressions may read the model's components and variables, and its own observers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Controller {
    exprs: Exprs,
    first_observer: usize,
    supervisors: Vec<Component>,
    coordinators: Vec<Component>,
    observers: Vec<Component>,
    conditions: Vec<Condition>,
    guards: Vec<(EventId, ExprId)>,
    initial: ExprId,
}

impl Controller {
    /// The controller that allows everything.
    pub fn new(model: &Model) -> Self {
        Self {
            exprs: model.exprs.clone(),
            first_observer: model.components.len(),
            supervisors: Vec::new(),
            coordinators: Vec::new(),
            observers: Vec::new(),
            conditions: Vec::new(),
            guards: Vec::new(),
            initial: ExprId::TRUE,
        }
    }

    /// The controller that enforces the specifications and conditions as they stand.
    pub fn of_specifications(model: &Model) -> Self {
        let mut controller = Self::new(model);
        for spec in model.components.iter().filter(|it| it.role().is_specification()) {
            controller.add_supervisor(spec.clone());
        }
        for condition in model.conditions.iter().filter(|it| it.role().is_specification()) {
            controller.add_condition(condition.clone());
        }
        controller
    }

    /// Adds a supervisor. Only an exact copy of the specification of its name may have updates.
    pub fn add_supervisor(&mut self, supervisor: Component) {
        self.supervisors.push(as_controller(supervisor, Role::Supervisor));
    }

    /// Adds a coordinator.
    pub fn add_coordinator(&mut self, coordinator: Component) {
        self.coordinators.push(as_controller(coordinator, Role::Coordinator));
    }

    /// Removes the coordinator at `position`.
    pub fn remove_coordinator(&mut self, position: usize) -> Component {
        self.coordinators.remove(position)
    }

    /// Adds an observer, and gives the id by which expressions read it: the observers follow the
    /// model's components. Its name must differ from theirs.
    pub fn add_observer(&mut self, observer: Component) -> ComponentId {
        self.observers.push(as_controller(observer, Role::Observer));
        ComponentId::new(self.first_observer + self.observers.len() - 1)
    }

    /// Adds a required condition that the controller enforces as it stands.
    pub fn add_condition(&mut self, condition: Condition) {
        self.conditions.push(Condition { role: Role::Supervisor, ..condition });
    }

    /// Allows `event` only where `guard` holds.
    pub fn add_guard(&mut self, event: EventId, guard: ExprId) {
        self.guards.push((event, guard));
    }

    /// Removes every guard.
    pub fn clear_guards(&mut self) {
        self.guards.clear();
    }

    /// Allows only those initial states where `predicate` holds.
    pub fn restrict_initial(&mut self, predicate: ExprId) {
        self.initial = self.exprs.and([self.initial, predicate]);
    }

    /// The model's expressions, followed by its own.
    pub fn exprs(&self) -> &Exprs {
        &self.exprs
    }

    /// The expressions, to add more.
    pub fn exprs_mut(&mut self) -> &mut Exprs {
        &mut self.exprs
    }

    /// The supervisors, each named after the specification that it enforces.
    pub fn supervisors(&self) -> &[Component] {
        &self.supervisors
    }

    /// The coordinators.
    pub fn coordinators(&self) -> &[Component] {
        &self.coordinators
    }

    /// The automata that are there for guards to read.
    pub fn observers(&self) -> &[Component] {
        &self.observers
    }

    /// The required conditions that it enforces as they stand.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// What each event needs beyond the supervisors and the conditions.
    pub fn guards(&self) -> &[(EventId, ExprId)] {
        &self.guards
    }

    /// The initial states that it accepts.
    pub fn initial(&self) -> ExprId {
        self.initial
    }

    /// The model and the controller as one system.
    ///
    /// The model's components and conditions keep their places. Observers, supervisors and
    /// coordinators follow, and the coordinators come last. A supervisor that is a copy of its
    /// specification does not appear again: that one becomes [`Role::EnforcedSpecification`].
    /// Guards become conditions named `guard`.
    ///
    /// # Errors
    /// If the controller does not fit `model`.
    pub fn closed_loop(&self, model: &Model) -> Result<Model, ModelError> {
        let is_its_model = self.first_observer == model.components.len()
            && self.exprs.variables() == model.exprs.variables();
        if !is_its_model {
            return Err(ModelError::Dangling(model.name.clone()));
        }
        let mut closed = model.clone();
        closed.exprs = self.exprs.clone();
        closed.controller_initial = self.initial;
        let specs: FxHashMap<_, _> = (model.components.iter().enumerate())
            .filter(|(_, component)| component.role() == Role::Specification)
            .map(|(at, spec)| (spec.name(), at))
            .collect();
        for part in self.observers.iter().chain(&self.supervisors).chain(&self.coordinators) {
            let spec = specs.get(part.name()).filter(|_| part.role() == Role::Supervisor);
            match spec {
                Some(&at) if part.is_copy_of(&model.components[at]) => {
                    closed.components[at].role = Role::EnforcedSpecification;
                }
                _ if part.assigned().next().is_some() => {
                    return Err(ModelError::ControllerUpdates(part.name().to_owned()));
                }
                _ => closed.components.push(part.clone()),
            }
        }
        closed.conditions.extend(self.conditions.iter().cloned());
        for &(event, guard) in &self.guards {
            closed.conditions.push(Condition::new("guard", Role::Supervisor, [event], guard));
        }
        ModelBuilder::from(closed).build()
    }
}

/// A controller requires nothing, so none of its states is forbidden.
pub(super) fn as_controller(mut component: Component, role: Role) -> Component {
    component.forbidden.clear();
    component.with_role(role)
}
