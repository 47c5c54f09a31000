//! From a graph to the columns with which the iteration starts.

use crate::graph::Arc;
use crate::{Graph, Mcl, SelfLoops};

/// A graph with the loops and the pre-inflation of a run, and perhaps renumbered.
pub(crate) struct Start<'a> {
    graph: Graph,
    options: &'a Mcl,
    /// Node `order[n]` of the graph is node `n` of the matrix.
    order: Option<&'a [u32]>,
    /// The inverse of `order`.
    numbers: Vec<u32>,
}

impl<'a> Start<'a> {
    pub(crate) fn new(graph: Graph, options: &'a Mcl, order: Option<&'a [u32]>) -> Self {
        let mut numbers = vec![0; order.map_or(0, <[_]>::len)];
        (0..).zip(order.unwrap_or_default()).for_each(|(new, &old)| numbers[old as usize] = new);
        Self { graph, options, order, numbers }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.graph.nodes()
    }

    /// Fills `column` with the weights of the arcs that leave `node`, by ascending row. It is
    /// never empty.
    pub(crate) fn column(&self, node: usize, column: &mut Vec<(u32, f64)>) {
        let old = self.order.map_or(node as u32, |order| order[node]);
        let (mut given_loop, mut heaviest) = (0.0, 0.0);
        column.clear();
        for &Arc { to, weight } in self.graph.arcs(old as usize) {
            if to == old {
                given_loop = weight;
            } else {
                heaviest = if weight > heaviest { weight } else { heaviest };
                column.push((self.numbers.get(to as usize).copied().unwrap_or(to), weight));
            }
        }
        let own = match self.options.self_loops {
            SelfLoops::Heaviest => heaviest,
            SelfLoops::AsGiven => given_loop,
            SelfLoops::Weight(weight) => weight,
        };
        let own = match column.is_empty() {
            true => 1.0,
            false => (own * self.options.loop_factor).min(f64::MAX),
        };
        column.extend((own > 0.0).then_some((node as u32, own)));
        column.sort_unstable_by_key(|entry| entry.0);

        let (power, max) = (self.options.pre_inflation, heaviest.max(own));
        if power != 1.0 {
            column.iter_mut().for_each(|entry| entry.1 = (entry.1 / max).powf(power));
        }
    }
}
