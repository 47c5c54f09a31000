//! The values of expressions along a run, brought up to date step by step.
//!
//! The guards of a large system are one deep graph, of which a step changes little. So each value
//! that was computed *watches* the operands that it rests on, and only the watchers of a changed
//! value are computed again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use des_core::{ExprId, Exprs, Node, Valuation};
use rustc_hash::FxHashMap;

use crate::values::Values;

/// The end of a list of watchers.
const END: u32 = u32::MAX;
/// The link of an operand that is not being watched.
const IDLE: u32 = u32::MAX - 1;

pub(super) struct Tracker<'a> {
    pub(super) values: Values<'a>,
    /// The expressions that read a state or a variable directly.
    leaves: FxHashMap<&'a Node, ExprId>,
    watchers: Watchers,
    /// For each expression, whether the caller has asked for it since it last changed.
    is_wanted: Vec<bool>,
    /// Operands come before their users, so the least is the next to bring up to date.
    stale: BinaryHeap<Reverse<ExprId>>,
}

/// For each expression, a linked list of the uses of it that were read.
struct Watchers {
    /// For each expression, the position in `uses` of its first operand.
    first_use: Vec<u32>,
    /// For each operand of each expression: that expression, and the next use in the list.
    uses: Vec<(ExprId, u32)>,
    heads: Vec<u32>,
}

impl Watchers {
    fn watch(&mut self, user: ExprId, position: usize, operand: ExprId) {
        let at = self.first_use[user.index()] + position as u32;
        if self.uses[at as usize].1 == IDLE {
            self.uses[at as usize].1 = std::mem::replace(&mut self.heads[operand.index()], at);
        }
    }

    fn pop(&mut self, operand: ExprId) -> Option<ExprId> {
        let head = &mut self.heads[operand.index()];
        let (user, next) = self.uses.get_mut(*head as usize)?;
        *head = std::mem::replace(next, IDLE);
        Some(*user)
    }
}

impl<'a> Tracker<'a> {
    pub(super) fn new(exprs: &'a Exprs) -> Self {
        let (mut first_use, mut uses, mut leaves) = (Vec::new(), Vec::new(), FxHashMap::default());
        for expr in (0..exprs.node_count()).map(ExprId::new) {
            let node = exprs.node(expr);
            first_use.push(uses.len() as u32);
            uses.extend(node.operands().map(|_| (expr, IDLE)));
            if matches!(node, Node::InState(..) | Node::Variable(_)) {
                leaves.insert(node, expr);
            }
        }
        Self {
            values: Values::new(exprs),
            leaves,
            watchers: Watchers { first_use, uses, heads: vec![END; exprs.node_count()] },
            is_wanted: vec![false; exprs.node_count()],
            stale: BinaryHeap::new(),
        }
    }

    /// The value of `root` in `state`, of whose every change the tracker has been told.
    pub(super) fn value(&mut self, root: ExprId, state: &Valuation) -> i32 {
        self.is_wanted[root.index()] = true;
        self.compute(root, state)
    }

    fn compute(&mut self, expr: ExprId, state: &Valuation) -> i32 {
        self.values.traced(expr, state, |user, at, operand| self.watchers.watch(user, at, operand))
    }

    /// Tells that the value of the state test or the variable `leaf` may have changed.
    pub(super) fn touch(&mut self, leaf: &Node) {
        self.stale.extend(self.leaves.get(leaf).copied().map(Reverse));
    }

    /// Follows what was touched, and calls `on_change` with each expression that was asked for and
    /// has a new value.
    pub(super) fn update(&mut self, state: &Valuation, mut on_change: impl FnMut(ExprId)) {
        let mut previous = None;
        while let Some(Reverse(expr)) = self.stale.pop() {
            self.values.work += 2;
            if previous.replace(expr) == Some(expr) {
                continue;
            }
            let Some(old) = self.values.forget(expr) else { continue };
            let is_needed =
                self.is_wanted[expr.index()] || self.watchers.heads[expr.index()] != END;
            if is_needed && self.compute(expr, state) != old {
                self.stale.extend(std::iter::from_fn(|| self.watchers.pop(expr)).map(Reverse));
                if std::mem::take(&mut self.is_wanted[expr.index()]) {
                    on_change(expr);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use des_core::{ComponentId, StateId, VariableId};
    use des_testkit::random;
    use fastrand::Rng;

    use super::*;

    #[test]
    fn tracked_values_are_those_of_a_fresh_evaluation_and_each_change_is_told() {
        let mut changes = 0;
        for seed in 0..300 {
            let (model, random) = (random::extended_model(seed), &mut Rng::with_seed(seed));
            let (exprs, roots) = (model.exprs(), model.exprs().subterms(model.all_exprs()));
            let (mut tracker, mut fresh) = (Tracker::new(exprs), Values::new(exprs));
            let (mut state, mut asked) = (Valuation::first(&model), FxHashMap::default());
            for _ in 0..100 {
                for root in random.choose_multiple(roots.iter().copied(), 2) {
                    asked.insert(root, tracker.value(root, &state));
                }
                let id = ComponentId::new(random.usize(0..model.components().len()));
                let target = StateId::new(random.usize(0..model.component(id).state_count()));
                [state.state(id), target]
                    .iter()
                    .for_each(|&it| tracker.touch(&Node::InState(id, it)));
                state.set_state(id, target);
                if let Some(variable) =
                    random.choice(0..exprs.variables().len()).map(VariableId::new)
                {
                    let domain = exprs.variable(variable).domain();
                    state.set_value(variable, domain.value(random.u64(0..domain.size())));
                    tracker.touch(&Node::Variable(variable));
                }
                tracker
                    .update(&state, |root| changes += usize::from(asked.remove(&root).is_some()));
                assert!(asked.iter().all(|(&root, &value)| fresh.afresh(root, &state) == value));
            }
        }
        assert!(changes > 1000);
    }
}
