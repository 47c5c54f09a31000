//! A proof that an event or a state is dead, from the automata around it alone.
//!
//! Leaving automata and rules out of a model only adds behaviour. So what is dead in a part is dead
//! in the whole, and [propagation] then finds what depends on it. Each round tries larger parts.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use des_core::{
    ComponentId, Condition, EventId, ExprId, Importer, Invariant, Model, ModelBuilder, Node, Role,
};
use rustc_hash::FxHashSet;

use super::census::{Census, Status};
use super::propagation;
use crate::Options;
use crate::meter::{Bounded, Meter, SECOND, optional};
use crate::search::{Search, size};

/// The components of the first parts that are tried.
const FIRST_SIZE: usize = 3;
/// The most operators, for each component, in a rule that a part takes over. Guards that read the
/// whole system are left out.
const OPERATORS_PER_COMPONENT: usize = 200;

pub(super) struct Neighbourhoods<'a> {
    model: &'a Model,
    /// For each event, the components that have it.
    holders: Vec<Vec<ComponentId>>,
    /// For each event, the positions of its conditions.
    conditions: Vec<Vec<usize>>,
    /// For each component, the positions of the invariants that read it or a variable it assigns.
    invariants: Vec<Vec<usize>>,
    /// For each variable, the components that assign it.
    writers: Vec<Vec<ComponentId>>,
    /// About how many components a part has in this round.
    size: usize,
    /// The events whose parts are still to be tried in this round, the next at the end.
    seeds: Vec<EventId>,
    /// The events that have been near the middle of a part in this round.
    covered: FxHashSet<EventId>,
}

/// Some components, with all that their edges read, and rules that read nothing else.
#[derive(Default)]
struct Part {
    components: Vec<ComponentId>,
    has: FxHashSet<ComponentId>,
    conditions: Vec<usize>,
    invariants: Vec<usize>,
    /// Expressions that are known to read nothing outside.
    exprs: FxHashSet<ExprId>,
}

