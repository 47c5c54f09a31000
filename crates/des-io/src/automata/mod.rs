//! What the formats of one automaton a file have in common: folders by role, events that are
//! shared by name, and having no place for guards or forbidden states.

mod assembly;
mod controllability;
mod flatten;
mod folder;

use des_core::{Component, EventId, Role};

pub(crate) use assembly::{Assembly, Part};
pub(crate) use flatten::{Flat, Layout, renamed};
pub(crate) use folder::list;

/// The folders of a model, and the role of the automata in each.
pub(crate) const FOLDERS: [(&str, Role); 5] = [
    ("plants", Role::Plant),
    ("specs", Role::Specification),
    ("observers", Role::Observer),
    ("supervisors", Role::Supervisor),
    ("coordinators", Role::Coordinator),
];

/// The events of the alphabet that are on no edge.
pub(crate) fn blocked_events(component: &Component) -> Vec<EventId> {
    let Some(last) = component.alphabet().as_slice().last() else { return Vec::new() };
    let mut is_used = vec![false; last.index() + 1];
    component.edges().for_each(|edge| is_used[edge.event.index()] = true);
    component.alphabet().iter().filter(|event| !is_used[event.index()]).collect()
}
