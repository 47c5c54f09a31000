//! A numbering of the nodes in which neighbours lie close together, so that they share cache lines and vectors.

use crate::Graph;
use crate::sums::SparseSums;

/// Smaller graphs are quick as they are.
const MIN_NODES: usize = 512;

/// With fewer arcs per node, clustering is as quick as renumbering.
const MIN_DEGREE: usize = 6;

const ROUNDS: usize = 6;

/// The nodes, sorted into rough groups by label propagation; `None` where that would not pay.
pub(crate) fn order(graph: &Graph) -> Option<Vec<u32>> {
    let nodes = graph.nodes();
    if nodes < MIN_NODES
        || (0..nodes).map(|node| graph.arcs(node).len()).sum::<usize>() < MIN_DEGREE * nodes
    {
        return None;
    }
    let mut order: Vec<u32> = (0..nodes as u32).collect();
    let mut labels = order.clone();
    let mut votes = SparseSums::new(nodes);
    for _ in 0..ROUNDS {
        for node in 0..nodes {
            votes.add(graph.arcs(node).iter().map(|&(to, weight)| (labels[to as usize], weight)));
            // Each node breaks ties its own way, or one label would flood the graph.
            let rank = |&(label, weight): &(u32, f64)| {
                (weight.to_bits(), (label ^ node as u32).wrapping_mul(0x9E37_79B9))
            };
            if let Some((label, _)) = votes.drain().max_by_key(rank) {
                labels[node] = label;
            }
        }
    }
    order.sort_by_key(|&node| labels[node as usize]);
    Some(order)
}
