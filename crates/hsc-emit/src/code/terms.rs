//! Expressions as straight-line code.

use des_core::{ExprId, Exprs, Node};
use rustc_hash::FxHashMap;

/// The expressions whose values stand in the array `term`, with operands before their users.
/// Evaluating them in order needs no recursion.
///
/// Terms 0 and 1 are always `false` and `true`.
pub(super) struct Terms {
    exprs: Vec<ExprId>,
    /// What a term is first used for.
    purposes: FxHashMap<ExprId, String>,
}

impl Terms {
    /// Terms for `roots`, each with its purpose, and for their shared or deep parts.
    pub(super) fn of(exprs: &Exprs, purposes: FxHashMap<ExprId, String>) -> Self {
        let roots = || purposes.keys().copied();
        let mut terms = vec![ExprId::FALSE, ExprId::TRUE];
        terms.extend(roots().chain(exprs.definitions(roots())));
        for expr in exprs.subterms(roots()) {
            // Compilers warn when they can tell that two sides are equal, as in `a + b == b + a`.
            let node = exprs.node(expr);
            if matches!(node, Node::Compare(..))
                && node.operands().all(|side| exprs.constant(side).is_none())
            {
                let is_variable = |side: &ExprId| matches!(exprs.node(*side), Node::Variable(_));
                terms.extend(node.operands().filter(|side| !is_variable(side)));
            }
        }
        terms.sort_unstable();
        terms.dedup();
        Self { exprs: terms, purposes }
    }

    /// Terms for one predicate.
    pub(super) fn of_predicate(exprs: &Exprs, predicate: ExprId) -> Self {
        Self::of(exprs, [(predicate, String::new())].into_iter().collect())
    }

    pub(super) fn exprs(&self) -> &[ExprId] {
        &self.exprs
    }

    fn position(&self, expr: ExprId) -> Option<usize> {
        self.exprs.binary_search(&expr).ok()
    }

    /// The position of an expression that was given as a root.
    pub(super) fn root(&self, expr: ExprId) -> usize {
        self.position(expr).expect("every root is a term")
    }

    /// The position of `expr` where another term uses it, unless it is written out there.
    pub(super) fn as_operand(&self, exprs: &Exprs, expr: ExprId) -> Option<usize> {
        self.position(expr).filter(|_| exprs.node(expr).operands().next().is_some())
    }

    /// What the code for the term `expr` reads: other terms, states, variables and constants.
    pub(super) fn reads(&self, exprs: &Exprs, expr: ExprId) -> Vec<ExprId> {
        let (mut found, mut pending) = (Vec::new(), vec![expr]);
        while let Some(part) = pending.pop() {
            let count = pending.len();
            if part == expr || self.as_operand(exprs, part).is_none() {
                pending.extend(exprs.node(part).operands());
            }
            found.extend((pending.len() == count).then_some(part));
        }
        found
    }

    pub(super) fn purpose(&self, expr: ExprId) -> Option<&str> {
        self.purposes.get(&expr).map(String::as_str).filter(|it| !it.is_empty())
    }
}
