//! Input variables, to which the environment may give any value at any time.
//!
//! A model has no word for them. Each gets a plant of its own name, with one state, whose
//! uncontrollable events change it: `x=0`, `x=1` and so on, or for a wide range the one event `x=?`.

use des_core::{
    Comparison, Component, ComponentBuilder, ComponentId, Domain, EventId, ExprError, ExprId,
    Exprs, Model, ModelBuilder, Node, Operator, Role, SymbolId, Update, VariableId,
};
use rustc_hash::FxHashSet;

use crate::Error;

/// Up to this many values each have an event. Result files name those events, so it cannot change.
const MAX_NAMED_VALUES: u64 = 1024;
/// The most values that a plant lists one by one.
const MAX_LISTED_VALUES: u64 = 1 << 16;

/// The input variables of `model`, each with the plant that stands for its environment.
///
/// The environment may set such a variable to any value of its domain that the plant invariants
/// allow. With up to 1,024 values, the event `x=3` sets `x` to 3. With more, the plant has the one
/// event `x=?`, whose outcomes reach every such value in a few steps.
pub fn inputs(model: &Model) -> Vec<(VariableId, ComponentId)> {
    let mut users = vec![0_usize; model.events().len()];
    let plants = model.components().iter().filter(|it| it.role() == Role::Plant);
    plants.flat_map(Component::alphabet).for_each(|event| users[event.index()] += 1);
    let input = |(at, writers): (usize, Vec<ComponentId>)| {
        let &[id] = &writers[..] else { return None };
        let (variable, plant, events) = (VariableId::new(at), model.component(id), model.events());
        let name = model.exprs().variable(variable).name();
        let is_change = |event: EventId| {
            events.name(event).strip_prefix(name).is_some_and(|it| it.starts_with('='))
                && !events.is_controllable(event)
                && users[event.index()] == 1
        };
        let is_input = (plant.name(), plant.role(), plant.state_count()) == (name, Role::Plant, 1)
            && plant.alphabet().iter().all(is_change)
            && plant
                .edges()
                .all(|edge| matches!(edge.updates, [only] if only.variable == variable));
        is_input.then_some((variable, id))
    };
    model.writers().into_iter().enumerate().filter_map(input).collect()
}

/// Declares the events of the input `variable`, and gives its plant. `invariants` are the
/// [subterms](Exprs::subterms) of the plant invariants.
pub(crate) fn environment(
    model: &mut ModelBuilder,
    variable: VariableId,
    invariants: &[ExprId],
) -> Result<Component, Error> {
    let declared = model.exprs().variable(variable).clone();
    let (name, domain) = (declared.name(), declared.domain());
    let mut plant = ComponentBuilder::new(name, Role::Plant);
    let state = plant.state("0");
    plant.set_initial(state, true);
    plant.set_marked(state, true);
    let mut add = |event, (guard, value)| {
        plant.guarded_edge(state, event, state, guard, vec![Update { variable, value }]);
    };
    if domain.size() <= MAX_NAMED_VALUES {
        for value in (0..domain.size()).map(|at| domain.value(at)) {
            let shown = match domain {
                Domain::Bool => (value != 0).to_string(),
                Domain::Int(..) => value.to_string(),
                Domain::Enum(_) => model.exprs().symbol_name(SymbolId::new(value as usize)).into(),
            };
            let event = model.events_mut().add(&format!("{name}={shown}"), false);
            add(event.map_err(Error::new)?, change_to(model.exprs_mut(), variable, value));
        }
        return Ok(plant.build());
    }
    let event = model.events_mut().add(&format!("{name}=?"), false).map_err(Error::new)?;
    let exprs = model.exprs_mut();
    match spanning_changes(exprs, variable, invariants) {
        Ok(Some(changes)) => changes.into_iter().for_each(|change| add(event, change)),
        _ if domain.size() <= MAX_LISTED_VALUES => {
            (0..domain.size())
                .for_each(|at| add(event, change_to(exprs, variable, domain.value(at))));
        }
        Err(cause) => return Err(Error::new(format_args!("in the steps of `{name}`: {cause}"))),
        Ok(None) => {
            let message = format!(
                "`{name}` has more than {MAX_LISTED_VALUES} values, so a plant invariant may only \
                 compare it, or a sum of it, with other values"
            );
            return Err(Error::new(message));
        }
    }
    Ok(plant.build())
}

