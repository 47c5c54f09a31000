//! The dependency matrices of a model, in the order of its hierarchy.

use std::ops::Range;

use des_core::Model;
use hsc_driver::Dependencies;
use rustc_hash::FxHashMap;

use super::drawing::Drawing;
use super::heat_map::{Axis, HeatMap};
use super::tree::Tree;

/// The structure matrix is dense when many requirements touch one plant. It is left out if it
/// takes more multiplications than this.
const MAX_STRUCTURE_COST: usize = 20_000_000;

/// Heat maps. A matrix with no row or no column has none.
pub(crate) struct Matrices {
    /// Requirements by requirements.
    pub(crate) structure: Option<Drawing>,
    /// Requirements by plants.
    pub(crate) mapping: Option<Drawing>,
}

impl Matrices {
    pub(crate) fn of(model: &Model, tree: &Tree<'_>) -> Self {
        let dependencies = Dependencies::of(model);
        let (requirements, plants) = (dependencies.requirements(), dependencies.plants());
        if requirements.is_empty() || plants.is_empty() {
            return Self { structure: None, mapping: None };
        }
        let touches = || dependencies.dmm().iter().map(|(_, place)| place);

        // A requirement that is in no cluster stands with the first of its plants that is.
        let leaves = tree.nodes.iter().filter(|node| node.cluster.is_none());
        let leaves: FxHashMap<_, _> = leaves.map(|node| (node.name, node.leaves.start)).collect();
        let position = |name: &String| leaves.get(name.as_str()).copied();
        let mut keys: Vec<_> =
            requirements.iter().map(|it| position(it).unwrap_or(usize::MAX)).collect();
        for (row, plant) in touches().filter(|&(row, _)| position(&requirements[row]).is_none()) {
            keys[row] = keys[row].min(position(&plants[plant]).unwrap_or(usize::MAX));
        }
        let rows = Axis::sorted(requirements, |row| keys[row]);
        keys.sort_unstable();
        let clusters = smallest_clusters(tree, &keys);

        // A plant stands in the middle of its requirements.
        let mut sums = vec![(0, 0); plants.len()];
        for (row, plant) in touches() {
            sums[plant] = (sums[plant].0 + rows.place(row), sums[plant].1 + 1);
        }
        let middle =
            |plant: usize| (2 * sums[plant].0).checked_div(sums[plant].1).unwrap_or(usize::MAX);
        let columns = Axis::sorted(plants, middle);

        let cost: usize = sums.iter().map(|&(_, count)| count * count).sum();
        let structure = (cost <= MAX_STRUCTURE_COST).then(|| {
            let mut map = HeatMap::new(&rows, &rows);
            dependencies.dsm().iter().for_each(|(&count, place)| map.add(place, count as usize));
            map.draw("The plants that two requirements share", &clusters, true)
        });
        let mut map = HeatMap::new(&rows, &columns);
        touches().for_each(|place| map.add(place, 1));
        Self {
            structure,
            mapping: Some(map.draw("The plants that each requirement touches", &[], false)),
        }
    }
}

/// The rows of the clusters that have several, and no such cluster under them.
fn smallest_clusters(tree: &Tree<'_>, sorted_keys: &[usize]) -> Vec<Range<usize>> {
    let row = |leaf: usize| sorted_keys.partition_point(|&key| key < leaf);
    let rows = |at: usize| row(tree.nodes[at].leaves.start)..row(tree.nodes[at].leaves.end);
    let has_several = |at: &usize| tree.nodes[*at].cluster.is_some() && rows(*at).len() > 1;
    let is_smallest = |&at: &usize| !tree.nodes[at].members.iter().any(has_several);
    (0..tree.nodes.len()).filter(has_several).filter(is_smallest).map(rows).collect()
}
