//! An order of the components for decision diagrams, from a tree of Markov clusters.

use des_core::{ComponentId, Model};

use crate::adaptive::grouping::{markov, ties};
use crate::hierarchy::Holders;
use crate::parts::Piece;

/// Clusters the components, then the clusters, and so on, and reads off the leaves of the tree.
pub(crate) fn cluster_order(model: &Model) -> Vec<ComponentId> {
    let mut groups: Vec<_> = model.component_ids().map(|id| vec![id]).collect();
    let mut links = links(model);
    // A chain may merge at its ends alone. The order of the model is as good as any there.
    while groups.len() > 2
        && let Ok(clustering) = markov().cluster(&ties(groups.len(), &links))
        && clustering.clusters().len() <= groups.len() * 3 / 4
    {
        let mut clusters = clustering.clusters().to_vec();
        clusters.sort_unstable();
        let mut cluster_of = vec![0; groups.len()];
        for (cluster, number) in clusters.iter().zip(0..) {
            cluster.iter().for_each(|&group| cluster_of[group] = number);
        }
        links = links
            .iter()
            .map(|link| as_set(link.iter().map(|&it| cluster_of[it as usize])))
            .collect();
        let joined =
            |cluster: &Vec<usize>| cluster.iter().flat_map(|&it| &groups[it]).copied().collect();
        groups = clusters.iter().map(joined).collect();
    }
    groups.concat()
}

/// The sets of components that one event or one piece of the model ties together.
fn links(model: &Model) -> Vec<Holders> {
    let mut links = vec![Holders::new(); model.events().len()];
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
        let link = as_set(read.map(|id| id.index() as u32).chain(restricted));
        links.push(link);
    }
    links
}

fn as_set(positions: impl Iterator<Item = u32>) -> Holders {
    let mut set: Holders = positions.collect();
    set.sort_unstable();
    set.dedup();
    set
}
