//! States and causes in words.

use des_core::{
    Cause, ComponentId, Domain, EventId, ExprId, Interpreter, Model, Node, Role, SymbolId,
    Valuation, VariableId,
};
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::text::{self, clipped};

/// A predicate of more operations than this is not written out.
const MAX_PREDICATE_SIZE: usize = 400;
/// A reason shows this much of a predicate, and this many of the values that it reads.
const MAX_PREDICATE_LENGTH: usize = 400;
const MAX_VALUES: usize = 16;

/// Who objects to an event, and in what state.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reason {
    /// `plant`, `supervisor`, `guard` and so on.
    pub kind: &'static str,
    /// The name of the automaton, the rule or the variable.
    pub name: String,
    /// All of it, as a phrase.
    pub text: String,
}

impl Reason {
    /// `cause` of a step on `event` between two states. A start has no event, and one state twice.
    pub(super) fn new(
        model: &Model,
        interpreter: &mut Interpreter<'_>,
        cause: Cause,
        event: Option<EventId>,
        [before, after]: [&Valuation; 2],
    ) -> Self {
        let mut needs = |predicate, state| unmet(model, interpreter, predicate, state);
        let (kind, name, detail) = match cause {
            Cause::Unused => {
                let text = "the model, where no automaton has it".to_owned();
                return Self { kind: "model", name: model.name().to_owned(), text };
            }
            Cause::Component(id) => {
                let (automaton, state) = (model.component(id), before.state(id));
                let edges = event.into_iter().flat_map(|event| automaton.edges_on(state, event));
                let guards: Vec<_> = edges.map(|edge| needs(edge.guard, before)).collect();
                let mut detail = format!(" in state `{}`", automaton.state_name(state));
                if !guards.is_empty() {
                    detail += &format!(", which needs {}", guards.join(", or else "));
                }
                (automaton.role().noun(), automaton.name(), detail)
            }
            Cause::Forbidden(id) => {
                let automaton = model.component(id);
                let detail = format!(
                    ", whose state `{}` is forbidden",
                    automaton.state_name(after.state(id))
                );
                (automaton.role().noun(), automaton.name(), detail)
            }
            Cause::Condition(at) => {
                let condition = &model.conditions()[at];
                let (name, needs) = (condition.name(), needs(condition.needs(), before));
                if name == "guard" && condition.role().is_controller() {
                    let text = match condition.needs() {
                        ExprId::FALSE => "its guard, which never allows it".to_owned(),
                        _ => format!("its guard, which needs {needs}"),
                    };
                    return Self { kind: "guard", name: name.to_owned(), text };
                }
                // A condition with no name of its own goes by its text, which need not be repeated.
                match needs
                    .rsplit_once(" (but ")
                    .filter(|(predicate, _)| name.ends_with(&format!(" needs {predicate}")))
                {
                    Some((_, values)) => ("condition", name, format!(" (but {values}")),
                    None => ("condition", name, format!(", which needs {needs}")),
                }
            }
            Cause::Invariant(at) => {
                let invariant = &model.invariants()[at];
                (
                    "invariant",
                    invariant.name(),
                    format!(", which needs {}", needs(invariant.holds(), after)),
                )
            }
            Cause::Range(id) => {
                let detail =
                    format!(", which would leave its range from {}", value_name(model, id, before));
                ("variable", model.exprs().variable(id).name(), detail)
            }
        };
        Self { kind, name: name.to_owned(), text: format!("{kind} `{}`{detail}", text::name(name)) }
    }

    pub(super) fn list(reasons: &[Self]) -> String {
        reasons.iter().map(|reason| reason.text.as_str()).collect::<Vec<_>>().join("; and ")
    }
}

