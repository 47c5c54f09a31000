//! Merging pairs of neighbours, the cheapest first, as far as a limit on their price allows.
//!
//! - The *boundary* of a pair is the number of its events that something else has too. Those cannot
//!   be hidden, so a small boundary promises a small abstraction.
//! - Its *growth* is how many times larger its state map is than its larger member.
//! - Its *rank*, the order in which pairs are tried, comes from the sizes of its members.
//! - Its *price* comes from the real size of its product, which only a trial shows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::derivation::{Member, MemberId};
use crate::error::Stop;
use crate::system::{Place, System};
use crate::tuning;

/// What makes a pair dear, besides its size.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// The factor on its rank for each event of its boundary.
    rank_per_event: f64,
    /// The factor on its price for each event of its boundary.
    price_per_event: f64,
    /// The power of its growth that is a factor on both.
    power_of_growth: i32,
    /// The factor on both if its members are in different clusters.
    across_clusters: f64,
}

impl Rule {
    /// Small products first, and never across clusters.
    pub(super) const BY_SIZE: Self = Self {
        rank_per_event: tuning::SMALL_FACTOR_PER_EVENT,
        price_per_event: 1.0,
        power_of_growth: 0,
        across_clusters: f64::INFINITY,
    };

    /// A tree from its leaves, and a chain from the end where abstractions grow least.
    pub(super) const FROM_THE_ENDS: Self = Self {
        rank_per_event: tuning::FACTOR_PER_EVENT,
        price_per_event: tuning::FACTOR_PER_EVENT,
        power_of_growth: tuning::POWER_OF_GROWTH,
        across_clusters: tuning::FACTOR_ACROSS_CLUSTERS,
    };
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The bits of the logarithm of its rank, which is positive and so sorts as they do.
    rank: u64,
    ids: [MemberId; 2],
    places: [Place; 2],
    /// The bits of the factor on its price, for its boundary and its clusters.
    factor: u64,
}

/// What trials have shown of a pair.
#[derive(Clone, Copy)]
struct Known {
    /// Its product has at least these states.
    states: f64,
    /// The factor for its growth.
    penalty: f64,
}

/// Merges pairs under a limit that the caller raises when nothing fits.
pub(super) struct Pairs {
    rule: Rule,
    /// No pair of a higher price is merged.
    limit: f64,
    /// The least limit at which a pair that was turned down may fit.
    next_limit: f64,
    /// Whether the last two members are merged at any price, since there is no other choice.
    takes_the_last: bool,
    known: FxHashMap<[MemberId; 2], Known>,
    queue: BinaryHeap<Reverse<Candidate>>,
    /// For each member, the number of events that it shared when this pass first looked at it.
    boundaries: FxHashMap<MemberId, usize>,
}

impl Pairs {
    pub(super) fn new(rule: Rule, limit: usize) -> Self {
        let (known, queue, boundaries) = Default::default();
        Self {
            rule,
            limit: limit as f64,
            next_limit: f64::INFINITY,
            takes_the_last: false,
            known,
            queue,
            boundaries,
        }
    }

    /// At least doubles the limit. False if no pair can fit any limit.
    pub(super) fn raise_limit(&mut self) -> bool {
        self.limit = std::mem::replace(&mut self.next_limit, f64::INFINITY).max(2.0 * self.limit);
        self.takes_the_last = true;
        self.limit.is_finite()
    }

