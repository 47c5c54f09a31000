//! Which plant each controllable event belongs to.

use des_core::{ComponentId, EventId, Model, Role};

/// For each event, the plants that have it.
pub(crate) struct Owners<'a> {
    model: &'a Model,
    /// The plants that change on the event come first. Otherwise the order is the model's.
    plants: Vec<Vec<ComponentId>>,
}

impl<'a> Owners<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let mut plants = vec![Vec::new(); model.events().len()];
        let mut idle = Vec::new();
        for id in model.component_ids().filter(|&id| model.component(id).role() == Role::Plant) {
            for event in model.component(id).alphabet() {
                match is_idle(model, id, event) {
                    true => idle.push((event, id)),
                    false => plants[event.index()].push(id),
                }
            }
        }
        // A plant that merely loops on an event has it only if no other does more with it.
        for (event, id) in idle {
            if plants[event.index()].is_empty() {
                plants[event.index()].push(id);
            }
        }
        Self { model, plants }
    }

    /// The plants that take part in `event`.
    pub(crate) fn plants(&self, event: EventId) -> &[ComponentId] {
        &self.plants[event.index()]
    }

    /// The plant whose controllers decide on `event`, which is controllable.
    pub(crate) fn of(&self, event: EventId) -> Option<ComponentId> {
        self.plants(event).first().copied()
    }

    /// Whether `event` is controllable and belongs to `owner`. `None` owns what no plant has.
    pub(crate) fn is_decided_by(&self, event: EventId, owner: Option<ComponentId>) -> bool {
        self.model.events().is_controllable(event) && self.of(event) == owner
    }
}

/// Whether `event` is always possible in the component, and never changes anything there.
pub(crate) fn is_idle(model: &Model, id: ComponentId, event: EventId) -> bool {
    let component = model.component(id);
    component.states().all(|state| {
        let mut edges = component.edges_on(state, event);
        edges.len() == 1
            && edges
                .all(|it| it.target == state && it.guard == true.into() && it.updates.is_empty())
    })
}
