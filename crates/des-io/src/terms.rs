//! What readers and writers of expressions need to know about them.

use std::collections::{BTreeMap, BTreeSet};

use des_core::{
    Comparison, ComponentId, Domain, Edge, ExprError, ExprId, Exprs, Node, Operator, SymbolId,
    Type, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// The literals that the enumeration value `expr` may come to.
pub(crate) fn possible_literals(exprs: &Exprs, expr: ExprId) -> BTreeSet<SymbolId> {
    let (mut found, mut seen, mut pending) = (BTreeSet::new(), FxHashSet::default(), vec![expr]);
    while let Some(expr) = pending.pop() {
        match *exprs.node(expr) {
            Node::Symbol(symbol) => _ = found.insert(symbol),
            Node::Variable(variable) => {
                if let Domain::Enum(symbols) = exprs.variable(variable).domain() {
                    found.extend(symbols);
                }
            }
            Node::If(_, then, otherwise) => {
                pending.extend([then, otherwise].into_iter().filter(|&it| seen.insert(it)));
            }
            _ => {}
        }
    }
    found
}

/// Whether `value` lies in the domain of `variable`.
pub(crate) fn in_domain(
    exprs: &mut Exprs,
    variable: VariableId,
    mut value: ExprId,
) -> Result<ExprId, ExprError> {
    let mut tests = Vec::new();
    match (exprs.variable(variable).domain().clone(), exprs.type_of(value)) {
        (Domain::Int(low, high), Type::Int(least, most)) => {
            let bounds;
            (value, bounds) =
                without_offset(exprs, value, [low, high]).unwrap_or((value, [low, high]));
            tests.extend(
                (least < low).then_some((Comparison::GreaterOrEqual, Node::Int(bounds[0]))),
            );
            tests.extend((most > high).then_some((Comparison::LessOrEqual, Node::Int(bounds[1]))));
        }
        (Domain::Enum(symbols), _) => {
            let mut strangers = possible_literals(exprs, value);
            symbols.iter().for_each(|it| _ = strangers.remove(it));
            tests.extend(strangers.into_iter().map(|it| (Comparison::NotEqual, Node::Symbol(it))));
        }
        _ => {}
    }
    let mut operands = Vec::new();
    for (how, bound) in tests {
        let bound = exprs.add(bound)?;
        operands.push(exprs.add(Node::Compare(how, value, bound))?);
    }
    Ok(exprs.and(operands))
}

/// Turns bounds on `x + 1` into bounds on `x`, which read better and which ESCET can take.
fn without_offset(exprs: &Exprs, value: ExprId, bounds: [i32; 2]) -> Option<(ExprId, [i32; 2])> {
    let (inverse, rest, offset) = match *exprs.node(value) {
        Node::Arithmetic(Operator::Add, rest, offset) => (Operator::Subtract, rest, offset),
        Node::Arithmetic(Operator::Subtract, rest, offset) => (Operator::Add, rest, offset),
        _ => return None,
    };
    let [low, high] = bounds.map(|bound| inverse.apply(bound, exprs.constant(offset)?));
    Some((rest, [low?, high?]))
}

/// The operands of `predicate` if it is a conjunction, at any depth, or else itself.
pub(crate) fn conjuncts(exprs: &Exprs, predicate: ExprId) -> Vec<ExprId> {
    let (mut found, mut pending) = (Vec::new(), vec![predicate]);
    let mut seen = FxHashSet::from_iter([ExprId::TRUE]);
    while let Some(expr) = pending.pop() {
        match exprs.node(expr) {
            _ if !seen.insert(expr) => {}
            Node::And(operands) => pending.extend(operands.iter().rev()),
            _ => found.push(expr),
        }
    }
    found
}

/// Tries predicates on every value of what they read, with a bounded effort over all calls.
pub(crate) struct Search {
    steps_left: usize,
}

impl Default for Search {
    fn default() -> Self {
        Self { steps_left: 20_000_000 }
    }
}

impl Search {
    /// Whether two edges of one state and event differ in effect, and might both be possible.
    pub(crate) fn may_conflict(&mut self, exprs: &Exprs, one: &Edge<'_>, other: &Edge<'_>) -> bool {
        (one.target, one.updates) != (other.target, other.updates)
            && self.can_hold(exprs, &[one.guard, other.guard]) != Some(false)
    }

    /// Whether `predicates` can all hold at once, if that is quick to tell. A component may be
    /// taken to have one more state than they mention.
    pub(crate) fn can_hold(&mut self, exprs: &Exprs, predicates: &[ExprId]) -> Option<bool> {
        let parts: FxHashSet<_> = predicates.iter().flat_map(|&it| conjuncts(exprs, it)).collect();
        self.spend(8 + parts.len())?;
        let is_denied = |&part: &ExprId| match *exprs.node(part) {
            Node::Not(denied) => conjuncts(exprs, denied).iter().all(|it| parts.contains(it)),
            _ => part == ExprId::FALSE,
        };
        if parts.iter().any(is_denied) {
            return Some(false);
        }
        let terms = exprs.subterms(predicates.iter().copied());
        self.spend(terms.len())?;
        let mut sizes = BTreeMap::new();
        for &term in &terms {
            let (read, size) = match *exprs.node(term) {
                Node::Variable(it) => (Read::Value(it), exprs.variable(it).domain().size()),
                Node::InState(it, state) => (Read::State(it), state.index() as u64 + 2),
                _ => continue,
            };
            sizes.entry(read).and_modify(|it| *it = size.max(*it)).or_insert(size);
        }
        // A trial is a number whose digits are the positions of the values.
        let (mut digits, mut trials) = (BTreeMap::new(), 1u64);
        for (read, size) in sizes {
            digits.insert(read, (trials, size));
            trials = trials.checked_mul(size).filter(|&it| it <= 1 << 20)?;
        }
        let mut values = FxHashMap::default();
        for trial in 0..trials {
            self.spend(terms.len())?;
            let position = |read| trial / digits[&read].0 % digits[&read].1;
            for &term in &terms {
                let value = value_of(exprs, term, position, |operand| values[&operand])?;
                values.insert(term, value);
            }
            if predicates.iter().all(|it| values[it] == 1) {
                return Some(true);
            }
        }
        Some(false)
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.saturating_sub(steps);
        (self.steps_left > 0).then_some(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Read {
    State(ComponentId),
    Value(VariableId),
}

fn value_of(
    exprs: &Exprs,
    term: ExprId,
    position: impl Fn(Read) -> u64,
    of: impl Fn(ExprId) -> i32,
) -> Option<i32> {
    match *exprs.node(term) {
        Node::Bool(_) | Node::Int(_) | Node::Symbol(_) => exprs.constant(term),
        Node::Variable(it) => Some(exprs.variable(it).domain().value(position(Read::Value(it)))),
        Node::InState(it, state) => {
            Some((position(Read::State(it)) == state.index() as u64).into())
        }
        Node::Not(operand) => Some(1 - of(operand)),
        Node::And(ref operands) => operands.iter().map(|&it| of(it)).min(),
        Node::Or(ref operands) => operands.iter().map(|&it| of(it)).max(),
        Node::Compare(how, left, right) => Some(how.holds(of(left), of(right)).into()),
        Node::Arithmetic(how, left, right) => how.apply(of(left), of(right)),
        Node::If(test, then, otherwise) => Some(of(if of(test) == 1 { then } else { otherwise })),
    }
}
