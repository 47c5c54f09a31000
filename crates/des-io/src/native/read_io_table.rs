//! Reading an I/O table in TOML.

use des_core::{EventId, ExprId, Type};

use super::Syntax;
use super::read_rules::parse;
use super::value::{Entry, Kind, Table, Value, with_document};
use crate::Error;
use crate::error::Errors;
use crate::io_table::{Draft, Fact, Row, Signal, Spanned, Timer};

type ReadRow = fn(&mut Draft<'_>, &Entry<'_>) -> Result<(), Error>;

pub(crate) fn read_io_table(draft: &mut Draft<'_>) -> Result<(), Error> {
    with_document(draft.source, Syntax::Toml, |root| {
        root.allow(&["inputs", "outputs", "timers", "scan"])?;
        let inputs = root.entries.iter().find(|entry| entry.key == "inputs");
        draft.inputs_span = inputs.map(|entry| entry.key_span.clone()).unwrap_or_default();
        let mut errors = Errors::default();
        let sections: [(_, ReadRow); 3] =
            [("inputs", input), ("outputs", output), ("timers", timer)];
        for (key, read) in sections {
            root.entries_of(key)?.iter().try_for_each(|row| errors.attempt(read(draft, row)))?;
        }
        errors.attempt(root.get("scan").map_or(Ok(()), |scan| settings(draft, &scan.table()?)))?;
        errors.finish()
    })
}

fn spanned(value: Value<'_>) -> Result<Spanned, Error> {
    Ok((value.name()?.into_owned(), value.span()))
}

/// The names under `key`: none, one or a list.
fn names(table: &Table<'_>, key: &str) -> Result<Vec<Spanned>, Error> {
    match table.get(key) {
        Some(one) if one.kind() != Kind::List => Ok(vec![spanned(one)?]),
        _ => table.map(key, spanned),
    }
}

fn row(entry: &Entry<'_>, table: &Table<'_>) -> Result<Row, Error> {
    Ok(Row {
        name: entry.key.to_string(),
        address: spanned(table.require("at")?)?,
        plc_type: table.get("type").map(spanned).transpose()?,
    })
}

fn expression(draft: &mut Draft<'_>, value: Value<'_>) -> Result<ExprId, Error> {
    parse(value, &draft.scope, &mut draft.exprs, |it| it.expression())
}

fn predicate(draft: &mut Draft<'_>, value: Value<'_>) -> Result<ExprId, Error> {
    let expr = expression(draft, value)?;
    draft.exprs.expect_bool(expr).map(|()| expr).map_err(|cause| value.error(cause))
}

fn facts(draft: &mut Draft<'_>, value: Value<'_>) -> Result<ExprId, Error> {
    let expr = predicate(draft, value)?;
    let facts = Fact::all_in(&draft.exprs, expr).ok_or_else(|| {
        let error = value.error("expected states, and values within their ranges, joined by `and`");
        error.with_help("for example `gate.shut and count = 0 and not busy`")
    })?;
    let mut subjects = rustc_hash::FxHashSet::default();
    let is_new = |fact: &Fact| match *fact {
        Fact::State(automaton, _) => subjects.insert((true, automaton.index())),
        Fact::Value(variable, _) => subjects.insert((false, variable.index())),
    };
    match facts.iter().all(is_new) {
        true => Ok(expr),
        false => Err(value.error("this names one automaton or variable twice")),
    }
}

/// Facts that do not contradict where the model starts.
fn start(draft: &mut Draft<'_>, value: Value<'_>) -> Result<ExprId, Error> {
    let (model, expr) = (draft.model, facts(draft, value)?);
    for fact in Fact::all_in(&draft.exprs, expr).unwrap_or_default() {
        let (name, can_start) = match fact {
            Fact::State(id, state) => {
                let automaton = model.component(id);
                (automaton.name(), automaton.initial_states().iter().any(|it| it.0 == state))
            }
            Fact::Value(id, given) => {
                let variable = model.exprs().variable(id);
                (variable.name(), variable.initial().is_none_or(|it| it == given))
            }
        };
        if !can_start {
            return Err(
                value.error(format_args!("the model does not let `{name}` start like this"))
            );
        }
    }
    Ok(expr)
}

