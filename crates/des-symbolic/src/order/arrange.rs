//! Heuristics that shorten the ties of a graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::encoding::Slot;

const FORCE_ROUNDS: usize = 20;
/// Sifting moves a slot up to this far, for up to this many rounds.
const SIFT_REACH: usize = 48;
const SIFT_ROUNDS: usize = 8;
/// A smaller gain is rounding.
const LEAST_GAIN: f64 = 1e-6;

/// [Grows](grow) an order from the slot that is farthest from the first.
pub(super) fn grow_from_an_end(graph: &Graph) -> Vec<Slot> {
    let Some(&first) = graph.slots.first() else { return Vec::new() };
    grow(graph, *grow(graph, first).last().expect("there is a slot"))
}

/// Places next the slot that is most tied to those placed, beginning with `first`. It follows
/// chains and rings however the model lists them.
fn grow(graph: &Graph, first: Slot) -> Vec<Slot> {
    // A slot's gain is the weight that placing it takes out of the cut, in fixed point.
    let fixed = |weight: f64| (4096.0 * weight) as i64;
    let untouched = |ties: &Vec<(Slot, f64)>| -ties.iter().map(|tie| fixed(tie.1)).sum::<i64>();
    let mut gains: Vec<i64> = graph.ties.iter().map(untouched).collect();
    let (mut is_placed, mut order) = (vec![false; gains.len()], Vec::new());
    let mut queue = BinaryHeap::new();
    for &seed in [first].iter().chain(&graph.slots) {
        queue.push((gains[seed], Reverse(seed)));
        while let Some((_, Reverse(slot))) = queue.pop() {
            if std::mem::replace(&mut is_placed[slot], true) {
                continue;
            }
            order.push(slot);
            for &(other, weight) in graph.ties[slot].iter().filter(|tie| !is_placed[tie.0]) {
                gains[other] += 2 * fixed(weight);
                queue.push((gains[other], Reverse(other)));
            }
        }
    }
    order
}

/// Moves each slot to the centre of its ties, again and again (FORCE, by Aloul, Markov and
/// Sakallah). It gives the best order seen.
pub(super) fn force(graph: &Graph, mut order: Vec<Slot>) -> Vec<Slot> {
    let mut best = (graph.span(&order), order.clone());
    let mut targets = vec![0.0; graph.ties.len()];
    for _ in 0..FORCE_ROUNDS {
        let positions = graph.positions(&order);
        for &slot in &order {
            let (mut sum, mut total) = (0.0, f64::MIN_POSITIVE);
            for &(other, weight) in &graph.ties[slot] {
                (sum, total) = (sum + weight * positions[other] as f64, total + weight);
            }
            targets[slot] = positions[slot] as f64 + sum / total;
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

/// Moves each slot in turn to its best place nearby.
pub(super) fn sift(graph: &Graph, order: Vec<Slot>) -> Vec<Slot> {
    let positions = graph.positions(&order);
    let pull = |(slot, ties): (Slot, &Vec<(Slot, f64)>)| {
        ties.iter()
            .map(|&(other, it)| if positions[other] > positions[slot] { it } else { -it })
            .sum()
    };
    let pulls = graph.ties.iter().enumerate().map(pull).collect();
    let mut line = Line { order, weights: vec![0.0; positions.len()], positions, pulls };
    for _ in 0..SIFT_ROUNDS {
        let mut has_moved = false;
        for &slot in &graph.slots {
            graph.ties[slot].iter().for_each(|&(other, weight)| line.weights[other] = weight);
            let place = line.best_place(slot, &graph.sizes);
            has_moved |= place != line.positions[slot];
            line.shift(slot, place);
            graph.ties[slot].iter().for_each(|&(other, _)| line.weights[other] = 0.0);
        }
        if !has_moved {
            break;
        }
    }
    line.order
}

/// An order in which one slot at a time moves.
struct Line {
    order: Vec<Slot>,
    positions: Vec<usize>,
    /// For each slot, the weight of its ties to later slots less that to earlier ones.
    pulls: Vec<f64>,
    /// For each slot, its tie to the one that moves.
    weights: Vec<f64>,
}

impl Line {
    fn best_place(&self, slot: Slot, sizes: &[f64]) -> usize {
        let start = self.positions[slot];
        let mut best = (0.0, start);
        for direction in [-1isize, 1] {
            let sign = direction as f64;
            let (mut gain, mut pull) = (0.0, sign * self.pulls[slot]);
            for place in
                (1..=SIFT_REACH as isize).map_while(|it| start.checked_add_signed(direction * it))
            {
                let Some(&passed) = self.order.get(place) else { break };
                // The two change places, and the tie between them keeps its length.
                let between = self.weights[passed];
                gain += (pull - between) * sizes[passed];
                gain -= (sign * self.pulls[passed] + between) * sizes[slot];
                pull -= 2.0 * between;
                if gain > best.0 + LEAST_GAIN {
                    best = (gain, place);
                }
            }
        }
        best.1
    }

    fn shift(&mut self, slot: Slot, place: usize) {
        while self.positions[slot] != place {
            let upper = self.positions[slot] - usize::from(place < self.positions[slot]);
            let (falling, rising) = (self.order[upper], self.order[upper + 1]);
            let weight = self.weights[if falling == slot { rising } else { falling }];
            self.pulls[falling] -= 2.0 * weight;
            self.pulls[rising] += 2.0 * weight;
            self.order.swap(upper, upper + 1);
            self.positions.swap(falling, rising);
        }
    }
}
