//! Nadzoru 1's `.nza`: a Lua table that lists `states`, `events` and `transitions`.

mod lua;

use lua::{Key, Kind, Value};

use crate::Error;
use crate::automata::{Assembly, Part};
use crate::error::Errors;
use crate::source::Source;

/// The keys that hold the drawing, or data that Nadzoru's synthesis does not read.
const PASSED_OVER: [&str; 10] = [
    "x",
    "y",
    "r",
    "factor",
    "radius_factor",
    "level",
    "type",
    "refinement",
    "shared",
    "probability",
];

pub(crate) fn read(source: &Source, assembly: &mut Assembly) -> Result<Part, Error> {
    let root = lua::parse(source)?;
    let [states, events, transitions] = fields(source, &root, ["states", "events", "transitions"])?;
    let list = |list, key| match list {
        Some(list) => items(source, list),
        None => Err(source.error(root.span.clone(), format_args!("the key `{key}` is missing"))),
    };
    let (states, events) = (list(states, "states")?, list(events, "events")?);
    let (transitions, mut errors) = (list(transitions, "transitions")?, Errors::default());
    let mut part = Part::new(source, root.span.clone());
    let (mut state_ids, mut event_ids) = (Vec::new(), Vec::new());
    for (state, number) in states.into_iter().zip(1_usize..) {
        let read = errors.check(name_and_flags(source, state, ["initial", "marked"]))?;
        let (name, flags) = read.unwrap_or_default();
        state_ids.push(part.add_state(name, &number.to_string(), flags));
    }
    for event in events {
        let read = errors.check(name_and_flags(source, event, ["controllable", "observable"]))?;
        let (name, flags) = read.unwrap_or_default();
        event_ids.push(assembly.declare_event(&mut part, name, flags, event.span.clone()));
    }
    for transition in transitions {
        let mut add = || {
            let [from, event, to] = fields(source, transition, ["source", "event", "target"])?;
            let wrong = |key| {
                let message =
                    format!("the `{key}` of this transition is not a position in its list");
                source.error(transition.span.clone(), message)
            };
            part.add_edge(
                at_position(&state_ids, from).ok_or_else(|| wrong("source"))?,
                at_position(&event_ids, event).ok_or_else(|| wrong("event"))?,
                at_position(&state_ids, to).ok_or_else(|| wrong("target"))?,
                transition.span.clone(),
            );
            Ok(())
        };
        errors.attempt(add())?;
    }
    errors.finish().map(|()| part)
}

/// Lua counts from 1.
fn at_position<T: Copy>(list: &[T], position: Option<&Value<'_>>) -> Option<T> {
    let Kind::Word(digits) = position?.kind else { return None };
    list.get(digits.parse::<usize>().ok()?.checked_sub(1)?).copied()
}

fn entries<'v, 'a>(source: &Source, table: &'v Value<'a>) -> Result<&'v [(Key, Value<'a>)], Error> {
    match &table.kind {
        Kind::Table(entries) => Ok(entries),
        _ => Err(source.error(table.span.clone(), "expected a table")),
    }
}

/// The items of a list, in the order of their positions.
fn items<'v, 'a>(source: &Source, list: &'v Value<'a>) -> Result<Vec<&'v Value<'a>>, Error> {
    let mut entries: Vec<_> = entries(source, list)?.iter().collect();
    entries.sort_by_key(|entry| &entry.0);
    let item =
        |((key, value), position): (&'v (Key, Value<'a>), usize)| match key {
            Key::Position(at) if *at == position => Ok(value),
            _ => Err(source
                .error(value.span.clone(), format_args!("expected item {position} of a list"))),
        };
    entries.into_iter().zip(1..).map(item).collect()
}

/// The values of `keys`. A key that is neither one of them nor known to be harmless is refused.
fn fields<'v, 'a, const N: usize>(
    source: &Source,
    table: &'v Value<'a>,
    keys: [&str; N],
) -> Result<[Option<&'v Value<'a>>; N], Error> {
    let mut found = [None; N];
    for (key, value) in entries(source, table)? {
        // A coordinate that was saved with a decimal comma reads as a further item.
        let Key::Name(key) = key else { continue };
        let problem = match keys.iter().position(|it| it == key) {
            Some(at) if found[at].replace(value).is_some() => "stands twice",
            None if !PASSED_OVER.contains(&key.as_str()) => "is not supported",
            _ => continue,
        };
        return Err(source.error(value.span.clone(), format_args!("the key `{key}` {problem}")));
    }
    Ok(found)
}

/// The name of a state or an event, and which of `flags` it has. A missing flag is false.
fn name_and_flags<'v>(
    source: &Source,
    table: &'v Value<'_>,
    flags: [&str; 2],
) -> Result<(&'v str, [bool; 2]), Error> {
    let [name, first, second] = fields(source, table, ["name", flags[0], flags[1]])?;
    let name = match name.map(|it| &it.kind) {
        Some(Kind::Text(text)) => text,
        None | Some(Kind::Word("nil")) => "",
        Some(Kind::Word(number)) => number,
        Some(Kind::Table(_)) => return Err(source.error(table.span.clone(), "expected a name")),
    };
    let flag = |value: Option<&Value<'_>>| match value {
        Some(Value { kind: Kind::Word("true"), .. }) => Ok(true),
        None | Some(Value { kind: Kind::Word("false" | "nil"), .. }) => Ok(false),
        Some(other) => Err(source.error(other.span.clone(), "expected `true` or `false`")),
    };
    Ok((name, [flag(first)?, flag(second)?]))
}
