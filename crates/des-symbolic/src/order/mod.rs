//! Orders of the slots, on which the size of every diagram depends.

mod arrange;
mod graph;

use std::sync::OnceLock;

use des_core::ComponentId;
use graph::Graph;

use crate::encoding::Slot;
use crate::system::Outline;

/// The orders worth trying on one model, the most promising first.
pub(crate) struct Orders {
    graph: Graph,
    hint: Vec<Slot>,
    ranked: OnceLock<Vec<Vec<Slot>>>,
}

impl Orders {
    /// How many there are.
    pub(crate) const COUNT: usize = 2;

    pub(crate) fn new(outline: &Outline<'_>, hint: &[ComponentId]) -> Self {
        let graph = Graph::new(outline);
        let components = outline.model.components().len();
        let hint = hint.iter().map(|id| id.index()).filter(|&slot| slot < components).collect();
        Self { graph, hint, ranked: OnceLock::new() }
    }

    /// The order at `position`, which is below [`COUNT`](Self::COUNT).
    pub(crate) fn get(&self, position: usize) -> Vec<Slot> {
        let ranked = self.ranked.get_or_init(|| self.rank());
        let mut order = ranked[position / 2 % ranked.len()].clone();
        if position % 2 == 1 {
            order.reverse();
        }
        order
    }

    fn rank(&self) -> Vec<Vec<Slot>> {
        let graph = &self.graph;
        let Some(&first) = graph.slots.first() else { return vec![Vec::new()] };
        let far = *arrange::grow(graph, first).last().expect("there is a slot");
        let mut starts = vec![graph.slots.clone(), arrange::grow(graph, far)];
        if !self.hint.is_empty() {
            starts.insert(0, self.hinted());
        }
        let refine = |start| {
            let order = arrange::sift(graph, arrange::force(graph, start), 12, 4);
            (graph.span(&order), self.oriented(order))
        };
        let mut orders: Vec<_> = starts.into_iter().map(refine).collect();
        orders.sort_by(|a, b| a.0.total_cmp(&b.0));
        orders.into_iter().map(|it| it.1).collect()
    }

    /// The hint, with each slot that it lacks beside the first of its neighbours that it has.
    fn hinted(&self) -> Vec<Slot> {
        let graph = &self.graph;
        let mut ranks = vec![None; graph.incident.len()];
        self.hint.iter().enumerate().rev().for_each(|(rank, &slot)| ranks[slot] = Some(rank));
        let of_edge = |edge: &(f64, Vec<Slot>)| edge.1.iter().filter_map(|&it| ranks[it]).min();
        let of_edges: Vec<_> = graph.edges.iter().map(of_edge).collect();
        let mut order = graph.slots.clone();
        order.sort_by_cached_key(|&slot| {
            let nearby = || graph.incident[slot].iter().filter_map(|&edge| of_edges[edge]).min();
            ranks[slot].or_else(nearby).unwrap_or(usize::MAX)
        });
        order
    }

    /// `order` or its reverse. Saturation works from the bottom, so edges should start low.
    fn oriented(&self, mut order: Vec<Slot>) -> Vec<Slot> {
        let extents = self.graph.extents(&order).into_iter().zip(&self.graph.edges);
        let lowness = |([first, last], edge): ([usize; 2], &(f64, _))| {
            edge.0 * ((first + last + 1) as f64 - order.len() as f64)
        };
        if extents.map(lowness).sum::<f64>() < 0.0 {
            order.reverse();
        }
        order
    }
}
