//! Rules stated on states and not as automata.

use crate::{EventId, EventSet, ExprId, Role};

/// "These events need this predicate."
///
/// In a plant it makes the events impossible elsewhere, in a specification a violation, and in a
/// supervisor disabled. It adds nothing to any alphabet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) events: EventSet,
    pub(super) needs: ExprId,
}

impl Condition {
    /// A condition. The name is for messages and need not be unique.
    pub fn new(
        name: &str,
        role: Role,
        events: impl IntoIterator<Item = EventId>,
        needs: ExprId,
    ) -> Self {
        Self { name: name.to_owned(), role, events: events.into_iter().collect(), needs }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it is for.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The events it restricts.
    pub fn events(&self) -> &EventSet {
        &self.events
    }

    /// What must hold before one of them happens.
    pub fn needs(&self) -> ExprId {
        self.needs
    }
}

/// "This predicate always holds."
///
/// In a plant, the other states do not exist: none is initial, and a step into one is impossible.
/// In a specification, entering one is a violation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariant {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) holds: ExprId,
}

impl Invariant {
    /// An invariant of the plant. The name is for messages and need not be unique.
    pub fn plant(name: &str, holds: ExprId) -> Self {
        Self { name: name.to_owned(), role: Role::Plant, holds }
    }

    /// An invariant that is required.
    pub fn specification(name: &str, holds: ExprId) -> Self {
        Self { name: name.to_owned(), role: Role::Specification, holds }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// [`Role::Plant`] or [`Role::Specification`].
    pub fn role(&self) -> Role {
        self.role
    }

    /// The predicate.
    pub fn holds(&self) -> ExprId {
        self.holds
    }
}

/// "A state where this predicate holds can always be reached."
///
/// It is a requirement: from every state of the closed loop, some run must lead to such a state.
/// Each of a model's predicates is a goal of its own, beside the marked states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reachable {
    pub(super) name: String,
    pub(super) predicate: ExprId,
}

impl Reachable {
    /// The requirement that `predicate` stays reachable. The name is for messages.
    pub fn new(name: &str, predicate: ExprId) -> Self {
        Self { name: name.to_owned(), predicate }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What must stay reachable.
    pub fn predicate(&self) -> ExprId {
        self.predicate
    }
}
