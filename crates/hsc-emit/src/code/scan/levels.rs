//! What an input reads in the initial state of a model. A switch whose `fall` has to come before
//! its `rise` starts true, so that the first scan finds no change where there is none.

use des_core::{Component, ComponentId, EventId, ExprId, Exprs, Model, Node, Role, StateId};
use rustc_hash::FxHashSet;

use crate::code::program::conditions;

pub(super) struct Levels<'a> {
    model: &'a Model,
    /// For each event, the plants that have it.
    plants: Vec<Vec<ComponentId>>,
    /// For each event, what the plant's conditions need.
    conditions: Vec<ExprId>,
}

impl<'a> Levels<'a> {
    /// `exprs` extends those of `model`.
    pub(super) fn new(model: &'a Model, exprs: &mut Exprs) -> Self {
        let mut plants = vec![Vec::new(); model.events().len()];
        for id in model.component_ids().filter(|&id| model.component(id).role() == Role::Plant) {
            model.component(id).alphabet().iter().for_each(|event| plants[event.index()].push(id));
        }
        Self { model, plants, conditions: conditions(model, exprs, |role| role == Role::Plant) }
    }

    /// The initial reading of a switch with these events: a predicate on the initial state, or -1
    /// if the model cannot tell.
    pub(super) fn initial(&self, [fall, rise]: [Option<EventId>; 2], exprs: &mut Exprs) -> ExprId {
        let (Some(fall), Some(rise)) = (fall, rise) else { return fall.is_some().into() };
        if fall == rise {
            return exprs.add(Node::Int(-1)).expect("an integer has a type");
        }
        for &id in &self.plants[fall.index()] {
            let plant = self.model.component(id);
            let starts = plant.initial_states().iter().map(|it| it.0);
            let levels =
                starts.map(|start| Some((start, comes_first(plant, start, fall, &[rise])?)));
            let Some(mut levels) = levels.collect::<Option<Vec<_>>>() else { continue };
            levels.retain(|&(_, is_high)| is_high);
            if levels.len() == plant.initial_states().len() {
                return ExprId::TRUE;
            }
            let tests: Vec<_> = levels.iter().map(|it| exprs.in_state(id, it.0)).collect();
            return exprs.or(tests);
        }
        // The order is kept by guards, or not at all.
        let [can_fall, can_rise] = [fall, rise].map(|event| self.possible(event, exprs));
        let cannot_rise = exprs.not(can_rise);
        exprs.and([can_fall, cannot_rise])
    }

    /// Whether some plant lets none of `others` happen before `event`, wherever it starts.
    pub(super) fn comes_first(&self, event: EventId, others: &[EventId]) -> bool {
        self.plants[event.index()].iter().map(|&id| self.model.component(id)).any(|plant| {
            let mut starts = plant.initial_states().iter();
            starts.all(|start| comes_first(plant, start.0, event, others) == Some(true))
        })
    }

    /// The predicate that the plants and their conditions allow `event`.
    fn possible(&self, event: EventId, exprs: &mut Exprs) -> ExprId {
        let mut needs = vec![self.conditions[event.index()]];
        for &id in &self.plants[event.index()] {
            let (plant, mut ways) = (self.model.component(id), Vec::new());
            for edge in plant.initial_states().iter().flat_map(|it| plant.edges_on(it.0, event)) {
                let is_there = exprs.in_state(id, edge.source);
                ways.push(exprs.and([is_there, edge.guard]));
            }
            needs.push(exprs.or(ways));
        }
        exprs.and(needs)
    }
}

/// From `start`, true if `event` must come before all of `others`, and false if one of those must
/// come before it. `None` if `plant` leaves that open.
fn comes_first(
    plant: &Component,
    start: StateId,
    event: EventId,
    others: &[EventId],
) -> Option<bool> {
    if !others.iter().all(|&other| plant.alphabet().contains(other)) {
        return None;
    }
    let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
    let (mut meets_event, mut meets_other) = (false, false);
    while let Some(state) = pending.pop() {
        for edge in plant.edges_from(state) {
            if edge.event == event {
                meets_event = true;
            } else if others.contains(&edge.event) {
                meets_other = true;
            } else if seen.insert(edge.target) {
                pending.push(edge.target);
            }
        }
    }
    (meets_event != meets_other).then_some(meets_event)
}
