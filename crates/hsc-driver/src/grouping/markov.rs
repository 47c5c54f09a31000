//! Markov clustering of the members.

use std::ops::ControlFlow;

use des_core::{ComponentId, Model};
use des_parts::Piece;
use mcl::{Clustering, Graph, Mcl, Pruning};

use crate::Options;
use crate::system::System;
use crate::tuning;

/// Sets of nodes that something ties together.
type Links = Vec<Vec<usize>>;

pub(super) fn beta(options: &Options) -> f64 {
    options.beta.unwrap_or(tuning::BETA)
}

/// Runs `markov` until it is done or the work is cancelled.
pub(crate) fn cluster(
    markov: &Mcl,
    graph: Graph,
    options: &Options,
) -> Result<Clustering, mcl::Error> {
    markov.cluster_graph_with_progress(graph, |_| match options.cancel.is_cancelled() {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    })
}

/// The clusters of `count` nodes.
fn clusters(count: usize, links: &Links, options: &Options) -> Vec<Vec<usize>> {
    let mut ties = Vec::new();
    for link in links.iter().filter(|link| link.len() <= tuning::MAX_TIES + 1) {
        for (at, &a) in link.iter().enumerate() {
            ties.extend(link[at + 1..].iter().map(|&b| (a, b, 1.0 / (link.len() - 1) as f64)));
        }
    }
    ties.sort_by_key(|it| (it.0, it.1));
    let summed = ties
        .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
        .map(|it| (it[0].0, it[0].1, it.iter().map(|it| it.2).sum::<f64>()));
    let summed: Vec<_> = summed.collect();
    let pruning = Pruning::default().threshold(tuning::MARKOV_THRESHOLD);
    let markov = Mcl::default()
        .pruning(pruning.select(tuning::MARKOV_ENTRIES).recover(tuning::MARKOV_ENTRIES * 3 / 2));
    let markov = markov.expansion(options.alpha).inflation(beta(options));
    let found = Graph::from_edges(count, summed).and_then(|graph| cluster(&markov, graph, options));
    let mut clusters =
        found.map_or_else(|_| vec![(0..count).collect()], |it| it.clusters().to_vec());
    clusters.sort_unstable();
    clusters
}

/// The clusters of a system that shrinks. Members are tied by the events that they share, and most
/// by those that few others have.
#[derive(Default)]
pub(super) struct Clusters {
    of_places: Vec<usize>,
    /// How many members the system had when they were found.
    count: usize,
}

impl Clusters {
    /// For each place, the number of its cluster. It is empty until the first refresh.
    pub(super) fn of_places(&self) -> &[usize] {
        &self.of_places
    }

    /// Finds them anew if the system has lost a share of its members, and tells whether it did. So
    /// all clustering together costs a few times the first.
    pub(super) fn refresh(&mut self, system: &System<'_, '_>, options: &Options) -> bool {
        if self.count > 0 && system.len() > self.count - self.count.div_ceil(tuning::RECLUSTERING) {
            return false;
        }
        let places = system.places();
        let mut node_of = vec![0; system.capacity()];
        places.iter().enumerate().for_each(|(node, &place)| node_of[place] = node);
        let mut links = Links::new();
        for &place in &places {
            let holders = system.member(place).alphabet().iter().map(|event| system.holders(event));
            let shared = holders.filter(|it| it[0] == place && it.len() > 1);
            links.extend(shared.map(|it| it.iter().map(|&it| node_of[it]).collect()));
        }
        let cluster_of = numbers(&clusters(places.len(), &links, options));
        self.of_places =
            node_of.iter().map(|&node| cluster_of.get(node).map_or(0, |&it| it)).collect();
        self.count = places.len();
        true
    }
}

/// For each node, the position of its cluster.
fn numbers(clusters: &[Vec<usize>]) -> Vec<usize> {
    let mut cluster_of = vec![0; clusters.iter().map(Vec::len).sum()];
    for (number, cluster) in clusters.iter().enumerate() {
        cluster.iter().for_each(|&node| cluster_of[node] = number);
    }
    cluster_of
}

/// An order of the components for decision diagrams: the leaves of the tree of clusters.
pub(crate) fn variable_order(model: &Model, options: &Options) -> Vec<ComponentId> {
    let mut groups: Vec<_> = model.component_ids().map(|id| vec![id]).collect();
    let mut links = links(model);
    while groups.len() > 2 {
        let clusters = clusters(groups.len(), &links, options);
        if clusters.len() > groups.len() * 3 / 4 {
            break;
        }
        let cluster_of = numbers(&clusters);
        links = links.iter().map(|link| as_set(link.iter().map(|&it| cluster_of[it]))).collect();
        let joined =
            |cluster: &Vec<usize>| cluster.iter().flat_map(|&it| &groups[it]).copied().collect();
        groups = clusters.iter().map(joined).collect();
    }
    groups.concat()
}

/// The sets of components that one event or one piece of the model ties together.
fn links(model: &Model) -> Links {
    let mut links = vec![Vec::new(); model.events().len()];
    for (component, position) in model.components().iter().zip(0..) {
        component.alphabet().iter().for_each(|event| links[event.index()].push(position));
    }
    let writers = model.writers();
    for piece in Piece::all(model) {
        let support = piece.support(model);
        let assigning = support.variables.iter().flat_map(|it| &writers[it.index()]);
        let read = support.components.iter().chain(assigning).copied().chain(piece.component());
        let restricted = piece.events(model).iter().filter(|_| piece.component().is_none());
        let restricted = restricted.flat_map(|event| &links[event.index()]).copied();
        let link = as_set(read.map(|id| id.index()).chain(restricted));
        links.push(link);
    }
    links
}

fn as_set(positions: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut set: Vec<_> = positions.collect();
    set.sort_unstable();
    set.dedup();
    set
}
