//! What a model does, by names alone, so that two files can be compared. It uses the naive oracle.

use std::collections::BTreeMap;

use des_core::{Controller, Domain, ExprId, Exprs, Model, StateId, SymbolId, VariableId};
use des_io::{Error, Format, Loaded};
use des_testkit::naive::{self, State};

use crate::files::put;

/// Reads the first of `files`, which lie in one folder.
pub(crate) fn load(files: &[(&str, &str)]) -> Result<Loaded, Error> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = files.iter().map(|(name, text)| put(folder.path(), name, text)).collect();
    des_io::read(&paths[0])
}

pub(crate) fn text_of(model: &Model, format: Format) -> Result<String, Error> {
    let output = des_io::render(model, format, "model")?;
    Ok(String::from_utf8(output.files().next().unwrap().1.to_vec()).unwrap())
}

pub(crate) fn supervisor_size(model: &Model) -> usize {
    naive::supervisor(model).next.len()
}

/// For each state: whether it is initial, whether it is marked, and where its events lead.
pub(crate) type Graph = BTreeMap<String, (bool, bool, BTreeMap<String, String>)>;

/// The supervisor of `model`, told through the components and variables that `seen` has too.
pub(crate) fn supervisor_seen_by(model: &Model, seen: &Model) -> Graph {
    let name = |state: &State| {
        let mut parts = BTreeMap::new();
        for (component, &at) in model.components().iter().zip(state) {
            if seen.components().iter().any(|it| it.name() == component.name()) {
                let state = component.state_name(StateId::new(at as usize)).into_owned();
                parts.insert(("in", component.name()), state);
            }
        }
        let exprs = model.exprs();
        for (variable, &value) in exprs.variables().iter().zip(&state[model.components().len()..]) {
            let shown = match variable.domain() {
                Domain::Enum(_) => exprs.symbol_name(SymbolId::new(value as usize)).to_owned(),
                _ => value.to_string(),
            };
            if seen.exprs().find_variable(variable.name()).is_some() {
                parts.insert(("is", variable.name()), shown);
            }
        }
        format!("{parts:?}")
    };
    let found = naive::supervisor(model);
    let row = |(state, next): (&State, &BTreeMap<_, State>)| {
        let next = next.iter().map(|(&it, to)| (model.events().name(it).to_owned(), name(to)));
        (name(state), (found.initial.contains(state), found.marked.contains(state), next.collect()))
    };
    found.next.iter().map(row).collect()
}

/// The deployed closed loop of `model` under its supervisor, given as guards.
pub(crate) fn controlled(model: &Model) -> Model {
    let best = naive::supervisor(model);
    let is_one_of = |exprs: &mut Exprs, states: Vec<&State>| {
        let cube = |state: &State| -> ExprId {
            let (places, values) = state.split_at(model.components().len());
            let places = model.component_ids().zip(places);
            let mut parts: Vec<_> =
                places.map(|(id, &at)| exprs.in_state(id, StateId::new(at as usize))).collect();
            parts.extend(
                values.iter().enumerate().map(|(at, &it)| exprs.has_value(VariableId::new(at), it)),
            );
            exprs.and(parts)
        };
        let cubes: Vec<_> = states.into_iter().map(cube).collect();
        exprs.or(cubes)
    };
    let mut controller = Controller::of_specifications(model);
    for event in model.events().ids().filter(|&it| model.events().is_controllable(it)) {
        let allowed = best.next.iter().filter(|it| it.1.contains_key(&event)).map(|it| it.0);
        let guard = is_one_of(controller.exprs_mut(), allowed.collect());
        controller.add_guard(event, guard);
    }
    if best.initial.len() < naive::initial_states(model).len() {
        let initial = is_one_of(controller.exprs_mut(), best.initial.iter().collect());
        controller.restrict_initial(initial);
    }
    controller.closed_loop(model).unwrap().deployed()
}

/// Names that no format takes as they are, and that clash once they are made legal.
pub(crate) fn awkwardly_named() -> Model {
    use des_core::{ComponentBuilder, ModelBuilder, Role, Update};
    let names = [
        "end",
        "a b",
        "a_b",
        "1",
        "",
        "é<&>\"",
        "*/",
        "-->",
        "x\ny",
        "A",
        "A.b",
        "A.b.c",
        "A.end",
        "b",
        ":accepting",
        "true",
        "s0",
    ];
    let mut model = ModelBuilder::new("<odd>");
    let events: Vec<_> = names.iter().map(|it| model.events_mut().add(it, true).unwrap()).collect();
    let exprs = model.exprs_mut();
    let domain = Domain::Enum(names.iter().map(|it| exprs.symbol(it)).collect());
    let variable = exprs.declare("A", domain.clone(), Some(domain.value(0))).unwrap();
    for (at, name) in names.iter().enumerate() {
        let mut component = ComponentBuilder::new(name, Role::Plant);
        let states = [0, 1].map(|step| component.state(names[(at + 4 * step) % names.len()]));
        component.set_initial(states[0], true);
        states.iter().for_each(|&state| component.set_marked(state, true));
        let exprs = model.exprs_mut();
        let guard = match at {
            0 => ExprId::TRUE,
            _ => exprs.in_state(des_core::ComponentId::new(at - 1), StateId::new(1)),
        };
        let value = exprs.literal(variable, domain.value(at as u64));
        component.guarded_edge(
            states[0],
            events[at],
            states[1],
            guard,
            vec![Update { variable, value }],
        );
        model.add_component(component.build());
    }
    model.build().unwrap()
}
