//! The decisions of one large product as guards on the states of its factors.

use std::collections::BTreeMap;

use des_core::{EventId, ExprId, Exprs, StateId};
use rustc_hash::FxHashMap;

use super::context::Use;
use crate::budget::Budget;
use crate::error::Stop;
use crate::step::Step;
use crate::tuning;

/// A live state in which the event can be asked for, and whether it is refused there.
type Case = (StateId, bool);

/// Says "this factor is in this state".
pub(super) type InState<'a> = dyn FnMut(usize, StateId, &mut Exprs) -> ExprId + 'a;

/// A guard for each event that `used` disables somewhere. Each is a decision tree that asks first
/// about the factor that tells most, and stops as soon as the answer is known.
pub(super) fn guards(
    step: &Step,
    used: &Use,
    in_state: &mut InState<'_>,
    exprs: &mut Exprs,
    budget: &Budget<'_>,
) -> Result<Vec<(EventId, ExprId)>, Stop> {
    let mut cases: BTreeMap<_, Vec<Case>> =
        used.disabled.iter().map(|it| (it.1, Vec::new())).collect();
    let mut lists: FxHashMap<_, _> = cases.iter_mut().map(|(&event, list)| (event, list)).collect();
    for state in used.live.ones().map(StateId::new) {
        budget.check()?;
        for it in step.product.automaton().transitions(state) {
            if let Some(list) = lists.get_mut(&it.event) {
                list.push((state, step.classes[it.target.index()].is_none()));
            }
        }
    }
    let mut tree = Tree { step, in_state, exprs, budget };
    let guard = |(event, cases): (_, Vec<_>)| {
        let refusal = tree.refusal(cases)?;
        Ok((event, tree.exprs.not(refusal)))
    };
    cases.into_iter().map(guard).collect()
}

struct Tree<'a, 'b> {
    step: &'a Step,
    in_state: &'a mut InState<'b>,
    exprs: &'a mut Exprs,
    budget: &'a Budget<'a>,
}

impl Tree<'_, '_> {
    /// A predicate that holds in the refused `cases` and in no others. No factor is asked about
    /// twice, so the recursion is no deeper than there are factors.
    fn refusal(&mut self, cases: Vec<Case>) -> Result<ExprId, Stop> {
        self.budget.check()?;
        let Some(&odd_one) = cases.iter().find(|it| it.1 != cases[0].1) else {
            return Ok(cases[0].1.into());
        };
        let stride = cases.len().div_ceil(tuning::DECISION_SAMPLE);
        let sample: Vec<_> = cases.iter().step_by(stride).copied().chain([odd_one]).collect();
        let impurities = (0..self.step.inputs.len())
            .filter_map(|factor| Some((self.impurity(&sample, factor)?, factor)));
        let (_, factor) = impurities
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("two states differ in some factor");

        let mut branches: Vec<Vec<Case>> = Vec::new();
        for case in cases {
            let state = self.step.product.factor_state(case.0, factor).index();
            branches.resize_with(branches.len().max(state + 1), Vec::new);
            branches[state].push(case);
        }
        let mut states_by_refusal: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (state, cases) in branches.into_iter().enumerate().filter(|it| !it.1.is_empty()) {
            states_by_refusal.entry(self.refusal(cases)?).or_default().push(StateId::new(state));
        }
        if let (1, Some(&only)) = (states_by_refusal.len(), states_by_refusal.keys().next()) {
            return Ok(only);
        }
        states_by_refusal.remove(&ExprId::FALSE);
        let mut terms = Vec::new();
        for (refusal, states) in states_by_refusal {
            let tests: Vec<_> =
                states.into_iter().map(|it| (self.in_state)(factor, it, self.exprs)).collect();
            let test = self.exprs.or(tests);
            terms.push(self.exprs.and([test, refusal]));
        }
        Ok(self.exprs.or(terms))
    }

    /// How mixed the answers in `sample` still are once the state of `factor` is known (Gini's
    /// measure), with a little more for each branch. `None` if it has only one state there.
    fn impurity(&self, sample: &[Case], factor: usize) -> Option<f64> {
        let mut states: Vec<_> =
            sample.iter().map(|it| (self.step.product.factor_state(it.0, factor), it.1)).collect();
        states.sort_unstable();
        let branch = |same: &[Case]| {
            let refused = same.iter().filter(|it| it.1).count();
            0.1 + (refused * (same.len() - refused)) as f64 / same.len() as f64
        };
        (states[0].0 != states[states.len() - 1].0)
            .then(|| states.chunk_by(|a, b| a.0 == b.0).map(branch).sum())
    }
}
