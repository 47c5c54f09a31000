//! Which slots belong together.

use des_core::ExprId;

use crate::encoding::{Slot, Slots, conjuncts, is_added};
use crate::system::Outline;

/// In a group larger than this, each slot is tied to only so many others.
const MOST_PARTNERS: usize = 24;
/// A wider group, such as that of a general reset, says little about who belongs beside whom.
const MOST_CLOSE_PARTNERS: usize = 8;

/// A hub is tied to at least this many slots.
const LEAST_HUB_TIES: usize = 32;
/// It is tied to this many times as many as the median slot, and to one in this many of all.
const HUB_RATIO: usize = 4;

/// Slots are tied where an event or a predicate touches both.
pub(super) struct Graph {
    /// The vertices, ascending: the blocks, each named by its first slot.
    pub(super) slots: Vec<Slot>,
    /// For each slot, its neighbours, each with the weight of the tie.
    pub(super) ties: Vec<Vec<(Slot, f64)>>,
    /// For each slot, the room that it takes: 1, unless it stands for several.
    pub(super) sizes: Vec<f64>,
}

impl Graph {
    pub(super) fn new(outline: &Outline<'_>) -> Self {
        let (model, slots) = (outline.model, Slots(outline.model));
        let mut groups: Vec<Vec<Slot>> = Vec::new();
        for (parts, conditions) in outline.parts.iter().zip(&outline.conditions) {
            let (mut touched, mut exprs) = (Vec::new(), Vec::new());
            for part in parts.iter().filter(|part| !part.is_idle()) {
                touched.push(part.id.index());
                touched.extend(part.written(slots));
                for edge in &part.edges {
                    exprs.extend(edge.updates.iter().map(|update| update.value));
                    exprs.extend((edge.guard != ExprId::TRUE).then_some(edge.guard));
                }
            }
            // Synthesized guards were made for the order that the model gets without them.
            exprs.extend(conditions.iter().filter(|it| !is_added(it.role())).map(|it| it.needs()));
            touched.extend(slots.read_by(exprs));
            groups.push(touched);
        }
        groups.extend(outline.rules.iter().map(|rule| rule.reads.clone()));
        let predicates = model.initial_predicates().iter().chain(model.marked_predicates());
        let predicates = conjuncts(model, predicates.copied());
        groups.extend(predicates.into_iter().map(|it| slots.read_by([it])));

        let mut ties = vec![Vec::new(); slots.len()];
        for group in &mut groups {
            *group =
                group.iter().flat_map(|&slot| outline.storage.blocks_of(slot)).copied().collect();
            group.sort_unstable();
            group.dedup();
        }
        groups.sort_unstable();
        for copies in groups.chunk_by(|a, b| a == b).filter(|copies| copies[0].len() > 1) {
            let (group, partners) = (&copies[0], MOST_PARTNERS.min(copies[0].len() - 1));
            // The square undoes the root below, which would let many weak ties outweigh the close ones.
            let share = if partners > MOST_CLOSE_PARTNERS { partners * partners } else { partners };
            let weight = copies.len() as f64 / share as f64;
            for (at, &slot) in group.iter().enumerate() {
                for &other in group[at + 1..].iter().take(partners) {
                    ties[slot].push((other, weight));
                    ties[other].push((slot, weight));
                }
            }
        }
        // The tenth event that two slots share says less about them than the first.
        let merged =
            |same: &[(Slot, f64)]| (same[0].0, same.iter().map(|it| it.1).sum::<f64>().sqrt());
        for ties in &mut ties {
            ties.sort_by_key(|tie| tie.0);
            *ties = ties.chunk_by(|a, b| a.0 == b.0).map(merged).collect();
        }
        let blocks = (0..slots.len()).filter(|&slot| !outline.storage.members(slot).is_empty());
        Self { slots: blocks.collect(), sizes: vec![1.0; ties.len()], ties }
    }

    /// The graph with one vertex for each of `clusters`.
    pub(super) fn contracted(&self, clusters: &[Vec<Slot>], cluster_of: &[usize]) -> Self {
        let ties_of = |(own, cluster): (usize, &Vec<Slot>)| {
            let ties = cluster.iter().flat_map(|&slot| &self.ties[slot]);
            let mut ties: Vec<_> = ties.map(|tie| (cluster_of[tie.0], tie.1)).collect();
            ties.retain(|tie| tie.0 != own);
            ties.sort_by_key(|tie| tie.0);
            let merged = |same: &[(Slot, f64)]| (same[0].0, same.iter().map(|it| it.1).sum());
            ties.chunk_by(|a, b| a.0 == b.0).map(merged).collect()
        };
        Self {
            slots: (0..clusters.len()).collect(),
            ties: clusters.iter().enumerate().map(ties_of).collect(),
            sizes: clusters
                .iter()
                .map(|it| it.iter().map(|&slot| self.sizes[slot]).sum())
                .collect(),
        }
    }

    /// Takes out the slots that are tied to much of the model, such as a mode switch. They would
    /// hide the shape of the rest, and no place is near all their neighbours.
    pub(super) fn take_hubs(&mut self) -> Vec<Slot> {
        let mut degrees: Vec<_> = self.slots.iter().map(|&slot| self.ties[slot].len()).collect();
        degrees.sort_unstable();
        let median = degrees.get(degrees.len() / 2).copied().unwrap_or(0);
        let least = LEAST_HUB_TIES.max(HUB_RATIO * median).max(degrees.len() / HUB_RATIO);
        let hubs: Vec<_> =
            self.slots.extract_if(.., |slot| self.ties[*slot].len() >= least).collect();
        hubs.iter().for_each(|&hub| self.ties[hub].clear());
        for ties in &mut self.ties {
            ties.retain(|tie| hubs.binary_search(&tie.0).is_err());
        }
        hubs
    }

    /// For each slot, its position in `order`.
    pub(super) fn positions(&self, order: &[Slot]) -> Vec<usize> {
        let mut positions = vec![0; self.ties.len()];
        order.iter().enumerate().for_each(|(position, &slot)| positions[slot] = position);
        positions
    }

    /// The weighted mean, over the ties, of what `measure` makes of their two positions.
    pub(super) fn mean(&self, order: &[Slot], measure: impl Fn(usize, usize) -> usize) -> f64 {
        let (positions, mut sum, mut total) = (self.positions(order), 0.0, f64::MIN_POSITIVE);
        for &slot in &self.slots {
            for &(other, weight) in &self.ties[slot] {
                sum += weight * measure(positions[slot], positions[other]) as f64;
                total += weight;
            }
        }
        sum / total
    }

    /// The mean length of a tie.
    pub(super) fn span(&self, order: &[Slot]) -> f64 {
        self.mean(order, usize::abs_diff)
    }
}
