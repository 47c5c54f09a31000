//! The adaptive hierarchy: each plant enters once, and no product may pass a budget that starts
//! low and grows only when nothing else can be done.

pub(crate) mod grouping;
mod leaves;
mod pool;

use std::ops::RangeInclusive;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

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
/// The states of all larger products together before that happens, and more for each member.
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
    let mut climb = Climb { job, problem, names, hierarchy, members, work: 0 };
    if !job.options.symbolic {
        climb.climb(SMALL_BUDGET..=usize::MAX, usize::MAX)?;
        return climb.finished();
    }

    // A part that cannot be finished with automata comes back to this point.
    climb.climb(SMALL_BUDGET..=SMALL_BUDGET, usize::MAX)?;
    let (checkpoint, rounds) = (climb.members.clone(), climb.hierarchy.rounds.len());
    let parts = connected(checkpoint.len(), &holders(&checkpoint, job.events().len()));
    let slots_of_parts_with = |wanted: &dyn Fn(&Member) -> bool| -> FxHashSet<usize> {
        let parts = parts.iter().filter(|part| part.iter().any(|&at| wanted(&checkpoint[at])));
        parts.flatten().map(|&at| checkpoint[at].slot).collect()
    };
    let is_pinned =
        |it: &Member| it.automaton.alphabet().iter().any(|e| problem.pinned.contains(e));
    let pinned = slots_of_parts_with(&is_pinned);
    climb.members.retain(|member| !pinned.contains(&member.slot));

    let max_work = climb.work + MAX_WORK + MAX_WORK_PER_MEMBER * climb.members.len();
    climb.climb(2 * SMALL_BUDGET..=LARGE_BUDGET, max_work)?;
    let stuck: FxHashSet<_> = climb.members.iter().map(|member| member.slot).collect();
    let unfinished =
        slots_of_parts_with(&|it| pinned.contains(&it.slot) || stuck.contains(&it.slot));
    let mut hierarchy = climb.hierarchy;
    for round in &mut hierarchy.rounds[rounds..] {
        round.merges.retain(|merge| !unfinished.contains(&merge.slots[0]));
    }
    hierarchy.rounds.retain(|round| !round.merges.is_empty());
    hierarchy.unfinished =
        checkpoint.into_iter().filter(|it| unfinished.contains(&it.slot)).collect();
    Ok(hierarchy)
}

struct Climb<'a> {
    job: &'a Job<'a>,
    problem: &'a Problem,
    names: &'a mut Names,
    hierarchy: Hierarchy,
    /// The members that still need a step, ascending by slot.
    members: Vec<Member>,
    /// The states of all products so far, the abandoned ones included.
    work: usize,
}

impl Climb<'_> {
    /// Adds levels until no member is left, nothing fits any of `budgets`, or `max_work` is done.
    fn climb(&mut self, budgets: RangeInclusive<usize>, max_work: usize) -> Result<(), Stop> {
        let last_budget = self.job.options.max_states.min(*budgets.end());
        let mut budget = last_budget.min(*budgets.start());
        let is_markov = self.job.options.grouping == Grouping::Markov;
        while !self.members.is_empty() && self.work < max_work {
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
        let mut merges = Vec::new();
        self.members.clear();
        for outcome in outcomes {
            self.members.extend(outcome.members);
            merges.extend(outcome.merges);
            self.work += outcome.work;
        }
        self.members.sort_by_key(|member| member.slot);
        if !merges.is_empty() {
            self.hierarchy.add_round(Round { beta, merges }, &mut self.members, self.names);
        }
        self.members.retain(|member| !member.is_done());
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
