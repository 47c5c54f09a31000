//! The work inside one cluster: compose the cheapest pair, abstract, and repeat.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use des_core::EventId;
use rustc_hash::FxHashMap;

use super::grouping::MAX_TIES;
use crate::Grouping;
use crate::hierarchy::{Holders, Member, Merge, Setback, Step, compose};
use crate::job::Job;
use crate::problem::Problem;

/// A member is queued with this many of its cheapest partners. A hub has too many to queue all.
const MAX_PARTNERS: usize = 8;

/// Cheap pairs go first, so an entry that has been too large for this many is not tried again.
const MAX_FAILURES: usize = 2 * MAX_PARTNERS;

/// A step that leaves nothing larger than it found is steady progress, as when a hub takes in its
/// neighbours. It counts as this much less work, which still bounds the memory of all products.
const DISCOUNT_FOR_NO_GROWTH: usize = 32;

/// Each event that stays shared counts as a product about a third larger.
const COST_OF_A_SHARED_EVENT: f64 = 0.3;

/// The logarithm of the expected cost of composing `members` into something that shares
/// `boundary` events with the rest. Those events cannot be hidden, so they cost later.
pub(super) fn predicted_cost<'a>(
    members: impl Iterator<Item = &'a Member>,
    boundary: usize,
) -> f64 {
    let size: f64 = members.map(|it| (it.automaton.state_count().max(1) as f64).ln()).sum();
    size + COST_OF_A_SHARED_EVENT * boundary as f64
}

/// What became of a cluster. It falls apart into several members where a step passed the budget.
pub(super) struct Outcome {
    pub(super) members: Vec<Member>,
    pub(super) merges: Vec<Merge>,
    pub(super) work: usize,
}

/// A member of the cluster, or what has been made of several.
struct Entry {
    member: Member,
    /// The positions in the level of the members that it stands for.
    sources: Vec<usize>,
    /// The positions of its steps among those of the pool.
    steps: Vec<usize>,
    /// The number of its events that something else had when it was made.
    boundary: usize,
    /// The abandoned steps in which it was the largest member.
    failures: usize,
}

#[derive(Default)]
struct Sharing {
    /// The live entries that have the event.
    inside: Holders,
    outside: bool,
}

pub(super) struct Pool<'a> {
    job: &'a Job<'a>,
    problem: &'a Problem,
    level: &'a [Member],
    budget: usize,
    /// An entry that has gone into a newer one is `None`.
    entries: Vec<Option<Entry>>,
    sharing: FxHashMap<EventId, Sharing>,
    /// Pairs of entries by cost. The bits of a positive float sort as the float does.
    queue: BinaryHeap<Reverse<(u64, usize, usize)>>,
    /// Entries that may have lost the last partner for one of their events.
    to_shrink: Vec<usize>,
    steps: Vec<Option<Step>>,
    work: usize,
}

impl<'a> Pool<'a> {
    pub(super) fn new(
        job: &'a Job<'a>,
        problem: &'a Problem,
        level: &'a [Member],
        cluster: &[usize],
        holders: &[Holders],
        budget: usize,
    ) -> Self {
        let mut sharing: FxHashMap<_, Sharing> = FxHashMap::default();
        for (&at, entry) in cluster.iter().zip(0..) {
            for event in level[at].automaton.alphabet() {
                sharing.entry(event).or_default().inside.push(entry);
            }
        }
        for (&event, it) in &mut sharing {
            it.outside =
                it.inside.len() < holders[event.index()].len() || problem.pinned.contains(event);
        }
        let (entries, queue, to_shrink, steps) = Default::default();
        let mut pool = Self {
            job,
            problem,
            level,
            budget,
            entries,
            sharing,
            queue,
            to_shrink,
            steps,
            work: 0,
        };
        cluster.iter().for_each(|&at| pool.push(level[at].clone(), vec![at], Vec::new()));
        pool
    }

    /// Merges all that fits the budget. Fails with the slots of members that have no supervisor.
    pub(super) fn run(mut self) -> Result<Outcome, Vec<usize>> {
        self.to_shrink = (0..self.entries.len()).rev().collect();
        self.shrink()?;
        let mut live: Vec<_> = (0..self.entries.len()).filter(|&it| self.is_live(it)).collect();
        if self.job.options.grouping == Grouping::Sequential {
            live.sort_by_key(|&entry| self.entry(entry).member.slot);
            let mut so_far = live[0];
            for &next in &live[1..] {
                let Some(merged) = self.merge(&[so_far, next])? else { break };
                so_far = merged;
            }
            return Ok(self.finish());
        }
        live.into_iter().for_each(|entry| self.queue_partners(entry));
        let mut last = None;
        while let Some(Reverse((_, a, b))) = self.queue.pop() {
            let is_repeat = last.replace((a, b)) == Some((a, b));
            if !is_repeat && self.is_worth_trying(a) && self.is_worth_trying(b) {
                let first_new = self.entries.len();
                self.merge(&[a, b])?;
                self.shrink()?;
                for entry in first_new..self.entries.len() {
                    if self.is_live(entry) {
                        self.queue_partners(entry);
                    }
                }
            }
        }
        Ok(self.finish())
    }

    /// Abstracts on their own the entries that share fewer events than they did. One that stops
    /// caring about an event frees the next, so a whole chain can fold up from its end.
    fn shrink(&mut self) -> Result<(), Vec<usize>> {
        while let Some(entry) = self.to_shrink.pop() {
            let Some(Entry { member, .. }) = &self.entries[entry] else { continue };
            if member.can_shrink(self.boundary(member)) {
                self.merge(&[entry])?;
            }
        }
        Ok(())
    }

