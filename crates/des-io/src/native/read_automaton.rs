//! Reading the automata of a model or a result.

use std::borrow::Cow;

use des_core::{Component, ComponentBuilder, EventId, Events, ExprId, Exprs, Role, StateId};
use rustc_hash::FxHashMap;

use super::read_model::KEYS as MODEL_KEYS;
use super::read_rules::parse;
use super::value::{Kind, Table, Value};
use crate::error::Errors;
use crate::expression::{Parser, Scope};
use crate::loaded::Origin;
use crate::names::{find_event, suggest};
use crate::states::States;
use crate::{Error, Note};

pub(crate) const KEYS: [&str; 8] =
    ["name", "owner", "states", "initial", "marked", "forbidden", "alphabet", "transitions"];

const MAX_NOTES: usize = 20;

/// An automaton whose expressions are still text, since they may read automata that come later.
pub(super) struct Draft<'a> {
    /// The automaton without whatever has an expression.
    pub(super) outline: Component,
    pub(super) origin: Origin,
    pub(super) name: Value<'a>,
    /// Kept only if something is pending.
    builder: Option<ComponentBuilder>,
    pending: Vec<(Pending, Value<'a>)>,
}

#[derive(Clone, Copy)]
enum Pending {
    Edge(StateId, EventId, StateId),
    Initial(StateId),
    Marked(StateId),
}

pub(super) fn event(value: Value<'_>, events: &Events) -> Result<EventId, Error> {
    find_event(events, &value.name()?).map_err(|error| value.locate(error))
}

impl<'a> Draft<'a> {
    pub(super) fn read(
        value: Value<'a>,
        role: Role,
        events: &Events,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let mut errors = Errors::default();
        let draft = Self::read_past_errors(value, role, events, notes, &mut errors);
        let draft = errors.check(draft)?;
        errors.finish().map(|()| draft.expect("there was no error"))
    }

    /// Leaves out what is wrong, and adds that to `errors`.
    ///
    /// States are numbered as `states` lists them, or else as they come up in `initial` and then
    /// in `transitions`.
    pub(super) fn read_past_errors(
        value: Value<'a>,
        role: Role,
        events: &Events,
        notes: &mut Vec<Note>,
        errors: &mut Errors,
    ) -> Result<Self, Error> {
        let table = value.table()?;
        check_keys(&table, role)?;
        let name = table.require("name")?;
        let mut reader = Reader {
            states: States::new(ComponentBuilder::new(&name.name()?, role)),
            origin: name.origin(),
            listed: None,
            pending: Vec::new(),
        };
        if let Some(listed) = table.get("states") {
            table.check_each("states", errors, |state| reader.declare(state))?;
            reader.listed = Some(listed);
        }
        table.check_each("initial", errors, |item| reader.flag(item, Pending::Initial))?;
        table.check_each("transitions", errors, |item| reader.transition(item, events))?;
        if reader.states.count() > 0 && table.get("initial").is_none() {
            errors.add(name.error(format_args!("`{}` has no `initial` state", name.name()?)))?;
        }
        table.check_each("marked", errors, |item| reader.flag(item, Pending::Marked))?;
        table.check_each("forbidden", errors, |item| {
            reader.state(item).map(|it| reader.states.builder.forbid(it))
        })?;
        table.check_each("alphabet", errors, |it| {
            event(it, events).map(|it| reader.states.builder.add_event(it))
        })?;

        let Reader { states, origin, listed, pending } = reader;
        let builder = (!pending.is_empty()).then(|| states.builder.clone());
        let mut outline = states.builder.build();
        if let Some(owner) = table.get("owner") {
            outline = outline.with_owner(&owner.name()?);
        }
        // Pending edges are not in the outline, and a controller is not typed by hand.
        if notes.len() < MAX_NOTES
            && listed.is_none()
            && pending.is_empty()
            && !role.is_controller()
        {
            notes.extend(
                misspelt_state(&outline).map(|it| it.at(value.source().place(name.span()))),
            );
        }
        Ok(Self { outline, origin, name, builder, pending })
    }

    /// The whole automaton, if it is more than its outline.
    pub(super) fn complete(
        &self,
        scope: &Scope<'_>,
        exprs: &mut Exprs,
    ) -> Result<Option<Component>, Error> {
        let Some(mut builder) = self.builder.clone() else { return Ok(None) };
        // A state that is listed more than once is initial or marked where any entry says so.
        let (mut initial, mut marked) = (FxHashMap::default(), FxHashMap::default());
        initial.extend(self.outline.initial_states().iter().copied());
        let mut add = |pending: Pending, text: Value<'_>| {
            let mut widen = |so_far: &mut ExprId| {
                let when = parse(text, scope, exprs, |it| it.predicate())?;
                *so_far = exprs.or([*so_far, when]);
                Ok::<_, Error>(*so_far)
            };
            match pending {
                Pending::Initial(state) => {
                    builder
                        .set_initial(state, widen(initial.entry(state).or_insert(ExprId::FALSE))?);
                }
                Pending::Marked(state) => {
                    let so_far = marked.entry(state).or_insert(self.outline.marking(state));
                    builder.set_marked(state, widen(so_far)?);
                }
                Pending::Edge(source, event, target) => {
                    let (guard, updates) =
                        parse(text, scope, exprs, |it: &mut Parser<'_>| it.action())?;
                    builder.guarded_edge(source, event, target, guard, updates);
                }
            }
            Ok(())
        };
        let mut errors = Errors::default();
        self.pending.iter().try_for_each(|&(pending, text)| errors.attempt(add(pending, text)))?;
        errors.finish()?;
        let whole = builder.build();
        Ok(Some(match self.outline.owner() {
            Some(owner) => whole.with_owner(owner),
            None => whole,
        }))
    }
}

