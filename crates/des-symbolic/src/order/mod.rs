//! Orders of the slots, on which the size of every diagram depends.

mod arrange;
mod graph;
mod multilevel;

use des_core::ComponentId;
use graph::Graph;

use crate::encoding::Slot;
use crate::system::Outline;

/// A model is long if it has this many times as many slots as a typical tie spans.
const LONG: f64 = 12.0;
/// How much less work the reverse order gets in a model that is not long.
const HANDICAP: u64 = 8;

/// An order to try.
pub(crate) struct Order {
    /// Every block, by its first slot, the highest first.
    pub(crate) slots: Vec<Slot>,
    /// By what its share of the work is divided in a race.
    pub(crate) handicap: u64,
}

/// The orders worth trying on a model, the most promising first.
///
/// They are the shortest that the heuristics find, and its reverse. Along a line of machines one
/// direction takes linear time and the other quadratic, and nothing but a trial tells which.
pub(crate) fn orders(outline: &Outline<'_>, hint: &[ComponentId]) -> [Order; 2] {
    let mut graph = Graph::new(outline);
    let hubs = graph.take_hubs();
    let graph = &graph;
    let mut starts =
        vec![multilevel::arrange(graph), arrange::grow_from_an_end(graph), graph.slots.clone()];
    if !hint.is_empty() {
        let known =
            hint.iter().map(|id| id.index()).filter(|&it| it < outline.model.components().len());
        starts.insert(0, hinted(graph, known));
    }
    let refine = |start| {
        let order = arrange::sift(graph, arrange::force(graph, start));
        (graph.span(&order), order)
    };
    let (span, best) = starts
        .into_iter()
        .map(refine)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there is a start");
    let handicap = if best.len() as f64 >= LONG * span { 1 } else { HANDICAP };
    // Saturation works from the bottom, so the ties should be low.
    let is_low = graph.mean(&best, |a, b| a + b + 1) >= best.len() as f64;
    let slots = if is_low { best } else { best.into_iter().rev().collect() };
    let reverse = slots.iter().rev().copied().collect();
    // Higher up, a hub would draw the events of all below it into one group of the saturation.
    [(slots, 1), (reverse, handicap)].map(|(mut slots, handicap)| {
        slots.extend(&hubs);
        Order { slots, handicap }
    })
}

/// The hint, with each slot that it lacks beside the first of its neighbours that it has.
fn hinted(graph: &Graph, hint: impl Iterator<Item = Slot>) -> Vec<Slot> {
    let mut ranks = vec![None; graph.ties.len()];
    for (rank, slot) in hint.enumerate() {
        ranks[slot].get_or_insert(rank);
    }
    let mut order = graph.slots.clone();
    order.sort_by_cached_key(|&slot| {
        let nearby = || graph.ties[slot].iter().filter_map(|tie| ranks[tie.0]).min();
        ranks[slot].or_else(nearby).unwrap_or(usize::MAX)
    });
    order
}