fn input(draft: &mut Draft<'_>, entry: &Entry<'_>) -> Result<(), Error> {
    let table = entry.value.table()?;
    if let Some(variable) = table.get("variable") {
        table.allow(&["at", "type", "variable"])?;
        return draft.add_variable_input(row(entry, &table)?, &spanned(variable)?);
    }
    table.allow(&["at", "type", "rise", "fall", "initial", "variable"])?;
    let signals = [signal(draft, &table, "rise")?, signal(draft, &table, "fall")?];
    if signals.iter().all(Option::is_none) {
        return Err(entry.error("an input needs `rise`, `fall` or `variable`"));
    }
    let initial = table.get("initial").map(|it| predicate(draft, it)).transpose()?;
    draft.add_switch(row(entry, &table)?, signals, initial)
}

fn signal(
    draft: &mut Draft<'_>,
    input: &Table<'_>,
    key: &'static str,
) -> Result<Option<Signal>, Error> {
    let Some(mut name) = input.get(key) else { return Ok(None) };
    let mut to = ExprId::TRUE;
    if name.kind() == Kind::Table {
        let table = name.table()?;
        table.allow(&["event", "to"])?;
        (name, to) = (table.require("event")?, facts(draft, table.require("to")?)?);
    }
    Ok(Some(Signal { event: draft.claim(key, &spanned(name)?)?, to }))
}

fn output(draft: &mut Draft<'_>, entry: &Entry<'_>) -> Result<(), Error> {
    let table = entry.value.table()?;
    table.allow(&["at", "type", "value", "safe"])?;
    let written = table.require("value")?;
    let value = expression(draft, written)?;
    let is_bool = draft.exprs.type_of(value) == Type::Bool;
    let text =
        (written.text().map_or_else(|_| entry.key.to_string(), String::from), written.span());
    let output = draft.add_output(row(entry, &table)?, value, &text)?;
    if let Some(safe) = table.get("safe") {
        output.safe = if is_bool { safe.boolean()?.into() } else { safe.integer()? };
        let plc_type = output.port.plc_type;
        if !plc_type.holds((output.safe, output.safe)) {
            return Err(safe.error(format_args!("wrong type: this does not fit in {plc_type}")));
        }
    }
    Ok(())
}

fn positive(value: Value<'_>) -> Result<i32, Error> {
    let number = value.integer::<i64>()?.try_into().ok().filter(|&it| it > 0);
    number.ok_or_else(|| value.error(format_args!("expected a number from 1 to {}", i32::MAX)))
}

fn timer(draft: &mut Draft<'_>, entry: &Entry<'_>) -> Result<(), Error> {
    let table = entry.value.table()?;
    table.allow(&["start", "cancel", "timeout", "ms"])?;
    let events = |key| -> Result<Vec<EventId>, Error> {
        names(&table, key)?.iter().map(|name| draft.event(name)).collect()
    };
    let (start, cancel) = (events("start")?, events("cancel")?);
    if start.is_empty() {
        return Err(entry.error("a timer needs an event under `start`"));
    } else if let Some(&both) = cancel.iter().find(|it| start.contains(it)) {
        let name = draft.model.events().name(both);
        return Err(entry.error(format_args!("`{name}` cannot both start and cancel a timer")));
    }
    let timeout = draft.claim("timeout", &spanned(table.require("timeout")?)?)?;
    let (name, ms) = (entry.key.to_string(), positive(table.require("ms")?)?);
    draft.timers.push(Timer { name, start, cancel, timeout, ms });
    Ok(())
}

fn settings(draft: &mut Draft<'_>, table: &Table<'_>) -> Result<(), Error> {
    table.allow(&["order", "immediate", "external", "start", "max_events", "max_tries"])?;
    let mut claim_all = |key| -> Result<Vec<EventId>, Error> {
        names(table, key)?.iter().map(|name| draft.claim(key, name)).collect()
    };
    (draft.settings.order, draft.settings.immediate) =
        (claim_all("order")?, claim_all("immediate")?);
    names(table, "external")?.iter().try_for_each(|name| draft.add_external(name))?;
    draft.settings.start = table.get("start").map(|it| start(draft, it)).transpose()?;
    draft.settings.max_events = table.get("max_events").map(positive).transpose()?;
    draft.settings.max_tries = table.get("max_tries").map(positive).transpose()?;
    Ok(())
}
