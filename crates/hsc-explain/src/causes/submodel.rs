//! A model with only some of its requirements.
//!
//! Leaving out a requirement must lift its rule and change nothing else. So a specification whose
//! state or variables are read stays as a *monitor*, which follows events and objects to none. And
//! an event that only the specifications left out have stays possible.

use des_core::{
    Comparison, Component, ComponentBuilder, ComponentId, Condition, Domain, Edge, EventId, ExprId,
    Exprs, Importer, Invariant, Model, ModelBuilder, ModelError, Node, Reachable, Role, Type,
};
use rustc_hash::FxHashSet;

use super::graph::{Graph, Part, Slice};

/// The parts of `slice` as a model. Events keep their ids, and everything keeps its name.
pub(super) fn build(graph: &Graph<'_>, slice: &Slice) -> Result<Model, ModelError> {
    let model = graph.model;
    let mut extended = None;
    let (mut components, mut ids) = (Vec::new(), Vec::new());
    for &(part, is_in_force) in &slice.parts {
        let Part::Component(id) = graph.parts[part] else { break };
        ids.push((id, ComponentId::new(components.len())));
        components.push(match is_in_force {
            true => model.component(id).clone(),
            false => {
                monitor(model.component(id), extended.get_or_insert_with(|| model.exprs().clone()))
            }
        });
    }
    let mut builder = ModelBuilder::over_events_of(model);
    let mut importer = Importer::new(extended.as_ref().unwrap_or(model.exprs()), ids);
    for component in &components {
        let component = component.imported(&mut importer, builder.exprs_mut());
        builder.add_component(component);
    }
    for &(part, _) in &slice.parts[components.len()..] {
        add_rule(&mut builder, &mut importer, model, graph.parts[part]);
    }

    let held: FxHashSet<_> = components.iter().flat_map(Component::alphabet).collect();
    let is_orphan = |event: &EventId| !held.contains(event) && graph.is_in_an_alphabet(*event);
    let orphans: Vec<_> = slice.events.iter().copied().filter(is_orphan).collect();
    if !orphans.is_empty() {
        let mut name = "(other events)".to_owned();
        while components.iter().any(|it| it.name() == name) {
            name.push('\'');
        }
        builder.add_component(always_possible(&name, &orphans));
    }
    builder.build()
}

fn add_rule(builder: &mut ModelBuilder, importer: &mut Importer<'_>, model: &Model, part: Part) {
    let mut import = |expr| importer.expr(expr, builder.exprs_mut());
    match part {
        Part::Component(_) => unreachable!("the components come first"),
        Part::Condition(at) => {
            let it = &model.conditions()[at];
            let condition = Condition::new(it.name(), it.role(), it.events(), import(it.needs()));
            builder.add_condition(condition);
        }
        Part::Invariant(at) => {
            let it = &model.invariants()[at];
            let make =
                if it.role() == Role::Plant { Invariant::plant } else { Invariant::specification };
            let invariant = make(it.name(), import(it.holds()));
            builder.add_invariant(invariant);
        }
        Part::Reachable(at) => {
            let it = &model.reachable()[at];
            let reachable = Reachable::new(it.name(), import(it.predicate()));
            builder.add_reachable(reachable);
        }
        Part::Initial(predicate) => {
            let predicate = import(predicate);
            builder.add_initial_predicate(predicate);
        }
        Part::Marked(predicate) => {
            let predicate = import(predicate);
            builder.add_marked_predicate(predicate);
        }
    }
}

fn always_possible(name: &str, events: &[EventId]) -> Component {
    let mut plant = ComponentBuilder::new(name, Role::Plant);
    let only = plant.state("0");
    plant.set_initial(only, true);
    plant.set_marked(only, true);
    events.iter().for_each(|&event| plant.edge(only, event, only));
    plant.build()
}

/// `spec` with every state marked and none forbidden. Where it would object, it stays as it is.
fn monitor(spec: &Component, exprs: &mut Exprs) -> Component {
    let mut monitor = ComponentBuilder::new(spec.name(), Role::Specification);
    spec.states().for_each(|state| _ = monitor.state(&spec.state_name(state)));
    for state in spec.states() {
        monitor.set_marked(state, true);
        for event in spec.alphabet() {
            let mut guards = Vec::new();
            for edge in spec.edges_on(state, event) {
                let guard = guard_within_ranges(&edge, exprs);
                monitor.guarded_edge(state, event, edge.target, guard, edge.updates.to_vec());
                guards.push(guard);
            }
            let can_move = exprs.or(guards);
            monitor.guarded_edge(state, event, state, exprs.not(can_move), Vec::new());
        }
    }
    let starts = spec.initial_states();
    starts.iter().for_each(|&(state, predicate)| monitor.set_initial(state, predicate));
    let (first, predicate) = match starts.first() {
        Some(&start) => start,
        None => (spec.states().next().unwrap_or_else(|| monitor.state("0")), ExprId::FALSE),
    };
    let can_start = exprs.or(starts.iter().map(|start| start.1));
    let cannot_start = exprs.not(can_start);
    let first_start =
        if starts.len() > 1 { exprs.or([predicate, cannot_start]) } else { ExprId::TRUE };
    monitor.set_initial(first, first_start);
    monitor.set_marked(first, true);
    monitor.build()
}

/// The guard of `edge`, narrowed to where its updates keep the variables in their domains.
fn guard_within_ranges(edge: &Edge<'_>, exprs: &mut Exprs) -> ExprId {
    let mut needs = vec![edge.guard];
    for update in edge.updates {
        let (variable, value) = (update.variable, update.value);
        let compare = |exprs: &mut Exprs, how, bound| {
            let bound = exprs.literal(variable, bound);
            exprs.add(Node::Compare(how, value, bound)).expect("the update is well typed")
        };
        match (exprs.variable(variable).domain().clone(), exprs.type_of(value)) {
            (Domain::Int(low, high), Type::Int(least, most)) => {
                needs
                    .extend((least < low).then(|| compare(exprs, Comparison::GreaterOrEqual, low)));
                needs.extend((most > high).then(|| compare(exprs, Comparison::LessOrEqual, high)));
            }
            (Domain::Enum(symbols), _) => {
                let is =
                    |it: &des_core::SymbolId| compare(exprs, Comparison::Equal, it.index() as i32);
                let options: Vec<_> = symbols.iter().map(is).collect();
                needs.push(exprs.or(options));
            }
            _ => {}
        }
    }
    exprs.and(needs)
}
