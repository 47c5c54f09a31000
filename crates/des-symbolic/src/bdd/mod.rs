//! Binary decision diagrams whose every operation is counted and can be cut short.
//!
//! Bit `i` of a state is level `2i`, and its value after a step is level `2i + 1`.

mod cache;
mod inspect;
mod logic;
mod saturation;
mod separator;
mod store;
mod transfer;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use cache::{Cache, Key};
pub(crate) use saturation::{Direction, Relations};
pub(crate) use store::{BOTTOM, Bdd};
use store::{Id, Nodes, Store};
pub(crate) use transfer::Exported;

use crate::effort::{Bounded, Effort, Stop};

/// Steps are paid for in advance, this many at a time.
const STEPS_PER_PAYMENT: u32 = 128;
/// Collecting empties the cache, which costs more than this much garbage does.
const FIRST_COLLECTION: usize = 1 << 22;

/// The first word of a cache key. Sets of relations take the numbers from `FirstFree` on.
#[derive(Clone, Copy)]
enum Operation {
    And = 1,
    Or,
    Without,
    Xor,
    Meets,
    Restrict,
    Exists,
    Truncate,
    Image,
    Preimage,
    FirstFree,
}

/// A family of diagrams over one order of bits.
pub(crate) struct Diagrams {
    store: Store,
    effort: Arc<Effort>,
    ledger: RefCell<Ledger>,
    next_operation: Cell<u32>,
}

struct Ledger {
    cache: Cache,
    /// Steps that are paid for and not yet taken.
    credit: u32,
    nodes: usize,
    /// The number of nodes that the effort knows of.
    declared_nodes: usize,
    next_collection: usize,
    /// Tells apart the calls whose operands do not fit in a key.
    calls: u64,
}

impl Diagrams {
    pub(crate) fn new(levels: u32, effort: &Arc<Effort>) -> Self {
        let max_nodes = effort.options().max_nodes;
        let ledger = Ledger {
            cache: Cache::new((max_nodes / 2).max(1 << 16)),
            credit: 0,
            nodes: 0,
            declared_nodes: 0,
            next_collection: FIRST_COLLECTION,
            calls: 0,
        };
        Self {
            store: Store::new(levels, max_nodes),
            effort: Arc::clone(effort),
            ledger: ledger.into(),
            next_operation: (Operation::FirstFree as u32).into(),
        }
    }

    pub(crate) fn effort(&self) -> &Effort {
        &self.effort
    }

    /// Runs one operation. If the nodes run out and garbage was to blame, it runs again.
    fn run<T>(&self, mut task: impl FnMut(&mut Session<'_, '_>) -> Bounded<T>) -> Bounded<T> {
        let ledger = &mut *self.ledger.borrow_mut();
        if ledger.nodes >= ledger.next_collection {
            self.collect(ledger)?;
        }
        let mut attempt = |ledger: &mut Ledger| {
            self.store.open(|nodes| {
                let mut session = Session { nodes, ledger, effort: &self.effort };
                session.step()?;
                task(&mut session)
            })
        };
        let before = ledger.nodes;
        let mut result = attempt(ledger);
        if matches!(result, Err(Stop::Nodes)) {
            let at_failure = ledger.nodes;
            self.collect(ledger)?;
            if before.saturating_sub(ledger.nodes) > at_failure / 8 {
                result = attempt(ledger);
            }
        }
        result
    }

    /// Runs an operation that gives one function.
    fn build(&self, mut task: impl FnMut(&mut Session<'_, '_>) -> Bounded<Id>) -> Bounded<Bdd> {
        self.run(|session| task(session).map(|id| session.nodes.keep(id)))
    }

    fn collect(&self, ledger: &mut Ledger) -> Bounded<()> {
        ledger.nodes = self.store.collect();
        ledger.cache.clear();
        ledger.next_collection = FIRST_COLLECTION.max(3 * ledger.nodes);
        ledger.declare(&self.effort)
    }
}

impl Drop for Diagrams {
    fn drop(&mut self) {
        let ledger = self.ledger.get_mut();
        ledger.nodes = 0;
        // Giving nodes back cannot be what breaks the limit.
        let _ = ledger.declare(&self.effort);
    }
}

impl Ledger {
    fn declare(&mut self, effort: &Effort) -> Bounded<()> {
        effort.hold_nodes(std::mem::replace(&mut self.declared_nodes, self.nodes), self.nodes)
    }
}

/// One operation under way.
struct Session<'a, 'id: 'a> {
    nodes: Nodes<'a, 'id>,
    ledger: &'a mut Ledger,
    effort: &'a Effort,
}

impl Session<'_, '_> {
    #[inline(always)]
    fn id(&self, function: &Bdd) -> Id {
        self.nodes.id(function)
    }

    #[inline(always)]
    fn step(&mut self) -> Bounded<()> {
        if self.ledger.credit == 0 {
            self.pay()?;
        }
        self.ledger.credit -= 1;
        Ok(())
    }

    #[cold]
    fn pay(&mut self) -> Bounded<()> {
        self.ledger.declare(self.effort)?;
        self.effort.spend(STEPS_PER_PAYMENT.into())?;
        self.ledger.cache.grow_if_busy();
        self.ledger.credit = STEPS_PER_PAYMENT;
        Ok(())
    }

    #[inline(always)]
    fn cached(&mut self, key: Key, compute: impl FnOnce(&mut Self) -> Bounded<Id>) -> Bounded<Id> {
        if let Some(result) = self.ledger.cache.get(key) {
            return Ok(result);
        }
        self.step()?;
        let result = compute(self)?;
        self.ledger.cache.insert(key, result);
        Ok(result)
    }

    #[inline]
    fn make(&mut self, level: u32, children: [Id; 2]) -> Bounded<Id> {
        if children[0] == children[1] {
            return Ok(children[0]);
        }
        let (id, is_new) = self.nodes.make(level, children)?;
        self.ledger.nodes += usize::from(is_new);
        Ok(id)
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
        let (level, children) = self.nodes.get(id);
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
