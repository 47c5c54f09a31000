//! Identifiers for everything that generated code names.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use des_core::{ComponentId, Domain, ExprId, Exprs, Model, Node, Role, StateId, SymbolId};
use des_io::Identifiers;

/// C99 promises to tell external names apart by their first 31 characters.
const MAX_PREFIX_LENGTH: usize = 20;
const MAX_NAME_LENGTH: usize = 80;
/// A plant of up to this many states gets a constant for each.
const MAX_NAMED_STATES: usize = 256;

/// The variable part of each identifier: it follows a word such as `event_`, so no keyword can
/// come up. Both languages use the same, so they differ in more than case and have no `__`.
pub(super) struct Names {
    /// What every public name starts with, in lower case.
    pub(super) prefix: String,
    pub(super) events: Vec<String>,
    pub(super) automata: Vec<String>,
    pub(super) variables: Vec<String>,
    pub(super) states: BTreeMap<(ComponentId, StateId), String>,
    pub(super) literals: BTreeMap<SymbolId, String>,
}

/// A number that generated code names.
pub(super) struct Constant {
    /// The first word of its name.
    pub(super) kind: &'static str,
    pub(super) name: String,
    pub(super) value: usize,
    /// What the model calls it.
    pub(super) original: String,
}

impl Names {
    /// The names for `model`, of whose expressions the code also evaluates `further`.
    pub(super) fn of(model: &Model, further: impl Iterator<Item = ExprId>) -> Self {
        let (exprs, events) = (model.exprs(), model.events());
        let read = exprs.subterms(model.all_exprs().chain(further));
        let automata = scope().assign_all(model.components().iter().map(|it| it.name()));
        let states = named_states(model, &read);
        let state_names = scope().assign_all(states.iter().map(|&(id, state)| {
            format!("{}_{}", automata[id.index()], model.component(id).state_name(state))
        }));
        let literals = literals(exprs, &read);
        let literal_names = scope().assign_all(literals.iter().map(|&it| exprs.symbol_name(it)));
        Self {
            prefix: prefix(model.name()),
            events: scope().assign_all(events.ids().map(|event| events.name(event))),
            automata,
            variables: scope().assign_all(exprs.variables().iter().map(|it| it.name())),
            states: states.into_iter().zip(state_names).collect(),
            literals: literals.into_iter().zip(literal_names).collect(),
        }
    }

    /// The numbers of automata, states, variables and literals, in that order.
    pub(super) fn constants(&self, model: &Model) -> Vec<Constant> {
        let constant = |kind, name: &String, value, original: &str| Constant {
            kind,
            name: name.clone(),
            value,
            original: original.to_owned(),
        };
        let automata = (self.automata.iter().zip(model.components()).enumerate())
            .map(|(at, (name, automaton))| constant("automaton", name, at, automaton.name()));
        let states = self.states.iter().map(|(&(id, state), name)| {
            constant("state", name, state.index(), &model.component(id).state_name(state))
        });
        let variables = (self.variables.iter().zip(model.exprs().variables()).enumerate())
            .map(|(at, (name, variable))| constant("variable", name, at, variable.name()));
        let literals = self.literals.iter().map(|(&symbol, name)| {
            constant("value", name, symbol.index(), model.exprs().symbol_name(symbol))
        });
        automata.chain(states).chain(variables).chain(literals).collect()
    }
}

/// The states that code or its user needs: those that are read, chosen from, or in a small plant.
fn named_states(model: &Model, read: &[ExprId]) -> BTreeSet<(ComponentId, StateId)> {
    let mut states = BTreeSet::new();
    for id in model.component_ids() {
        let automaton = model.component(id);
        if automaton.role() == Role::Plant && automaton.state_count() <= MAX_NAMED_STATES {
            states.extend(automaton.states().map(|state| (id, state)));
        } else if automaton.initial_states().len() > 1 {
            states.extend(automaton.initial_states().iter().map(|&(state, _)| (id, state)));
        }
    }
    states.extend(read.iter().filter_map(|&expr| match *model.exprs().node(expr) {
        Node::InState(id, state) => Some((id, state)),
        _ => None,
    }));
    states
}

fn literals(exprs: &Exprs, read: &[ExprId]) -> BTreeSet<SymbolId> {
    let declared = exprs.variables().iter().flat_map(|variable| match variable.domain() {
        Domain::Enum(symbols) => &symbols[..],
        _ => &[],
    });
    let written = read.iter().filter_map(|&expr| match *exprs.node(expr) {
        Node::Symbol(symbol) => Some(symbol),
        _ => None,
    });
    declared.copied().chain(written).collect()
}

/// A scope for the variable parts of identifiers.
pub(super) fn scope() -> Identifiers {
    Identifiers::new(|name| words(name, MAX_NAME_LENGTH)).ignoring_case()
}

fn prefix(model_name: &str) -> String {
    let name = words(model_name, MAX_PREFIX_LENGTH).to_lowercase();
    // In Structured Text, these words start the names of constants and inputs.
    let is_taken = ["automaton", "state", "variable", "value", "start"]
        .iter()
        .any(|&word| name.split('_').next() == Some(word));
    if is_taken || name.starts_with(|it: char| it.is_ascii_digit()) {
        return words(&format!("hsc_{name}"), MAX_PREFIX_LENGTH);
    }
    name
}

/// The letters and digits of `name`, with one `_` between runs of them. A letter outside ASCII
/// becomes its code point, so that an identifier does not depend on the names around it.
fn words(name: &str, max_length: usize) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_ascii_alphanumeric() {
            words.push(letter);
        } else if letter.is_alphanumeric() {
            _ = write!(words, "u{:04X}", u32::from(letter));
        } else if !words.is_empty() && !words.ends_with('_') {
            words.push('_');
        }
    }
    words.truncate(max_length);
    match words.trim_end_matches('_') {
        "" => "unnamed".to_owned(),
        words => words.to_owned(),
    }
}
