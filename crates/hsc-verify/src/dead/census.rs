//! What is known of each event and each state of a plant.

use des_core::{Component, ComponentId, EventId, Model, Role, StateId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    /// It occurs, or nobody asks whether it does.
    Alive,
    Dead,
}

/// A status for each event, and then for each state of each plant.
pub(super) struct Census {
    pub(super) statuses: Vec<Status>,
    event_count: usize,
    /// For each plant, the position of its state 0.
    first_states: Vec<Option<usize>>,
    open: usize,
}

impl Census {
    /// The census of `model` or of a closed loop of it, with everything open.
    pub(super) fn new(model: &Model) -> Self {
        let mut len = model.events().len();
        let place = |it: &Component| {
            (it.role() == Role::Plant).then(|| {
                len += it.state_count();
                len - it.state_count()
            })
        };
        let first_states = model.components().iter().map(place).collect();
        let event_count = model.events().len();
        Self { statuses: vec![Status::Open; len], event_count, first_states, open: len }
    }

    /// A new census of the same things, with a question only on the positions that are `asked`.
    pub(super) fn asking(&self, asked: impl Fn(usize) -> bool) -> Self {
        let status = |at| if asked(at) { Status::Open } else { Status::Alive };
        let statuses: Vec<_> = (0..self.statuses.len()).map(status).collect();
        let open = statuses.iter().filter(|&&it| it == Status::Open).count();
        Self { statuses, open, first_states: self.first_states.clone(), ..*self }
    }

    pub(super) fn is_settled(&self) -> bool {
        self.open == 0
    }

    pub(super) fn open_count(&self) -> usize {
        self.open
    }

    pub(super) fn of_event(&self, event: EventId) -> Status {
        self.statuses[event.index()]
    }

    /// Where `state` of the component `id` stands, if that is a plant.
    pub(super) fn position(&self, id: ComponentId, state: StateId) -> Option<usize> {
        Some((*self.first_states.get(id.index())?)? + state.index())
    }

    pub(super) fn state_is(&self, id: ComponentId, state: StateId, status: Status) -> bool {
        self.position(id, state).is_some_and(|at| self.statuses[at] == status)
    }

    /// Settles the event or state at `position`, unless it is settled already.
    fn settle(&mut self, position: usize, is_alive: bool) {
        if self.statuses[position] == Status::Open {
            self.statuses[position] = if is_alive { Status::Alive } else { Status::Dead };
            self.open -= 1;
        }
    }

    pub(super) fn settle_event(&mut self, event: EventId, is_alive: bool) {
        self.settle(event.index(), is_alive);
    }

    pub(super) fn settle_state(&mut self, id: ComponentId, state: StateId, is_alive: bool) {
        if let Some(at) = self.position(id, state) {
            self.settle(at, is_alive);
        }
    }

    /// The events that have `status`.
    pub(super) fn events(&self, status: Status) -> Vec<EventId> {
        (0..self.event_count).map(EventId::new).filter(|&it| self.of_event(it) == status).collect()
    }

    /// The states of the plants of `model` that have `status`.
    pub(super) fn states(&self, model: &Model, status: Status) -> Vec<(ComponentId, StateId)> {
        let plants = model.component_ids().filter(|&id| model.component(id).role() == Role::Plant);
        let states = plants.flat_map(|id| model.component(id).states().map(move |it| (id, it)));
        states.filter(|&(id, state)| self.state_is(id, state, status)).collect()
    }
}
