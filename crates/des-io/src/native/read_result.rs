//! Reading a result file.

use std::path::Path;

use des_core::{
    Cluster, Component, Controller, Events, Level, Model, ModelBuilder, Role, Solution,
};
use rustc_hash::FxHashMap;

use super::read_automaton::{Draft, event};
use super::read_model::{check_version, events};
use super::read_rules::{self as rules, parse};
use super::value::{Entry, Table, Value, with_document};
use super::{EVENTS, Syntax};
use crate::expression::Scope;
use crate::names::suggest;
use crate::source::Source;
use crate::{Error, Loaded, Note};

/// The keys that decide what the controller does. All others only inform.
const DECIDING: [&str; 7] =
    ["supervisors", "coordinators", "observers", "guards", "conditions", "definitions", "initial"];

/// Reads a result file against the model that it is meant for, and gives remarks on it.
///
/// # Errors
/// If it is not well formed, or names an event, a state or a variable that the model lacks.
pub fn read_result(path: &Path, model: &Model) -> Result<(Solution, Vec<Note>), Error> {
    from_source(&Source::load(path)?, model)
}

/// The same for the `text` of a result file, which messages call `name`.
///
/// # Errors
/// As for [`read_result`].
pub fn parse_result(text: &str, name: &str, model: &Model) -> Result<(Solution, Vec<Note>), Error> {
    from_source(&Source::decode(Path::new(name), text.into())?, model)
}

fn from_source(source: &Source, model: &Model) -> Result<(Solution, Vec<Note>), Error> {
    if !source.text().trim_start().starts_with('{') {
        return Err(not_a_result(source));
    }
    with_document(source, Syntax::Json, |root| {
        check_version(root)?;
        match root.get("plants").or(root.get("specs")) {
            None if is_result(root) || root.get("supervisors").is_some() => solution(root, model),
            _ => Err(not_a_result(source)),
        }
    })
}

fn not_a_result(source: &Source) -> Error {
    Error::in_file(source.path(), "this is not a result file")
        .with_help("`hsc synth MODEL --out DIR` writes one to DIR/result.json")
}

pub(super) fn is_result(root: &Table<'_>) -> bool {
    root.get("status").is_some() && root.get("plants").is_none()
}

/// The automata of a result, as a model with no plant.
pub(super) fn without_model(root: &Table<'_>) -> Result<Loaded, Error> {
    let name = root.get("model").map(Value::name).transpose()?;
    let mut builder = ModelBuilder::new(&name.unwrap_or_else(|| root.whole.source().stem().into()));
    *builder.events_mut() = events(root)?;
    let bare = builder.build().map_err(|cause| root.whole.error(cause))?;
    let needs_model = |error: Error| {
        error.with_help("a result that reads its model's states needs that model: give MODEL and `--result RESULT`")
    };
    let (solution, notes) = solution(root, &bare).map_err(needs_model)?;
    let (model, remark) = match solution.outcome {
        Ok(controller) => (
            controller.closed_loop(&bare).map_err(|cause| root.whole.error(cause))?,
            "this is a result: it holds a controller, and no plant".to_owned(),
        ),
        Err(reason) => (bare, format!("this is a result with no controller: {reason}")),
    };
    Ok(Loaded::new(model).with_notes(notes).with_notes([Note::info(remark)]))
}

fn solution(root: &Table<'_>, model: &Model) -> Result<(Solution, Vec<Note>), Error> {
    for entry in root.entries.iter().filter(|entry| !DECIDING.contains(&&*entry.key)) {
        if suggest(&entry.key, DECIDING).is_some_and(|meant| root.get(&meant).is_none()) {
            return Err(entry.unknown(&DECIDING));
        }
    }
    let text = |key, default: &str| {
        root.get(key).map_or(Ok(default.to_owned()), |it| it.text().map(String::from))
    };
    let mut notes = Vec::new();
    let outcome = match text("status", "solved")?.as_str() {
        "solved" => Ok(controller(root, model, &mut notes)?),
        "empty" => {
            check_holds_nothing(root, &controller(root, model, &mut notes)?)?;
            Err(text("reason", "no supervisor exists")?)
        }
        _ => return Err(root.require("status")?.error("the status is `solved` or `empty`")),
    };
    notes.extend(changed_controllability(root, model.events())?);
    let mut solution = Solution::new(&text("method", "unknown")?, outcome);
    solution.maximally_permissive =
        root.get("maximally_permissive").map_or(Ok(true), Value::boolean)?;
    solution.partial_observation =
        root.get("partial_observation").map_or(Ok(false), Value::boolean)?;
    solution.peak_states = count(root, "peak_states")?;
    solution.levels = root.map("levels", level)?;
    super::findings::read(root, model, &mut solution)?;
    let proof = |it| super::proof::read(it, model, solution.outcome.as_ref().ok());
    solution.proof = root.get("proof").map(proof).transpose()?;
    Ok((solution, notes))
}

/// A result that denies that a controller exists and also holds one has no meaning.
fn check_holds_nothing(root: &Table<'_>, controller: &Controller) -> Result<(), Error> {
    let sizes = [
        ("supervisors", controller.supervisors().len()),
        ("coordinators", controller.coordinators().len()),
        ("observers", controller.observers().len()),
        ("guards", controller.guards().len()),
        ("conditions", controller.conditions().len()),
    ];
    let Some((key, _)) = sizes.into_iter().find(|it| it.1 > 0) else { return Ok(()) };
    let message = format!("the status is `empty`, but the result has {key}");
    Err(root.require("status")?.error(message).with_help("remove them, or say `solved`"))
}

