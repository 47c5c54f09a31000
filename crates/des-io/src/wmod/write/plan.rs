//! What a module needs in place of the things that it has no word for.

use std::collections::BTreeMap;

use des_core::{
    Component, ComponentBuilder, ComponentId, Condition, EventId, Events, ExprId, Exprs, Model,
    Node, Role, Update, VariableId,
};

use crate::terms::{Search, conjuncts, in_domain};
use crate::{Error, Note};

/// A model as automata and variables alone. The model's components keep their ids.
pub(super) struct Plan {
    pub(super) events: Events,
    pub(super) exprs: Exprs,
    pub(super) components: Vec<Component>,
    /// For each variable, what narrows its initial values.
    pub(super) initial: Vec<Vec<ExprId>>,
    /// For each variable, what holds where it is marked.
    pub(super) marked: Vec<Vec<ExprId>>,
    pub(super) notes: Vec<Note>,
    search: Search,
}

fn cannot_hold(what: impl std::fmt::Display) -> Error {
    Error::new(format_args!("a Supremica module cannot hold {what}")).with_help("CIF can")
}

impl Plan {
    pub(super) fn new(model: &Model) -> Result<Self, Error> {
        if let Some(it) = model.reachable().iter().find(|it| it.predicate() != ExprId::TRUE) {
            return Err(cannot_hold(format_args!("the reachability requirement `{}`", it.name())));
        }
        let per_variable = vec![Vec::new(); model.exprs().variables().len()];
        let mut plan = Self {
            events: model.events().clone(),
            exprs: model.exprs().clone(),
            components: Vec::new(),
            initial: per_variable.clone(),
            marked: per_variable,
            notes: Vec::new(),
            search: Search::default(),
        };
        let mut conditions = model.conditions().to_vec();
        for id in model.component_ids() {
            let component = plan.component(id, model.component(id), &mut conditions)?;
            plan.components.push(component);
        }
        for &predicate in model.initial_predicates().iter().chain([&model.controller_initial()]) {
            plan.give_to_variables(predicate, true)?;
        }
        for &predicate in model.marked_predicates() {
            plan.give_to_variables(predicate, false)?;
        }
        // A condition adds nothing to any alphabet, and an automaton would.
        let mut is_used = vec![false; model.events().len()];
        for event in model.components().iter().flat_map(Component::alphabet) {
            is_used[event.index()] = true;
        }
        for it in conditions {
            let events = it.events().filter(|event| is_used[event.index()]);
            if !events.is_empty() {
                plan.add_loops(it.name(), it.role(), events.as_slice(), it.needs());
            }
        }
        plan.add_invariants(model)?;
        Ok(plan)
    }

    /// An automaton of one state, in which `events` need `guard`.
    fn add_loops(&mut self, name: &str, role: Role, events: &[EventId], guard: ExprId) {
        let mut automaton = ComponentBuilder::new(name, role);
        let state = automaton.state("s0");
        automaton.set_initial(state, true);
        automaton.set_marked(state, true);
        events.iter().for_each(|&it| automaton.guarded_edge(state, it, state, guard, Vec::new()));
        self.components.push(automaton.build());
    }

    /// Where a required invariant fails, the plant offers an uncontrollable event that a
    /// specification blocks. No supervisor goes there, so the event never happens.
    fn add_invariants(&mut self, model: &Model) -> Result<(), Error> {
        if let Some(it) = model.invariants().iter().find(|it| it.role() == Role::Plant) {
            return Err(cannot_hold(format_args!("the plant invariant `{}`", it.name())));
        }
        for (invariant, number) in model.invariants().iter().zip(1..) {
            let mut name = format!("violates_invariant_{number}");
            while self.events.find(&name).is_some() {
                name.push('_');
            }
            let event = self.events.add(&name, false).map_err(Error::new)?;
            let fails = self.exprs.not(invariant.holds());
            self.add_loops(&format!("watches_invariant_{number}"), Role::Plant, &[event], fails);
            self.add_loops(invariant.name(), Role::Specification, &[event], ExprId::FALSE);
        }
        if !model.invariants().is_empty() {
            let message =
                "each invariant became an uncontrollable event that a specification blocks";
            self.notes.push(Note::info(message));
        }
        Ok(())
    }

