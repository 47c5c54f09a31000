//! Which pieces of a model depend on which, and models made of some of them.

use des_core::{
    ComponentId, Condition, ExprId, Importer, Invariant, Model, ModelBuilder, Reachable, Role,
    Support,
};
use rustc_hash::FxHashSet;

use crate::sets::Sets;

/// One piece of a model. All but components go by their position in their own list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Piece {
    /// An automaton.
    Component(ComponentId),
    /// A state-event condition.
    Condition(usize),
    /// A state invariant.
    Invariant(usize),
    /// A predicate that must stay reachable.
    Reachable(usize),
    /// A predicate on the initial states.
    Initial(usize),
    /// A predicate on the marked states.
    Marked(usize),
}

impl Piece {
    /// Every piece of `model`, the components first.
    pub fn all(model: &Model) -> impl Iterator<Item = Self> + use<> {
        (model.component_ids().map(Self::Component))
            .chain((0..model.conditions().len()).map(Self::Condition))
            .chain((0..model.invariants().len()).map(Self::Invariant))
            .chain((0..model.reachable().len()).map(Self::Reachable))
            .chain((0..model.initial_predicates().len()).map(Self::Initial))
            .chain((0..model.marked_predicates().len()).map(Self::Marked))
    }

    /// The component that it is.
    pub fn component(self) -> Option<ComponentId> {
        if let Self::Component(id) = self { Some(id) } else { None }
    }

    /// For a piece of the model that [`extract`] made of the ascending `pieces`, the one of them
    /// that it is a copy of.
    pub fn before_extraction(self, pieces: &[Self]) -> Self {
        let (first_of_its_kind, position) = match self {
            Self::Component(id) => (Self::Component(ComponentId::new(0)), id.index()),
            Self::Condition(at) => (Self::Condition(0), at),
            Self::Invariant(at) => (Self::Invariant(0), at),
            Self::Reachable(at) => (Self::Reachable(0), at),
            Self::Initial(at) => (Self::Initial(0), at),
            Self::Marked(at) => (Self::Marked(0), at),
        };
        pieces[pieces.partition_point(|&piece| piece < first_of_its_kind) + position]
    }

    /// Its name, for messages.
    pub fn name(self, model: &Model) -> &str {
        match self {
            Self::Component(id) => model.component(id).name(),
            Self::Condition(at) => model.conditions()[at].name(),
            Self::Invariant(at) => model.invariants()[at].name(),
            Self::Reachable(at) => model.reachable()[at].name(),
            Self::Initial(_) => "initial predicate",
            Self::Marked(_) => "marking predicate",
        }
    }

    /// What it is for. Predicates on initial and marked states belong to the plant.
    pub fn role(self, model: &Model) -> Role {
        match self {
            Self::Component(id) => model.component(id).role(),
            Self::Condition(at) => model.conditions()[at].role(),
            Self::Invariant(at) => model.invariants()[at].role(),
            Self::Reachable(_) => Role::Specification,
            Self::Initial(_) | Self::Marked(_) => Role::Plant,
        }
    }

    /// The events that it takes part in or restricts.
    pub fn events(self, model: &Model) -> &[des_core::EventId] {
        match self {
            Self::Component(id) => model.component(id).alphabet().as_slice(),
            Self::Condition(at) => model.conditions()[at].events().as_slice(),
            _ => &[],
        }
    }

    /// What it reads, with the variables that it assigns.
    pub fn support(self, model: &Model) -> Support {
        let only = |expr: ExprId| model.exprs().support([expr]);
        match self {
            Self::Component(id) => {
                let mut support = model.exprs().support(model.component(id).exprs());
                support.variables.extend(model.component(id).assigned());
                support.variables.sort_unstable();
                support.variables.dedup();
                support
            }
            Self::Condition(at) => only(model.conditions()[at].needs()),
            Self::Invariant(at) => only(model.invariants()[at].holds()),
            Self::Reachable(at) => only(model.reachable()[at].predicate()),
            Self::Initial(at) => only(model.initial_predicates()[at]),
            Self::Marked(at) => only(model.marked_predicates()[at]),
        }
    }
}

/// The pieces of `model` in groups that share no event, state or variable.
pub fn independent_parts(model: &Model) -> Vec<Vec<Piece>> {
    let pieces: Vec<_> = Piece::all(model).collect();
    let mut sets = Sets::new(pieces.len());
    let mut first_on_event = vec![None; model.events().len()];
    let mut first_on_variable = vec![None; model.exprs().variables().len()];
    for (at, piece) in pieces.iter().enumerate() {
        let support = piece.support(model);
        for event in piece.events(model) {
            sets.join(at, *first_on_event[event.index()].get_or_insert(at));
        }
        for variable in support.variables {
            sets.join(at, *first_on_variable[variable.index()].get_or_insert(at));
        }
        support.components.iter().for_each(|component| sets.join(at, component.index()));
    }
    let groups = sets.into_groups().into_iter();
    groups.map(|group| group.into_iter().map(|at| pieces[at]).collect()).collect()
}

/// The pieces of `part` that are more than plain automata: those that have expressions or several
/// initial states, and the automata that expressions read. Then the other components. Only a plant
/// with no forbidden state may have choices among those, and only on uncontrollable events.
pub(crate) fn split_off_plain(model: &Model, part: &[Piece]) -> (Vec<Piece>, Vec<ComponentId>) {
    let read: FxHashSet<_> = part.iter().flat_map(|it| it.support(model).components).collect();
    let is_plain = |id| {
        let component = model.component(id);
        let may_choose = component.role() == Role::Plant && !component.has_forbidden_states();
        component.is_plain()
            && component.initial_states().len() <= 1
            && !read.contains(&id)
            && component.choices().all(|it| may_choose && !model.events().is_controllable(it.1))
    };
    let (plain, data): (Vec<Piece>, _) =
        part.iter().partition(|it| it.component().is_some_and(is_plain));
    (data, plain.into_iter().filter_map(Piece::component).collect())
}

/// A model of `pieces` alone, with its components in their order. They must include every
/// component that one of them reads.
pub fn extract(model: &Model, pieces: &[Piece]) -> ModelBuilder {
    let mut part = ModelBuilder::over_events_of(model);
    let components = pieces.iter().filter_map(|piece| piece.component());
    let mut importer = Importer::new(model.exprs(), components.zip((0..).map(ComponentId::new)));
    for &piece in pieces {
        let mut import = |expr| importer.expr(expr, part.exprs_mut());
        match piece {
            Piece::Component(id) => {
                let component = model.component(id).imported(&mut importer, part.exprs_mut());
                part.add_component(component);
            }
            Piece::Condition(at) => {
                let it = &model.conditions()[at];
                let needs = import(it.needs());
                part.add_condition(Condition::new(it.name(), it.role(), it.events(), needs));
            }
            Piece::Invariant(at) => {
                let it = &model.invariants()[at];
                let make = if it.role() == Role::Plant {
                    Invariant::plant
                } else {
                    Invariant::specification
                };
                let invariant = make(it.name(), import(it.holds()));
                part.add_invariant(invariant);
            }
            Piece::Reachable(at) => {
                let it = &model.reachable()[at];
                let predicate = import(it.predicate());
                part.add_reachable(Reachable::new(it.name(), predicate));
            }
            Piece::Initial(at) => {
                let predicate = import(model.initial_predicates()[at]);
                part.add_initial_predicate(predicate);
            }
            Piece::Marked(at) => {
                let predicate = import(model.marked_predicates()[at]);
                part.add_marked_predicate(predicate);
            }
        }
    }
    part
}
