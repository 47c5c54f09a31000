//! Which slots belong together.

use des_core::ExprId;
use rustc_hash::FxHashMap;

use crate::encoding::{Slot, Slots, conjuncts, is_added};
use crate::system::Outline;

/// A hypergraph on slots, with an edge for what each event or predicate touches.
pub(super) struct Graph {
    /// The slots that have bits, ascending.
    pub(super) slots: Vec<Slot>,
    /// The weight of each edge and its slots, at least two.
    pub(super) edges: Vec<(f64, Vec<Slot>)>,
    /// For each slot, the positions of its edges.
    pub(super) incident: Vec<Vec<usize>>,
}

impl Graph {
    pub(super) fn new(outline: &Outline<'_>) -> Self {
        let (model, slots) = (outline.model, Slots(outline.model));
        let mut groups: Vec<Vec<Slot>> = Vec::new();
        for (parts, conditions) in outline.parts.iter().zip(&outline.conditions) {
            let (mut touched, mut exprs) = (Vec::new(), Vec::new());
            for part in parts.iter().filter(|part| !part.is_idle()) {
                touched.push(part.id.index());
                touched.extend(part.written(slots));
                for edge in &part.edges {
                    exprs.extend(edge.updates.iter().map(|update| update.value));
                    exprs.extend((edge.guard != ExprId::TRUE).then_some(edge.guard));
                }
            }
            // Synthesized guards were made for the order that the model gets without them.
            exprs.extend(conditions.iter().filter(|it| !is_added(it.role())).map(|it| it.needs()));
            touched.extend(slots.read_by(exprs));
            groups.push(touched);
        }
        groups.extend(outline.rules.iter().map(|rule| rule.reads.clone()));
        let predicates = model.initial_predicates().iter().chain(model.marked_predicates());
        let predicates = conjuncts(model, predicates.copied());
        groups.extend(predicates.into_iter().map(|it| slots.read_by([it])));

        let has_bits = |slot: &Slot| slots.bits(*slot) > 0;
        let (mut edges, mut positions) = (Vec::new(), FxHashMap::default());
        let mut incident = vec![Vec::new(); slots.len()];
        for mut group in groups {
            group.retain(has_bits);
            group.sort_unstable();
            group.dedup();
            if group.len() > 1 {
                let position = *positions.entry(group).or_insert_with_key(|group: &Vec<Slot>| {
                    group.iter().for_each(|&slot| incident[slot].push(edges.len()));
                    edges.push((0.0, group.clone()));
                    edges.len() - 1
                });
                edges[position].0 += 1.0;
            }
        }
        Self { slots: (0..slots.len()).filter(has_bits).collect(), edges, incident }
    }

    /// For each slot, its position in `order`.
    pub(super) fn positions(&self, order: &[Slot]) -> Vec<usize> {
        let mut positions = vec![0; self.incident.len()];
        order.iter().enumerate().for_each(|(position, &slot)| positions[slot] = position);
        positions
    }

    /// The first and the last position of each edge under `order`.
    pub(super) fn extents(&self, order: &[Slot]) -> Vec<[usize; 2]> {
        let positions = self.positions(order);
        let widen = |[first, last]: [usize; 2], &slot: &Slot| {
            [first.min(positions[slot]), last.max(positions[slot])]
        };
        self.edges.iter().map(|edge| edge.1.iter().fold([usize::MAX, 0], widen)).collect()
    }

    /// The weighted sum of the spans of the edges.
    pub(super) fn span(&self, order: &[Slot]) -> f64 {
        let extents = self.extents(order).into_iter().zip(&self.edges);
        extents.map(|([first, last], edge)| edge.0 * (last - first) as f64).sum()
    }
}