    /// Supremica has initial and marking predicates only on one variable at a time.
    fn give_to_variables(&mut self, predicate: ExprId, is_initial: bool) -> Result<(), Error> {
        for part in conjuncts(&self.exprs, predicate) {
            let support = self.exprs.support([part]);
            let ([], &[variable]) = (&support.components[..], &support.variables[..]) else {
                let kind = if is_initial { "an initial" } else { "a marking" };
                return Err(cannot_hold(format_args!(
                    "{kind} predicate on anything but one variable"
                )));
            };
            (if is_initial { &mut self.initial } else { &mut self.marked })[variable.index()]
                .push(part);
        }
        Ok(())
    }

    /// A copy with no predicate on its states, and updates that mean the same in Supremica.
    fn component(
        &mut self,
        id: ComponentId,
        component: &Component,
        conditions: &mut Vec<Condition>,
    ) -> Result<Component, Error> {
        if component.is_plain() {
            return Ok(component.clone());
        }
        let mut copy = self.states_of(component)?;
        // Supremica may let a variable jump on an edge that is silent about it while another edge
        // of the event assigns it.
        let mut assigned: BTreeMap<EventId, BTreeMap<VariableId, ExprId>> = BTreeMap::new();
        for edge in component.edges() {
            for &Update { variable, .. } in edge.updates {
                let old = self.exprs.add(Node::Variable(variable)).map_err(Error::new)?;
                assigned.entry(edge.event).or_default().insert(variable, old);
            }
        }
        let mut overflows: BTreeMap<EventId, Vec<ExprId>> = BTreeMap::new();
        for edge in component.edges() {
            let mut values = assigned.get(&edge.event).cloned().unwrap_or_default();
            for &Update { variable, mut value } in edge.updates {
                // Supremica would drop the step. It must stay possible, and be a violation.
                let fits = in_domain(&mut self.exprs, variable, value).map_err(Error::new)?;
                let leaves = self.exprs.not(fits);
                if fits != ExprId::TRUE
                    && self.search.can_hold(&self.exprs, &[edge.guard, leaves]) != Some(false)
                {
                    value = self
                        .exprs
                        .add(Node::If(fits, value, values[&variable]))
                        .map_err(Error::new)?;
                    let is_there = self.exprs.in_state(id, edge.source);
                    overflows
                        .entry(edge.event)
                        .or_default()
                        .push(self.exprs.and([is_there, edge.guard, leaves]));
                }
                values.insert(variable, value);
            }
            let updates = values.into_iter().map(|(variable, value)| Update { variable, value });
            copy.guarded_edge(edge.source, edge.event, edge.target, edge.guard, updates.collect());
        }
        for (event, cases) in overflows {
            let name =
                format!("{} stays in range on {}", component.name(), self.events.name(event));
            let overflows = self.exprs.or(cases);
            conditions.push(Condition::new(
                &name,
                Role::Specification,
                [event],
                self.exprs.not(overflows),
            ));
        }
        Ok(copy.build())
    }

    fn states_of(&mut self, component: &Component) -> Result<ComponentBuilder, Error> {
        let mut copy = ComponentBuilder::new(component.name(), component.role());
        component.alphabet().iter().for_each(|event| copy.add_event(event));
        for state in component.states() {
            copy.state(&component.state_name(state));
            if component.is_forbidden(state) {
                copy.forbid(state);
            }
        }
        let markings = component.states().map(|state| (state, component.marking(state)));
        let markings: Vec<_> = markings.filter(|it| it.1 != ExprId::FALSE).collect();
        for (states, is_initial) in [(component.initial_states(), true), (&markings, false)] {
            if states.iter().any(|it| it.1 != states[0].1) {
                let (kind, name) =
                    (if is_initial { "initial" } else { "marked" }, component.name());
                return Err(cannot_hold(format_args!(
                    "`{name}`, whose states are {kind} under different predicates"
                )));
            }
            states.first().map_or(Ok(()), |it| self.give_to_variables(it.1, is_initial))?;
            for &(state, _) in states {
                if is_initial {
                    copy.set_initial(state, true)
                } else {
                    copy.set_marked(state, true)
                }
            }
        }
        Ok(copy)
    }
}
