//! The automata of a program as flat arrays. A list of lists is two arrays: `firstX[i]` is where
//! list `i` starts, and `firstX[i + 1]` where it ends.

use std::iter::once;

use des_core::{Component, ExprId, Role, VariableId};

use super::program::Program;

/// A constant array. Its name has no `_`, unlike every name that comes from a model.
pub(super) struct Table {
    pub(super) name: &'static str,
    pub(super) meaning: &'static str,
    /// Never empty, since neither language has empty arrays.
    pub(super) values: Vec<i64>,
}

impl Table {
    fn new(name: &'static str, meaning: &'static str, values: impl Iterator<Item = usize>) -> Self {
        Self::signed(name, meaning, values.map(|value| value as i64))
    }

    fn signed(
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
fn offsets(lengths: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
    once(0).chain(lengths.scan(0, |total, length| {
        *total += length;
        Some(*total)
    }))
}

/// The tables that `program` needs.
pub(super) fn tables(program: &Program) -> Vec<Table> {
    let mut tables = automaton_tables(program);
    let edges = || program.model.components().iter().flat_map(Component::edges);
    let updates = || edges().flat_map(|edge| edge.updates);
    let term = |expr: ExprId| program.terms.root(expr);
    if !program.names.variables.is_empty() {
        let value = |at| program.start.fixed.value(VariableId::new(at)).into();
        let values = (0..program.names.variables.len()).map(value);
        tables.push(Table::signed("initialValue", "By variable: its value at the start.", values));
    }
    if program.has_guards() {
        let guards = edges().map(|edge| term(edge.guard));
        tables.push(Table::new("edgeGuard", "By edge: the term that must hold.", guards));
    }
    if program.has_updates() {
        let first = offsets(edges().map(|edge| edge.updates.len()));
        let variables = updates().map(|update| update.variable.index());
        let values = updates().map(|update| term(update.value));
        let fits = updates().map(|update| term(program.fits[update]));
        tables.extend([
            Table::new("firstUpdate", "By edge: where its updates start.", first),
            Table::new("updateVariable", "By update: the variable that it assigns.", variables),
            Table::new("updateValue", "By update: the term with the new value.", values),
            Table::new("updateFits", "By update: the term that says it is in range.", fits),
        ]);
    }
    if program.has_conditions() {
        let [possible, allowed] = [&program.plant_conditions, &program.controller_conditions]
            .map(|conditions| conditions.iter().map(|&needs| term(needs)));
        tables.extend([
            Table::new("possibleIf", "By event: the term that the plant needs.", possible),
            Table::new("allowedIf", "By event: the term that the controller needs.", allowed),
        ]);
    }
    tables
}

fn automaton_tables(program: &Program) -> Vec<Table> {
    let model = &program.model;
    let automata = || model.components().iter();
    let edges = || automata().flat_map(Component::edges);
    let mut users = vec![Vec::new(); model.events().len()];
    for (at, automaton) in automata().enumerate() {
        automaton.alphabet().iter().for_each(|event| users[event.index()].push(at));
    }
    let first_user = offsets(users.iter().map(Vec::len));
    let is_plant = automata().map(|it| usize::from(it.role() == Role::Plant));
    let initial = model.component_ids().map(|id| program.start.fixed.state(id).index());
    let first_row = offsets(automata().map(Component::state_count));
    let rows = automata().flat_map(|it| it.states().map(|state| it.edges_from(state).len()));
    let (events, targets) =
        (edges().map(|it| it.event.index()), edges().map(|it| it.target.index()));
    vec![
        Table::new("firstUser", "By event: where its users start.", first_user),
        Table::new("users", "The automata that have each event.", users.iter().flatten().copied()),
        Table::new("isPlant", "By automaton: 1 for a plant, 0 for the controller.", is_plant),
        Table::new("initialState", "By automaton: its state at the start.", initial),
        Table::new("firstRow", "By automaton: the row of its state 0.", first_row),
        Table::new("firstEdge", "By row: where its edges start, sorted by event.", offsets(rows)),
        Table::new("edgeEvent", "By edge: its event.", events),
        Table::new("edgeTarget", "By edge: the state that it enters.", targets),
    ]
}
