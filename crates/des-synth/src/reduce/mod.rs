//! Supervisor reduction: drop events, then merge states.

mod drop_events;
mod merge_states;
mod reducer;
mod table;

use des_core::{Automaton, Cancel, EventId, EventSet, StateId};
use fastrand::Rng;

use self::drop_events::drop_events;
use self::merge_states::merge_states;
pub use self::reducer::Reducer;
use self::table::Table;
use crate::ControlData;

/// A small automaton that makes the decisions of some [`ControlData`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// The supervisor. A missing transition is either disabled or cannot come up.
    pub automaton: Automaton,
    /// The missing transitions that are disabled, sorted by state.
    pub disabled: Vec<(StateId, EventId)>,
}

/// A budget of elementary steps. It counts work and not time, so that results are repeatable.
struct Effort<'a>(usize, &'a Cancel);

impl<'a> Effort<'a> {
    /// Enough for one pass over `table`: unbounded in effect if it is small, else linear in it.
    fn for_a_pass_over(table: &Table, cancel: &'a Cancel) -> Self {
        Self(1_000_000 + 20 * table.decisions.len(), cancel)
    }

    #[inline]
    fn spend(&mut self, steps: usize) {
        self.0 = self.0.saturating_sub(steps);
    }

    #[inline]
    fn remains(&self) -> bool {
        self.0 > 0 && !self.1.is_cancelled()
    }
}

/// The most merge orders tried on one table.
const MAX_ORDERS: usize = 200;

impl ControlData {
    /// A supervisor with few states and events that makes these decisions. Its alphabet holds
    /// the `kept` events of the closed loop even if it has no use for them.
    ///
    /// The smallest is NP-hard to find. This projects away the events whose loss changes no
    /// decision and then merges states, in many orders where that is cheap. It also tries merging
    /// first, and keeps the better. The cost is linear in the closed loop plus a constant, and no
    /// automaton on the way is larger than the closed loop.
    pub fn reduce(&self, kept: &EventSet) -> Reduced {
        self.reduce_until(kept, &Cancel::new())
    }

    /// Like [`reduce`](Self::reduce), but soon after `cancel` is used it settles for what it has.
    pub fn reduce_until(&self, kept: &EventSet, cancel: &Cancel) -> Reduced {
        let Some(initial) = self.behaviour.initial() else {
            return Reduced { automaton: self.behaviour.clone(), disabled: Vec::new() };
        };
        smallest(&Table::new(self, initial), cancel).to_reduced(self.behaviour.alphabet(), kept)
    }
}

/// The smallest table that it finds with the decisions of `table`.
fn smallest(table: &Table, cancel: &Cancel) -> Table {
    let mut best = merged(table, 1, cancel);
    if best.state_count() > 2 {
        let projected = drop_events(table, &mut Effort::for_a_pass_over(table, cancel));
        let other = merged(&projected, MAX_ORDERS, cancel);
        best = if other.size() <= best.size() { other } else { best };
    }
    drop_events(&best, &mut Effort::for_a_pass_over(&best, cancel))
}

/// The best of several merge orders. The number tried grows with the size of the best so far,
/// since there is little to gain on a few states.
fn merged(table: &Table, max_orders: usize, cancel: &Cancel) -> Table {
    let mut order: Vec<_> = (0..table.state_count() as u32).collect();
    let mut best = merge_states(table, &order, &mut Effort::for_a_pass_over(table, cancel));
    let mut random = Rng::with_seed(0);
    let effort = &mut Effort(400_000, cancel);
    for tried in 1..max_orders {
        effort.spend(4 * table.decisions.len());
        if !effort.remains() || tried > best.state_count().saturating_sub(2).saturating_pow(3) / 2 {
            break;
        }
        random.shuffle(&mut order);
        let other = merge_states(table, &order, effort);
        if other.size() < best.size() {
            best = other;
        }
    }
    best
}
