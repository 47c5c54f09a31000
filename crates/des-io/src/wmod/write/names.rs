//! The identifiers of a module. Events, components, variables and literals share one scope.

use des_core::{Domain, Node, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use crate::Identifiers;
use crate::original_names::{Renamings, state_identifiers};

/// An automaton that stands for a condition may have a whole formula as its name.
const MAX_LENGTH: usize = 80;

pub(super) struct Names {
    pub(super) events: Vec<String>,
    pub(super) components: Vec<String>,
    pub(super) states: Vec<Vec<String>>,
    pub(super) variables: Vec<String>,
    pub(super) literals: FxHashMap<SymbolId, String>,
    pub(super) renamings: Renamings,
}

fn scope() -> Identifiers {
    let scope = Identifiers::new(|name| {
        let legal = |it: char| if it.is_ascii_alphanumeric() || it == ':' { it } else { '_' };
        let needs_prefix = !name.starts_with(|it: char| !it.is_ascii_digit() && it != ':');
        needs_prefix
            .then_some('_')
            .into_iter()
            .chain(name.chars().map(legal).take(MAX_LENGTH))
            .collect()
    });
    scope.reserving(["true", "false"])
}

impl Names {
    pub(super) fn new(plan: &Plan) -> Self {
        let exprs = &plan.exprs;
        let states: Vec<_> =
            plan.components.iter().map(|it| state_identifiers(it, &mut scope())).collect();
        let on_variables = plan.initial.iter().chain(&plan.marked).flatten().copied();
        let terms =
            exprs.subterms(plan.components.iter().flat_map(|it| it.exprs()).chain(on_variables));
        let (mut symbols, mut tested_states) = (Vec::new(), Vec::new());
        for term in terms {
            match *exprs.node(term) {
                Node::Symbol(symbol) => symbols.push(symbol),
                Node::InState(id, state) => tested_states.push(&states[id.index()][state.index()]),
                _ => {}
            }
        }
        for variable in exprs.variables() {
            if let Domain::Enum(values) = variable.domain() {
                symbols.extend(values);
            }
        }
        symbols.sort_unstable();
        symbols.dedup();

        // Guards never name events, so only the rest must differ from the states that they test.
        let mut renamings = Renamings::default();
        let mut scope = scope();
        let mut assign = |scope: &mut Identifiers, originals: Vec<&str>| {
            let (written, mut seen) = (scope.assign_all(&originals), FxHashSet::default());
            for (written, original) in written.iter().zip(originals).filter(|it| seen.insert(it.1))
            {
                renamings.add(written, original);
            }
            written
        };
        let events = assign(&mut scope, plan.events.ids().map(|it| plan.events.name(it)).collect());
        let mut scope = scope.reserving(tested_states);
        let variables = assign(&mut scope, exprs.variables().iter().map(|it| it.name()).collect());
        let components = assign(&mut scope, plan.components.iter().map(|it| it.name()).collect());
        let literals =
            assign(&mut scope, symbols.iter().map(|&it| exprs.symbol_name(it)).collect());
        for ((name, component), states) in components.iter().zip(&plan.components).zip(&states) {
            renamings.add_states(name, component, states);
        }
        let literals = symbols.into_iter().zip(literals).collect();
        Self { events, components, states, variables, literals, renamings }
    }
}
