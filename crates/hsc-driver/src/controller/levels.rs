//! The steps of a derivation as named clusters, level by level.

use des_core::{Cluster, Level};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::derivation::{Derivation, MemberId};

/// Hands out names that differ from each other.
#[derive(Default)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    /// For each name that was wanted twice, the last number tried after it.
    numbers: FxHashMap<String, usize>,
}

impl Names {
    /// Names that also differ from `taken`.
    pub(super) fn beside<'a>(taken: impl Iterator<Item = &'a str>) -> Self {
        Self { taken: taken.map(String::from).collect(), numbers: FxHashMap::default() }
    }

    pub(crate) fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }
}

/// Where a cluster stands: its level, and its position there.
pub(super) type Address = (usize, usize);

/// The levels of all parts of a model together.
#[derive(Default)]
pub(super) struct Levels {
    pub(super) levels: Vec<Level>,
    /// For each level, how many of its clusters have been given a number.
    numbered: Vec<usize>,
}

impl Levels {
    /// Adds a cluster for each group of steps that make one member on one level. `names` has those
    /// of the leaves among `members`, and gets those of the others. Gives the cluster of each step.
    pub(super) fn add(
        &mut self,
        derivation: &Derivation<'_>,
        members: &[MemberId],
        names: &mut [String],
        namer: &mut Names,
    ) -> Vec<Address> {
        let steps = || members.iter().filter_map(|&id| Some((id, derivation.members[id].step()?)));
        let level_of = |id: MemberId| derivation.members[id].step().map(|step| step.level);
        // For each step, the last one of its cluster; and for each member, its first leaf.
        let (mut last, mut first): (Vec<_>, Vec<_>) = (0..names.len()).map(|id| (id, id)).unzip();
        for (id, step) in steps().rev() {
            let inside = step.inputs.iter().filter(|&&input| level_of(input) == Some(step.level));
            inside.for_each(|&input| last[input] = last[id]);
        }
        for (id, step) in steps() {
            first[id] = step.inputs.iter().map(|&input| first[input]).min().unwrap_or(id);
        }
        // Each cluster of a level is heard of after those of the levels below, whose names it needs.
        let mut ordered: Vec<_> = steps().collect();
        ordered.sort_by_key(|&(id, step)| (step.level, first[last[id]]));
        let mut addresses = vec![(0, 0); names.len()];
        for (level, on_level) in ordered.chunk_by(|a, b| a.1.level == b.1.level).enumerate() {
            if level == self.levels.len() {
                self.levels.push(Level::new(derivation.levels[on_level[0].1.level], Vec::new()));
                self.numbered.push(0);
            }
            for steps in on_level.chunk_by(|a, b| last[a.0] == last[b.0]) {
                let inputs = steps.iter().flat_map(|it| &it.1.inputs).copied();
                let mut inputs: Vec<_> =
                    inputs.filter(|&it| level_of(it) != Some(steps[0].1.level)).collect();
                inputs.sort_by_key(|&input| first[input]);
                let name = if let [only] = inputs[..] {
                    names[only].clone()
                } else {
                    self.numbered[level] += 1;
                    namer.fresh(&format!("C{}.{}", level + 1, self.numbered[level]))
                };
                let mut cluster =
                    Cluster::new(name, inputs.iter().map(|&it| names[it].clone()).collect());
                cluster.product_states = steps
                    .iter()
                    .map(|it| it.1.product.automaton().state_count())
                    .max()
                    .unwrap_or(0);
                let result = &derivation.members[last[steps[0].0]];
                cluster.abstraction_states =
                    if result.is_done() { 0 } else { result.automaton.state_count() };
                for &(id, _) in steps {
                    names[id].clone_from(&cluster.name);
                    addresses[id] = (level, self.levels[level].clusters.len());
                }
                self.levels[level].clusters.push(cluster);
            }
        }
        addresses
    }
}
