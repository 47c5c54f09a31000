//! Reducing many supervisors, of which most are copies of a few.

use std::sync::Mutex;

use des_core::{Cancel, EventSet};
use rustc_hash::FxHashMap;

use super::table::{Decision, Table};
use super::{Reduced, smallest};
use crate::ControlData;

/// Reduces control data, and remembers the answers. Large models repeat a few kinds of cell, whose
/// supervisors differ only in their events. It may be shared between threads.
#[derive(Debug, Default)]
pub struct Reducer {
    answers: Mutex<FxHashMap<Table, Table>>,
}

impl Reducer {
    /// What [`ControlData::reduce_until`] gives, or another supervisor that makes the same decisions.
    /// It does not depend on what was reduced before, unless `cancel` was used.
    pub fn reduce(&self, data: &ControlData, kept: &EventSet, cancel: &Cancel) -> Reduced {
        let Some(initial) = data.behaviour.initial() else { return data.reduce(kept) };
        let table = Table::new(data, initial);
        let labels = labels_by_use(&table);
        let mut positions = vec![0; labels.len()];
        labels.iter().zip(0..).for_each(|(&label, at)| positions[label as usize] = at);
        let table = relabelled(&table, &positions);
        let answers = || self.answers.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let known = answers().get(&table).cloned();
        let answer = known.unwrap_or_else(|| {
            let answer = smallest(&table, cancel);
            answers().insert(table, answer.clone());
            answer
        });
        relabelled(&answer, &labels).to_reduced(data.behaviour.alphabet(), kept)
    }
}

/// The labels in an order that seldom depends on that of the events: by how near the start each
/// first comes up, and by how often it is allowed and refused. The marking stays last.
fn labels_by_use(table: &Table) -> Vec<u32> {
    let mut uses = vec![(usize::MAX, 0, 0); table.label_count];
    let (mut queue, mut is_seen) = (vec![(0, 0)], vec![false; table.state_count()]);
    is_seen[0] = true;
    let mut next = 0;
    while let Some(&(state, depth)) = queue.get(next) {
        for it in table.row(state) {
            let (first, allowed, refused) = &mut uses[it.label as usize];
            *first = depth.min(*first);
            *if it.target().is_some() { allowed } else { refused } += 1;
            let is_new = |&to: &u32| !std::mem::replace(&mut is_seen[to as usize], true);
            queue.extend(it.target().filter(is_new).map(|to| (to as usize, depth + 1)));
        }
        next += 1;
    }
    let mut labels: Vec<_> = (0..table.label_count as u32).collect();
    labels[..table.label_count - 1].sort_by_key(|&label| uses[label as usize]);
    labels
}

/// `table` with `labels[l]` for each label `l`, and its states numbered breadth first.
fn relabelled(table: &Table, labels: &[u32]) -> Table {
    let mut result = Table::empty(table.label_count);
    let (mut queue, mut numbers) = (vec![0], vec![None; table.state_count()]);
    numbers[0] = Some(0);
    while let Some(&state) = queue.get(result.state_count()) {
        let start = result.decisions.len();
        let renamed = |it: &Decision| Decision { label: labels[it.label as usize], ..*it };
        result.decisions.extend(table.row(state).iter().map(renamed));
        result.decisions[start..].sort_unstable();
        for decision in &mut result.decisions[start..] {
            let Some(target) = decision.target() else { continue };
            decision.outcome = *numbers[target as usize].get_or_insert_with(|| {
                queue.push(target as usize);
                queue.len() as u32 - 1
            });
        }
        result.end_row();
    }
    result
}