/// The part of a false `predicate` that fails, with the values that it reads.
fn unmet(
    model: &Model,
    interpreter: &mut Interpreter<'_>,
    mut predicate: ExprId,
    state: &Valuation,
) -> String {
    let exprs = model.exprs();
    while let Node::And(operands) = exprs.node(predicate)
        && let Some(&failing) = operands.iter().find(|&&it| !interpreter.holds(it, state))
    {
        predicate = failing;
    }
    if is_large(model, predicate) {
        return "a predicate that is too large to show".to_owned();
    }
    let text = des_io::expression::to_string(model, predicate);
    let text = clipped(&text, MAX_PREDICATE_LENGTH).into_owned();
    let support = exprs.support([predicate]);
    let states = support.components.iter().map(|&id| state_pair(model, id, state));
    let values = support.variables.iter().map(|&id| value_pair(model, id, state));
    let mut read: Vec<_> =
        states.chain(values).map(|(name, value)| format!("{name}={value}")).collect();
    if read.len() > MAX_VALUES {
        read.splice(MAX_VALUES.., ["...".to_owned()]);
    }
    if read.is_empty() { text } else { format!("{text} (but {})", read.join(", ")) }
}

/// It stops at the limit, since the guards of a large system share a graph of millions of nodes.
fn is_large(model: &Model, predicate: ExprId) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![predicate]);
    while let Some(expr) = pending.pop().filter(|_| seen.len() <= MAX_PREDICATE_SIZE) {
        pending.extend(model.exprs().node(expr).operands().filter(|&it| seen.insert(it)));
    }
    seen.len() > MAX_PREDICATE_SIZE
}

pub(super) fn value_name(model: &Model, variable: VariableId, state: &Valuation) -> String {
    let value = state.value(variable);
    match model.exprs().variable(variable).domain() {
        Domain::Bool => (value != 0).to_string(),
        Domain::Int(..) => value.to_string(),
        Domain::Enum(_) => model.exprs().symbol_name(SymbolId::new(value as usize)).to_owned(),
    }
}

/// The name of an automaton or a variable, with its state or its value.
type Pair<'a> = (&'a str, String);

fn state_pair<'a>(model: &'a Model, id: ComponentId, state: &Valuation) -> Pair<'a> {
    let automaton = model.component(id);
    (automaton.name(), automaton.state_name(state.state(id)).into_owned())
}

fn value_pair<'a>(model: &'a Model, id: VariableId, state: &Valuation) -> Pair<'a> {
    (model.exprs().variable(id).name(), value_name(model, id, state))
}

fn variable_ids(model: &Model) -> impl Iterator<Item = VariableId> + use<> {
    (0..model.exprs().variables().len()).map(VariableId::new)
}

/// `state` by `plants`, `variables`, `specifications` and so on, since a supervisor has the name
/// of its specification. Groups that are empty are left out.
pub(super) fn groups<'a>(model: &'a Model, state: &Valuation) -> Vec<(String, Vec<Pair<'a>>)> {
    let group = |kind: &str| {
        let automata =
            model.component_ids().filter(|&id| model.component(id).role().noun() == kind);
        let variables = variable_ids(model).filter(|_| kind == "variable");
        let pairs = (automata.map(|id| state_pair(model, id, state)))
            .chain(variables.map(|id| value_pair(model, id, state)));
        (format!("{kind}s"), pairs.collect::<Vec<_>>())
    };
    let kinds = ["plant", "variable", "specification", "observer", "supervisor", "coordinator"];
    kinds.into_iter().map(group).filter(|(_, pairs)| !pairs.is_empty()).collect()
}

/// `NAME=VALUE` for each plant, specification and variable that a step changed.
pub(super) fn changes(model: &Model, before: &Valuation, after: &Valuation) -> Vec<String> {
    let is_modelled = |role: Role| role == Role::Plant || role.is_specification();
    let states = (model.component_ids())
        .filter(|&id| {
            before.state(id) != after.state(id) && is_modelled(model.component(id).role())
        })
        .map(|id| state_pair(model, id, after));
    let values = variable_ids(model).filter(|&id| before.value(id) != after.value(id));
    let pairs = states.chain(values.map(|id| value_pair(model, id, after)));
    pairs.map(|(name, value)| format!("{name}={value}")).collect()
}