    /// Merges all pairs that fit the limit. `clusters` has the cluster of each place, or is empty.
    pub(super) fn merge(
        &mut self,
        clusters: &[usize],
        system: &mut System<'_, '_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stop> {
        let max_states = self.limit as usize;
        system.shrink(max_states, budget)?;
        self.boundaries.clear();
        system.places().into_iter().for_each(|place| self.add_partners(place, clusters, system));
        // Cheap pairs go first, so a hub that was too large for several is not tried with the rest.
        let (mut failures, mut last) = (FxHashMap::<MemberId, usize>::default(), None);
        while let Some(Reverse(pair @ Candidate { ids, places, .. })) = self.queue.pop() {
            let is_hopeless = |id| failures.get(id).is_some_and(|&it| it >= 2 * tuning::MAX_TIES);
            if last.replace(pair) == Some(pair)
                || places.map(|it| system.id(it)) != ids.map(Some)
                || ids.iter().any(is_hopeless)
            {
                continue;
            }
            let before = budget.paid();
            if let Some(member) = self.trial(pair, system, budget)? {
                system.replace(&places, member, &budget.options.thresholds);
                if system.allowance == Some(0) {
                    budget.end_head_start();
                }
                let mut changed = system.shrink(max_states, budget)?;
                changed.push(places[0]);
                changed.sort_unstable();
                changed.dedup();
                changed.into_iter().for_each(|place| self.add_partners(place, clusters, system));
            } else {
                budget.regret(budget.paid() - before)?;
                let size = |&id: &MemberId| system.derivation.members[id].automaton.state_count();
                *failures
                    .entry(ids.into_iter().max_by_key(size).expect("there are two"))
                    .or_default() += 1;
            }
        }
        Ok(())
    }

    /// The member for `pair`, if its price fits the limit and no other pair now ranks before it.
    fn trial(
        &mut self,
        pair: Candidate,
        system: &System<'_, '_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Member>, Stop> {
        let factor = f64::from_bits(pair.factor);
        let sizes = pair.places.map(|it| system.member(it).automaton.state_count());
        let larger = sizes[0].max(sizes[1]);
        // A product is seldom smaller than its members, so a trial waits until that much fits.
        let guess = Known {
            states: larger.clamp(1, budget.options.state_limit().max(1)) as f64,
            penalty: 1.0,
        };
        let mut known = self.known.get(&pair.ids).copied().unwrap_or(guess);
        let is_last = system.len() == 2 && self.takes_the_last;
        let affordable =
            if is_last { f64::MAX } else { (self.limit / factor / known.penalty).round() };
        budget.is_ending = is_last;
        if known.states <= affordable {
            match system.trial(&pair.places, affordable as usize, budget)? {
                None if affordable as usize >= budget.options.state_limit() => {
                    known.states = f64::INFINITY
                }
                None => known.states = 1.5 * affordable,
                Some(member) => {
                    let before = larger.max(tuning::FREE_GROWTH);
                    let growth = member.automaton.state_count() as f64 / before as f64;
                    let penalty = growth.powi(self.rule.power_of_growth);
                    // Observers grow with the events that they keep, and their allowance bounds that.
                    if member.is_followable
                        || growth <= tuning::STEADY_GROWTH
                        || penalty <= known.penalty
                    {
                        return Ok(Some(member));
                    }
                    let states = member.step().map_or(0, |it| it.product.automaton().state_count());
                    known = Known { states: states as f64, penalty };
                    let rank = (f64::from_bits(pair.rank) + penalty.ln()).to_bits();
                    self.queue.push(Reverse(Candidate { rank, ..pair }));
                }
            }
            self.known.insert(pair.ids, known);
        }
        self.next_limit = self.next_limit.min(known.states * known.penalty * factor);
        Ok(None)
    }

    /// Queues the member at `place` with its cheapest partners. A hub has too many to queue all.
    fn add_partners(&mut self, place: Place, clusters: &[usize], system: &System<'_, '_>) {
        if system.id(place).is_none() {
            return;
        }
        let cluster = |place: Place| clusters.get(place);
        let rule = self.rule;
        let across = |other: Place| {
            if cluster(other) == cluster(place) { 1.0 } else { rule.across_clusters }
        };
        // For each partner, by how much the two boundaries together overcount that of the pair.
        let mut savings: FxHashMap<Place, usize> = FxHashMap::default();
        for event in system.member(place).alphabet() {
            let holders = system.holders(event);
            let saving = if system.is_shared_beyond(event, 2) { 1 } else { 2 };
            let at = holders.partition_point(|&other| other < place);
            let near = holders[at.saturating_sub(tuning::MAX_TIES)..]
                .iter()
                .take(2 * tuning::MAX_TIES + 1);
            for &other in near.filter(|&&other| other != place && across(other).is_finite()) {
                *savings.entry(other).or_default() += saving;
            }
        }
        let candidate = |(partner, saving): (Place, usize)| {
            let places = [place.min(partner), place.max(partner)];
            let ids = places.map(|it| system.occupant(it).id);
            let own = |at: usize| {
                *self.boundaries.entry(ids[at]).or_insert_with(|| system.boundary(places[at]))
            };
            let boundary = [0, 1].map(own).iter().sum::<usize>().saturating_sub(saving);
            let sizes = places.map(|it| system.member(it).automaton.state_count().max(1) as f64);
            let penalty = self.known.get(&ids).map_or(1.0, |it| it.penalty);
            let rank = (sizes[0] * sizes[1] * penalty * across(partner)).ln()
                + self.rule.rank_per_event.ln() * boundary as f64;
            let factor = rule.price_per_event.powi(boundary.min(tuning::MAX_PRICED_EVENTS) as i32)
                * across(partner);
            Candidate { rank: rank.to_bits(), ids, places, factor: factor.to_bits() }
        };
        let mut candidates: Vec<_> = savings.into_iter().map(candidate).collect();
        if candidates.len() > tuning::MAX_TIES {
            candidates.select_nth_unstable(tuning::MAX_TIES);
        }
        self.queue.extend(candidates.into_iter().take(tuning::MAX_TIES).map(Reverse));
    }
}
