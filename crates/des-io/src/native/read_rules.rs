//! Reading variables, definitions, conditions and invariants.

use des_core::{Condition, Domain, Events, Exprs, Role};

use super::value::{Entry, Kind, Table, Value};
use crate::Error;
use crate::error::Errors;
use crate::expression::{Fault, Parser, Scope, position_in_name};

/// Among more definitions than this, a name such as `d12` was given by a writer, which can do so again.
const MAX_NUMBERED_NAMES: usize = 10_000;

/// Reads the string `value` with a rule of the expression parser.
pub(super) fn parse<T>(
    value: Value<'_>,
    scope: &Scope<'_>,
    exprs: &mut Exprs,
    rule: impl FnOnce(&mut Parser<'_>) -> Result<T, Fault>,
) -> Result<T, Error> {
    let text = match value.kind() {
        Kind::Bool => value.boolean()?.to_string().into(),
        Kind::Number => value.name()?,
        _ => value.text()?,
    };
    Parser::run(&text, scope, exprs, rule).map_err(|Fault { span, error }| {
        let (source, whole) = (value.source(), value.span());
        // With escapes in the string, the fault can only be placed on all of it.
        let start = source.text()[whole.clone()].find(&*text).map(|at| whole.start + at);
        error.at(source.place(start.map_or(whole, |start| start + span.start..start + span.end)))
    })
}

pub(super) fn variables(
    root: &Table<'_>,
    scope: &mut Scope<'_>,
    exprs: &mut Exprs,
) -> Result<(), Error> {
    let mut errors = Errors::default();
    for Entry { key, value, .. } in root.entries_of("variables")? {
        if let Err(error) = variable(&key, value, exprs) {
            scope.define(&key, Err(error.clone()));
            errors.add(error)?;
        }
    }
    errors.finish()
}

fn variable(name: &str, value: Value<'_>, exprs: &mut Exprs) -> Result<(), Error> {
    let table = value.table()?;
    table.allow(&["type", "initial"])?;
    let domain = domain(table.require("type")?, exprs)?;
    let initial = table.get("initial").map(|initial| match domain {
        Domain::Bool => initial.boolean().map(i32::from),
        Domain::Int(..) => initial.integer(),
        Domain::Enum(_) => Ok(exprs.symbol(&initial.name()?).index() as i32),
    });
    exprs.declare(name, domain, initial.transpose()?).map(drop).map_err(|cause| value.error(cause))
}

fn domain(value: Value<'_>, exprs: &mut Exprs) -> Result<Domain, Error> {
    let domain = match value.kind() {
        Kind::List => {
            let symbols = value.map(|item| Ok(exprs.symbol(&item.text()?)));
            Some(Domain::Enum(
                symbols.map_err(|it| it.with_help(r#"a range of integers is written "0..3""#))?,
            ))
        }
        Kind::Text if value.text()? == "bool" => Some(Domain::Bool),
        Kind::Text => (value.text()?.split_once("..")).and_then(|(low, high)| {
            Some(Domain::Int(low.trim().parse().ok()?, high.trim().parse().ok()?))
        }),
        _ => None,
    };
    domain.ok_or_else(|| {
        value
            .error("unknown type")
            .with_help(r#"write "bool", a range such as "0..3", or a list of names"#)
    })
}

/// Reads the definitions into `scope`, each after those it uses, whatever their order in the file.
pub(super) fn definitions(
    root: &Table<'_>,
    scope: &mut Scope<'_>,
    exprs: &mut Exprs,
) -> Result<(), Error> {
    let (entries, mut errors) = (root.entries_of("definitions")?, Errors::default());
    for (at, entry) in entries.iter().enumerate() {
        match exprs.find_variable(&entry.key) {
            Some(_) => {
                errors.add(entry.error(format_args!("`{}` is already a variable", entry.key)))?
            }
            None => scope.announce(&entry.key, at),
        }
    }
    // Whether those that it uses have had their turn.
    let mut has_waited = vec![false; entries.len()];
    let mut stack: Vec<usize> = (0..entries.len()).rev().collect();
    while let Some(at) = stack.pop() {
        let Entry { key, value, .. } = &entries[at];
        if scope.announced(key).is_none() {
            continue;
        }
        let text = if value.kind() == Kind::Text { value.text()? } else { "".into() };
        let expr = match Parser::run(&text, scope, exprs, |it| it.expression()) {
            Ok(expr) => Ok(expr),
            Err(_) if !std::mem::replace(&mut has_waited[at], true) => {
                stack.push(at);
                let used = Parser::names_in(&text).filter_map(|name| scope.announced(&name));
                stack.extend(used.filter(|&it| !has_waited[it]));
                continue;
            }
            Err(_) => parse(*value, scope, exprs, |it| it.expression()),
        };
        scope.define(key, expr.clone());
        let is_worth_keeping =
            entries.len() <= MAX_NUMBERED_NAMES || position_in_name(key).is_none();
        if let Some(expr) = errors.check(expr)?.filter(|_| is_worth_keeping) {
            exprs.set_name(expr, key);
        }
    }
    errors.finish()
}

/// The rules under `key`, each with its name if it has one. They come as a table from names to
/// rules, or as a list of rules and of `{ name = ..., rule = ... }`.
pub(super) fn rules<'a>(
    root: &Table<'a>,
    key: &str,
) -> Result<Vec<(Option<String>, Value<'a>)>, Error> {
    if root.get(key).is_some_and(|value| value.kind() == Kind::Table) {
        let entries = root.entries_of(key)?.into_iter();
        return Ok(entries.map(|entry| (Some(entry.key.into_owned()), entry.value)).collect());
    }
    root.map(key, |item| {
        if item.kind() != Kind::Table {
            return Ok((None, item));
        }
        let table = item.table()?;
        table.allow(&["name", "rule"])?;
        let name = table.get("name").map(Value::name).transpose()?;
        Ok((name.map(String::from), table.require("rule")?))
    })
}

/// The text of a rule on one line, which names a rule that has no other name.
pub(super) fn wording(rule: Value<'_>) -> Result<String, Error> {
    Ok(rule.text()?.trim().lines().map(str::trim).collect::<Vec<_>>().join(" "))
}

pub(super) fn conditions(
    root: &Table<'_>,
    (key, role): (&str, Role),
    events: &Events,
    scope: &Scope<'_>,
    exprs: &mut Exprs,
) -> Result<Vec<Condition>, Error> {
    let mut condition = |(name, rule): (Option<String>, _)| {
        let (restricted, needs) = parse(rule, scope, exprs, |it| it.condition(events))?;
        Ok(Condition::new(&name.map_or_else(|| wording(rule), Ok)?, role, restricted, needs))
    };
    let (mut conditions, mut errors) = (Vec::new(), Errors::default());
    for rule in rules(root, key)? {
        conditions.extend(errors.check(condition(rule))?);
    }
    errors.finish().map(|()| conditions)
}