fn controller(root: &Table<'_>, model: &Model, notes: &mut Vec<Note>) -> Result<Controller, Error> {
    let mut drafts = Vec::new();
    for (key, role) in [
        ("observers", Role::Observer),
        ("supervisors", Role::Supervisor),
        ("coordinators", Role::Coordinator),
    ] {
        drafts.extend(root.map(key, |it| Draft::read(it, role, model.events(), notes))?);
    }
    let mut controller = Controller::new(model);
    let observers = drafts.iter().map(|it| &it.outline).filter(|it| it.role() == Role::Observer);
    let mut scope = Scope::new(model.components().iter().chain(observers));
    rules::definitions(root, &mut scope, controller.exprs_mut())?;
    let key = ("conditions", Role::Supervisor);
    for condition in rules::conditions(root, key, model.events(), &scope, controller.exprs_mut())? {
        controller.add_condition(condition);
    }
    root.for_each("guards", |item| {
        let table = item.table()?;
        table.allow(&["event", "guard"])?;
        let guard =
            parse(table.require("guard")?, &scope, controller.exprs_mut(), |it| it.predicate())?;
        controller.add_guard(event(table.require("event")?, model.events())?, guard);
        Ok(())
    })?;
    root.for_each("initial", |item| {
        let accepted = parse(item, &scope, controller.exprs_mut(), |it| it.predicate())?;
        controller.restrict_initial(accepted);
        Ok(())
    })?;

    let disabled = root.get("disabled").map(Value::table).transpose()?;
    let records = |key| disabled.as_ref().map_or(Ok(Vec::new()), |it| it.entries_of(key));
    let records = [records("supervisors")?, records("coordinators")?];
    let [of_supervisors, of_coordinators] = records.each_ref().map(|entries| by_key(entries));
    for draft in &drafts {
        let part = draft
            .complete(&scope, controller.exprs_mut())?
            .unwrap_or_else(|| draft.outline.clone());
        check_deterministic(&part, draft, model.events())?;
        match part.role() {
            Role::Observer => _ = controller.add_observer(part),
            Role::Supervisor => {
                controller.add_supervisor(with_disabled(part, &of_supervisors, model.events())?)
            }
            _ => controller.add_coordinator(with_disabled(part, &of_coordinators, model.events())?),
        }
    }
    let misfit = |cause| {
        Error::in_file(
            root.whole.source().path(),
            format_args!("the result does not fit the model: {cause}"),
        )
    };
    controller.closed_loop(model).map_err(misfit)?;
    Ok(controller)
}

fn by_key<'a, 'b>(entries: &'b [Entry<'a>]) -> FxHashMap<&'b str, Value<'a>> {
    entries.iter().map(|entry| (&*entry.key, entry.value)).collect()
}

fn check_deterministic(part: &Component, draft: &Draft<'_>, events: &Events) -> Result<(), Error> {
    let Some((state, event)) = part.choices().next().filter(|_| part.is_plain()) else {
        return Ok(());
    };
    let (name, from, on) = (part.name(), part.state_name(state), events.name(event));
    let message =
        format!("`{name}` is nondeterministic: state `{from}` has two transitions on `{on}`");
    Err(Error::new(message).at(draft.origin.place_of_edge(state, event)))
}

/// Adds the record of what `part` disables, without the entries that an edit has made untrue.
fn with_disabled(
    part: Component,
    records: &FxHashMap<&str, Value<'_>>,
    events: &Events,
) -> Result<Component, Error> {
    let Some(record) = records.get(part.name()) else { return Ok(part) };
    let states: FxHashMap<_, _> = part.states().map(|it| (part.state_name(it), it)).collect();
    let mut disabled = Vec::new();
    record.for_each(|pair| {
        if let [state, event] = &pair.map(Value::name)?[..]
            && let (Some(&state), Some(event)) = (states.get(state), events.find(event))
            && part.alphabet().contains(event)
            && (part.edges_on(state, event).len() == 0 || !part.is_plain())
        {
            disabled.push((state, event));
        }
        Ok(())
    })?;
    Ok(part.with_disabled(disabled))
}

/// The model decides, but a result that was made under another view is worth a warning.
fn changed_controllability(root: &Table<'_>, events: &Events) -> Result<Option<Note>, Error> {
    for (key, controllable) in EVENTS {
        for (name, value) in root.map(key, |it| Ok((it.name()?, it)))? {
            if events.find(&name).is_some_and(|it| events.is_controllable(it) != controllable) {
                let message = format!(
                    "the result was made with `{name}` {key}, which it is not in the model"
                );
                return Ok(Some(Note::warning(message).at(value.source().place(value.span()))));
            }
        }
    }
    Ok(None)
}

fn count(table: &Table<'_>, key: &str) -> Result<usize, Error> {
    table.get(key).map_or(Ok(0), Value::integer)
}

fn level(value: Value<'_>) -> Result<Level, Error> {
    let table = value.table()?;
    Ok(Level::new(table.get("beta").map(Value::real).transpose()?, table.map("clusters", cluster)?))
}

fn cluster(value: Value<'_>) -> Result<Cluster, Error> {
    let table = value.table()?;
    let names = |key| table.map(key, |it| it.name().map(String::from));
    let members = names("members")?;
    let mut cluster =
        Cluster::new(names("name")?.pop().unwrap_or_else(|| members.join("+")), members);
    cluster.product_states = count(&table, "product_states")?;
    cluster.abstraction_states = count(&table, "abstraction_states")?;
    cluster.coordinators = names("coordinators")?;
    cluster.symbolic = table.get("symbolic").map_or(Ok(false), Value::boolean)?;
    Ok(cluster)
}
