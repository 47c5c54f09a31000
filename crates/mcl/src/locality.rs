//! A numbering of the nodes in which neighbours lie close together, so that they share cache lines
//! and vectors.

use std::ops::ControlFlow;

use crate::graph::Arc;
use crate::{Error, Graph};

/// Smaller graphs are quick as they are.
const MIN_NODES: usize = 512;

/// With fewer arcs per node, clustering is as quick as renumbering.
const MIN_DEGREE: usize = 6;

const MAX_ROUNDS: usize = 10;

/// A round is the last if fewer than one node in this many changes its label.
const NODES_PER_CHANGE: usize = 50;

/// The nodes, sorted into rough groups by label propagation: each node in turn takes the label that
/// weighs most among its neighbours. `None` where that would not pay.
pub(crate) fn order(
    graph: &Graph,
    mut before_round: impl FnMut() -> ControlFlow<()>,
) -> Result<Option<Vec<u32>>, Error> {
    let nodes = graph.nodes();
    if nodes < MIN_NODES || graph.arc_count() < MIN_DEGREE * nodes {
        return Ok(None);
    }
    let mut order: Vec<u32> = (0..nodes as u32).collect();
    let mut labels = order.clone();
    let (mut votes, mut ballots) = (vec![0.0_f32; nodes], Vec::new());
    for _ in 0..MAX_ROUNDS {
        if before_round().is_break() {
            return Err(Error::Cancelled);
        }
        let mut changes = 0;
        for node in 0..nodes {
            let ballot = |arc: &Arc| (labels[arc.to as usize], arc.weight as f32);
            ballots.clear();
            ballots.extend(graph.arcs(node).iter().map(ballot));
            if !has_majority(labels[node], &ballots) {
                let winner = elect(&ballots, node as u32, &mut votes);
                changes += usize::from(winner != labels[node]);
                labels[node] = winner;
            }
        }
        if changes * NODES_PER_CHANGE < nodes {
            break;
        }
    }
    order.sort_by_key(|&node| labels[node as usize]);
    Ok(Some(order))
}

fn has_majority(label: u32, ballots: &[(u32, f32)]) -> bool {
    let signed = |&(other, weight): &(u32, f32)| {
        f32::from_bits(weight.to_bits() | u32::from(other != label) << 31)
    };
    ballots.iter().map(signed).sum::<f32>() >= 0.0
}

/// The label with the most weight. `votes` is all 0 before and after.
fn elect(ballots: &[(u32, f32)], node: u32, votes: &mut [f32]) -> u32 {
    // Each node breaks ties its own way, or one label would flood the graph.
    const SCRAMBLE: u32 = 0x9E37_79B9;
    const UNSCRAMBLE: u32 = 0x144C_BC89;
    const { assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1) };
    let mut best = 0;
    for &(label, weight) in ballots {
        let vote = &mut votes[label as usize];
        *vote += weight;
        let tie_break = (label ^ node).wrapping_mul(SCRAMBLE);
        best = (u64::from(vote.to_bits()) << 32 | u64::from(tie_break)).max(best);
    }
    ballots.iter().for_each(|&(label, _)| votes[label as usize] = 0.0);
    (best as u32).wrapping_mul(UNSCRAMBLE) ^ node
}
