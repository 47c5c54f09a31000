//! An automaton as an engineer writes it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::automaton::Table;
use crate::{Automaton, EventId, EventSet, ExprId, Exprs, Importer, StateId, VariableId};

/// What a component, a condition or an invariant is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// It says what can happen.
    Plant,
    /// It says what may happen. It never blocks an event: one that it lacks is a violation.
    Specification,
    /// It enforces a specification by disabling events.
    Supervisor,
    /// It resolves a conflict between supervisors by disabling events.
    Coordinator,
    /// It follows events so that guards can read its state.
    Observer,
    /// In a closed loop, a specification that is its own supervisor.
    EnforcedSpecification,
}

impl Role {
    /// Its name in running text. An enforced specification is a `specification`.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Plant => "plant",
            Self::Specification | Self::EnforcedSpecification => "specification",
            Self::Supervisor => "supervisor",
            Self::Coordinator => "coordinator",
            Self::Observer => "observer",
        }
    }

    /// Whether it is part of the requirements.
    pub fn is_specification(self) -> bool {
        matches!(self, Self::Specification | Self::EnforcedSpecification)
    }

    /// Whether it is part of the controller, and so disables the events that it lacks.
    pub fn is_controller(self) -> bool {
        !matches!(self, Self::Plant | Self::Specification)
    }
}

/// An assignment. All assignments of one step read the values from before the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Update {
    /// The variable that changes.
    pub variable: VariableId,
    /// Its new value.
    pub value: ExprId,
}

/// A transition of a [`Component`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// The state it leaves.
    pub source: StateId,
    /// Its event.
    pub event: EventId,
    /// The state it enters.
    pub target: StateId,
    /// Where it is possible: [`ExprId::TRUE`] on a plain edge.
    pub guard: ExprId,
    /// What it assigns, ascending by variable.
    pub updates: &'a [Update],
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Action {
    pub(super) guard: ExprId,
    pub(super) updates: Vec<Update>,
}

/// A named automaton, perhaps nondeterministic, perhaps with guards and updates.
/// Make one with a [`ComponentBuilder`](crate::ComponentBuilder).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) alphabet: EventSet,
    pub(super) table: Arc<Table>,
    /// One for each transition of the table, or none if all are plain.
    pub(super) actions: Vec<Action>,
    /// One for each state, or none if the states go by their numbers.
    pub(super) state_names: Vec<Box<str>>,
    /// Ascending by state, and never with the predicate `false`.
    pub(super) initial: Vec<(StateId, ExprId)>,
    /// The states marked without condition.
    pub(super) marked: FixedBitSet,
    /// Ascending by state, and never with a constant predicate.
    pub(super) marked_when: Vec<(StateId, ExprId)>,
    pub(super) forbidden: FixedBitSet,
    pub(super) disabled: Vec<(StateId, EventId)>,
    pub(super) owner: Option<String>,
}

impl Component {
    /// Names an automaton without copying it. Its dump state becomes a forbidden state.
    pub fn from_automaton(name: &str, role: Role, automaton: Automaton) -> Self {
        let mut forbidden = FixedBitSet::with_capacity(automaton.state_count());
        forbidden.extend(automaton.dump.map(StateId::index));
        Self {
            name: name.to_owned(),
            role,
            alphabet: automaton.alphabet,
            table: automaton.table,
            actions: Vec::new(),
            state_names: Vec::new(),
            initial: automaton.initial.map(|state| (state, ExprId::TRUE)).into_iter().collect(),
            marked: automaton.marked,
            marked_when: Vec::new(),
            forbidden,
            disabled: Vec::new(),
            owner: None,
        }
    }

    /// The same component under another name.
    pub fn with_name(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// The same component with these names for its states.
    ///
    /// # Panics
    /// Unless there is one name for each state, and they differ.
    pub fn with_state_names(self, names: Vec<String>) -> Self {
        let distinct = names.iter().collect::<rustc_hash::FxHashSet<_>>().len();
        assert!(distinct == names.len() && distinct == self.state_count(), "one name a state");
        Self { state_names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// The same component in another role.
    pub fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// The same component with a record of what it [disables](Self::disabled).
    pub fn with_disabled(self, mut disabled: Vec<(StateId, EventId)>) -> Self {
        disabled.sort_unstable();
        disabled.dedup();
        Self { disabled, ..self }
    }

    /// The same component with a record of its [`owner`](Self::owner).
    pub fn with_owner(self, plant: &str) -> Self {
        Self { owner: Some(plant.to_owned()), ..self }
    }

    /// For a localized supervisor or coordinator, the name of the plant whose controllable events
    /// alone it disables. This only documents.
    pub fn owner(&self) -> Option<&str> {
        self.owner.as_deref()
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it is for.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The events it takes part in, those that it always blocks included.
    pub fn alphabet(&self) -> &EventSet {
        &self.alphabet
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.table.row_count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.table.transitions.len()
    }

    /// Every state.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The name of `state`. No two states of a component have the same.
    pub fn state_name(&self, state: StateId) -> Cow<'_, str> {
        match self.state_names.get(state.index()) {
            Some(name) => Cow::Borrowed(name),
            None => Cow::Owned(state.index().to_string()),
        }
    }

    /// The states it may start in, ascending, each with the predicate under which it does.
    pub fn initial_states(&self) -> &[(StateId, ExprId)] {
        &self.initial
    }

    /// Where `state` is marked: a constant in a plain component.
    pub fn marking(&self, state: StateId) -> ExprId {
        match self.marked_when.binary_search_by_key(&state, |&(state, _)| state) {
            Ok(at) => self.marked_when[at].1,
            Err(_) => self.marked.contains(state.index()).into(),
        }
    }

    /// Whether entering `state` is a violation, whatever the role.
    pub fn is_forbidden(&self, state: StateId) -> bool {
        self.forbidden.contains(state.index())
    }

    /// Whether any state is forbidden.
    pub fn has_forbidden_states(&self) -> bool {
        !self.forbidden.is_clear()
    }

    /// For a supervisor or a coordinator, the controllable events that it is there to disable,
    /// by state. Other missing transitions are those that cannot come up. This only documents.
    pub fn disabled(&self) -> &[(StateId, EventId)] {
        &self.disabled
    }

    /// Every edge, sorted by source, then event.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.states().flat_map(|state| self.edges_from(state))
    }

    /// The edges out of `state`, sorted by event.
    pub fn edges_from(&self, state: StateId) -> impl ExactSizeIterator<Item = Edge<'_>> {
        self.edges_in(state, self.table.span(state))
    }

    /// The edges out of `state` on `event`.
    pub fn edges_on(
        &self,
        state: StateId,
        event: EventId,
    ) -> impl ExactSizeIterator<Item = Edge<'_>> {
        self.edges_in(state, self.table.span_on(state, event))
    }

