//! The order in which the members of a [`System`] are merged.

mod markov;
mod pairs;

pub(crate) use markov::{cluster, variable_order};

use self::markov::Clusters;
use self::pairs::{Pairs, Rule};
use crate::Grouping;
use crate::budget::Budget;
use crate::error::Stop;
use crate::system::System;

/// Takes the steps whose products stay small. They are a gain whichever engine goes on from there.
///
/// Under Markov grouping, each level merges within clusters and the next clusters what is left. The
/// last merges any neighbours, which is what an inflation of 1 gives.
pub(crate) fn merge_small(
    system: &mut System<'_, '_>,
    budget: &mut Budget<'_>,
) -> Result<(), Stop> {
    let (options, max_states) = (budget.options, budget.options.thresholds.small_product);
    if options.grouping == Grouping::Sequential {
        return in_sequence(system, max_states, budget);
    }
    let is_markov = options.grouping == Grouping::Markov;
    let (mut pairs, mut clusters) = (Pairs::new(Rule::BY_SIZE, max_states), Clusters::default());
    while is_markov && system.len() > 2 && clusters.refresh(system, options) {
        system.begin_level(Some(markov::beta(options)));
        pairs.merge(clusters.of_places(), system, budget)?;
    }
    system.begin_level(is_markov.then_some(1.0));
    pairs.merge(&[], system, budget)
}

/// Takes steps until no member is left, or no product fits the limit on states. Each level allows
/// at least twice the price of the last.
pub(crate) fn merge_rest(system: &mut System<'_, '_>, budget: &mut Budget<'_>) -> Result<(), Stop> {
    let options = budget.options;
    let (rule, beta) = match options.grouping {
        Grouping::Markov => (Rule::FROM_THE_ENDS, Some(markov::beta(options))),
        Grouping::SharedEvent => (Rule::BY_SIZE, None),
        Grouping::Sequential => return in_sequence(system, usize::MAX, budget),
    };
    let mut pairs = Pairs::new(rule, 2 * options.thresholds.small_product);
    let mut clusters = Clusters::default();
    loop {
        if beta.is_some() {
            clusters.refresh(system, options);
        }
        system.begin_level(beta);
        system.reconsider_all();
        pairs.merge(clusters.of_places(), system, budget)?;
        if system.len() == 0 || !pairs.raise_limit() {
            system.reconsider_all();
            return system.shrink(usize::MAX, budget).map(drop);
        }
    }
}

/// Lets the members of each connected group join one at a time, in the order of the model.
fn in_sequence(
    system: &mut System<'_, '_>,
    max_states: usize,
    budget: &mut Budget<'_>,
) -> Result<(), Stop> {
    system.begin_level(None);
    system.reconsider_all();
    system.shrink(max_states, budget)?;
    for group in system.connected() {
        let mut so_far = group[0];
        for &next in &group[1..] {
            if system.id(so_far).is_none() {
                so_far = next;
            } else if system.id(next).is_some()
                && !system.merge(&[so_far, next], max_states, budget)?
            {
                break;
            }
            system.shrink(max_states, budget)?;
        }
    }
    Ok(())
}
