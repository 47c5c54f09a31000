//! The adaptive hierarchy: each plant enters once, and no product may pass a budget that starts
//! low and grows only when nothing else can be done.

pub(crate) mod grouping;
mod leaves;
mod pool;

use std::ops::RangeInclusive;

use rayon::prelude::*;

use self::pool::{Outcome, Pool};
use crate::Grouping;
use crate::error::Stop;
use crate::hierarchy::{Hierarchy, Holders, Member, Round, connected, holders};
use crate::job::{Job, Names};
use crate::problem::Problem;

/// The first budget. Decision diagrams gain only from abstractions about this small: a larger one
/// has lost the structure that they live on.
const SMALL_BUDGET: usize = 32;
/// The last budget before a part goes to decision diagrams.
const LARGE_BUDGET: usize = 50_000;
/// The states of all larger products of a part before that happens, and more for each member.
const MAX_WORK: usize = 250_000;
const MAX_WORK_PER_MEMBER: usize = 200;

pub(crate) fn build(
    job: &Job<'_>,
    problem: &Problem,
    names: &mut Names,
) -> Result<Hierarchy, Stop> {
    let (supervisors, members) = leaves::leaves(job, problem)?;
    let leaves = members.iter().map(|member| member.name.clone()).collect();
    let hierarchy = Hierarchy { supervisors, leaves, ..Hierarchy::default() };
    let (part_of, work_left) = (vec![0; members.len()], vec![usize::MAX]);
    let mut climb =
        Climb { job, problem, names, hierarchy, members, given_up: Vec::new(), part_of, work_left };
    if !job.options.symbolic {
        climb.climb(SMALL_BUDGET..=usize::MAX)?;
        return climb.finished();
    }

    // A part that cannot be finished with automata comes back to this point.
    climb.climb(SMALL_BUDGET..=SMALL_BUDGET)?;
    let (checkpoint, rounds) = (climb.members.clone(), climb.hierarchy.rounds.len());
    let parts = connected(checkpoint.len(), &holders(&checkpoint, job.events().len()));
    let is_pinned = |&at: &usize| {
        checkpoint[at].automaton.alphabet().iter().any(|it| problem.pinned.contains(it))
    };
    let mut is_unfinished: Vec<_> = parts.iter().map(|part| part.iter().any(is_pinned)).collect();
    for (number, part) in parts.iter().enumerate() {
        part.iter().for_each(|&at| climb.part_of[checkpoint[at].slot] = number);
    }
    climb.work_left = parts.iter().map(|it| MAX_WORK + MAX_WORK_PER_MEMBER * it.len()).collect();
    climb.members.retain(|member| !is_unfinished[climb.part_of[member.slot]]);
    climb.climb(2 * SMALL_BUDGET..=LARGE_BUDGET)?;

    for member in climb.members.iter().chain(&climb.given_up) {
        is_unfinished[climb.part_of[member.slot]] = true;
    }
    let is_unfinished = |slot: usize| is_unfinished[climb.part_of[slot]];
    let mut hierarchy = climb.hierarchy;
    for round in &mut hierarchy.rounds[rounds..] {
        round.merges.retain(|merge| !is_unfinished(merge.slots[0]));
    }
    hierarchy.rounds.retain(|round| !round.merges.is_empty());
    hierarchy.unfinished = checkpoint.into_iter().filter(|it| is_unfinished(it.slot)).collect();
    Ok(hierarchy)
}

struct Climb<'a> {
    job: &'a Job<'a>,
    problem: &'a Problem,
    names: &'a mut Names,
    hierarchy: Hierarchy,
    /// The members that still need a step, ascending by slot.
    members: Vec<Member>,
    given_up: Vec<Member>,
    /// For each slot, the independent part that it belongs to.
    part_of: Vec<usize>,
    /// For each part, the states of products, abandoned ones included, that it may still build.
    /// The members of a part that has none left are given up.
    work_left: Vec<usize>,
}

