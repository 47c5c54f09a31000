//! The pieces of a model, and models made of some of them.

use des_core::{
    ComponentId, Condition, EventId, ExprId, Importer, Invariant, Model, ModelBuilder, Reachable,
    Role, Support,
};

/// One piece of a model. All but components go by their position in their own list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Piece {
    Component(ComponentId),
    Condition(usize),
    Invariant(usize),
    Goal(usize),
    Initial(usize),
    Marked(usize),
}

impl Piece {
    pub(super) fn all(model: &Model) -> impl Iterator<Item = Self> + use<> {
        (model.component_ids().map(Self::Component))
            .chain((0..model.conditions().len()).map(Self::Condition))
            .chain((0..model.invariants().len()).map(Self::Invariant))
            .chain((0..model.reachable().len()).map(Self::Goal))
            .chain((0..model.initial_predicates().len()).map(Self::Initial))
            .chain((0..model.marked_predicates().len()).map(Self::Marked))
    }

    pub(super) fn component(self) -> Option<ComponentId> {
        if let Self::Component(id) = self { Some(id) } else { None }
    }

    pub(super) fn is_of_plant(self, model: &Model) -> bool {
        match self {
            Self::Component(id) => model.component(id).role() == Role::Plant,
            Self::Condition(at) => model.conditions()[at].role() == Role::Plant,
            Self::Invariant(at) => model.invariants()[at].role() == Role::Plant,
            Self::Goal(_) => false,
            Self::Initial(_) | Self::Marked(_) => true,
        }
    }

    /// The events that it takes part in or restricts.
    pub(super) fn events(self, model: &Model) -> &[EventId] {
        match self {
            Self::Component(id) => model.component(id).alphabet().as_slice(),
            Self::Condition(at) => model.conditions()[at].events().as_slice(),
            _ => &[],
        }
    }

    /// What it reads, with the variables that it assigns.
    pub(super) fn support(self, model: &Model) -> Support {
        let Self::Component(id) = self else { return model.exprs().support(self.predicate(model)) };
        let mut support = model.exprs().support(model.component(id).exprs());
        support.variables.extend(model.component(id).assigned());
        support
    }

    fn predicate(self, model: &Model) -> Option<ExprId> {
        Some(match self {
            Self::Component(_) => return None,
            Self::Condition(at) => model.conditions()[at].needs(),
            Self::Invariant(at) => model.invariants()[at].holds(),
            Self::Goal(at) => model.reachable()[at].predicate(),
            Self::Initial(at) => model.initial_predicates()[at],
            Self::Marked(at) => model.marked_predicates()[at],
        })
    }
}

/// A model of `pieces` alone, with its components in their order. They must include every
/// component that one of them reads. Whatever was part of a controller is part of the plant.
pub(super) fn extract(model: &Model, pieces: &[Piece]) -> ModelBuilder {
    let mut part = ModelBuilder::over_events_of(model);
    let components = pieces.iter().filter_map(|piece| piece.component());
    let mut importer = Importer::new(model.exprs(), components.zip((0..).map(ComponentId::new)));
    let role = |role: Role| if role.is_controller() { Role::Plant } else { role };
    for &piece in pieces {
        let predicate =
            piece.predicate(model).map_or(ExprId::TRUE, |it| importer.expr(it, part.exprs_mut()));
        match piece {
            Piece::Component(id) => {
                let mut component = model.component(id).imported(&mut importer, part.exprs_mut());
                if component.role().is_controller() {
                    // A supervisor may bear the name of a specification, but a plant may not.
                    let name = format!("{}\0{}", component.name(), id.index());
                    component = component.with_name(&name).with_role(Role::Plant);
                }
                part.add_component(component);
            }
            Piece::Condition(at) => {
                let it = &model.conditions()[at];
                part.add_condition(Condition::new(
                    it.name(),
                    role(it.role()),
                    it.events(),
                    predicate,
                ));
            }
            Piece::Invariant(at) => {
                let make = if piece.is_of_plant(model) {
                    Invariant::plant
                } else {
                    Invariant::specification
                };
                part.add_invariant(make(model.invariants()[at].name(), predicate));
            }
            Piece::Goal(at) => {
                part.add_reachable(Reachable::new(model.reachable()[at].name(), predicate))
            }
            Piece::Initial(_) => part.add_initial_predicate(predicate),
            Piece::Marked(_) => part.add_marked_predicate(predicate),
        }
    }
    if model.controller_initial() != ExprId::TRUE {
        let accepted = importer.expr(model.controller_initial(), part.exprs_mut());
        part.add_initial_predicate(accepted);
    }
    part
}