fn check_keys(table: &Table<'_>, role: Role) -> Result<(), Error> {
    let mut errors = Errors::default();
    for entry in &table.entries {
        errors.add(match &*entry.key {
            "forbidden" if role.is_controller() && !role.is_specification() => {
                entry.error("only plants and specifications have forbidden states")
            }
            "owner" if !role.is_controller() => {
                entry.error("only the parts of a controller have an owner")
            }
            key if KEYS.contains(&key) => continue,
            key if MODEL_KEYS.contains(&key) => entry
                .unknown(&KEYS)
                .with_help("it belongs to the model: in TOML, put it above the first `[...]` line"),
            _ => entry.unknown(&KEYS),
        })?;
    }
    errors.finish()
}

/// With no list of states, a slip of the pen makes a new one. This warns of a state that is in no
/// transition, or that is a loose end and differs from another only in case or punctuation.
fn misspelt_state(component: &Component) -> Option<Note> {
    const MAX_SUSPECTS: usize = 8;
    let (mut is_left, mut is_entered) =
        (vec![false; component.state_count()], vec![false; component.state_count()]);
    for edge in component.edges() {
        (is_left[edge.source.index()], is_entered[edge.target.index()]) = (true, true);
    }
    let letters = |name: &str| name.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "");
    let loose = component.states().filter(|it| !(is_left[it.index()] && is_entered[it.index()]));
    loose.take(MAX_SUSPECTS).filter(|_| component.state_count() > 1).find_map(|state| {
        let (name, automaton) = (component.state_name(state), component.name());
        let mut others =
            component.states().filter(|&it| it != state).map(|it| component.state_name(it));
        let message = if is_left[state.index()] || is_entered[state.index()] {
            let own = Some(letters(&name)).filter(|it| it.contains(char::is_alphabetic))?;
            let twin = others.find(|it| letters(it) == own)?;
            format!("`{automaton}` has both a state `{name}` and a state `{twin}`")
        } else {
            let hint = suggest(&name, others).map(|it| format!("; did you mean `{it}`?"));
            format!(
                "state `{name}` of `{automaton}` is in no transition{}",
                hint.unwrap_or_default()
            )
        };
        Some(Note::warning(message))
    })
}

struct Reader<'a> {
    states: States,
    origin: Origin,
    /// The list under `states`, which then has them all.
    listed: Option<Value<'a>>,
    pending: Vec<(Pending, Value<'a>)>,
}

impl<'a> Reader<'a> {
    fn declare(&mut self, value: Value<'a>) -> Result<(), Error> {
        let (name, count) = (value.name()?, self.states.count());
        match self.states.named(&name).index() == count {
            true => Ok(()),
            false => Err(value.error(format_args!("state `{name}` is listed twice"))),
        }
    }

    fn state(&mut self, value: Value<'a>) -> Result<StateId, Error> {
        let (name, count) = (value.name()?, self.states.count());
        let state = self.states.named(&name);
        match self.listed {
            Some(listed) if state.index() == count => {
                let known: Vec<Cow<'_, str>> = listed.map(Value::name)?;
                Err(value
                    .error(format_args!("state `{name}` is not among `states`"))
                    .suggesting(&name, known))
            }
            _ => Ok(state),
        }
    }

    /// An item of `initial` or `marked`: a state, or `{ state = ..., when = ... }`.
    fn flag(&mut self, item: Value<'a>, flag: fn(StateId) -> Pending) -> Result<(), Error> {
        if item.kind() == Kind::Table {
            let table = item.table()?;
            table.allow(&["state", "when"])?;
            let state = self.state(table.require("state")?)?;
            self.pending.push((flag(state), table.require("when")?));
            return Ok(());
        }
        match flag(self.state(item)?) {
            Pending::Initial(state) => self.states.builder.set_initial(state, true),
            Pending::Marked(state) => self.states.builder.set_marked(state, true),
            Pending::Edge(..) => unreachable!("an edge is no flag"),
        }
        Ok(())
    }

    fn transition(&mut self, item: Value<'a>, events: &Events) -> Result<(), Error> {
        let (mut parts, mut count) = ([item; 4], 0);
        item.for_each(|part| {
            parts[count.min(3)] = part;
            count += 1;
            Ok(())
        })?;
        if !(3..=4).contains(&count) {
            return Err(item.error("a transition is a list of source, event and target").with_help(
                r#"write ["idle", "start", "busy"], perhaps with "when GUARD do UPDATES" as a fourth item"#,
            ));
        }
        let (source, event, target) =
            match (self.state(parts[0]), event(parts[1], events), self.state(parts[2])) {
                (Ok(source), Ok(event), Ok(target)) => (source, event, target),
                (source, event, target) => {
                    let mut errors = Errors::default();
                    let mut found = [source.err(), event.err(), target.err()].into_iter().flatten();
                    return found.try_for_each(|it| errors.add(it)).and_then(|()| errors.finish());
                }
            };
        self.origin.edge(source, event, item.span());
        match count {
            3 => self.states.builder.edge(source, event, target),
            _ => self.pending.push((Pending::Edge(source, event, target), parts[3])),
        }
        Ok(())
    }
}