impl<'a> Neighbourhoods<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let mut holders = vec![Vec::new(); model.events().len()];
        for id in model.component_ids() {
            model.component(id).alphabet().iter().for_each(|it| holders[it.index()].push(id));
        }
        let mut conditions = vec![Vec::new(); model.events().len()];
        for (at, condition) in model.conditions().iter().enumerate() {
            condition.events().iter().for_each(|it| conditions[it.index()].push(at));
        }
        let (writers, mut invariants) =
            (model.writers(), vec![Vec::new(); model.components().len()]);
        for (at, invariant) in model.invariants().iter().enumerate() {
            let support = model.exprs().support([invariant.holds()]);
            let assigning = support.variables.iter().flat_map(|it| &writers[it.index()]);
            support
                .components
                .iter()
                .chain(assigning)
                .for_each(|id| invariants[id.index()].push(at));
        }
        Self {
            model,
            holders,
            conditions,
            invariants,
            writers,
            size: 0,
            seeds: Vec::new(),
            covered: FxHashSet::default(),
        }
    }

    /// Tries the parts around what is open in `census`, going on from the last call.
    pub(super) fn rule_out(
        &mut self,
        census: &mut Census,
        meter: &mut Meter<'_>,
        options: &Options,
    ) -> Bounded<()> {
        let open = census.open_count();
        let mut outcome = meter.spend(1);
        while outcome.is_ok() {
            if let Some(seed) = self.seeds.pop() {
                outcome = self.try_part(seed, census, meter, options);
            } else if census.open_count() < open || 2 * self.size >= self.model.components().len() {
                break;
            } else {
                (self.size, self.seeds) = ((2 * self.size).max(FIRST_SIZE), self.frontier(census));
                self.covered.clear();
                outcome = meter.spend(size(self.model) / 2);
            }
        }
        // Propagation takes a pass over the whole model, so it waits for the end of a round or turn.
        if census.open_count() < open && !census.is_settled() {
            propagation::rule_out(self.model, census, meter)?;
        }
        outcome
    }

    /// The events by which the plants would go from states that are alive to something open. Those
    /// that are stuck behind another open event need no part of their own.
    fn frontier(&self, census: &Census) -> Vec<EventId> {
        let (model, mut seeds) = (self.model, Vec::new());
        let (mut is_behind, mut offered) =
            (vec![false; model.events().len()], FxHashSet::default());
        for id in model.component_ids().filter(|&id| model.component(id).role() == Role::Plant) {
            let component = model.component(id);
            offered.clear();
            for edge in component.edges().filter(|it| census.state_is(id, it.source, Status::Alive))
            {
                offered.insert(edge.event);
                if census.state_is(id, edge.target, Status::Open) {
                    seeds.push(edge.event);
                }
            }
            for event in component.alphabet().iter().filter(|it| !offered.contains(it)) {
                is_behind[event.index()] = true;
            }
        }
        seeds.extend(census.events(Status::Open));
        seeds.retain(|it| !is_behind[it.index()]);
        // The edge of a silent region is likelier to hold its cause than the inside.
        let is_lively: Vec<_> = (model.components().iter())
            .map(|it| it.alphabet().iter().any(|event| census.of_event(event) == Status::Alive))
            .collect();
        let is_at_edge =
            |it: EventId| self.holders[it.index()].iter().any(|id| is_lively[id.index()]);
        seeds.sort_by_cached_key(|&event| (is_at_edge(event), Reverse(event)));
        seeds.dedup();
        seeds
    }

    fn try_part(
        &mut self,
        seed: EventId,
        census: &mut Census,
        meter: &mut Meter<'_>,
        options: &Options,
    ) -> Bounded<()> {
        if census.of_event(seed) == Status::Dead || self.covered.contains(&seed) {
            return meter.spend(1);
        }
        let part = self.part_around(seed, meter);
        let middle = part.components.iter().take(1 + self.size / 4);
        let near = middle.flat_map(|&id| self.model.component(id).alphabet());
        let is_whole = |event: &EventId| {
            self.holders[event.index()].iter().all(|it| part.has.contains(it))
                && self.conditions[event.index()]
                    .iter()
                    .all(|it| part.conditions.binary_search(it).is_ok())
        };
        self.covered.extend(near.filter(is_whole));
        let (local, mut events) = self.model_of(&part, census);
        events.retain(|&it| census.of_event(it) == Status::Open);
        let mut states = Vec::new();
        for (at, &id) in part.components.iter().enumerate() {
            let open = self
                .model
                .component(id)
                .states()
                .filter(|&it| census.state_is(id, it, Status::Open));
            states.extend(open.map(|state| (ComponentId::new(at), state)));
        }
        let mut search = Search::new(&local, &local, options);
        let work = (SECOND / 4000 * (self.size * self.size) as u64).min(meter.left());
        let answers = optional(search.allow(work).occurring(&events, &states))?;
        for (at, _) in answers.iter().flatten().enumerate().filter(|it| !*it.1) {
            match at.checked_sub(events.len()).map(|at| states[at]) {
                None => census.settle_event(events[at], false),
                Some((id, state)) => census.settle_state(part.components[id.index()], state, false),
            }
        }
        meter.spend(search.spent() + 2 * size(&local) + 100 * part.components.len() as u64)
    }

    /// The components that are tied most closely to `seed`, by shared events and by what rules read.
    fn part_around(&self, seed: EventId, meter: &mut Meter<'_>) -> Part {
        let (model, mut part) = (self.model, Part::default());
        let (mut events, mut seen) = (VecDeque::from([seed]), FxHashSet::from_iter([seed]));
        // The components outside, each with the number of its events that the part has.
        let (mut outside, mut next_component) = (BTreeMap::<ComponentId, usize>::new(), 0);
        loop {
            if let Some(&id) = part.components.get(next_component) {
                next_component += 1;
                events.extend(model.component(id).alphabet().iter().filter(|&it| seen.insert(it)));
                for &at in &self.invariants[id.index()] {
                    let holds = vec![model.invariants()[at].holds()];
                    if self.absorb(&mut part, Vec::new(), holds, self.size, meter) {
                        part.invariants.push(at);
                    }
                }
            } else if let Some(event) = events.pop_front() {
                // The seed may bring more. Past the size, only rules on what is there already come in.
                let most = if event == seed { 4 * self.size } else { self.size };
                for &id in &self.holders[event.index()] {
                    meter.spent += 2;
                    if event == seed {
                        self.absorb(&mut part, vec![id], Vec::new(), most, meter);
                    } else if !part.has.contains(&id) {
                        *outside.entry(id).or_default() += 1;
                    }
                }
                for &at in &self.conditions[event.index()] {
                    let needs = vec![model.conditions()[at].needs()];
                    if self.absorb(&mut part, Vec::new(), needs, most, meter) {
                        part.conditions.push(at);
                    }
                }
            } else {
                // The closest shares many events, and brings few new ones.
                let closeness = |(&id, &shared): (&_, &usize)| {
                    (1000 * shared * shared / model.component(id).alphabet().len(), Reverse(id))
                };
                meter.spent += outside.len() as u64;
                let closest = outside.iter().map(closeness).max();
                let Some((_, Reverse(id))) = closest.filter(|_| part.components.len() < self.size)
                else {
                    break;
                };
                outside.remove(&id);
                self.absorb(&mut part, vec![id], Vec::new(), self.size, meter);
            }
        }
        for rules in [&mut part.conditions, &mut part.invariants] {
            rules.sort_unstable();
            rules.dedup();
        }
        part
    }

    /// Adds `components`, `exprs` and all that they read or assign to `part`, unless that would make
    /// it grow past `most` components.
    fn absorb(
        &self,
        part: &mut Part,
        mut components: Vec<ComponentId>,
        mut exprs: Vec<ExprId>,
        most: usize,
        meter: &mut Meter<'_>,
    ) -> bool {
        let room = most.saturating_sub(part.components.len());
        let (mut new_components, mut new_exprs) = (Vec::new(), Vec::new());
        while new_components.len() <= room && new_exprs.len() <= OPERATORS_PER_COMPONENT * self.size
        {
            meter.spent += 3;
            if let Some(id) = components.pop() {
                if part.has.insert(id) {
                    new_components.push(id);
                    let component = self.model.component(id);
                    exprs.extend(component.exprs());
                    let assigned: FxHashSet<_> = component.assigned().collect();
                    components.extend(assigned.iter().flat_map(|it| &self.writers[it.index()]));
                }
            } else if let Some(expr) = exprs.pop() {
                if part.exprs.insert(expr) {
                    new_exprs.push(expr);
                    match self.model.exprs().node(expr) {
                        Node::InState(id, _) => components.push(*id),
                        Node::Variable(variable) => {
                            components.extend(&self.writers[variable.index()])
                        }
                        node => exprs.extend(node.operands()),
                    }
                }
            } else {
                part.components.extend(new_components);
                return true;
            }
        }
        new_components.iter().for_each(|id| _ = part.has.remove(id));
        new_exprs.iter().for_each(|expr| _ = part.exprs.remove(expr));
        false
    }

    /// `part` as a model without the events that are dead in `census`, and its events.
    fn model_of(&self, part: &Part, census: &Census) -> (Model, Vec<EventId>) {
        let (model, mut local) = (self.model, ModelBuilder::over_events_of(self.model));
        let ids = part.components.iter().enumerate().map(|(at, &id)| (id, ComponentId::new(at)));
        let (mut importer, mut events) = (Importer::new(model.exprs(), ids), Vec::new());
        for &id in &part.components {
            let component = model.component(id).imported(&mut importer, local.exprs_mut());
            events.extend(component.alphabet());
            local.add_component(component);
        }
        events.sort_unstable();
        events.dedup();
        for condition in part.conditions.iter().map(|&at| &model.conditions()[at]) {
            let needs = importer.expr(condition.needs(), local.exprs_mut());
            local.add_condition(Condition::new("", Role::Plant, condition.events(), needs));
        }
        for invariant in part.invariants.iter().map(|&at| &model.invariants()[at]) {
            let holds = importer.expr(invariant.holds(), local.exprs_mut());
            local.add_invariant(Invariant::specification("", holds));
        }
        let dead = events.iter().copied().filter(|&it| census.of_event(it) == Status::Dead);
        local.add_condition(Condition::new("", Role::Plant, dead, ExprId::FALSE));
        (local.build().expect("it is a part of a well-formed model"), events)
    }
}
