//! Supervisor localization (Cai and Wonham), one part of the controller at a time.
//!
//! A supervisor is split into one for each plant of which it disables an event. Each agrees with
//! the original wherever the original can be, so by induction the closed loop stays the same.
//! Guards and conditions decide on one event at a time, and so are local already.

use std::collections::BTreeSet;

use des_core::{
    Automaton, Component, ComponentBuilder, ComponentId, Controller, EventSet, ExprId, Exprs,
    Model, ProductBuilder, Role, Solution,
};
use des_synth::Decisions;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Error;
use crate::names::Names;
use crate::owners::Owners;

/// A supervisor is looked at in step with its plants while that takes at most this many states
/// for each of its own, plus the second number. Without them, more decisions seem to matter.
const CONTEXT_STATES: (usize, usize) = (4, 10_000);

/// A local controller with no name yet, and the plant that it is for.
type Local = (Option<ComponentId>, Component);

/// Replaces each supervisor and coordinator of `solution` by some that each disable controllable
/// events of one plant only, which is their [owner](Component::owner). The closed loop stays the
/// same. The solution must be a correct one for `model`, and it loses its proof.
///
/// An event that several plants share belongs to the first that changes on it. What decides on
/// events that no plant has gets no owner.
///
/// # Errors
/// If a part of the controller has guards or choices, but is no copy of a specification.
pub fn localize(model: &Model, solution: &mut Solution) -> Result<(), Error> {
    let Ok(original) = &solution.outcome else { return Ok(()) };
    let closed = original.closed_loop(model)?;
    let copies: FxHashMap<_, _> = (closed.component_ids())
        .filter(|&id| closed.component(id).role() == Role::EnforcedSpecification)
        .map(|id| (closed.component(id).name(), id))
        .collect();
    let splitter = Splitter { model, owners: Owners::new(model) };
    let parts: Vec<_> = [original.supervisors(), original.observers(), original.coordinators()]
        .into_iter()
        .flatten()
        .collect();
    let of_automata: Vec<_> = parts.par_iter().map(|part| splitter.split_automaton(part)).collect();

    let mut controller = Controller::new(model);
    *controller.exprs_mut() = original.exprs().clone();
    original.conditions().iter().for_each(|it| controller.add_condition(it.clone()));
    original.guards().iter().for_each(|&(event, guard)| controller.add_guard(event, guard));
    controller.restrict_initial(original.initial());
    let mut names = Names::beside(model, original.observers());
    let mut of_coordinators = FxHashMap::<_, Vec<_>>::default();
    for (part, locals) in parts.into_iter().zip(of_automata) {
        let copied = copies.get(part.name()).filter(|_| part.role() == Role::Supervisor);
        let locals = match (locals, copied) {
            (Some(locals), _) => locals,
            (None, Some(&spec)) => splitter.split_copy(spec, controller.exprs_mut()),
            (None, None) => return Err(Error::NotLocalizable(part.name().to_owned())),
        };
        if part.role() == Role::Observer {
            controller.add_observer(never_disabling(part));
        }
        for (owner, local) in locals {
            let local = match owner.map(|id| model.component(id).name()) {
                Some(plant) => local
                    .with_name(&names.fresh(format!("{}_{plant}", part.name())))
                    .with_owner(plant),
                None => local.with_name(&names.fresh(format!("{}_unowned", part.name()))),
            };
            if part.role() == Role::Coordinator {
                of_coordinators.entry(part.name()).or_default().push(local.name().to_owned());
                controller.add_coordinator(local);
            } else {
                controller.add_supervisor(local);
            }
        }
    }
    for cluster in solution.levels.iter_mut().flat_map(|level| &mut level.clusters) {
        let locals = cluster.coordinators.iter().filter_map(|it| of_coordinators.get(it.as_str()));
        cluster.coordinators = locals.flatten().cloned().collect();
    }
    (solution.outcome, solution.proof) = (Ok(controller), None);
    Ok(())
}

struct Splitter<'a> {
    model: &'a Model,
    owners: Owners<'a>,
}

