//! Enumeration types. A model has only literals, and CIF wants each in exactly one type.

use des_core::{Domain, ExprId, Model, Node, SymbolId, Update};
use rustc_hash::FxHashMap;

use super::layout::{Layout, Member};
use crate::Error;
use crate::terms::possible_literals;

/// Literals that meet in a domain, a comparison or an assignment belong to one type.
#[derive(Default)]
pub(super) struct Enums {
    /// The name and the literals of each type.
    pub(super) types: Vec<(Member, Vec<SymbolId>)>,
    /// For each literal, the position of its type and its name.
    pub(super) literals: FxHashMap<SymbolId, (usize, Member)>,
    /// For each enumeration value, a literal of its type.
    samples: FxHashMap<ExprId, SymbolId>,
}

/// A union-find forest over literals, which also remembers the order they came up in.
#[derive(Default)]
struct Classes {
    parents: FxHashMap<SymbolId, SymbolId>,
    order: Vec<SymbolId>,
}

impl Classes {
    fn root(&mut self, mut symbol: SymbolId) -> SymbolId {
        self.parents.entry(symbol).or_insert_with(|| {
            self.order.push(symbol);
            symbol
        });
        while self.parents[&symbol] != symbol {
            let above = self.parents[&self.parents[&symbol]];
            self.parents.insert(symbol, above);
            symbol = above;
        }
        symbol
    }

    fn join(&mut self, one: SymbolId, other: SymbolId) -> SymbolId {
        let (root, other) = (self.root(one), self.root(other));
        self.parents.insert(other, root);
        root
    }
}

impl Enums {
    pub(super) fn new(model: &Model, layout: &mut Layout) -> Result<Self, Error> {
        let (exprs, mut classes, mut enums) = (model.exprs(), Classes::default(), Self::default());
        let mut hints = Vec::new();
        for variable in exprs.variables() {
            if let Domain::Enum(symbols) = variable.domain() {
                symbols.iter().for_each(|&it| _ = classes.join(symbols[0], it));
                hints.push((symbols[0], variable.name()));
            }
        }
        for expr in exprs.subterms(model.all_exprs()) {
            let sample = match *exprs.node(expr) {
                Node::Symbol(symbol) => Some(classes.root(symbol)),
                Node::Variable(variable) => match exprs.variable(variable).domain() {
                    Domain::Enum(symbols) => Some(symbols[0]),
                    _ => None,
                },
                Node::Compare(_, one, other) | Node::If(_, one, other) => {
                    let pair = enums.samples.get(&one).zip(enums.samples.get(&other));
                    let joined = pair.map(|(&one, &other)| classes.join(one, other));
                    joined.filter(|_| matches!(exprs.node(expr), Node::If(..)))
                }
                _ => None,
            };
            enums.samples.extend(sample.map(|sample| (expr, sample)));
        }
        let edges = model.components().iter().filter(|it| !it.is_plain()).flat_map(|it| it.edges());
        edges.flat_map(|edge| edge.updates).try_for_each(|update| check_fits(model, update))?;

        let hints: FxHashMap<_, _> =
            hints.iter().rev().map(|it| (classes.root(it.0), it.1)).collect();
        let mut positions = FxHashMap::default();
        for symbol in classes.order.clone() {
            let root = classes.root(symbol);
            let at = *positions.entry(root).or_insert(enums.types.len());
            if at == enums.types.len() {
                let hint = hints.get(&root).unwrap_or(&"other");
                enums.types.push((layout.invent(&format!("{hint}_values")), Vec::new()));
            }
            enums.types[at].1.push(symbol);
            enums.literals.insert(symbol, (at, layout.declare(exprs.symbol_name(symbol), false)));
        }
        Ok(enums)
    }

    /// The name and the literals of the type that `literal` belongs to.
    pub(super) fn type_of_literal(&self, literal: SymbolId) -> &(Member, Vec<SymbolId>) {
        &self.types[self.literals[&literal].0]
    }

    pub(super) fn type_of(&self, expr: ExprId) -> &Member {
        &self.type_of_literal(self.samples[&expr]).0
    }
}

/// Leaving the domain is a violation in a model, but in CIF a type error or nothing at all.
fn check_fits(model: &Model, update: &Update) -> Result<(), Error> {
    let (exprs, variable) = (model.exprs(), model.exprs().variable(update.variable));
    let Domain::Enum(symbols) = variable.domain() else { return Ok(()) };
    let mut strangers = possible_literals(exprs, update.value);
    symbols.iter().for_each(|it| _ = strangers.remove(it));
    strangers.first().map_or(Ok(()), |&stranger| {
        let (name, literal) = (variable.name(), exprs.symbol_name(stranger));
        Err(Error::new(format_args!(
            "CIF cannot hold an assignment of `{literal}` to `{name}`, which has no such value"
        )))
    })
}
