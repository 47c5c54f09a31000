//! Projecting away the events that no decision depends on.

use rustc_hash::FxHashMap;

use super::Effort;
use super::table::{ACCEPTED, Decision, REFUSED, Table};

/// `table` without as many events as it can lose, and never with more states.
///
/// If a set of events can go then so can each of its subsets, so this tries all at once and halves
/// a set that fails.
pub(super) fn drop_events(table: &Table, effort: &mut Effort) -> Table {
    let (refused, in_use) = (table.refused(), table.in_use());
    let candidates: Vec<_> =
        (0..table.label_count - 1).filter(|&label| in_use[label] && !refused[label]).collect();
    let mut current = table.clone();
    let mut hidden: Vec<_> = in_use.iter().map(|in_use| !in_use).collect();
    let mut groups = vec![&candidates[..]];
    while let Some(group) = groups.pop().filter(|it| !it.is_empty() && effort.remains()) {
        group.iter().for_each(|&label| hidden[label] = true);
        match Subsets::new(&current, &hidden).project(table.state_count(), effort) {
            Some(projected) => current = projected,
            None => {
                group.iter().for_each(|&label| hidden[label] = false);
                if group.len() > 1 {
                    let (first, second) = group.split_at(group.len() / 2);
                    groups.extend([second, first]);
                }
            }
        }
    }
    current
}

/// The subset construction, which gives up where the states of a subset disagree.
struct Subsets<'a> {
    table: &'a Table,
    hidden: &'a [bool],
    seen: Vec<bool>,
    numbers: FxHashMap<Vec<u32>, u32>,
    queue: Vec<Vec<u32>>,
    /// For each label, the outcomes in the subset at hand.
    outcomes: Vec<Vec<u32>>,
    /// For each label, whether a state of the subset being closed allows it (1) or refuses it (2).
    verdicts: Vec<u8>,
}

impl<'a> Subsets<'a> {
    fn new(table: &'a Table, hidden: &'a [bool]) -> Self {
        Self {
            table,
            hidden,
            seen: vec![false; table.state_count()],
            numbers: FxHashMap::default(),
            queue: Vec::new(),
            outcomes: vec![Vec::new(); table.label_count],
            verdicts: vec![0; table.label_count],
        }
    }

    fn project(mut self, max_states: usize, effort: &mut Effort) -> Option<Table> {
        let mut projected = Table::empty(self.table.label_count);
        self.number(&mut vec![0], effort)?;
        while let Some(subset) = self.queue.get_mut(projected.state_count()).map(std::mem::take) {
            for &state in &subset {
                for it in self.table.row(state as usize) {
                    if !self.hidden[it.label as usize] {
                        self.outcomes[it.label as usize].push(it.outcome);
                    }
                }
            }
            for label in 0..self.table.label_count {
                let mut outcomes = std::mem::take(&mut self.outcomes[label]);
                let outcome = match outcomes.first() {
                    None => None,
                    Some(&verdict @ (REFUSED | ACCEPTED)) => Some(verdict),
                    Some(_) => Some(self.number(&mut outcomes, effort)?),
                };
                projected
                    .decisions
                    .extend(outcome.map(|it| Decision { label: label as u32, outcome: it }));
                outcomes.clear();
                self.outcomes[label] = outcomes;
                if self.queue.len() > max_states {
                    return None;
                }
            }
            projected.end_row();
        }
        Some(projected)
    }

    /// Closes `states` under hidden events and numbers the subset, unless its states disagree.
    fn number(&mut self, states: &mut Vec<u32>, effort: &mut Effort) -> Option<u32> {
        let seen = &mut self.seen;
        states.retain(|&state| !std::mem::replace(&mut seen[state as usize], true));
        self.verdicts.fill(0);
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            let row = self.table.row(state as usize);
            effort.spend(row.len() + 4);
            for it in row {
                let verdict = &mut self.verdicts[it.label as usize];
                *verdict |= if it.outcome == REFUSED { 2 } else { 1 };
                if *verdict == 3 {
                    return None;
                }
                let target = it.target().filter(|_| self.hidden[it.label as usize]);
                states
                    .extend(target.filter(|&to| !std::mem::replace(&mut seen[to as usize], true)));
            }
            next += 1;
        }
        states.iter().for_each(|&state| seen[state as usize] = false);
        states.sort_unstable();
        let number = self.numbers.get(states).copied().unwrap_or_else(|| {
            self.numbers.insert(states.clone(), self.queue.len() as u32);
            self.queue.push(states.clone());
            self.queue.len() as u32 - 1
        });
        effort.remains().then_some(number)
    }
}
