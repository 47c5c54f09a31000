//! Reading from and writing to scratch files, and describing models by their names alone.

use std::fs;
use std::path::{Path, PathBuf};

use des_core::{Component, ComponentBuilder, ExprId, Model, ModelBuilder, Node, Role, SymbolId};
use des_io::{Error, Format, Loaded};

/// Names that are syntax somewhere.
pub(crate) const AWKWARD: [&str; 20] = [
    "<b>\"x\"</b>",
    "*/",
    "(*",
    "a b",
    "a_b",
    "A_B",
    "é",
    "",
    " ",
    "7",
    "07",
    "it's",
    "a.b",
    "and",
    "x#1",
    "&amp;",
    "+C+",
    "tab\there\n",
    "../up",
    "back\\slash\u{7f}",
];

pub(crate) fn put(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, content).unwrap();
    path
}

pub(crate) fn fixture(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name))
        .unwrap()
}

pub(crate) fn load(name: &str, content: impl AsRef<[u8]>) -> Result<Loaded, Error> {
    des_io::read(&put(tempfile::tempdir().unwrap().path(), name, content))
}

pub(crate) fn model(name: &str, content: impl AsRef<[u8]>) -> Model {
    load(name, content).unwrap_or_else(|error| panic!("{error}")).into_model()
}

/// Checks that `error` is on `line`, and that its text has `words`.
#[track_caller]
pub(crate) fn assert_error(error: &Error, line: Option<usize>, words: &str) {
    assert!(error.to_string().contains(words), "{error}");
    assert_eq!(error.place().unwrap().line(), line, "{error}");
}

#[track_caller]
pub(crate) fn assert_refused(name: &str, content: &str, line: usize, words: &str) {
    assert_error(&load(name, content).map(drop).expect_err(content), Some(line), words);
}

/// The first file that `format` makes of `model`.
pub(crate) fn rendered(model: &Model, format: Format) -> Vec<u8> {
    des_io::render(model, format, "m").unwrap().files().next().unwrap().1.to_vec()
}

pub(crate) fn round_trip(model: &Model, format: Format) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m");
    des_io::write(model, format, &path)?;
    Ok(des_io::read(&path).unwrap_or_else(|error| panic!("{error}")).into_model())
}

/// Plants that have each awkward name as their own, as a state and as an event.
pub(crate) fn awkward_model() -> ModelBuilder {
    let mut model = ModelBuilder::new("a \"model\"\n");
    let events = AWKWARD.map(|name| model.events_mut().add(name, name.len() % 2 == 0).unwrap());
    for (at, name) in AWKWARD.into_iter().enumerate() {
        let mut plant = ComponentBuilder::new(name, Role::Plant);
        let states = AWKWARD.map(|name| plant.state(name));
        for (step, &state) in states.iter().enumerate() {
            plant.edge(state, events[step], states[(step + 1) % states.len()]);
        }
        plant.set_initial(states[0], true);
        plant.set_marked(states[at], true);
        model.add_component(plant.build());
    }
    model
}

fn term(model: &Model, expr: ExprId) -> String {
    let exprs = model.exprs();
    let head = match *exprs.node(expr) {
        Node::Bool(value) => value.to_string(),
        Node::Int(value) => value.to_string(),
        Node::Symbol(symbol) => format!("symbol {:?}", exprs.symbol_name(symbol)),
        Node::Variable(variable) => format!("variable {:?}", exprs.variable(variable).name()),
        Node::InState(id, state) => {
            let component = model.component(id);
            format!("{:?} {:?} in {state:?}", component.role(), component.name())
        }
        Node::Compare(how, ..) => format!("{how:?}"),
        Node::Arithmetic(how, ..) => format!("{how:?}"),
        ref other => format!("{:?}", std::mem::discriminant(other)),
    };
    exprs
        .node(expr)
        .operands()
        .fold(head, |text, operand| format!("{text}({})", term(model, operand)))
}

fn sorted(items: impl Iterator<Item = String>) -> Vec<String> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}

/// `>` marks initial states, `*` marked ones, `!` forbidden ones and controllable events, and `?`
/// unobservable events.
pub(crate) fn outline(model: &Model, component: &Component) -> String {
    let flag = |sign: &str, when: ExprId| match when {
        ExprId::FALSE => String::new(),
        ExprId::TRUE => sign.to_owned(),
        _ => format!("{sign}[{}]", term(model, when)),
    };
    let states = component.states().map(|state| {
        let initial = component
            .initial_states()
            .iter()
            .find(|it| it.0 == state)
            .map_or(ExprId::FALSE, |it| it.1);
        let signs = [
            (">", initial),
            ("*", component.marking(state)),
            ("!", component.is_forbidden(state).into()),
        ];
        signs.map(|(sign, when)| flag(sign, when)).concat() + &component.state_name(state)
    });
    let events = model.events();
    let alphabet = component.alphabet().iter().map(|it| {
        events.name(it).to_owned()
            + &flag("!", events.is_controllable(it).into())
            + &flag("?", (!events.is_observable(it)).into())
    });
    let edges = component.edges().map(|edge| {
        let updates = edge.updates.iter().map(|it| {
            format!(" {}:={}", model.exprs().variable(it.variable).name(), term(model, it.value))
        });
        let [source, target] = [edge.source, edge.target].map(|it| component.state_name(it));
        format!(
            "{source} {} {target}{}{}",
            events.name(edge.event),
            flag("", edge.guard),
            sorted(updates).concat()
        )
    });
    format!(
        "{}; {}; {}",
        states.collect::<Vec<_>>().join(" "),
        sorted(alphabet).join(" "),
        sorted(edges).join(", ")
    )
}

/// The outline of the one automaton in a file.
pub(crate) fn outline_of(name: &str, content: impl AsRef<[u8]>) -> String {
    let model = model(name, content);
    assert_eq!(model.components().len(), 1);
    outline(&model, &model.components()[0])
}

/// Everything in `model` but its name, in no order that depends on ids.
pub(crate) fn description(model: &Model) -> Vec<String> {
    let (events, exprs) = (model.events(), model.exprs());
    let variables = exprs.variables().iter().map(|it| {
        let shown = |value: i32| match it.domain() {
            des_core::Domain::Enum(_) => {
                exprs.symbol_name(SymbolId::new(value as usize)).to_owned()
            }
            domain => format!("{value} of {domain:?}"),
        };
        let values: Vec<_> =
            (0..it.domain().size().min(9)).map(|at| shown(it.domain().value(at))).collect();
        format!("{} {values:?} {:?}", it.name(), it.initial().map(shown))
    });
    let conditions = model.conditions().iter().map(|it| {
        let restricted = sorted(it.events().iter().map(|event| events.name(event).to_owned()));
        format!("{:?} {}: {restricted:?} {}", it.role(), it.name(), term(model, it.needs()))
    });
    sorted(
        (model
            .components()
            .iter()
            .map(|it| format!("{:?} {}: {}", it.role(), it.name(), outline(model, it))))
        .chain(events.ids().map(|it| {
            format!(
                "{} {} {}",
                events.name(it),
                events.is_controllable(it),
                events.is_observable(it)
            )
        }))
        .chain(variables)
        .chain(conditions)
        .chain(
            model
                .invariants()
                .iter()
                .map(|it| format!("{:?} {}: {}", it.role(), it.name(), term(model, it.holds()))),
        )
        .chain(model.initial_predicates().iter().map(|&it| format!("initial {}", term(model, it))))
        .chain(model.marked_predicates().iter().map(|&it| format!("marked {}", term(model, it))))
        .chain([format!("accepted {}", term(model, model.controller_initial()))]),
    )
}
