//! Markov clustering of the members of one level.

use mcl::{Mcl, Pruning};
use rayon::prelude::*;
use sprs::{CsMat, TriMat};

use super::pool::predicted_cost;
use crate::hierarchy::{Holders, Member};
use crate::job::Job;

/// The inflations from which a level chooses.
const BETAS: [f64; 3] = [2.0, 3.0, 5.0];
/// An event ties each of its holders to this many of the next ones, so that an event which
/// everything has does not make the graph dense.
pub(super) const MAX_TIES: usize = 8;

/// The inflation whose clusters promise the least work for each member removed, and its clusters.
pub(super) fn propose(
    job: &Job<'_>,
    members: &[Member],
    holders: &[Holders],
) -> (f64, Vec<Vec<usize>>) {
    let graph = ties(members.len(), holders);
    let betas = job.options.beta.as_ref().map_or(&BETAS[..], std::slice::from_ref);
    let cluster = |&beta: &f64| {
        let clusters = match markov().expansion(job.options.alpha).inflation(beta).cluster(&graph) {
            Ok(clustering) => clustering.clusters().to_vec(),
            Err(_) => vec![(0..members.len()).collect()],
        };
        (work_per_merge(members, holders, &clusters), beta, clusters)
    };
    let proposals: Vec<_> = betas.par_iter().map(cluster).collect();
    let best = proposals.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, beta, mut clusters) = best.expect("there is an inflation");
    clusters.sort_unstable();
    (beta, clusters)
}

/// Markov clustering that keeps few entries in a column, so that a hub does not make it quadratic.
pub(crate) fn markov() -> Mcl {
    Mcl::default().pruning(Pruning::default().select(64).recover(96))
}

/// Members are tied by the events they share, and most by those that few others have.
pub(crate) fn ties(count: usize, holders: &[Holders]) -> CsMat<f64> {
    let mut ties = TriMat::new((count, count));
    for holders in holders {
        for (at, &a) in holders.iter().enumerate() {
            for &b in holders[at + 1..].iter().take(MAX_TIES) {
                let weight = 1.0 / (holders.len() - 1) as f64;
                ties.add_triplet(a as usize, b as usize, weight);
                ties.add_triplet(b as usize, a as usize, weight);
            }
        }
    }
    ties.to_csc()
}

/// The logarithm of the predicted work, divided among the members that the clusters remove.
fn work_per_merge(members: &[Member], holders: &[Holders], clusters: &[Vec<usize>]) -> f64 {
    let mut cluster_of = vec![0; members.len()];
    for (number, cluster) in clusters.iter().enumerate() {
        cluster.iter().for_each(|&at| cluster_of[at] = number);
    }
    let mut boundaries = vec![0; clusters.len()];
    for holders in holders {
        let mut touched: Holders =
            holders.iter().map(|&at| cluster_of[at as usize] as u32).collect();
        touched.sort_unstable();
        touched.dedup();
        if touched.len() > 1 {
            touched.iter().for_each(|&number| boundaries[number as usize] += 1);
        }
    }
    let cost = |(cluster, boundary): (&Vec<usize>, usize)| {
        predicted_cost(cluster.iter().map(|&at| &members[at]), boundary)
    };
    let merging = clusters.iter().zip(boundaries).filter(|(cluster, _)| cluster.len() > 1);
    let costs: Vec<_> = merging.map(cost).collect();
    let Some(largest) = costs.iter().copied().reduce(f64::max) else { return f64::INFINITY };
    let sum: f64 = costs.iter().map(|cost| (cost - largest).exp()).sum();
    largest + (sum / (members.len() - clusters.len()) as f64).ln()
}
