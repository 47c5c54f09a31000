//! A first table for a model, guessed from the shapes and names of its plants.

use std::collections::BTreeSet;
use std::fmt::Write;

use des_core::{
    Component, Domain, Edge, EventId, Interpreter, Model, ModelBuilder, Role, StateId, VariableId,
};

use super::outcomes::events_with_sure_outcomes;
use super::sources::events_that_need_a_source;
use crate::Identifiers;
use crate::expression::Printer;

const INTRODUCTION: &str = "\
# A first I/O table. Addresses, times and the choice of outputs are guesses: check every line.
# Use it with `hsc synth MODEL --io THIS_FILE --out DIR --emit c,st,plcopen`.
";
const SETTINGS: &str = "\
[scan]
# order = []      # controllable events to try before the others
# immediate = []  # uncontrollable events that happen as soon as the plant can do them
# external = []   # events that a scan leaves alone
";
/// The choices of a value that the search for one initial state may make.
const MAX_ATTEMPTS: usize = 1_000_000;

/// The text of an I/O table in which each uncontrollable event of `model` has a source.
pub fn first_table(model: &Model) -> String {
    let mut table = Guess {
        model,
        without_source: events_that_need_a_source(model).into_iter().collect(),
        names: Identifiers::ascii().ignoring_case(),
        inputs: Section::default(),
        outputs: Section::default(),
        timers: String::new(),
    };
    table.add_variables();
    let plants = || model.components().iter().filter(|it| it.role() == Role::Plant);
    let others: Vec<_> = plants().filter(|plant| !table.add_timer(plant)).collect();
    table.add_outcomes();
    others.iter().for_each(|plant| table.add_switches(plant));
    while let Some(event) = table.without_source.pop_first() {
        table.add_input(model.events().name(event), 'X', &format!("rise = {}", table.event(event)));
    }
    table.add_outputs(&others);
    let (inputs, outputs, timers) = (table.inputs.text, table.outputs.text, table.timers);
    let sections = format!("[inputs]\n{inputs}\n[outputs]\n{outputs}\n[timers]\n{timers}");
    format!("{INTRODUCTION}\n{sections}\n{SETTINGS}{}", start(model).unwrap_or_default())
}

/// The key `start` with one initial state, if the model leaves more than its inputs open.
fn start(model: &Model) -> Option<String> {
    let state = Interpreter::new(model).initial_states(1, MAX_ATTEMPTS).ok()?.pop()?;
    let inputs: BTreeSet<_> = crate::inputs(model).into_iter().map(|it| it.0).collect();
    let (mut copy, mut facts) = (ModelBuilder::from(model.clone()), Vec::new());
    for id in model.component_ids().filter(|&id| model.component(id).initial_states().len() > 1) {
        facts.push(copy.exprs_mut().in_state(id, state.state(id)));
    }
    for id in (0..model.exprs().variables().len()).map(VariableId::new) {
        if model.exprs().variable(id).initial().is_none() && !inputs.contains(&id) {
            facts.push(copy.exprs_mut().has_value(id, state.value(id)));
        }
    }
    let copy = copy.build().ok().filter(|_| !facts.is_empty())?;
    let printer = Printer::new(&copy, []);
    let facts: Vec<_> = facts.into_iter().map(|it| printer.text(it)).collect();
    let remark =
        "# The plant can start in several states. This is one of them: put in the true one.";
    Some(format!("{remark}\nstart = {}\n", quoted(&facts.join(" and "))))
}

struct Guess<'a> {
    model: &'a Model,
    without_source: BTreeSet<EventId>,
    names: Identifiers,
    inputs: Section,
    outputs: Section,
    timers: String,
}

#[derive(Default)]
struct Section {
    text: String,
    bits: usize,
    numbers: usize,
}

impl Section {
    /// Adds a row at the next free address of `size`.
    fn add(&mut self, name: &str, area: char, size: char, keys: &str) {
        let place = if size == 'X' {
            self.bits += 1;
            format!("{}.{}", (self.bits - 1) / 8, (self.bits - 1) % 8)
        } else {
            // Where addresses count bytes, this keeps numbers clear of each other and of the bits.
            self.numbers += 1;
            (96 + 4 * self.numbers).to_string()
        };
        _ = writeln!(self.text, "{name} = {{ at = \"%{area}{size}{place}\", {keys} }}");
    }
}

