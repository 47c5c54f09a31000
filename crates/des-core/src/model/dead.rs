//! What a closed loop never does.

use crate::{ComponentId, EventId, StateId};

/// What keeps an event from happening, or a state from being reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The plant alone never gets there.
    Plant,
    /// The plant can get there, but only by breaking a requirement.
    Requirements,
    /// The requirements allow it as written, but the controller prevents it.
    Synthesis,
    /// It is dead, but the budget did not reach to tell why.
    Unknown,
}

impl Obstacle {
    /// Every obstacle.
    pub const ALL: [Self; 4] = [Self::Plant, Self::Requirements, Self::Synthesis, Self::Unknown];

    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plant => "plant",
            Self::Requirements => "requirements",
            Self::Synthesis => "synthesis",
            Self::Unknown => "unknown",
        }
    }
}

/// The *dead* events, which never happen in a closed loop, and the dead states of its plants, which
/// it never reaches. All lists ascend by id, and the ids are the model's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadBehaviour {
    /// The dead events. One that is in no alphabet is among them.
    pub events: Vec<(EventId, Obstacle)>,
    /// The dead states of plants.
    pub states: Vec<(ComponentId, StateId, Obstacle)>,
    /// The events that the budget left open. They may be dead or not.
    pub undecided_events: Vec<EventId>,
    /// The same for the states of plants.
    pub undecided_states: Vec<(ComponentId, StateId)>,
}
