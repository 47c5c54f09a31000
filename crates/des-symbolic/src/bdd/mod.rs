//! Binary decision diagrams whose every operation is counted and can be cut short.
//!
//! Bit `i` of a state is level `2i`, and its value after a step is level `2i + 1`.

mod cache;
mod doubling;
mod inspect;
mod logic;
mod saturation;
mod separator;
mod store;
mod transfer;

use std::cell::RefCell;
use std::sync::Arc;

use cache::{Cache, Key, Operation};
pub(crate) use saturation::{Direction, Relations};
pub(crate) use store::{BOTTOM, Bdd};
use store::{FALSE, Id, Node, Store};
pub(crate) use transfer::Exported;

use crate::effort::{Bounded, Effort, Stop};

/// Steps are paid for in advance, this many at a time.
const STEPS_PER_PAYMENT: u32 = 128;
/// Collecting loses cached results, which costs more than this much garbage does.
const FIRST_COLLECTION: usize = 1 << 22;

/// A family of diagrams over one order of bits.
pub(crate) struct Diagrams {
    effort: Arc<Effort>,
    kernel: RefCell<Kernel>,
}

/// What the operations work on. Its methods take and give bare node numbers.
struct Kernel {
    store: Store,
    cache: Cache,
    effort: Arc<Effort>,
    /// Steps that are paid for and not yet taken.
    credit: u32,
    /// The number of nodes that the effort knows of.
    declared_nodes: usize,
    next_collection: usize,
    /// The last number given out by [`Self::labels`].
    last_label: u32,
    /// How far the saturation had come that was stopped last.
    interrupted_at: Id,
    /// Whether the operation under way has saved a part of its work for its next attempt.
    has_advanced: bool,
}

impl Diagrams {
    pub(crate) fn new(effort: &Arc<Effort>) -> Self {
        let options = effort.options();
        let kernel = Kernel {
            store: Store::new(options.cancel.clone()),
            cache: Cache::new(options.node_limit() / 2),
            effort: Arc::clone(effort),
            credit: 0,
            declared_nodes: 0,
            next_collection: FIRST_COLLECTION.min(options.node_limit() / 4),
            last_label: u32::MAX / 2,
            interrupted_at: FALSE,
            has_advanced: false,
        };
        Self { effort: Arc::clone(effort), kernel: kernel.into() }
    }

    pub(crate) fn effort(&self) -> &Effort {
        &self.effort
    }

    /// Runs one operation. If the nodes run out and garbage was to blame, it runs again.
    fn run<T>(&self, mut task: impl FnMut(&mut Kernel) -> Bounded<T>) -> Bounded<T> {
        let kernel = &mut *self.kernel.borrow_mut();
        self.effort.check_cancel()?;
        if kernel.store.count() > kernel.next_collection {
            kernel.collect()?;
        }
        loop {
            let before = kernel.store.count();
            kernel.has_advanced = false;
            let result = kernel.step().and_then(|()| task(kernel));
            if !matches!(result, Err(Stop::Nodes)) {
                return result;
            }
            let at_failure = kernel.store.count();
            kernel.collect()?;
            let left = kernel.store.count();
            let has_more_room = before.saturating_sub(left) > at_failure / 8;
            if !(has_more_room || kernel.has_advanced && left < at_failure / 2) {
                return result;
            }
        }
    }

    /// Runs an operation that gives one function.
    fn build(&self, mut task: impl FnMut(&mut Kernel) -> Bounded<Id>) -> Bounded<Bdd> {
        self.run(|kernel| task(kernel).map(|id| kernel.store.keep(id)))
    }
}

impl Drop for Kernel {
    fn drop(&mut self) {
        // Giving nodes back cannot be what breaks the limit.
        let _ = self.effort.hold_nodes(self.declared_nodes, 0);
    }
}

impl Kernel {
    fn collect(&mut self) -> Bounded<()> {
        self.cache.forget(&self.store.sweep()?);
        let least = FIRST_COLLECTION.min(self.effort.options().node_limit() / 4);
        self.next_collection = least.max(3 * self.store.count());
        self.declare_nodes()
    }

    fn declare_nodes(&mut self) -> Bounded<()> {
        let count = self.store.count();
        self.effort.hold_nodes(std::mem::replace(&mut self.declared_nodes, count), count)
    }

    /// The first of `count` new numbers, which stand in cache keys for operands that are no nodes.
    /// They count down, so that a collection does not take them for vacant nodes.
    fn labels(&mut self, count: usize) -> Bounded<u32> {
        self.last_label = self.last_label.checked_sub(count as u32).ok_or(Stop::Nodes)?;
        Ok(self.last_label)
    }

    #[inline(always)]
    fn step(&mut self) -> Bounded<()> {
        if self.credit == 0 {
            self.pay()?;
        }
        self.credit -= 1;
        Ok(())
    }

    #[cold]
    fn pay(&mut self) -> Bounded<()> {
        self.declare_nodes()?;
        self.effort.spend(STEPS_PER_PAYMENT.into())?;
        self.cache.grow_if_busy();
        self.credit = STEPS_PER_PAYMENT;
        Ok(())
    }

    #[inline(always)]
    fn cached(&mut self, key: Key, compute: impl FnOnce(&mut Self) -> Bounded<Id>) -> Bounded<Id> {
        if let Some(result) = self.cache.get(key) {
            return Ok(result);
        }
        self.step()?;
        let result = compute(self)?;
        self.cache.insert(key, result);
        Ok(result)
    }

    /// The function with these children. A test of a next value stays even if both values lead to
    /// the same: that says "the bit becomes anything", and no test says "it stays as it is".
    #[inline]
    fn make(&mut self, level: u32, children: [Id; 2]) -> Bounded<Id> {
        if children[0] == children[1] && (level.is_multiple_of(2) || children[0] == FALSE) {
            return Ok(children[0]);
        }
        self.store.make(Node { level, children })
    }

    /// Like `make`. A result is often an operand, and then the unique table is not needed.
    #[inline(always)]
    fn remake<const N: usize>(
        &mut self,
        level: u32,
        children: [Id; 2],
        operands: [View; N],
    ) -> Bounded<Id> {
        match operands.iter().find(|it| it.level == level && it.children == children) {
            Some(operand) => Ok(operand.id),
            None => self.make(level, children),
        }
    }

    #[inline(always)]
    fn view(&self, id: Id) -> View {
        let Node { level, children } = self.store.get(id);
        View { id, level, children }
    }
}

/// A node, read out.
#[derive(Clone, Copy)]
struct View {
    id: Id,
    level: u32,
    children: [Id; 2],
}

impl View {
    /// What it becomes for each value of the bit at `level`, which is not below its own.
    #[inline(always)]
    fn split(self, level: u32) -> [Id; 2] {
        if self.level == level { self.children } else { [self.id; 2] }
    }
}
