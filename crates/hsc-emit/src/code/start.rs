//! Where generated code starts.

use des_core::{
    Comparison, Domain, ExprId, Exprs, Interpreter, Model, Node, Type, Valuation, VariableId,
};

use super::names::Names;
use super::program::Slot;

/// Past this effort to show that a start is the only one, the user is asked for it.
pub(super) const MAX_ATTEMPTS: usize = 100_000;

/// The initial states of a deployed model.
pub(super) struct Start {
    /// The start, but for the choices.
    pub(super) fixed: Valuation,
    /// What the user must supply. There is nothing unless the plant has several initial states.
    pub(super) choices: Vec<Choice>,
    /// Whether a state whose choices are within their bounds is initial and accepted by the
    /// controller. The plant invariants must hold as well.
    pub(super) acceptable: ExprId,
}

/// An automaton or a variable that can start in several ways.
pub(super) struct Choice {
    /// `automaton` or `variable`.
    pub(super) kind: &'static str,
    /// The array that holds it: `automata` or `variables`.
    pub(super) array: &'static str,
    pub(super) slot: Slot,
    pub(super) name: String,
    /// Expressions are safe to evaluate between these, both included.
    pub(super) bounds: (i32, i32),
}

impl Start {
    /// `exprs` extends those of `model`.
    pub(super) fn of(model: &Model, names: &Names, exprs: &mut Exprs) -> Self {
        let mut interpreter = Interpreter::new(model);
        let (fixed, accepted) = match interpreter.initial_states(2, MAX_ATTEMPTS).as_deref() {
            Ok([]) => (Valuation::first(model), false),
            Ok([only]) => (only.clone(), interpreter.holds(model.controller_initial(), only)),
            _ => return Self::with_choices(model, names, exprs),
        };
        Self { fixed, choices: Vec::new(), acceptable: accepted.into() }
    }

    fn with_choices(model: &Model, names: &Names, exprs: &mut Exprs) -> Self {
        let (mut fixed, mut choices) = (Valuation::first(model), Vec::new());
        let mut demands = model.initial_predicates().to_vec();
        demands.push(model.controller_initial());
        for (id, name) in model.component_ids().zip(&names.automata) {
            let starts = model.component(id).initial_states();
            if let [(state, predicate)] = *starts {
                fixed.set_state(id, state);
                demands.push(predicate);
                continue;
            }
            let mut ways = Vec::new();
            for &(state, predicate) in starts {
                let is_there = exprs.in_state(id, state);
                ways.push(exprs.and([is_there, predicate]));
            }
            demands.push(exprs.or(ways));
            let bounds = (0, model.component(id).state_count() as i32 - 1);
            choices.push(Choice {
                kind: "automaton",
                array: "automata",
                slot: Slot::Automaton(id),
                name: name.clone(),
                bounds,
            });
        }
        for (at, name) in names.variables.iter().enumerate() {
            let id = VariableId::new(at);
            let variable = model.exprs().variable(id);
            if let Some(value) = variable.initial() {
                fixed.set_value(id, value);
                continue;
            }
            let read = exprs.add(Node::Variable(id)).expect("a variable has a type");
            demands.push(is_within(exprs, read, variable.domain()));
            choices.push(Choice {
                kind: "variable",
                array: "variables",
                slot: Slot::Variable(id),
                name: name.clone(),
                bounds: bounds(variable.domain()),
            });
        }
        Self { fixed, choices, acceptable: exprs.and(demands) }
    }
}

/// The least and the greatest number that stands for a value of `domain`.
pub(super) fn bounds(domain: &Domain) -> (i32, i32) {
    match *domain {
        Domain::Bool => (0, 1),
        Domain::Int(low, high) => (low, high),
        Domain::Enum(ref all) => (0, all.iter().map(|it| it.index() as i32).max().unwrap_or(0)),
    }
}

/// The predicate that `value` lies in `domain`, leaving out what its type already says.
pub(super) fn is_within(exprs: &mut Exprs, value: ExprId, domain: &Domain) -> ExprId {
    let value_type = exprs.type_of(value);
    let mut compare = |how, constant| {
        let constant = exprs.add(constant).expect("a constant has a type");
        exprs.add(Node::Compare(how, value, constant)).expect("a value has its domain's type")
    };
    match (domain, value_type) {
        (&Domain::Int(low, high), Type::Int(least, most)) => {
            let above = (least < low).then(|| compare(Comparison::GreaterOrEqual, Node::Int(low)));
            let below = (most > high).then(|| compare(Comparison::LessOrEqual, Node::Int(high)));
            exprs.and(above.into_iter().chain(below))
        }
        (Domain::Enum(symbols), _) => {
            let is_one: Vec<_> =
                symbols.iter().map(|&it| compare(Comparison::Equal, Node::Symbol(it))).collect();
            exprs.or(is_one)
        }
        _ => ExprId::TRUE,
    }
}
