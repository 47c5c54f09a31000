//! An order from coarse to fine (after Safro, Ron and Brandt). Moving single slots cannot shift a
//! whole branch of a tree, but here the branch is first one vertex of a smaller graph.

use super::arrange::{grow_from_an_end, sift};
use super::graph::Graph;
use crate::encoding::Slot;

/// A graph this small is arranged directly.
const MOST_COARSEST: usize = 6;

pub(super) fn arrange(graph: &Graph) -> Vec<Slot> {
    let (clusters, cluster_of) = clusters(graph);
    if graph.slots.len() <= MOST_COARSEST || 10 * clusters.len() > 9 * graph.slots.len() {
        return sift(graph, grow_from_an_end(graph));
    }
    let coarse = graph.contracted(&clusters, &cluster_of);
    let coarse_order = arrange(&coarse);
    let positions = coarse.positions(&coarse_order);
    // Inside its cluster, a vertex goes to the side that pulls it more.
    let place = |slot: Slot| {
        let own = positions[cluster_of[slot]];
        let side = |other: Slot| f64::from(positions[cluster_of[other]].cmp(&own) as i8);
        (own, graph.ties[slot].iter().map(|&(other, weight)| weight * side(other)).sum::<f64>())
    };
    let mut places: Vec<_> = graph.slots.iter().map(|&slot| (place(slot), slot)).collect();
    places.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    sift(graph, places.into_iter().map(|it| it.1).collect())
}

/// Pairs off vertices along their strongest ties. One that finds no free partner joins a pair.
/// It gives the clusters, and for each vertex the number of its cluster.
fn clusters(graph: &Graph) -> (Vec<Vec<Slot>>, Vec<usize>) {
    const NONE: usize = usize::MAX;
    let total = |slot: Slot| graph.ties[slot].iter().map(|tie| tie.1).sum::<f64>();
    let totals: Vec<_> = (0..graph.ties.len()).map(total).collect();
    let mut ties: Vec<(f64, Slot, Slot)> = Vec::new();
    for &a in &graph.slots {
        for &(b, weight) in graph.ties[a].iter().filter(|tie| tie.0 > a) {
            let share = weight / totals[a] + weight / totals[b];
            ties.push((share / (graph.sizes[a] + graph.sizes[b]).sqrt(), a, b));
        }
    }
    ties.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut clusters, mut cluster_of) = (Vec::new(), vec![NONE; graph.ties.len()]);
    for &(_, a, b) in &ties {
        if cluster_of[a] == NONE && cluster_of[b] == NONE {
            (cluster_of[a], cluster_of[b]) = (clusters.len(), clusters.len());
            clusters.push(vec![a, b]);
        }
    }
    for (single, paired) in ties.iter().flat_map(|&(_, a, b)| [(a, b), (b, a)]) {
        if cluster_of[single] == NONE {
            cluster_of[single] = cluster_of[paired];
            clusters[cluster_of[paired]].push(single);
        }
    }
    // Vertices without ties belong nowhere, and might as well stay together.
    let loose: Vec<_> = graph.slots.iter().copied().filter(|&it| cluster_of[it] == NONE).collect();
    loose.iter().for_each(|&slot| cluster_of[slot] = clusters.len());
    clusters.extend((!loose.is_empty()).then_some(loose));
    (clusters, cluster_of)
}
