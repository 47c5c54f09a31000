//! The checks on a whole table: each uncontrollable event must reach the controller.

use std::ops::Range;

use des_core::{EventId, EventSet, ExprId, Model, Node, Role};

use super::Draft;
use super::outcomes::events_with_sure_outcomes;
use crate::{Error, listing};

/// The uncontrollable events that an automaton has an edge for, and that no plant always blocks.
pub(super) fn events_that_need_a_source(model: &Model) -> Vec<EventId> {
    let mut has_edge = vec![false; model.events().len()];
    let mut is_blocked = has_edge.clone();
    for automaton in model.components() {
        let on_edges: EventSet = automaton.edges().map(|edge| edge.event).collect();
        for event in automaton.alphabet() {
            has_edge[event.index()] |= on_edges.contains(event);
            is_blocked[event.index()] |=
                automaton.role() == Role::Plant && !on_edges.contains(event);
        }
    }
    let uncontrollable = model.events().ids().filter(|&it| !model.events().is_controllable(it));
    uncontrollable.filter(|it| has_edge[it.index()] && !is_blocked[it.index()]).collect()
}

impl Draft<'_> {
    pub(super) fn check_sources(&mut self) -> Result<(), Error> {
        let mut missing = events_that_need_a_source(self.model);
        missing.retain(|event| !self.claims.contains_key(event));
        let plants = self.input_plants.values().map(|&it| self.model.component(it));
        let mut unset: Vec<_> = plants
            .filter(|it| it.alphabet().iter().any(|event| missing.binary_search(&event).is_ok()))
            .map(|it| it.name())
            .collect();
        unset.sort_unstable();
        if let Some(name) = unset.first() {
            let message = format!("no source for the input variable {}", listing(&unset));
            let help = match self.is_escet {
                true => format!("add a line such as `%IW0,,{name}`"),
                false => format!("add an input with `variable = \"{name}\"`"),
            };
            return Err(self.error(&self.inputs_span, message).with_help(help));
        }
        if self.is_escet {
            let guarded = self.events_guarded_by_inputs();
            self.settings.immediate = missing.extract_if(.., |it| guarded.contains(*it)).collect();
        }
        let Some(&first) = missing.first() else { return Ok(()) };
        let names: Vec<_> = missing.iter().map(|&it| self.model.events().name(it)).collect();
        let plural = if names.len() == 1 { "" } else { "s" };
        let message = format!("no source for the uncontrollable event{plural} {}", listing(&names));
        let help = if self.is_escet {
            "with ESCET's table, a plant must guard it with an input variable; \
             a TOML table has other sources, and `hsc io MODEL` writes one"
        } else if self.model.events().is_observable(first) {
            "name it as `rise` or `fall` of an input or as `timeout` of a timer, \
             or under [scan] as `immediate` or `external`"
        } else {
            "it is unobservable, but the code follows the states of the plants; \
             if no plant changes state on it, list it under [scan] as `external`"
        };
        Err(self.error(&self.nearest_row(first), message).with_help(help))
    }

    /// Where the table names another event of a plant that has `event`, or else its inputs.
    fn nearest_row(&self, event: EventId) -> Range<usize> {
        let plants = self.model.components().iter().filter(|it| it.role() == Role::Plant);
        let related =
            plants.filter(|it| it.alphabet().contains(event)).flat_map(|it| it.alphabet());
        let mut spans = related.filter_map(|it| self.claims.get(&it)).map(|claim| &claim.1);
        spans.next().unwrap_or(&self.inputs_span).clone()
    }

    /// The events for which a guard or a condition of the plant reads an input variable.
    fn events_guarded_by_inputs(&self) -> EventSet {
        let (model, exprs) = (self.model, self.model.exprs());
        let mut reads_input = vec![false; exprs.node_count()];
        for expr in exprs.subterms(model.all_exprs()) {
            reads_input[expr.index()] = match exprs.node(expr) {
                Node::Variable(variable) => self.input_plants.contains_key(variable),
                node => node.operands().any(|operand| reads_input[operand.index()]),
            };
        }
        let plants = model.components().iter().filter(|it| it.role() == Role::Plant);
        let edges = plants.flat_map(|it| it.edges()).filter(|it| reads_input[it.guard.index()]);
        let conditions = (model.conditions().iter())
            .filter(|it| it.role() == Role::Plant && reads_input[it.needs().index()]);
        edges.map(|it| it.event).chain(conditions.flat_map(|it| it.events())).collect()
    }

    /// Refuses a source that cannot tell the outcomes of its event apart.
    pub(super) fn check_outcomes(&self) -> Result<(), Error> {
        let with_outcomes = events_with_sure_outcomes(self.model);
        let signals = self.inputs.iter().flat_map(|it| [it.rise, it.fall]).flatten();
        let untold = (signals.filter(|it| it.to == ExprId::TRUE).map(|it| it.event))
            .chain(self.timers.iter().map(|it| it.timeout))
            .chain(self.settings.immediate.iter().copied())
            .find(|&event| with_outcomes.contains(event));
        let Some(event) = untold else { return Ok(()) };
        let name = self.model.events().name(event);
        let span = self.claims.get(&event).map_or(&self.inputs_span, |claim| &claim.1);
        let message = format!("`{name}` has several outcomes, and the table does not say which");
        Err(self.error(span, message).with_help(format_args!(
            "give each outcome an input, with `rise = {{ event = \"{name}\", to = \"PLANT.STATE\" }}`"
        )))
    }
}
