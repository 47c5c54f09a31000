//! What can be ruled out from each automaton alone, without building any product.

use des_core::{Component, EventId, Model, StateId};

/// The states that no path from an initial state leads to.
pub(super) fn unreachable_states(component: &Component) -> Vec<StateId> {
    let mut is_reached = vec![false; component.state_count()];
    let mut pending: Vec<_> = component.initial_states().iter().map(|it| it.0).collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_reached[state.index()], true) {
            pending.extend(component.edges_from(state).map(|edge| edge.target));
        }
    }
    component.states().filter(|state| !is_reached[state.index()]).collect()
}

/// For each component, the events that can never happen and that it is the first to withhold.
///
/// An event counts as possible once every plant and specification that has it offers it in a state
/// that possible events lead to. That errs towards possible, so what is left really is not.
pub(super) fn withheld_events(model: &Model) -> Vec<Vec<EventId>> {
    let components = model.components();
    let counted = || components.iter().enumerate().filter(|it| !it.1.role().is_controller());
    let mut withholders = vec![0_usize; model.events().len()];
    counted().flat_map(|it| it.1.alphabet()).for_each(|event| withholders[event.index()] += 1);
    let mut offers: Vec<_> = components.iter().map(|it| vec![false; it.alphabet().len()]).collect();
    let mut is_reached: Vec<_> =
        components.iter().map(|it| vec![false; it.state_count()]).collect();
    let mut waiting = vec![Vec::new(); model.events().len()];
    let mut pending: Vec<_> = counted()
        .flat_map(|(at, it)| it.initial_states().iter().map(move |initial| (at, initial.0)))
        .collect();
    while let Some((at, state)) = pending.pop() {
        if std::mem::replace(&mut is_reached[at][state.index()], true) {
            continue;
        }
        for edge in components[at].edges_from(state) {
            let position =
                components[at].alphabet().position(edge.event).expect("an edge is in the alphabet");
            let event = edge.event.index();
            withholders[event] -= usize::from(!std::mem::replace(&mut offers[at][position], true));
            waiting[event].push((at, edge.target));
            if withholders[event] == 0 {
                pending.append(&mut waiting[event]);
            }
        }
    }
    let mut withheld = vec![Vec::new(); components.len()];
    for (at, component) in counted() {
        for (event, &is_offered) in component.alphabet().iter().zip(&offers[at]) {
            if !is_offered && std::mem::take(&mut withholders[event.index()]) > 0 {
                withheld[at].push(event);
            }
        }
    }
    withheld
}
