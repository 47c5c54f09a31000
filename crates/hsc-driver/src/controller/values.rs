//! The fewest values with which a state map still makes its decisions.
//!
//! An abstraction must tell apart all states that behave differently. The controller only needs to
//! know which states are bad, and only among those that the closed loop comes to. So, from the top
//! down, classes get the same value wherever the table above them cannot tell the difference.

use des_core::{Events, StateId};
use hsc_proof::state_map::{UsedStep, Values};

use crate::tuning;

/// The outcome of a bad pair, and of one that never comes up.
const BAD: u32 = u32::MAX;
const UNUSED: u32 = u32::MAX - 1;

/// The values for the one or two inputs of `step`, which have `sizes` states, given its own.
pub(super) fn of_inputs(
    step: UsedStep<'_>,
    values: &Values,
    sizes: &[usize],
    events: &Events,
) -> Vec<Vec<Option<u32>>> {
    let outcome = |state: StateId| match step.classes[state.index()] {
        None => Some(BAD),
        Some(_) if values.is_empty() => Some(0),
        Some(class) => values[class.index()],
    };
    let mut concerned = step.live.clone();
    concerned.extend(step.cases(events).map(|(.., target)| target.index()));
    let state_of = |state, at: usize| {
        if at < sizes.len() { step.product.factor_state(state, at).index() as u32 } else { 0 }
    };
    let entry = |state| Some([state_of(state, 0), state_of(state, 1), outcome(state)?]);
    let mut entries: Vec<_> = concerned.ones().map(StateId::new).filter_map(entry).collect();
    let mut found = vec![Vec::new(); sizes.len()];
    if entries.iter().any(|it| it[2] != 0) {
        // The side that goes first has more freedom, and the larger has more to gain from it.
        let mut sides: Vec<_> = (0..sizes.len()).collect();
        sides.sort_by_key(|&side| std::cmp::Reverse(sizes[side]));
        for side in sides {
            found[side] = merge_rows(&mut entries, side, sizes[side]);
        }
    }
    found
}

/// Gives one value to states on this `side` whose rows agree wherever both have an entry, and
/// puts the values into `entries` in place of the states.
fn merge_rows(entries: &mut Vec<[u32; 3]>, side: usize, size: usize) -> Vec<Option<u32>> {
    entries.sort_unstable_by_key(|it| (it[side], it[1 - side]));
    entries.dedup();
    let width = entries.iter().map(|it| it[1 - side] as usize + 1).max().unwrap_or(0);
    let mut rows: Vec<_> = entries.chunk_by(|a, b| a[side] == b[side]).collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.len()));
    let (mut values, mut count) = (vec![None; size], 0);
    let mut merged: Vec<Vec<u32>> = Vec::new();
    for row in rows {
        let fits = |outcomes: &Vec<u32>| {
            row.iter().all(|it| [UNUSED, it[2]].contains(&outcomes[it[1 - side] as usize]))
        };
        let value = merged.iter().position(fits).unwrap_or(count);
        count = count.max(value + 1);
        if value == merged.len() && value < tuning::MAX_VALUE_CANDIDATES {
            merged.push(vec![UNUSED; width]);
        }
        if let Some(outcomes) = merged.get_mut(value) {
            row.iter().for_each(|it| outcomes[it[1 - side] as usize] = it[2]);
        }
        values[row[0][side] as usize] = Some(value as u32);
    }
    entries.iter_mut().for_each(|it| it[side] = values[it[side] as usize].expect("it has a row"));
    if count == 1 { Vec::new() } else { values }
}
