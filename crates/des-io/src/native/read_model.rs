//! Reading a model file.

use des_core::{
    ComponentId, Controller, Events, ExprId, Invariant, ModelBuilder, ModelError, Role,
};

use super::read_automaton::{Draft, event};
use super::read_rules::{self as rules, parse};
use super::value::{Table, with_document};
use super::{AUTOMATA, CONDITIONS, EVENTS, Syntax, VERSION, read_result};
use crate::expression::Scope;
use crate::source::Source;
use crate::{Error, Loaded};

pub(super) const KEYS: [&str; 22] = [
    "format",
    "name",
    "controllable",
    "uncontrollable",
    "unobservable",
    "plants",
    "specs",
    "variables",
    "definitions",
    "conditions",
    "invariants",
    "forbidden",
    "plant_conditions",
    "plant_invariants",
    "initial",
    "marked",
    "supervisors",
    "coordinators",
    "observers",
    "enforced_specs",
    "supervisor_conditions",
    "controller_initial",
];

/// Reads a model file, or the automata of a result file.
pub(crate) fn read(source: &Source, syntax: Syntax) -> Result<Loaded, Error> {
    with_document(source, syntax, |root| {
        check_version(root)?;
        if read_result::is_result(root) {
            return read_result::without_model(root);
        }
        root.allow(&KEYS)?;
        let name = root.get("name").map(|it| it.name()).transpose()?;
        let mut builder = ModelBuilder::new(&name.unwrap_or_else(|| source.stem().into()));
        *builder.events_mut() = events(root)?;
        read_parts(root, builder)
    })
}

pub(super) fn check_version(root: &Table<'_>) -> Result<(), Error> {
    let Some(value) = root.get("format") else { return Ok(()) };
    match value.integer()? {
        VERSION => Ok(()),
        newer if newer > VERSION => Err(value
            .error(format_args!(
                "format {newer} is newer than this version of hsc, which reads format {VERSION}"
            ))
            .with_help("upgrade hsc")),
        other => Err(value.error(format_args!("there is no format {other}; write {VERSION}"))),
    }
}

pub(super) fn events(root: &Table<'_>) -> Result<Events, Error> {
    let mut events = Events::new();
    for (key, controllable) in EVENTS {
        root.for_each(key, |value| {
            let name = value.name()?;
            match events.find(&name) {
                Some(known) if events.is_controllable(known) != controllable => Err(value
                    .error(format_args!("event `{name}` is both controllable and uncontrollable"))),
                _ => events.add(&name, controllable).map(drop).map_err(|cause| value.error(cause)),
            }
        })?;
    }
    root.for_each("unobservable", |it| {
        event(it, &events).map(|it| events.set_observable(it, false))
    })?;
    Ok(events)
}

fn read_parts(root: &Table<'_>, mut builder: ModelBuilder) -> Result<Loaded, Error> {
    let (mut drafts, mut notes) = (Vec::new(), Vec::new());
    for (key, role) in AUTOMATA {
        drafts.extend(root.map(key, |it| Draft::read(it, role, builder.events(), &mut notes))?);
    }
    rules::variables(root, builder.exprs_mut())?;
    let mut scope = Scope::new(drafts.iter().map(|draft| &draft.outline));
    rules::definitions(root, &mut scope, builder.exprs_mut())?;
    let completed = drafts.iter().map(|draft| draft.complete(&scope, builder.exprs_mut()));
    let completed = completed.collect::<Result<Vec<_>, _>>()?;
    read_rules(root, &scope, &mut builder)?;
    let accepted = root.map("controller_initial", |it| {
        parse(it, &scope, builder.exprs_mut(), |it| it.predicate())
    })?;
    let accepted = builder.exprs_mut().and(accepted);

    let (mut origins, mut names) = (Vec::new(), Vec::new());
    for (draft, completed) in drafts.into_iter().zip(completed) {
        let role = draft.outline.role();
        let id: ComponentId = builder.add_component(completed.unwrap_or(draft.outline));
        origins.push((id, draft.origin));
        if !matches!(role, Role::Supervisor | Role::Coordinator) {
            names.push(draft.name);
        }
    }
    let placed = |cause: ModelError| {
        let culprit = match &cause {
            ModelError::RepeatedComponent(name)
            | ModelError::ConflictingUpdates { second: name, .. } => {
                names.iter().rfind(|it| it.name().is_ok_and(|it| it == *name))
            }
            _ => None,
        };
        culprit.unwrap_or(&root.whole).error(cause)
    };
    let mut model = builder.build().map_err(placed)?;
    if accepted != ExprId::TRUE {
        let mut controller = Controller::new(&model);
        controller.restrict_initial(accepted);
        model = controller.closed_loop(&model).map_err(placed)?;
    }
    Ok(Loaded::new(model).with_notes(notes).with_origins(origins))
}

fn read_rules(
    root: &Table<'_>,
    scope: &Scope<'_>,
    builder: &mut ModelBuilder,
) -> Result<(), Error> {
    let events = builder.events().clone();
    for key in CONDITIONS {
        for condition in rules::conditions(root, key, &events, scope, builder.exprs_mut())? {
            builder.add_condition(condition);
        }
    }
    for key in ["plant_invariants", "invariants", "forbidden"] {
        for (name, rule) in rules::rules(root, key)? {
            let (mut wording, mut holds) = (
                rules::wording(rule)?,
                parse(rule, scope, builder.exprs_mut(), |it| it.predicate())?,
            );
            if key == "forbidden" {
                (wording, holds) = (format!("not ({wording})"), builder.exprs_mut().not(holds));
            }
            let invariant =
                if key == "plant_invariants" { Invariant::plant } else { Invariant::specification };
            builder.add_invariant(invariant(&name.unwrap_or(wording), holds));
        }
    }
    let mut predicates =
        |key| root.map(key, |it| parse(it, scope, builder.exprs_mut(), |it| it.predicate()));
    let (initial, marked) = (predicates("initial")?, predicates("marked")?);
    initial.into_iter().for_each(|it| builder.add_initial_predicate(it));
    marked.into_iter().for_each(|it| builder.add_marked_predicate(it));
    Ok(())
}
