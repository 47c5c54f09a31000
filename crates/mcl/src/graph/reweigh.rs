//! Transforms, applied to a whole graph.

use super::{Arc, Graph};
use crate::Transform;

impl Graph {
    /// The graph after all steps. Its weights have yet to be checked.
    pub(super) fn transformed(mut self, steps: &[Transform]) -> Self {
        for steps in steps.chunk_by(|a, b| !a.needs_graph() && !b.needs_graph()) {
            self = match steps[0] {
                Transform::MutualNearest(count) => self.nearest(count).with_reverse(if_both),
                Transform::EitherNearest(count) => self.nearest(count).with_reverse(f64::max),
                Transform::MaxWithReverse => self.with_reverse(f64::max),
                Transform::MinWithReverse => self.with_reverse(f64::min),
                Transform::AddReverse => self.with_reverse(|own, reverse| own + reverse),
                Transform::MultiplyByReverse => self.with_reverse(|own, reverse| own * reverse),
                _ => {
                    for arc in &mut self.arcs {
                        arc.weight = Transform::apply_all(steps, arc.weight);
                    }
                    self.sorted_and_merged()
                }
            };
        }
        self
    }

    /// Each node keeps its loop, its `count` heaviest other arcs, but none that ties with one that goes.
    fn nearest(mut self, count: usize) -> Self {
        let mut weights = Vec::new();
        for node in 0..self.nodes() {
            let arcs = &mut self.arcs[self.starts[node]..self.starts[node + 1]];
            let is_no_loop = |arc: &Arc| arc.to as usize != node;
            weights.clear();
            weights.extend(arcs.iter().filter(|arc| is_no_loop(arc)).map(|arc| arc.weight));
            let Some(last_out) = weights.len().checked_sub(count.saturating_add(1)) else {
                continue;
            };
            let heaviest_out = *weights.select_nth_unstable_by(last_out, f64::total_cmp).1;
            for arc in arcs.iter_mut().filter(|arc| is_no_loop(arc) && arc.weight <= heaviest_out) {
                arc.weight = 0.0;
            }
        }
        self.sorted_and_merged()
    }

    /// Gives each pair of nodes the weight that `combine` makes of its own and its reverse's.
    /// A missing arc weighs 0.
    fn with_reverse(self, combine: fn(f64, f64) -> f64) -> Self {
        let graph = &self;
        let arcs = (0..self.nodes()).flat_map(|from| {
            graph.arcs(from).iter().flat_map(move |&Arc { to, weight }| {
                let (to, back) = (to as usize, graph.arcs(to as usize));
                let reverse = back.binary_search_by_key(&from, |arc| arc.to as usize).ok();
                let reverse_weight = reverse.map_or(0.0, |at| back[at].weight);
                let added = reverse.is_none().then(|| (to, from, combine(0.0, weight)));
                [(from, to, combine(weight, reverse_weight))].into_iter().chain(added)
            })
        });
        let mut starts = vec![0; self.nodes() + 2];
        arcs.clone().for_each(|(from, ..)| starts[from + 2] += 1);
        Self::filed(starts, arcs)
    }
}

fn if_both(own: f64, reverse: f64) -> f64 {
    if reverse == 0.0 { 0.0 } else { own }
}
