//! Heuristics that shorten the spans of a graph's edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::encoding::Slot;

const FORCE_ROUNDS: usize = 30;

/// Places next the slot that is most tied to those placed, beginning with `first`. It follows
/// chains and rings however the model lists them.
pub(super) fn grow(graph: &Graph, first: Slot) -> Vec<Slot> {
    // A slot's gain is the weight that placing it takes out of the cut, in fixed point.
    let share = |edge: usize| {
        let (weight, slots) = &graph.edges[edge];
        (4096.0 * weight / (slots.len() - 1) as f64) as i64
    };
    let untouched = |edges: &Vec<usize>| -edges.iter().map(|&edge| share(edge)).sum::<i64>();
    let mut gains: Vec<i64> = graph.incident.iter().map(untouched).collect();
    let (mut is_placed, mut is_open) = (vec![false; gains.len()], vec![false; graph.edges.len()]);
    let mut order = Vec::new();
    for &seed in [first].iter().chain(&graph.slots) {
        let mut queue = BinaryHeap::from([(gains[seed], Reverse(seed))]);
        while let Some((_, Reverse(slot))) = queue.pop() {
            if std::mem::replace(&mut is_placed[slot], true) {
                continue;
            }
            order.push(slot);
            for &edge in &graph.incident[slot] {
                if !std::mem::replace(&mut is_open[edge], true) {
                    for &other in graph.edges[edge].1.iter().filter(|&&it| !is_placed[it]) {
                        gains[other] += 2 * share(edge);
                        queue.push((gains[other], Reverse(other)));
                    }
                }
            }
        }
    }
    order
}

/// Moves each slot to the centre of its edges, again and again (FORCE, by Aloul, Markov and
/// Sakallah). It gives the best order seen.
pub(super) fn force(graph: &Graph, mut order: Vec<Slot>) -> Vec<Slot> {
    let mut best = (graph.span(&order), order.clone());
    let mut targets = vec![0.0; graph.incident.len()];
    for _ in 0..FORCE_ROUNDS {
        let positions = graph.positions(&order);
        let centre = |slots: &[Slot]| {
            slots.iter().map(|&slot| positions[slot]).sum::<usize>() as f64 / slots.len() as f64
        };
        let centres: Vec<_> = graph.edges.iter().map(|edge| centre(&edge.1)).collect();
        for &slot in &order {
            let (mut sum, mut total) = (positions[slot] as f64 * 1e-3, 1e-3);
            for &edge in &graph.incident[slot] {
                let weight = graph.edges[edge].0 / graph.edges[edge].1.len() as f64;
                (sum, total) = (sum + weight * centres[edge], total + weight);
            }
            targets[slot] = sum / total;
        }
        if order.is_sorted_by(|&a, &b| targets[a] <= targets[b]) {
            break;
        }
        order.sort_by(|&a, &b| targets[a].total_cmp(&targets[b]));
        let span = graph.span(&order);
        if span < best.0 {
            best = (span, order.clone());
        }
    }
    best.1
}

/// Moves each slot to its best place within `reach` places, for up to `rounds` rounds.
pub(super) fn sift(graph: &Graph, order: Vec<Slot>, reach: usize, rounds: usize) -> Vec<Slot> {
    let (positions, extents) = (graph.positions(&order), graph.extents(&order));
    let mut line = Line { graph, order, positions, extents };
    for _ in 0..rounds {
        let gain: f64 = graph.slots.iter().map(|&slot| line.sift(slot, reach)).sum();
        if gain == 0.0 {
            break;
        }
    }
    line.order
}

/// An order that changes by swaps of neighbours.
struct Line<'a> {
    graph: &'a Graph,
    order: Vec<Slot>,
    positions: Vec<usize>,
    extents: Vec<[usize; 2]>,
}

impl Line<'_> {
    /// Moves `slot` to its best place, and gives by how much the span fell.
    fn sift(&mut self, slot: Slot, reach: usize) -> f64 {
        let start = self.positions[slot];
        let (mut change, mut best) = (0.0, (-1e-6, start));
        for end in [start.saturating_sub(reach), (start + reach).min(self.order.len() - 1)] {
            while self.positions[slot] != end {
                change += self.nudge(slot, end);
                if change < best.0 - 1e-6 {
                    best = (change, self.positions[slot]);
                }
            }
        }
        while self.positions[slot] != best.1 {
            self.nudge(slot, best.1);
        }
        if best.1 == start { 0.0 } else { -best.0 }
    }

    /// Moves `slot` one place towards `end`, and gives the change in span.
    fn nudge(&mut self, slot: Slot, end: usize) -> f64 {
        let upper = self.positions[slot] - usize::from(end < self.positions[slot]);
        let (falling, rising) = (self.order[upper], self.order[upper + 1]);
        self.order.swap(upper, upper + 1);
        self.positions.swap(falling, rising);
        let (mut a, mut b) = (&self.graph.incident[falling][..], &self.graph.incident[rising][..]);
        let mut change = 0.0;
        loop {
            let [x, y] = [a, b].map(|edges| edges.first().copied().unwrap_or(usize::MAX));
            let (edge, from, to) = match x.cmp(&y) {
                std::cmp::Ordering::Less => (x, upper, upper + 1),
                std::cmp::Ordering::Greater => (y, upper + 1, upper),
                std::cmp::Ordering::Equal if a.is_empty() => return change,
                std::cmp::Ordering::Equal => {
                    (a, b) = (&a[1..], &b[1..]);
                    continue;
                }
            };
            (a, b) = (&a[usize::from(x < y)..], &b[usize::from(y < x)..]);
            let [first, last] = self.extents[edge];
            let moved = [first, last].map(|end| if end == from { to } else { end });
            self.extents[edge] = moved;
            change +=
                self.graph.edges[edge].0 * ((moved[1] - moved[0]) as f64 - (last - first) as f64);
        }
    }
}
