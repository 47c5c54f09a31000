//! Reading a model file.

use des_core::{
    ComponentId, Controller, Events, ExprId, Invariant, ModelBuilder, ModelError, Reachable, Role,
};

use super::read_automaton::{Draft, event};
use super::read_rules::{self as rules, parse};
use super::value::{Table, with_document};
use super::{AUTOMATA, CONDITIONS, EVENTS, NEWEST_VERSION, Syntax, VERSION, read_result};
use crate::error::Errors;
use crate::expression::Scope;
use crate::loaded::RuleOrigins;
use crate::source::Source;
use crate::{Error, Loaded};

pub(crate) const KEYS: [&str; 24] = [
    "$schema",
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
    "reachable",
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
        // This ends the run: what a misspelt key declares would be missed wherever it is used.
        root.allow(&KEYS)?;
        let mut errors = Errors::default();
        let name = errors.check(root.get("name").map(|it| it.name()).transpose())?.flatten();
        let mut builder = ModelBuilder::new(&name.unwrap_or_else(|| source.stem().into()));
        *builder.events_mut() = declared_events(root, &mut errors)?;
        read_parts(root, builder, errors)
    })
}

pub(super) fn check_version(root: &Table<'_>) -> Result<(), Error> {
    let Some(value) = root.get("format") else { return Ok(()) };
    match value.integer()? {
        VERSION..=NEWEST_VERSION => Ok(()),
        newer if newer > VERSION => Err(value
            .error(format_args!(
                "format {newer} is newer than this version of hsc, which reads up to format {NEWEST_VERSION}"
            ))
            .with_help("upgrade hsc")),
        other => Err(value.error(format_args!("there is no format {other}; write {VERSION}"))),
    }
}

pub(super) fn events(root: &Table<'_>) -> Result<Events, Error> {
    let mut errors = Errors::default();
    let events = declared_events(root, &mut errors)?;
    errors.finish().map(|()| events)
}

fn declared_events(root: &Table<'_>, errors: &mut Errors) -> Result<Events, Error> {
    let mut events = Events::new();
    for (key, controllable) in EVENTS {
        root.check_each(key, errors, |value| {
            let name = value.name()?;
            match events.find(&name) {
                Some(known) if events.is_controllable(known) != controllable => Err(value
                    .error(format_args!("event `{name}` is both controllable and uncontrollable"))),
                _ => events.add(&name, controllable).map(drop).map_err(|cause| value.error(cause)),
            }
        })?;
    }
    root.check_each("unobservable", errors, |it| {
        event(it, &events).map(|it| events.set_observable(it, false))
    })?;
    Ok(events)
}

fn read_parts(
    root: &Table<'_>,
    mut builder: ModelBuilder,
    mut errors: Errors,
) -> Result<Loaded, Error> {
    let (mut drafts, mut notes, mut lacks_automaton) = (Vec::new(), Vec::new(), false);
    for (key, role) in AUTOMATA {
        root.for_each(key, |it| {
            let draft =
                Draft::read_past_errors(it, role, builder.events(), &mut notes, &mut errors);
            lacks_automaton |= draft.is_err();
            errors.check(draft).map(|draft| drafts.extend(draft))
        })?;
    }
    if lacks_automaton {
        // Every expression that reads it would be blamed too.
        errors.finish()?;
    }
    let mut scope = Scope::new(drafts.iter().map(|draft| &draft.outline));
    errors.attempt(rules::variables(root, &mut scope, builder.exprs_mut()))?;
    errors.attempt(rules::definitions(root, &mut scope, builder.exprs_mut()))?;
    let mut completed = Vec::new();
    for draft in &drafts {
        completed.push(errors.check(draft.complete(&scope, builder.exprs_mut()))?.flatten());
    }
    let rule_origins = read_rules(root, &scope, &mut builder, &mut errors)?;
    let mut accepted = Vec::new();
    root.check_each("controller_initial", &mut errors, |it| {
        parse(it, &scope, builder.exprs_mut(), |it| it.predicate()).map(|it| accepted.push(it))
    })?;
    errors.finish()?;
    let accepted = builder.exprs_mut().and(accepted);
    let definitions = scope.into_definitions();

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
    Ok(Loaded::new(model)
        .with_notes(notes)
        .with_origins(origins)
        .with_rules(rule_origins)
        .with_definitions(definitions))
}

fn read_rules(
    root: &Table<'_>,
    scope: &Scope<'_>,
    builder: &mut ModelBuilder,
    errors: &mut Errors,
) -> Result<RuleOrigins, Error> {
    let (events, mut origins) = (builder.events().clone(), RuleOrigins::default());
    for key in CONDITIONS {
        let conditions = rules::conditions(root, key, &events, scope, builder.exprs_mut());
        let Some(conditions) = errors.check(conditions)? else { continue };
        conditions.into_iter().for_each(|condition| builder.add_condition(condition));
        origins.conditions.extend(rules::rules(root, key.0)?.into_iter().map(|it| it.1.origin()));
    }
    for key in ["plant_invariants", "invariants", "forbidden", "reachable"] {
        for (name, rule) in errors.check(rules::rules(root, key))?.unwrap_or_default() {
            let read = rules::wording(rule).and_then(|wording| {
                Ok((wording, parse(rule, scope, builder.exprs_mut(), |it| it.predicate())?))
            });
            let Some((mut wording, mut holds)) = errors.check(read)? else { continue };
            if key == "forbidden" {
                (wording, holds) = (format!("not ({wording})"), builder.exprs_mut().not(holds));
            }
            let name = name.unwrap_or(wording);
            match key {
                "reachable" => builder.add_reachable(Reachable::new(&name, holds)),
                "plant_invariants" => builder.add_invariant(Invariant::plant(&name, holds)),
                _ => builder.add_invariant(Invariant::specification(&name, holds)),
            }
            let list =
                if key == "reachable" { &mut origins.reachable } else { &mut origins.invariants };
            list.push(rule.origin());
        }
    }
    root.check_each("initial", errors, |it| {
        let predicate = parse(it, scope, builder.exprs_mut(), |it| it.predicate());
        predicate.map(|it| builder.add_initial_predicate(it))
    })?;
    root.check_each("marked", errors, |it| {
        let predicate = parse(it, scope, builder.exprs_mut(), |it| it.predicate());
        predicate.map(|it| builder.add_marked_predicate(it))
    })?;
    Ok(origins)
}
