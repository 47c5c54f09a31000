//! Which parts of a model concern which event. It holds no diagram, so all orders share it.

use std::sync::Arc;

use des_core::{Condition, ExprId, Model, Role};

use super::part::{Part, parts_by_event};
use crate::encoding::{Slot, Slots, Storage, conjuncts};

/// One conjunct of the invariants.
pub(crate) struct Rule {
    pub(crate) is_of_plant: bool,
    pub(crate) holds: ExprId,
    pub(crate) reads: Vec<Slot>,
}

/// A model, indexed by event.
pub(crate) struct Outline<'a> {
    pub(crate) model: &'a Model,
    pub(crate) storage: Arc<Storage>,
    pub(crate) parts: Vec<Vec<Part<'a>>>,
    pub(crate) conditions: Vec<Vec<&'a Condition>>,
    pub(crate) rules: Vec<Rule>,
    /// The budget of the first turns of a race: about what an easy model of this size takes.
    pub(crate) first_budget: u64,
    /// For each slot, the positions of the rules that read it.
    readers: Vec<Vec<usize>>,
}

impl<'a> Outline<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let slots = Slots(model);
        let mut conditions = vec![Vec::new(); model.events().len()];
        for condition in model.conditions() {
            condition.events().iter().for_each(|event| conditions[event.index()].push(condition));
        }
        let (mut rules, mut readers) = (Vec::new(), vec![Vec::new(); slots.len()]);
        for is_of_plant in [true, false] {
            let invariants = model.invariants().iter();
            let invariants = invariants.filter(|it| (it.role() == Role::Plant) == is_of_plant);
            for holds in conjuncts(model, invariants.map(|it| it.holds())) {
                let reads = slots.read_by([holds]);
                reads.iter().for_each(|&slot| readers[slot].push(rules.len()));
                rules.push(Rule { is_of_plant, holds, reads });
            }
        }
        let edges: usize = model.components().iter().map(|it| it.edge_count()).sum();
        let first_budget = 40_000 + 20 * (edges + model.exprs().node_count()) as u64;
        let storage = Arc::new(Storage::new(model));
        Self {
            model,
            parts: parts_by_event(model, &storage),
            storage,
            conditions,
            rules,
            first_budget,
            readers,
        }
    }

    /// The rules that read any of `slots`.
    pub(crate) fn rules_reading(&self, slots: &[Slot]) -> Vec<&Rule> {
        let mut positions: Vec<_> = slots.iter().flat_map(|&slot| &self.readers[slot]).collect();
        positions.sort_unstable();
        positions.dedup();
        positions.into_iter().map(|&at| &self.rules[at]).collect()
    }
}
