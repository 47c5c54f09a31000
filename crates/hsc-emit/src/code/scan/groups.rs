//! Which inputs and timers can affect each other. Only among those does the order matter in which
//! a scan follows them, so each group has a small search of its own.

use des_core::{ExprId, Role};
use rustc_hash::FxHashMap;

use super::plan::Source;
use crate::code::program::{Edge, Program, Slot};

/// The positions of `sources` in groups, each ascending.
///
/// A slot is *live* if a source can change it and the plant can notice, and an expression is live
/// if it reads a live slot. Sources are in one group if a chain of live things links them.
pub(super) fn groups(program: &Program, sources: &[Source]) -> Vec<Vec<usize>> {
    let (model, exprs) = (&program.model, &program.exprs);
    // The vertices are the slots, the expressions, the events and the sources.
    let slot = |slot| program.slot_number(slot);
    let expr = |expr: ExprId| program.slot_count() + expr.index();
    let first_event = program.slot_count() + exprs.node_count();
    let first_source = first_event + program.events.len();
    let mut graph = Graph::new(first_source + sources.len());

    for (at, source) in sources.iter().enumerate() {
        let events = source.signals.iter().flatten().filter_map(|it| program.number(it.event));
        let variable = source.variable.iter().map(|&it| slot(Slot::Variable(it)));
        let steps = source.variable.iter().flat_map(|&it| program.inputs.events_of(it));
        let events = events.chain(steps.filter_map(|it| program.number(it)));
        graph.is_live[first_source + at] = true;
        for vertex in events.map(|event| first_event + event).chain(variable) {
            graph.is_live[vertex] = true;
            graph.link(first_source + at, vertex);
        }
    }
    let noticed = noticed_automata(program);
    let is_scanned = graph.is_live[first_event..first_source].to_vec();
    let edges = || {
        let automata = model.component_ids().filter(|id| noticed[id.index()]);
        let edges =
            automata.flat_map(|id| program.edges[id.index()].iter().map(move |it| (id, it)));
        edges.filter(|(_, edge)| is_scanned[edge.event])
    };
    for (id, edge) in edges() {
        graph.is_live[id.index()] |= edge.source != edge.target;
        for update in &edge.updates {
            graph.is_live[slot(Slot::Variable(update.variable))] = true;
        }
    }
    let conditions = program.plant_conditions.iter().enumerate().filter(|it| is_scanned[it.0]);
    let roots = (edges().flat_map(|(_, edge)| exprs_of(edge)))
        .chain(conditions.clone().map(|it| *it.1))
        .chain(model.invariants().iter().map(|it| it.holds()));
    for part in exprs.subterms(roots) {
        let node = exprs.node(part);
        for read in node.operands().map(expr).chain(Slot::read_by(node).map(slot)) {
            graph.is_live[expr(part)] |= graph.is_live[read];
            graph.link(expr(part), read);
        }
    }
    for (id, edge) in edges() {
        let assigned = edge.updates.iter().map(|it| slot(Slot::Variable(it.variable)));
        for vertex in exprs_of(edge).map(expr).chain(assigned).chain([id.index()]) {
            graph.link(first_event + edge.event, vertex);
        }
    }
    conditions.for_each(|(event, &needs)| graph.link(first_event + event, expr(needs)));

    let (mut groups, mut positions) = (Vec::<Vec<_>>::new(), FxHashMap::default());
    for at in 0..sources.len() {
        let position = *positions.entry(graph.root(first_source + at)).or_insert(groups.len());
        groups.resize(groups.len().max(position + 1), Vec::new());
        groups[position].push(at);
    }
    groups
}

fn exprs_of(edge: &Edge) -> impl Iterator<Item = ExprId> {
    edge.updates.iter().map(|update| update.value).chain([edge.guard])
}

/// For each automaton, whether its state can make a difference to what the plant can do.
fn noticed_automata(program: &Program) -> Vec<bool> {
    let automata = program.model.components().iter();
    let mut noticed: Vec<_> =
        automata.map(|it| it.role() == Role::Plant || it.assigned().next().is_some()).collect();
    let roots = (program.all_edges().flat_map(exprs_of))
        .chain(program.plant_conditions.iter().copied())
        .chain([program.invariant]);
    program.exprs.support(roots).components.iter().for_each(|id| noticed[id.index()] = true);
    noticed
}

/// The connected parts of a graph in which only live vertices have links.
struct Graph {
    is_live: Vec<bool>,
    parents: Vec<usize>,
}

impl Graph {
    fn new(count: usize) -> Self {
        Self { is_live: vec![false; count], parents: (0..count).collect() }
    }

    fn link(&mut self, one: usize, other: usize) {
        if self.is_live[one] && self.is_live[other] {
            let roots = [self.root(one), self.root(other)];
            self.parents[roots[0]] = roots[1];
        }
    }

    fn root(&mut self, mut vertex: usize) -> usize {
        while self.parents[vertex] != vertex {
            self.parents[vertex] = self.parents[self.parents[vertex]];
            vertex = self.parents[vertex];
        }
        vertex
    }
}