impl Guess<'_> {
    fn event(&self, event: EventId) -> String {
        quoted(self.model.events().name(event))
    }

    fn add_input(&mut self, name: &str, size: char, keys: &str) {
        self.inputs.add(&self.names.assign(name), 'I', size, keys);
    }

    fn add_variables(&mut self) {
        for (variable, plant) in crate::inputs(self.model) {
            let variable = self.model.exprs().variable(variable);
            let size = match *variable.domain() {
                Domain::Bool => 'X',
                Domain::Int(low, high) if low < i16::MIN.into() || high > i16::MAX.into() => 'D',
                _ => 'W',
            };
            self.add_input(
                variable.name(),
                size,
                &format!("variable = {}", quoted(variable.name())),
            );
            for event in self.model.component(plant).alphabet() {
                self.without_source.remove(&event);
            }
        }
    }

    /// Takes `plant` for a timer if a name says so, and if controllable events lead to a state
    /// that one uncontrollable event leaves.
    fn add_timer(&mut self, plant: &Component) -> bool {
        let events = self.model.events();
        let (controllable, uncontrollable): (Vec<_>, Vec<_>) =
            plant.edges().partition(|edge| events.is_controllable(edge.event));
        let [timeout] = uncontrollable[..] else { return false };
        let names = format!("{} {}", plant.name(), events.name(timeout.event)).to_lowercase();
        let list = |keep: &dyn Fn(&Edge<'_>) -> bool| {
            let found: BTreeSet<_> =
                controllable.iter().filter(|it| keep(it)).map(|it| it.event).collect();
            found.into_iter().map(|it| self.event(it)).collect::<Vec<_>>()
        };
        let start = list(&|edge| edge.target == timeout.source);
        let mut cancel = list(&|edge| edge.source == timeout.source);
        cancel.retain(|event| !start.contains(event));
        if !names.contains("time")
            || start.is_empty()
            || !self.without_source.remove(&timeout.event)
        {
            return false;
        }
        let mut keys = String::new();
        for (key, events) in [("start", start), ("cancel", cancel)] {
            match &events[..] {
                [] => {}
                [only] => _ = write!(keys, "{key} = {only}, "),
                _ => _ = write!(keys, "{key} = [{}], ", events.join(", ")),
            }
        }
        let (name, timeout) = (self.names.assign(plant.name()), self.event(timeout.event));
        _ = writeln!(self.timers, "{name} = {{ {keys}timeout = {timeout}, ms = 1000 }}");
        true
    }

    /// An input for each outcome of an event that has several.
    fn add_outcomes(&mut self) {
        let (model, with_outcomes) = (self.model, events_with_sure_outcomes(self.model));
        for id in model.component_ids() {
            let automaton = model.component(id);
            let mut choices: Vec<_> = automaton.choices().map(|it| (it.1, it.0)).collect();
            choices.sort_unstable();
            for choices in choices.chunk_by(|a, b| a.0 == b.0) {
                let event = choices[0].0;
                if !with_outcomes.contains(event) || !self.without_source.remove(&event) {
                    continue;
                }
                let edges = automaton.edges().filter(|it| it.event == event);
                for target in edges.map(|it| it.target).collect::<BTreeSet<_>>() {
                    let (name, to) = state_test(automaton, target);
                    let keys = format!("rise = {{ event = {}, to = {to} }}", self.event(event));
                    self.add_input(&name, 'X', &keys);
                }
            }
        }
    }

    /// A switch for each two events that are named `...on` and `...off`, or undo each other.
    fn add_switches(&mut self, plant: &Component) {
        let events = self.model.events();
        let mut pairs = Vec::new();
        for rise in plant.alphabet() {
            let stem = events.name(rise).strip_suffix("on");
            pairs.extend(
                stem.and_then(|it| events.find(&format!("{it}off"))).map(|fall| (rise, fall)),
            );
        }
        for state in plant.initial_states().iter().map(|it| it.0).chain(plant.states()) {
            for there in plant.edges_from(state).filter(|it| it.target != state) {
                let back = plant.edges_from(there.target).filter(|it| it.target == state);
                pairs.extend(back.map(|back| (there.event, back.event)));
            }
        }
        pairs.retain(|(rise, fall)| {
            let is_free = [rise, fall].iter().all(|it| self.without_source.contains(it));
            is_free && rise != fall && [rise, fall].iter().all(|it| self.without_source.remove(it))
        });
        for &(rise, fall) in &pairs {
            let name = if pairs.len() == 1 { plant.name() } else { events.name(rise) };
            let keys = format!("rise = {}, fall = {}", self.event(rise), self.event(fall));
            self.add_input(name.strip_suffix("_on").unwrap_or(name), 'X', &keys);
        }
    }

    /// An output for each state, but an initial one, that a controllable event leads to.
    fn add_outputs(&mut self, plants: &[&Component]) {
        let mut names = Identifiers::ascii().ignoring_case();
        for plant in plants {
            let is_move = |it: &Edge<'_>| {
                self.model.events().is_controllable(it.event) && it.source != it.target
            };
            let mut states: BTreeSet<_> =
                plant.edges().filter(is_move).map(|it| it.target).collect();
            plant.initial_states().iter().for_each(|it| _ = states.remove(&it.0));
            for state in states {
                let (name, value) = state_test(plant, state);
                self.outputs.add(&names.assign(&name), 'Q', 'X', &format!("value = {value}"));
            }
        }
    }
}

/// A name for `state`, and the TOML string with the test that `automaton` is in it.
fn state_test(automaton: &Component, state: StateId) -> (String, String) {
    let (automaton, state) = (automaton.name(), automaton.state_name(state));
    let is_word =
        |it: &str| !it.is_empty() && it.chars().all(|it| it.is_alphanumeric() || it == '_');
    let test = match automaton.split('.').all(is_word) && is_word(&state) {
        true => format!("{automaton}.{state}"),
        false => format!("'{}'.'{}'", automaton.replace('\'', "''"), state.replace('\'', "''")),
    };
    (format!("{automaton}_{state}"), quoted(&test))
}

/// `text` as a TOML string, which differs from one of JSON in a single character.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}