impl Climb<'_> {
    /// Adds levels until no member is left, or nothing fits any of `budgets`.
    fn climb(&mut self, budgets: RangeInclusive<usize>) -> Result<(), Stop> {
        let last_budget = self.job.options.max_states.min(*budgets.end());
        let mut budget = last_budget.min(*budgets.start());
        let is_markov = self.job.options.grouping == Grouping::Markov;
        while !self.members.is_empty() {
            let (count, levels) = (self.members.len(), self.hierarchy.rounds.len());
            self.job.options.report(format_args!(
                "level {}: {count} members, products of up to {budget} states",
                levels + 1
            ));
            if is_markov && count > 2 {
                let holders = self.holders();
                let (beta, clusters) = grouping::propose(self.job, &self.members, &holders);
                self.level(Some(beta), &clusters, &holders, budget)?;
                // Removing a fixed share each time keeps the number of levels logarithmic.
                if self.members.len() <= count - count.div_ceil(8) {
                    continue;
                }
            }
            // Regroup: any two members that share an event may merge, as at an inflation of 1.
            let holders = self.holders();
            let parts = connected(self.members.len(), &holders);
            self.level(is_markov.then_some(1.0), &parts, &holders, budget)?;
            if self.hierarchy.rounds.len() == levels {
                if budget == last_budget {
                    break;
                }
                budget = budget.saturating_mul(2).min(last_budget);
            }
        }
        Ok(())
    }

    fn holders(&self) -> Vec<Holders> {
        holders(&self.members, self.job.events().len())
    }

    fn level(
        &mut self,
        beta: Option<f64>,
        clusters: &[Vec<usize>],
        holders: &[Holders],
        budget: usize,
    ) -> Result<(), Stop> {
        let (job, problem, members) = (self.job, self.problem, &self.members);
        let solve =
            |cluster: &Vec<usize>| Pool::new(job, problem, members, cluster, holders, budget).run();
        let outcomes: Vec<_> = clusters.par_iter().map(solve).collect();
        let outcomes: Result<Vec<Outcome>, Vec<usize>> = outcomes.into_iter().collect();
        let outcomes =
            outcomes.map_err(|slots| Stop::Empty(self.hierarchy.leaves_under(&slots)))?;
        let parts: Vec<_> = clusters.iter().map(|it| self.part_of[members[it[0]].slot]).collect();
        let mut merges = Vec::new();
        self.members.clear();
        for (outcome, part) in outcomes.into_iter().zip(parts) {
            self.members.extend(outcome.members);
            merges.extend(outcome.merges);
            self.work_left[part] = self.work_left[part].saturating_sub(outcome.work);
        }
        self.members.sort_by_key(|member| member.slot);
        if !merges.is_empty() {
            self.hierarchy.add_round(Round { beta, merges }, &mut self.members, self.names);
        }
        self.members.retain(|member| !member.is_done());
        let is_spent = |member: &mut Member| self.work_left[self.part_of[member.slot]] == 0;
        self.given_up.extend(self.members.extract_if(.., is_spent));
        Ok(())
    }

    /// The hierarchy if it is complete. Otherwise names the cheapest cluster that does not fit.
    fn finished(self) -> Result<Hierarchy, Stop> {
        let Some(smallest) = self.members.iter().min_by_key(|it| it.automaton.state_count()) else {
            return Ok(self.hierarchy);
        };
        let events = smallest.automaton.alphabet();
        let neighbours = self.members.iter().filter(|it| {
            it.slot != smallest.slot && it.automaton.alphabet().iter().any(|e| events.contains(e))
        });
        let partner = neighbours.min_by_key(|it| it.automaton.state_count());
        let cluster: Vec<_> = [smallest].into_iter().chain(partner).collect();
        let names: Vec<_> = cluster.iter().map(|it| it.name.as_str()).collect();
        let slots: Vec<_> = cluster.iter().map(|it| it.slot).collect();
        let what = format!("the cluster of {}", names.join(" and "));
        Err(self.job.state_limit(what, self.hierarchy.leaves_under(&slots)).into())
    }
}