    fn edges_in(
        &self,
        source: StateId,
        span: Range<usize>,
    ) -> impl ExactSizeIterator<Item = Edge<'_>> {
        span.map(move |at| {
            let transition = self.table.transitions[at];
            let (guard, updates) = match self.actions.get(at) {
                Some(action) => (action.guard, &action.updates[..]),
                None => (ExprId::TRUE, &[][..]),
            };
            Edge { source, event: transition.event, target: transition.target, guard, updates }
        })
    }

    /// Whether it has no guard, no update and no predicate on a state.
    pub fn is_plain(&self) -> bool {
        self.exprs().next().is_none() && self.assigned().next().is_none()
    }

    /// Every expression in it other than `true`, once for each place.
    pub fn exprs(&self) -> impl Iterator<Item = ExprId> {
        let on_edges = self.actions.iter().flat_map(|action| {
            action.updates.iter().map(|update| update.value).chain([action.guard])
        });
        let on_states = self.initial.iter().chain(&self.marked_when).map(|&(_, expr)| expr);
        on_edges.chain(on_states).filter(|&expr| expr != ExprId::TRUE)
    }

    /// The variables it assigns, once for each assignment.
    pub fn assigned(&self) -> impl Iterator<Item = VariableId> {
        self.actions.iter().flat_map(|action| &action.updates).map(|update| update.variable)
    }

    /// Each state and event with more than one edge. Unless guards exclude each other, the
    /// component is nondeterministic there.
    pub fn choices(&self) -> impl Iterator<Item = (StateId, EventId)> {
        self.states().take_while(|_| self.table.has_choices()).flat_map(|state| {
            let runs = self.table.row(state).chunk_by(|a, b| a.event == b.event);
            runs.filter(|run| run.len() > 1).map(move |run| (state, run[0].event))
        })
    }

    /// The component as an automaton, if it is plain and deterministic with at most one initial
    /// state. Forbidden states merge into the dump state; if there is none, states keep their ids.
    pub fn to_automaton(&self) -> Option<Automaton> {
        self.to_automaton_with_choices().filter(|_| self.choices().next().is_none())
    }

    /// Like [`to_automaton`](Self::to_automaton), but a component without forbidden states may be
    /// nondeterministic.
    pub fn to_automaton_with_choices(&self) -> Option<Automaton> {
        let forbids_a_choice = self.has_forbidden_states() && self.choices().next().is_some();
        if !self.is_plain() || self.initial.len() > 1 || forbids_a_choice {
            return None;
        }
        let automaton = Automaton {
            alphabet: self.alphabet.clone(),
            table: Arc::clone(&self.table),
            marked: self.marked.clone(),
            initial: self.initial.first().map(|&(state, _)| state),
            dump: None,
        };
        Some(match self.has_forbidden_states() {
            true => automaton.with_dump(|state| self.is_forbidden(state)),
            false => automaton,
        })
    }

    /// A copy whose expressions live in `target`.
    pub fn imported(&self, importer: &mut Importer<'_>, target: &mut Exprs) -> Self {
        let mut copy = self.clone();
        for action in &mut copy.actions {
            action.guard = importer.expr(action.guard, target);
            for update in &mut action.updates {
                update.variable = importer.variable(update.variable, target);
                update.value = importer.expr(update.value, target);
            }
            action.updates.sort_unstable();
        }
        for (_, predicate) in copy.initial.iter_mut().chain(&mut copy.marked_when) {
            *predicate = importer.expr(*predicate, target);
        }
        copy
    }

    /// Whether the two behave alike because they are the same, state for state. Names, roles and
    /// the order of the edges of one state and event do not matter.
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        self.alphabet == other.alphabet
            && self.table == other.table
            && (&self.initial, &self.marked_when) == (&other.initial, &other.marked_when)
            && self.marked == other.marked
            && self.edges().all(|edge| other.edges_on(edge.source, edge.event).any(|it| it == edge))
    }
}
