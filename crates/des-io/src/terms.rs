//! What readers and writers of expressions need to know about them.

use std::collections::BTreeSet;

use des_core::{Domain, ExprId, Exprs, Node, SymbolId};
use rustc_hash::FxHashSet;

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
