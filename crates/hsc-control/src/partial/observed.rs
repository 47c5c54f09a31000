//! The model in which estimators stand in for what hidden events make uncertain.

use des_core::{
    Cluster, Component, ComponentId, Controller, EventSet, Importer, Level, Model, Role, Solution,
};
use des_observer::Estimator;
use rustc_hash::FxHashSet;

use super::estimate::allowing;
use super::groups::{Group, Sight};
use super::pieces::{Piece, extract};
use crate::Error;
use crate::names::Names;

/// A model in which every state is known. A controller for it is safe and controllable for the
/// original too, and allows all that a normal one does. It may block there.
pub(super) struct Observed {
    pub(super) model: Model,
    /// What its first components are in the original. The estimators follow them.
    originals: Vec<ComponentId>,
    clusters: Vec<Cluster>,
}

impl Observed {
    pub(super) fn new(original: &Model, estimators: &[(Group, Estimator)]) -> Result<Self, Error> {
        let replaced: FxHashSet<_> = estimators.iter().flat_map(|it| &it.0.own).collect();
        let kept: Vec<_> = Piece::all(original).filter(|piece| !replaced.contains(piece)).collect();
        let mut model = extract(original, &kept);
        let (mut names, mut clusters) = (Names::beside(original, []), Vec::new());
        for (group, estimator) in estimators {
            let members = || {
                group.own.iter().filter_map(|it| it.component()).map(|id| original.component(id))
            };
            let first = |role| members().find(|it| it.role() == role).map(Component::name);
            let stem = first(Role::Plant).or(first(Role::Specification)).unwrap_or("hidden");
            let plant = names.fresh(format!("{stem}_estimate"));
            let spec = first(Role::Specification)
                .map_or_else(|| names.fresh(format!("{stem}_supervisor")), String::from);
            model.add_component(Component::from_automaton(
                &plant,
                Role::Plant,
                estimator.plant.clone(),
            ));
            model.add_component(Component::from_automaton(
                &spec,
                Role::Specification,
                estimator.supervisor.clone(),
            ));
            let others = members().map(|it| it.name().to_owned()).filter(|it| *it != spec);
            let mut cluster = Cluster::new(plant, others.collect());
            cluster.product_states = estimator.plant.state_count();
            clusters.extend((!cluster.members.is_empty()).then_some(cluster));
        }
        let originals = kept.iter().filter_map(|piece| piece.component()).collect();
        Ok(Self { model: model.build()?, originals, clusters })
    }

    /// Turns a `solution` of this model into one of the original.
    pub(super) fn translate(self, sight: &Sight<'_>, solution: &mut Solution) {
        if let Ok(controller) = &mut solution.outcome {
            *controller = self.controller(sight, controller);
            solution
                .levels
                .splice(..0, (!self.clusters.is_empty()).then(|| Level::new(None, self.clusters)));
        }
        solution.proof = None;
    }

    fn controller(&self, sight: &Sight<'_>, found: &Controller) -> Controller {
        let model = sight.model;
        let automata =
            || [found.supervisors(), found.coordinators(), found.observers()].into_iter().flatten();
        let roots = (automata().flat_map(Component::exprs))
            .chain(found.conditions().iter().map(|it| it.needs()))
            .chain(found.guards().iter().map(|it| it.1))
            .chain([found.initial()]);
        // The estimators that something reads become observers, ahead of those that were found.
        let all = self.model.components().len();
        let read = found
            .exprs()
            .support(roots)
            .components
            .into_iter()
            .filter(|id| (self.originals.len()..all).contains(&id.index()));
        let observers: Vec<_> = (read.map(|id| (id, self.model.component(id))))
            .chain((all..).map(ComponentId::new).zip(found.observers()))
            .collect();
        let new_ids = (model.components().len()..).map(ComponentId::new);
        let ids = (0..).map(ComponentId::new).zip(self.originals.iter().copied());
        let mut importer =
            Importer::new(found.exprs(), ids.chain(observers.iter().map(|it| it.0).zip(new_ids)));

        let mut controller = Controller::new(model);
        let mut names = Names::beside(model, []);
        for (_, observer) in observers {
            let observer = observer.imported(&mut importer, controller.exprs_mut());
            let name = names.fresh(observer.name().to_owned());
            controller.add_observer(observer.with_name(&name));
        }
        for supervisor in found.supervisors() {
            let supervisor = supervisor.imported(&mut importer, controller.exprs_mut());
            controller.add_supervisor(supervisor);
        }
        for coordinator in found.coordinators() {
            let coordinator = coordinator.imported(&mut importer, controller.exprs_mut());
            controller.add_coordinator(coordinator);
        }
        for it in found.conditions() {
            let needs = importer.expr(it.needs(), controller.exprs_mut());
            controller.add_condition(des_core::Condition::new(
                it.name(),
                it.role(),
                it.events(),
                needs,
            ));
        }
        for &(event, guard) in found.guards() {
            let guard = importer.expr(guard, controller.exprs_mut());
            controller.add_guard(event, guard);
        }
        let initial = importer.expr(found.initial(), controller.exprs_mut());
        controller.restrict_initial(initial);

        // An event that only specifications have must stay in the controller, or it cannot happen.
        let had: EventSet = automata().flat_map(Component::alphabet).collect();
        let lost: EventSet = model
            .events()
            .ids()
            .filter(|&it| sight.is_used(it) && !sight.is_of_plant(it) && !had.contains(it))
            .collect();
        if !lost.is_empty() {
            let name = names.fresh("free_events".to_owned());
            controller.add_supervisor(Component::from_automaton(
                &name,
                Role::Supervisor,
                allowing(&lost),
            ));
        }
        controller
    }
}
