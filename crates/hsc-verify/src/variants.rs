//! The models that are explored on behalf of a model and its controller.

use std::borrow::Cow;

use des_core::{
    Component, ComponentBuilder, Condition, Controller, EventSet, ExprId, Exprs, Model,
    ModelBuilder, ModelError, Role, StateId,
};

use crate::explicit::is_added;

/// [`Controller::closed_loop`], with two things that it leaves out. If `model` is itself a closed
/// loop, the initial states that it rejects stay rejected. And an event that only the controller
/// has is a violation, since it cannot happen without the controller.
pub(crate) fn closed_loop(model: &Model, controller: &Controller) -> Result<Model, ModelError> {
    let mut closed = controller.closed_loop(model)?;
    if model.controller_initial() != ExprId::TRUE {
        let mut both = controller.clone();
        both.restrict_initial(model.controller_initial());
        closed = both.closed_loop(model)?;
    }
    let (own, added) = closed.components().split_at(model.components().len());
    let mut is_known = vec![false; model.events().len()];
    own.iter().flat_map(Component::alphabet).for_each(|event| is_known[event.index()] = true);
    let invented: EventSet =
        added.iter().flat_map(Component::alphabet).filter(|it| !is_known[it.index()]).collect();
    if invented.is_empty() {
        return Ok(closed);
    }
    let mut closed = ModelBuilder::from(closed);
    let name = "no plant or specification has this event";
    closed.add_condition(Condition::new(name, Role::Specification, &invented, ExprId::FALSE));
    closed.build()
}

/// The controller that enforces the specifications and the required conditions of `model` as they
/// stand. If `model` is a closed loop, those that it enforces already are left to it.
pub fn as_written(model: &Model) -> Controller {
    let mut controller = Controller::new(model);
    for spec in model.components().iter().filter(|it| it.role() == Role::Specification) {
        controller.add_supervisor(spec.clone());
    }
    for condition in model.conditions().iter().filter(|it| it.role() == Role::Specification) {
        controller.add_condition(condition.clone());
    }
    controller
}

/// Whether `model` says which behaviour is wanted, so that a controller can be held to all of it.
/// A closed loop that was written for the machine has a controller in place of its requirements.
pub(crate) fn states_its_problem(model: &Model) -> bool {
    if !model.holds_controller() {
        return true;
    }
    let has_requirement = !model.reachable().is_empty()
        || model
            .components()
            .iter()
            .any(|it| it.role().is_specification() || it.has_forbidden_states())
        || model.conditions().iter().any(|it| it.role().is_specification())
        || model.invariants().iter().any(|it| it.role().is_specification());
    let open = without_controller(model);
    let read = model.exprs().support(open.all_exprs()).components;
    let is_tied = |id| {
        let component = model.component(id);
        is_added(component.role())
            && (read.binary_search(&id).is_ok() || component.assigned().next().is_some())
    };
    has_requirement && !model.component_ids().any(is_tied)
}

/// `model` with the same ids, in which any controller that it holds is mute.
pub(crate) fn without_controller(model: &Model) -> Cow<'_, Model> {
    if !model.holds_controller() {
        return Cow::Borrowed(model);
    }
    Cow::Owned(rebuilt(model, |component, _| match component.role() {
        Role::EnforcedSpecification => component.clone().with_role(Role::Specification),
        role if is_added(role) => {
            let mut mute = with_states_of(component);
            mute.set_initial(StateId::new(0), true);
            mute.build()
        }
        _ => component.clone(),
    }))
}

/// The plants of `model` with nothing to hold them back, under the same ids. A specification that
/// they read still follows the events, and stays put where it has no edge.
pub(crate) fn plant_alone(model: &Model) -> Model {
    let open = without_controller(model);
    let lenient = open.without_requirements();
    let alone = rebuilt(&lenient, |component, exprs| {
        if component.role() == Role::Plant || component.alphabet().is_empty() {
            return component.clone();
        }
        let mut total = with_states_of(component);
        component.initial_states().iter().for_each(|&(state, when)| total.set_initial(state, when));
        for (state, event) in
            component.states().flat_map(|s| component.alphabet().iter().map(move |e| (s, e)))
        {
            for edge in component.edges_on(state, event) {
                total.guarded_edge(state, event, edge.target, edge.guard, edge.updates.to_vec());
            }
            let any = exprs.or(component.edges_on(state, event).map(|it| it.guard));
            total.guarded_edge(state, event, state, exprs.not(any), Vec::new());
        }
        total.build()
    });
    // An event that only specifications have is always possible.
    let mut free = ComponentBuilder::new("", Role::Coordinator);
    let only = free.state("0");
    free.set_initial(only, true);
    let events_of =
        |it: &Model| -> EventSet { it.components().iter().flat_map(Component::alphabet).collect() };
    let kept = events_of(&alone);
    events_of(&open)
        .iter()
        .filter(|&it| !kept.contains(it))
        .for_each(|it| free.edge(only, it, only));
    let mut alone = ModelBuilder::from(alone);
    alone.add_component(free.build());
    alone.build().expect("the name of a coordinator need not be unique")
}

/// A component with the name and the role of `component`, as many states, and nothing else.
fn with_states_of(component: &Component) -> ComponentBuilder {
    let mut builder = ComponentBuilder::new(component.name(), component.role());
    (0..component.state_count().max(1)).for_each(|state| _ = builder.state(&state.to_string()));
    builder
}

/// `model` with each component replaced, and without the conditions and the start of a controller.
fn rebuilt(model: &Model, mut replace: impl FnMut(&Component, &mut Exprs) -> Component) -> Model {
    let mut copy = ModelBuilder::over_events_of(model);
    *copy.exprs_mut() = model.exprs().clone();
    for component in model.components() {
        let component = replace(component, copy.exprs_mut());
        copy.add_component(component);
    }
    let conditions = model.conditions().iter().filter(|it| !it.role().is_controller());
    conditions.for_each(|it| copy.add_condition(it.clone()));
    model.invariants().iter().for_each(|it| copy.add_invariant(it.clone()));
    model.reachable().iter().for_each(|it| copy.add_reachable(it.clone()));
    model.initial_predicates().iter().for_each(|&it| copy.add_initial_predicate(it));
    model.marked_predicates().iter().for_each(|&it| copy.add_marked_predicate(it));
    copy.build().expect("it has the ids and the expressions of a well-formed model")
}
