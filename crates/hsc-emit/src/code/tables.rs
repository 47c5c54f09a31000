//! A program as flat arrays. A list of lists is two arrays: `firstX[i]` is where list `i` starts,
//! and `firstX[i + 1]` where it ends.

use std::iter::once;

use des_core::{Component, ExprId, Role, VariableId};

use super::inputs::{Setting, Step};
use super::program::{Program, Slot};
use crate::template::fill;

/// A constant array. Its name has no `_`, unlike every name that comes from a model.
pub(super) struct Table {
    pub(super) name: &'static str,
    pub(super) meaning: &'static str,
    /// Never empty, since neither language has empty arrays.
    pub(super) values: Vec<i64>,
}

impl Table {
    pub(super) fn new(
        name: &'static str,
        meaning: &'static str,
        values: impl Iterator<Item = usize>,
    ) -> Self {
        Self::signed(name, meaning, values.map(|value| value as i64))
    }

    pub(super) fn signed(
        name: &'static str,
        meaning: &'static str,
        values: impl Iterator<Item = i64>,
    ) -> Self {
        let mut values: Vec<_> = values.collect();
        values.resize(values.len().max(1), 0);
        Self { name, meaning, values }
    }
}

/// Where each of some lists starts when they are joined, and where the last one ends.
pub(super) fn offsets(lengths: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
    once(0).chain(lengths.scan(0, |total, length| {
        *total += length;
        Some(*total)
    }))
}

/// The `tables` that `template` reads under `flags`. Compilers warn of any other.
pub(super) fn read_by<'a>(
    template: &str,
    flags: &[(&str, bool)],
    tables: &'a [Table],
) -> impl Iterator<Item = &'a Table> + use<'a> {
    let text = fill(&template.replace("${", "("), flags, &[]);
    tables.iter().filter(move |table| text.contains(&format!("{}[", table.name)))
}

/// Every table that the controller may need.
pub(super) fn tables(program: &Program) -> Vec<Table> {
    [automata(program), expressions(program), inputs(program)].into_iter().flatten().collect()
}

fn automata(program: &Program) -> Vec<Table> {
    let model = &program.model;
    let automata = || model.components().iter();
    let first_user = offsets(program.users.iter().map(Vec::len));
    let users = program.users.iter().flatten().map(|it| it.index());
    let controllable = program.events.iter().map(|&it| model.events().is_controllable(it).into());
    let has_outcomes =
        program.events.iter().map(|it| program.with_outcomes.binary_search(it).is_ok().into());
    let is_plant = automata().map(|it| usize::from(it.role() == Role::Plant));
    let initial = model.component_ids().map(|id| program.start.fixed.state(id).index());
    let first_row = offsets(automata().map(Component::state_count));
    let rows = automata().zip(&program.edges).flat_map(|(automaton, edges)| {
        let mut lengths = vec![0; automaton.state_count()];
        edges.iter().for_each(|edge| lengths[edge.source.index()] += 1);
        lengths
    });
    let (events, targets) =
        (program.all_edges().map(|it| it.event), program.all_edges().map(|it| it.target.index()));
    vec![
        Table::new("isControllable", "By event: 1 if it is controllable.", controllable),
        Table::new("hasOutcomes", "By event: 1 if it can end in several states.", has_outcomes),
        Table::new("firstUser", "By event: where its users start.", first_user),
        Table::new("users", "The automata that have each event.", users),
        Table::new("isPlant", "By automaton: 1 for a plant, 0 for the controller.", is_plant),
        Table::new("initialState", "By automaton: its state at the start.", initial),
        Table::new("firstRow", "By automaton: the row of its state 0.", first_row),
        Table::new("firstEdge", "By row: where its edges start, sorted by event.", offsets(rows)),
        Table::new("edgeEvent", "By edge: its event.", events),
        Table::new("edgeTarget", "By edge: the state that it enters.", targets),
    ]
}