    fn is_live(&self, entry: usize) -> bool {
        self.entries[entry].is_some()
    }

    fn is_worth_trying(&self, entry: usize) -> bool {
        self.entries[entry].as_ref().is_some_and(|it| it.failures < MAX_FAILURES)
    }

    fn entry(&self, entry: usize) -> &Entry {
        self.entries[entry].as_ref().expect("a live entry")
    }

    /// The number of events of a live entry that something else has.
    fn boundary(&self, member: &Member) -> usize {
        let sharing = member.automaton.alphabet().iter().map(|event| &self.sharing[&event]);
        sharing.filter(|it| it.outside || it.inside.len() > 1).count()
    }

    /// Adds an entry whose events already list it.
    fn push(&mut self, member: Member, sources: Vec<usize>, steps: Vec<usize>) {
        let boundary = self.boundary(&member);
        self.entries.push(Some(Entry { member, sources, steps, boundary, failures: 0 }));
    }

    fn queue_partners(&mut self, entry: usize) {
        // For each partner, by how much the two boundaries together overcount that of the pair.
        let mut savings: FxHashMap<usize, usize> = FxHashMap::default();
        let own = self.entry(entry);
        for event in own.member.automaton.alphabet() {
            let Sharing { inside, outside } = &self.sharing[&event];
            let saving = if inside.len() == 2 && !outside { 2 } else { 1 };
            let at = inside.partition_point(|&other| (other as usize) < entry);
            let near = inside[at.saturating_sub(MAX_TIES)..].iter().take(2 * MAX_TIES + 1);
            for other in near.map(|&other| other as usize).filter(|&other| other != entry) {
                *savings.entry(other).or_default() += saving;
            }
        }
        let pair = |(partner, saving): (usize, usize)| {
            let other = self.entry(partner);
            let boundary = (own.boundary + other.boundary).saturating_sub(saving);
            let cost = predicted_cost([&own.member, &other.member].into_iter(), boundary);
            (cost.to_bits(), entry.min(partner), entry.max(partner))
        };
        let mut pairs: Vec<_> = savings.into_iter().map(pair).collect();
        if pairs.len() > MAX_PARTNERS {
            pairs.select_nth_unstable(MAX_PARTNERS);
        }
        self.queue.extend(pairs.into_iter().take(MAX_PARTNERS).map(Reverse));
    }

    /// Replaces `parts` by one new entry, unless their product passes the budget.
    fn merge(&mut self, parts: &[usize]) -> Result<Option<usize>, Vec<usize>> {
        let members: Vec<_> = parts.iter().map(|&entry| &self.entry(entry).member).collect();
        let is_part = |entry: &u32| parts.contains(&(*entry as usize));
        let is_shared = |event| {
            let Sharing { inside, outside } = &self.sharing[&event];
            *outside || !inside.iter().all(is_part)
        };
        let sizes = members.iter().map(|it| it.automaton.state_count()).zip(parts);
        let (largest_size, &largest) = sizes.max().expect("a step has members");
        let (member, step) = match compose(self.job, self.problem, &members, is_shared, self.budget)
        {
            Ok(made) => made,
            Err(Setback::TooLarge) => {
                self.work += self.budget;
                self.entries[largest].as_mut().expect("a live entry").failures += 1;
                return Ok(None);
            }
            Err(Setback::Empty) => {
                let sources = parts.iter().flat_map(|&entry| &self.entry(entry).sources);
                return Err(sources.map(|&at| self.level[at].slot).collect());
            }
        };
        self.work += match member.automaton.state_count() <= largest_size {
            true => step.product_states() / DISCOUNT_FOR_NO_GROWTH,
            false => step.product_states(),
        };
        let (mut sources, mut steps) = (Vec::new(), vec![self.steps.len()]);
        self.steps.push(Some(step));
        for &part in parts {
            let entry = self.entries[part].take().expect("a live entry");
            for event in entry.member.automaton.alphabet() {
                let inside = &mut self.sharing.get_mut(&event).expect("it is listed").inside;
                inside.remove(inside.binary_search(&(part as u32)).expect("it is listed"));
                if let [last] = inside[..]
                    && !member.automaton.alphabet().contains(event)
                {
                    self.to_shrink.push(last as usize);
                }
            }
            sources = joined(sources, entry.sources);
            steps = joined(steps, entry.steps);
        }
        let merged = self.entries.len();
        for event in member.automaton.alphabet() {
            self.sharing.get_mut(&event).expect("it is listed").inside.push(merged as u32);
        }
        self.push(member, sources, steps);
        Ok(Some(merged))
    }

    fn finish(mut self) -> Outcome {
        let mut outcome = Outcome { members: Vec::new(), merges: Vec::new(), work: self.work };
        for Entry { member, mut sources, mut steps, .. } in self.entries.into_iter().flatten() {
            if !steps.is_empty() {
                sources.sort_unstable();
                steps.sort_unstable();
                let sources: Vec<_> = sources.iter().map(|&at| &self.level[at]).collect();
                let steps = steps.iter().filter_map(|&at| self.steps[at].take()).collect();
                outcome.merges.push(Merge::new(&sources, &member, steps));
            }
            outcome.members.push(member);
        }
        outcome
    }
}

/// Both lists in any order, at the cost of the shorter.
fn joined(a: Vec<usize>, b: Vec<usize>) -> Vec<usize> {
    let (mut longer, shorter) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    longer.extend(shorter);
    longer
}
