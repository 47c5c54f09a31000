//! Merging states whose decisions do not contradict each other (Su and Wonham).

use std::collections::VecDeque;

use super::Effort;
use super::table::{Decision, REFUSED, Table};

/// The quotient of `table` by a control congruence. Each state of `order` in turn joins the first
/// earlier class that can take it. When the effort runs out, the rest stay apart.
pub(super) fn merge_states(table: &Table, order: &[u32], effort: &mut Effort) -> Table {
    let mut classes = Classes::new(table);
    let mut settled: Vec<u32> = Vec::new();
    for &state in order {
        if !effort.remains() {
            break;
        }
        let class = classes.find(state);
        if classes.class[class as usize].is_settled {
            continue;
        }
        effort.spend(settled.len() / 4);
        if !settled.iter().any(|&earlier| classes.try_merge(earlier, class, effort)) {
            classes.class[class as usize].is_settled = true;
            settled.push(class);
        }
    }
    classes.quotient()
}

#[derive(Clone, Copy)]
struct Class {
    parent: u32,
    size: u32,
    /// Its row lies at `start..end` of the shared list.
    start: u32,
    end: u32,
    /// Up to 64 of the contested labels that it allows and refuses, to fail without a look at rows.
    allows: u64,
    refuses: u64,
    is_settled: bool,
}

impl Class {
    #[inline]
    fn contradicts(&self, other: &Self) -> bool {
        self.allows & other.refuses != 0 || self.refuses & other.allows != 0
    }
}

/// Union-find that can take back a merge that led to a contradiction.
struct Classes {
    class: Vec<Class>,
    rows: Vec<Decision>,
    label_count: usize,
    undo: Vec<(u32, Class)>,
    pending: VecDeque<(u32, u32)>,
}

impl Classes {
    fn new(table: &Table) -> Self {
        let mut bits = (0..64).map(|bit| 1u64 << bit);
        let refused = table.refused().into_iter();
        let masks: Vec<_> =
            refused.map(|it| if it { bits.next().unwrap_or(0) } else { 0 }).collect();
        let class = |state: usize| {
            let (mut allows, mut refuses) = (0, 0);
            for it in table.row(state) {
                *if it.outcome == REFUSED { &mut refuses } else { &mut allows } |=
                    masks[it.label as usize];
            }
            let (start, end) = (table.offsets[state], table.offsets[state + 1]);
            Class { parent: state as u32, size: 1, start, end, allows, refuses, is_settled: false }
        };
        Self {
            class: (0..table.state_count()).map(class).collect(),
            rows: table.decisions.clone(),
            label_count: table.label_count,
            undo: Vec::new(),
            pending: VecDeque::new(),
        }
    }

    #[inline]
    fn find(&self, mut state: u32) -> u32 {
        while self.class[state as usize].parent != state {
            state = self.class[state as usize].parent;
        }
        state
    }

    /// Merges two classes and all that this implies, or changes nothing.
    #[inline]
    fn try_merge(&mut self, a: u32, b: u32, effort: &mut Effort) -> bool {
        if self.class[a as usize].contradicts(&self.class[b as usize]) || !effort.remains() {
            return false;
        }
        let row_count = self.rows.len();
        self.undo.clear();
        self.pending.clear();
        self.pending.push_back((a, b));
        // Breadth first, since a contradiction is usually near.
        while let Some((a, b)) = self.pending.pop_front() {
            let (a, b) = (self.find(a), self.find(b));
            if a != b && !self.join(a, b, effort) {
                while let Some((state, class)) = self.undo.pop() {
                    self.class[state as usize] = class;
                }
                self.rows.truncate(row_count);
                return false;
            }
        }
        true
    }

    fn join(&mut self, a: u32, b: u32, effort: &mut Effort) -> bool {
        let larger_first = self.class[a as usize].size >= self.class[b as usize].size;
        let (root, child) = if larger_first { (a, b) } else { (b, a) };
        let (kept, gone) = (self.class[root as usize], self.class[child as usize]);
        if kept.contradicts(&gone) {
            return false;
        }
        effort.spend((kept.end - kept.start + gone.end - gone.start) as usize + 4);
        let start = self.rows.len();
        let mut own = kept.start as usize..kept.end as usize;
        for other in gone.start as usize..gone.end as usize {
            let other = self.rows[other];
            while !own.is_empty() && self.rows[own.start].label < other.label {
                own.start += 1;
            }
            match self.rows[own.clone()].first().filter(|it| it.label == other.label) {
                None => self.rows.push(other),
                Some(it) if it.outcome == other.outcome => {}
                Some(it) => match it.target().zip(other.target()) {
                    Some(targets) => self.pending.push_back(targets),
                    None => return false,
                },
            }
        }
        self.undo.extend([(root, kept), (child, gone)]);
        self.class[child as usize].parent = root;
        let merged = &mut self.class[root as usize];
        if self.rows.len() > start {
            self.rows.extend_from_within(kept.start as usize..kept.end as usize);
            self.rows[start..].sort_unstable();
            (merged.start, merged.end) = (start as u32, self.rows.len() as u32);
        }
        merged.size += gone.size;
        merged.allows |= gone.allows;
        merged.refuses |= gone.refuses;
        merged.is_settled |= gone.is_settled;
        true
    }

    /// The classes, numbered breadth first.
    fn quotient(&self) -> Table {
        let mut table = Table::empty(self.label_count);
        let mut numbers = vec![None; self.class.len()];
        let mut queue = vec![self.find(0)];
        numbers[queue[0] as usize] = Some(0);
        while let Some(&root) = queue.get(table.state_count()) {
            let class = self.class[root as usize];
            for &(mut decision) in &self.rows[class.start as usize..class.end as usize] {
                if let Some(target) = decision.target().map(|target| self.find(target)) {
                    decision.outcome = *numbers[target as usize].get_or_insert_with(|| {
                        queue.push(target);
                        queue.len() as u32 - 1
                    });
                }
                table.decisions.push(decision);
            }
            table.end_row();
        }
        table
    }
}