fn expressions(program: &Program) -> Vec<Table> {
    let updates = || program.all_edges().flat_map(|edge| &edge.updates);
    let term = |expr: ExprId| program.terms.root(expr);
    let value = |at| program.start.fixed.value(VariableId::new(at)).into();
    let initial = (0..program.names.variables.len()).map(value);
    let guards = program.all_edges().map(|edge| term(edge.guard));
    let first = offsets(program.all_edges().map(|edge| edge.updates.len()));
    let variables = updates().map(|update| update.variable.index());
    let values = updates().map(|update| term(update.value));
    let fits = updates().map(|update| term(program.fits[update]));
    let [possible, allowed] = [&program.plant_conditions, &program.controller_conditions]
        .map(|conditions| conditions.iter().map(|&needs| term(needs)));
    let readers = readers(program);
    let first_reader = offsets(readers.iter().map(Vec::len));
    let checks = events_that_touch_invariants(program).into_iter().map(usize::from);
    vec![
        Table::signed("initialValue", "By variable: its value at the start.", initial),
        Table::new("edgeGuard", "By edge: the term that must hold.", guards),
        Table::new("firstUpdate", "By edge: where its updates start.", first),
        Table::new("updateVariable", "By update: the variable that it assigns.", variables),
        Table::new("updateValue", "By update: the term with the new value.", values),
        Table::new("updateFits", "By update: the term that says it is in range.", fits),
        Table::new("possibleIf", "By event: the term that the plant needs.", possible),
        Table::new("allowedIf", "By event: the term that the controller needs.", allowed),
        Table::new("firstReader", "By node: where its readers start.", first_reader),
        Table::new("readers", "The terms that read each node.", readers.iter().flatten().copied()),
        Table::new("needsCheck", "By event: 1 if it can change what an invariant reads.", checks),
    ]
}

/// For each node, which is a slot or a term, the terms that read it directly.
fn readers(program: &Program) -> Vec<Vec<usize>> {
    let (exprs, terms) = (&program.exprs, &program.terms);
    let mut readers = vec![Vec::new(); program.slot_count() + terms.exprs().len()];
    for (at, &term) in terms.exprs().iter().enumerate() {
        for read in terms.reads(exprs, term) {
            let slot = Slot::read_by(exprs.node(read)).map(|slot| program.slot_number(slot));
            let other_term = || terms.as_operand(exprs, read).map(|_| program.term_number(read));
            if let Some(node) = slot.or_else(other_term)
                && readers[node].last() != Some(&at)
            {
                readers[node].push(at);
            }
        }
    }
    readers
}

fn events_that_touch_invariants(program: &Program) -> Vec<bool> {
    let read = program.exprs.support([program.invariant]);
    let mut touches = vec![false; program.events.len()];
    for (id, edges) in program.model.component_ids().zip(&program.edges) {
        let is_read = read.components.binary_search(&id).is_ok();
        for edge in edges {
            touches[edge.event] |= (is_read && edge.source != edge.target)
                || edge.updates.iter().any(|it| read.variables.binary_search(&it.variable).is_ok());
        }
    }
    touches
}

fn inputs(program: &Program) -> Vec<Table> {
    let settings = || program.inputs.settings().iter().map(Option::as_ref);
    let checked = program.exprs.support([program.invariant]).variables;
    let kinds = settings().enumerate().map(|(at, setting)| match setting {
        Some(_) => 1 + usize::from(checked.binary_search(&VariableId::new(at)).is_ok()),
        None => 0,
    });
    let bounds = || settings().map(|it| it.map(|it| it.bounds).unwrap_or_default());
    let first = offsets(settings().map(|it| it.map_or(0, |it: &Setting| it.steps.len())));
    let steps = settings().flatten().flat_map(|it| &it.steps).map(|&step| match step {
        Step::Refuse => -2,
        Step::Store => -1,
        Step::Observe(event) => program.number(event).expect("a followed event is kept") as i64,
    });
    vec![
        Table::new("inputKind", "By variable: 1 for an input, 2 if invariants read it too.", kinds),
        Table::signed(
            "leastValue",
            "By variable: its lower bound.",
            bounds().map(|it| it.0.into()),
        ),
        Table::signed("mostValue", "By variable: its upper bound.", bounds().map(|it| it.1.into())),
        Table::new("firstStep", "By variable: where its steps start, if it has any.", first),
        Table::signed("valueStep", "By value: -2 refuses it, -1 stores it, or its event.", steps),
    ]
}