/// The guard and the new value of an edge.
type Change = (ExprId, ExprId);

fn change_to(exprs: &mut Exprs, variable: VariableId, value: i32) -> Change {
    let has_it = exprs.has_value(variable, value);
    (exprs.not(has_it), exprs.literal(variable, value))
}

/// A few changes that, repeated, lead from any value to any other that the invariants allow.
///
/// The allowed values form intervals. One change jumps to the top of each, and the others step down
/// by powers of two. Each is a change that the environment can make, and nothing else moves
/// meanwhile, so the same states are reached as with a change for each value.
fn spanning_changes(
    exprs: &mut Exprs,
    variable: VariableId,
    invariants: &[ExprId],
) -> Result<Option<Vec<Change>>, ExprError> {
    let &Domain::Int(low, high) = exprs.variable(variable).domain() else { return Ok(None) };
    let read = exprs.add(Node::Variable(variable))?;
    let Some(borders) = borders(exprs, read, invariants)? else { return Ok(None) };
    let mut changes = vec![change_to(exprs, variable, high)];
    let one = exprs.add(Node::Int(1))?;
    for border in borders {
        for top in [border, exprs.add(Node::Arithmetic(Operator::Subtract, border, one))?] {
            let differs = exprs.add(Node::Compare(Comparison::NotEqual, read, top))?;
            let fits = crate::terms::in_domain(exprs, variable, top)?;
            changes.push((exprs.and([differs, fits]), top));
        }
    }
    let steps = (0..31).map(|power| 1 << power);
    for step in steps.take_while(|&it| low.checked_add(it).is_some_and(|sum| sum <= high)) {
        let [least, step] = [exprs.add(Node::Int(low + step))?, exprs.add(Node::Int(step))?];
        changes.push((
            exprs.add(Node::Compare(Comparison::GreaterOrEqual, read, least))?,
            exprs.add(Node::Arithmetic(Operator::Subtract, read, step))?,
        ));
    }
    Ok(Some(changes))
}

/// The values of the variable `read` at which a comparison in `invariants` may change its outcome,
/// or none if they use it in another way than that.
fn borders(
    exprs: &mut Exprs,
    read: ExprId,
    invariants: &[ExprId],
) -> Result<Option<Vec<ExprId>>, ExprError> {
    // The terms whose values depend on the variable, and those of them that hold it exactly once.
    let (mut readers, mut sums) = (FxHashSet::from_iter([read]), FxHashSet::from_iter([read]));
    let mut borders = Vec::new();
    for &term in invariants {
        let node = exprs.node(term).clone();
        if !node.operands().any(|it| readers.contains(&it)) {
            continue;
        }
        readers.insert(term);
        let is_pair = |sum, other| sums.contains(&sum) && !readers.contains(&other);
        match node {
            _ if !node.operands().any(|it| sums.contains(&it)) => {}
            Node::Arithmetic(Operator::Add | Operator::Subtract, left, right)
                if is_pair(left, right) || is_pair(right, left) =>
            {
                sums.insert(term);
            }
            Node::Compare(_, left, right) if is_pair(left, right) => {
                borders.push(solved(exprs, left, right, &sums)?);
            }
            Node::Compare(_, left, right) if is_pair(right, left) => {
                borders.push(solved(exprs, right, left, &sums)?);
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(borders))
}

/// The value of the variable in `sum` that makes it equal to `value`.
fn solved(
    exprs: &mut Exprs,
    mut sum: ExprId,
    mut value: ExprId,
    sums: &FxHashSet<ExprId>,
) -> Result<ExprId, ExprError> {
    while let Node::Arithmetic(operator, left, right) = *exprs.node(sum) {
        let node;
        (sum, node) = match (operator, sums.contains(&left)) {
            (Operator::Add, true) => (left, Node::Arithmetic(Operator::Subtract, value, right)),
            (Operator::Add, false) => (right, Node::Arithmetic(Operator::Subtract, value, left)),
            (_, true) => (left, Node::Arithmetic(Operator::Add, value, right)),
            (_, false) => (right, Node::Arithmetic(Operator::Subtract, left, value)),
        };
        value = exprs.add(node)?;
    }
    Ok(value)
}
