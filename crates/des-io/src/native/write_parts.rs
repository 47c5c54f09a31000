//! Writing what a model file and a result file have in common.

use des_core::{Component, Condition, EventId, Events, ExprId, StateId};

use super::EVENTS;
use super::emitter::{Emitter, Shape, quote};
use crate::expression::Printer;

/// Names that are quoted once, to be written many times.
struct Quoted {
    bytes: Vec<u8>,
    offsets: Vec<usize>,
}

impl Quoted {
    fn new<S: AsRef<str>>(names: impl Iterator<Item = S>) -> Self {
        let mut quoted = Self { bytes: Vec::new(), offsets: vec![0] };
        for name in names {
            quote(name.as_ref(), &mut quoted.bytes);
            quoted.offsets.push(quoted.bytes.len());
        }
        quoted
    }

    #[inline]
    fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.offsets[index]..self.offsets[index + 1]]
    }
}

pub(super) struct Parts<'a> {
    events: &'a Events,
    event_names: Quoted,
    pub(super) printer: Printer<'a>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(events: &'a Events, printer: Printer<'a>) -> Self {
        Self { events, event_names: Quoted::new(events.ids().map(|it| events.name(it))), printer }
    }

    pub(super) fn events(&self, out: &mut Emitter<'_>) {
        let events = self.events;
        for (key, controllable) in EVENTS {
            let listed = events.ids().filter(|&it| events.is_controllable(it) == controllable);
            out.key(key).names(listed.map(|it| events.name(it)));
        }
        let hidden = events.ids().filter(|&it| !events.is_observable(it));
        out.optional_list("unobservable", Shape::Row, hidden, |out, it| out.text(events.name(it)));
    }

    pub(super) fn definitions(&self, out: &mut Emitter<'_>) {
        let definitions = self.printer.definitions();
        out.optional_list("definitions", Shape::Section, definitions, |out, (name, text)| {
            out.key(name).text(&text)
        });
    }

    /// A condition with no event restricts nothing, and is left out.
    pub(super) fn conditions<'c>(
        &self,
        out: &mut Emitter<'_>,
        key: &str,
        conditions: impl Iterator<Item = &'c Condition>,
    ) {
        let conditions = conditions.filter(|it| !it.events().is_empty());
        rules(out, key, conditions.map(|it| (it.name(), self.printer.condition(it))));
    }

    /// The alphabet is written if it has a blocked event, or if `with_alphabet` asks for it.
    pub(super) fn automaton(
        &self,
        out: &mut Emitter<'_>,
        component: &Component,
        with_alphabet: bool,
    ) {
        let names = Quoted::new(component.states().map(|it| component.state_name(it)));
        let state = |out: &mut Emitter<'_>, state: StateId| {
            let name = names.get(state.index());
            out.value(name.len()).extend_from_slice(name);
        };
        let flag = |out: &mut Emitter<'_>, (flagged, when): (StateId, ExprId)| match when {
            ExprId::TRUE => state(out, flagged),
            _ => out.nest(Shape::Record, |out| {
                state(out.key("state"), flagged);
                out.key("when").text(&self.printer.text(when));
            }),
        };
        out.nest(Shape::Section, |out| {
            out.key("name").text(component.name());
            if let Some(owner) = component.owner() {
                out.key("owner").text(owner);
            }
            if with_alphabet || !crate::automata::blocked_events(component).is_empty() {
                out.key("alphabet")
                    .names(component.alphabet().iter().map(|it| self.events.name(it)));
            }
            if !order_is_implied(component) {
                out.key("states").list(Shape::Row, component.states(), state);
            }
            match component.initial_states() {
                &[(only, ExprId::TRUE)] => state(out.key("initial"), only),
                all => out.key("initial").list(Shape::Row, all.iter().copied(), flag),
            }
            let markings = component.states().map(|it| (it, component.marking(it)));
            out.key("marked").list(Shape::Row, markings.filter(|it| it.1 != ExprId::FALSE), flag);
            let forbidden = component.states().filter(|&it| component.is_forbidden(it));
            out.optional_list("forbidden", Shape::Row, forbidden, state);
            out.key("transitions").list(Shape::Rows, component.edges(), |out, edge| {
                let line = self.start_line(out, names.get(edge.source.index()), edge.event);
                line.extend_from_slice(b", ");
                line.extend_from_slice(names.get(edge.target.index()));
                if edge.guard != ExprId::TRUE || !edge.updates.is_empty() {
                    line.extend_from_slice(b", ");
                    quote(&self.printer.action(&edge), line);
                }
                line.push(b']');
            });
        });
    }

    /// The pairs of a state and an event that `component` is there to disable.
    pub(super) fn disabled(&self, out: &mut Emitter<'_>, component: &Component) {
        let mut name = Vec::new();
        out.nest(Shape::Rows, |out| {
            for pairs in component.disabled().chunk_by(|a, b| a.0 == b.0) {
                name.clear();
                quote(&component.state_name(pairs[0].0), &mut name);
                pairs.iter().for_each(|&(_, event)| self.start_line(out, &name, event).push(b']'));
            }
        });
    }

    /// Writes `[state, event`.
    #[inline]
    fn start_line<'o>(
        &self,
        out: &'o mut Emitter<'_>,
        state: &[u8],
        event: EventId,
    ) -> &'o mut Vec<u8> {
        let line = out.value(0);
        line.push(b'[');
        line.extend_from_slice(state);
        line.extend_from_slice(b", ");
        line.extend_from_slice(self.event_names.get(event.index()));
        line
    }
}

/// Writes named rules. One that is named by its own text stands alone.
pub(super) fn rules<'n>(
    out: &mut Emitter<'_>,
    key: &str,
    rules: impl Iterator<Item = (&'n str, String)>,
) {
    out.optional_list(key, Shape::Rows, rules, |out, (name, rule)| match name == rule {
        true => out.text(&rule),
        false => out.nest(Shape::Record, |out| {
            out.key("name").text(name);
            out.key("rule").text(&rule);
        }),
    });
}

/// Whether a reader meets every state, in the order of their ids, without a list of them.
fn order_is_implied(component: &Component) -> bool {
    let mut met = 0;
    let mut meet = |state: StateId| {
        met += usize::from(state.index() == met);
        state.index() < met
    };
    component.initial_states().iter().all(|it| meet(it.0))
        && component.edges().all(|edge| meet(edge.source) && meet(edge.target))
        && met == component.state_count()
}