impl Splitter<'_> {
    /// The local controllers of `part`, if it is a plain automaton. An observer stays in the
    /// controller, and so goes on marking.
    fn split_automaton(&self, part: &Component) -> Option<Vec<Local>> {
        let automaton = part.to_automaton()?;
        let decisions = self.decisions(&automaton);
        let disabled = decisions.disabled().iter().map(|it| it.1).collect();
        let stays = part.role() == Role::Observer;
        let marks = !stays && decisions.unmarks();
        let unowned = self.without_plant(part.alphabet()).filter(|_| !stays);
        let owners = self.owners_among(part, &disabled, marks || !unowned.is_empty());
        let local = |(owner, position)| {
            let mut local = decisions
                .localize(|it| self.owners.is_decided_by(it, owner), marks && position == 0);
            if position == 0 {
                let lost = unowned.filter(|event| !local.automaton.alphabet().contains(event));
                local.automaton = local.automaton.with_self_loops(&lost);
            }
            (
                owner,
                Component::from_automaton("", part.role(), local.automaton)
                    .with_disabled(local.disabled),
            )
        };
        Some(owners.into_iter().zip(0..).map(local).collect())
    }

    /// The decisions of `supervisor` on the plain plants that it shares events with, or on none if
    /// they are too many.
    fn decisions(&self, supervisor: &Automaton) -> Decisions {
        let near: BTreeSet<_> =
            supervisor.alphabet().iter().flat_map(|it| self.owners.plants(it)).collect();
        let plants: Vec<_> =
            near.into_iter().filter_map(|&id| self.model.component(id).to_automaton()).collect();
        let among = |plants: &[Automaton], max_states| {
            let product = ProductBuilder::new(plants.iter().chain([supervisor]))
                .max_states(max_states)
                .build();
            Some(Decisions::new(&plants.iter().collect::<Vec<_>>(), supervisor, &product.ok()?))
        };
        among(&plants, CONTEXT_STATES.0 * supervisor.state_count() + CONTEXT_STATES.1)
            .or_else(|| among(&[], usize::MAX))
            .expect("one automaton is within any limit")
    }

    /// The local controllers of a supervisor that is a copy of the specification `spec`. Each has
    /// one state, and guards that read the specification.
    fn split_copy(&self, spec: ComponentId, exprs: &mut Exprs) -> Vec<Local> {
        let part = self.model.component(spec);
        let mut cases = FxHashMap::<_, Vec<_>>::default();
        for edge in part.edges() {
            let is_there = exprs.in_state(spec, edge.source);
            cases.entry(edge.event).or_default().push(exprs.and([is_there, edge.guard]));
        }
        let markings = part.states().map(|state| {
            let is_there = exprs.in_state(spec, state);
            exprs.and([is_there, part.marking(state)])
        });
        let markings: Vec<_> = markings.collect();
        let marking = exprs.or(markings);
        let local = |(owner, position)| {
            let mut local = ComponentBuilder::new("", Role::Supervisor);
            let only = local.state("0");
            local.set_initial(only, true);
            local.set_marked(only, if position == 0 { marking } else { ExprId::TRUE });
            for event in part.alphabet() {
                if self.owners.is_decided_by(event, owner) {
                    let guard = exprs.or(cases.remove(&event).unwrap_or_default());
                    local.guarded_edge(only, event, only, guard, Vec::new());
                } else if position == 0 && self.owners.of(event).is_none() {
                    local.edge(only, event, only);
                }
            }
            (owner, local.build())
        };
        self.owners_among(part, part.alphabet(), true).into_iter().zip(0..).map(local).collect()
    }

    /// The owners of the controllable events among `disabled`. If there is none, but `part` is
    /// `needed` all the same, then a plant that it follows.
    fn owners_among(
        &self,
        part: &Component,
        disabled: &EventSet,
        needed: bool,
    ) -> BTreeSet<Option<ComponentId>> {
        let controllable = disabled.iter().filter(|&it| self.model.events().is_controllable(it));
        let mut owners: BTreeSet<_> = controllable.map(|event| self.owners.of(event)).collect();
        if owners.is_empty() && needed {
            owners.insert(part.alphabet().iter().find_map(|event| self.owners.of(event)));
        }
        owners
    }

    /// The `events` that no plant has. The controller must keep them, or they could not happen.
    fn without_plant(&self, events: &EventSet) -> EventSet {
        events.filter(|event| self.owners.of(event).is_none())
    }
}

/// The plain `observer` with a self-loop for each event that it lacks.
fn never_disabling(observer: &Component) -> Component {
    let mut total = ComponentBuilder::new(observer.name(), Role::Observer);
    observer.states().for_each(|state| _ = total.state(&observer.state_name(state)));
    observer.initial_states().iter().for_each(|&(state, when)| total.set_initial(state, when));
    for state in observer.states() {
        total.set_marked(state, observer.marking(state));
        for event in observer.alphabet() {
            total.edge(
                state,
                event,
                observer.edges_on(state, event).next().map_or(state, |it| it.target),
            );
        }
    }
    total.build()
}
