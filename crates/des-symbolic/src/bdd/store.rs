//! The nodes of the diagrams, with their unique table and garbage collection.
//!
//! Operations pass bare node numbers. A number stays valid until the next [`Store::sweep`], which
//! runs only between operations. What outlives an operation is a [`Bdd`].

use std::sync::Arc;

use des_core::Cancel;
use fixedbitset::FixedBitSet;
use hugealloc::HugeAlloc;

use crate::effort::{Bounded, Stop};

/// The number of a node.
pub(super) type Id = u32;
pub(super) const FALSE: Id = 0;
pub(super) const TRUE: Id = 1;
/// The level of the two constants, below every variable.
pub(crate) const BOTTOM: u32 = u32::MAX;
/// Node numbers have this many bits, which leaves room for an operation in a cache entry.
pub(super) const ID_BITS: u32 = 28;

const FIRST_TABLE_SIZE: usize = 1 << 10;
/// A pass over all nodes looks at the cancel switch this often.
const NODES_BETWEEN_CHECKS: usize = 1 << 16;

/// A vector that is read at random places, which is quicker on huge pages.
pub(super) type HugeVec<T> = allocator_api2::vec::Vec<T, HugeAlloc>;

/// `length` copies of `value`, unless the system refuses the memory.
pub(super) fn filled<T: Clone>(value: T, length: usize) -> Bounded<HugeVec<T>> {
    let mut vector = HugeVec::new_in(HugeAlloc);
    vector.try_reserve_exact(length).or(Err(Stop::Nodes))?;
    vector.resize(length, value);
    Ok(vector)
}

/// A boolean function. It keeps its nodes alive.
#[derive(Clone)]
pub(crate) struct Bdd {
    id: Id,
    level: u32,
    /// The store has a clone, and sees from the count whether the function is still in use.
    _claim: Option<Arc<()>>,
}

impl Bdd {
    pub(crate) const FALSE: Self = Self { id: FALSE, level: BOTTOM, _claim: None };
    pub(crate) const TRUE: Self = Self { id: TRUE, level: BOTTOM, _claim: None };

    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub(crate) fn is_false(&self) -> bool {
        self.id == FALSE
    }

    pub(crate) fn is_true(&self) -> bool {
        self.id == TRUE
    }

    /// The first level that it tests.
    pub(crate) fn level(&self) -> u32 {
        self.level
    }

    /// Equal for equal functions, as long as one of them is alive.
    pub(crate) fn key(&self) -> u32 {
        self.id
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) level: u32,
    /// What it becomes for 0 and for 1.
    pub(super) children: [Id; 2],
}

impl Node {
    /// A place that holds no node, and points to the next such place.
    fn vacant(next: Id) -> Self {
        Self { level: BOTTOM, children: [next; 2] }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        let children = u64::from(self.children[0]) << 32 | u64::from(self.children[1]);
        let mixed = children.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 32 ^ u64::from(self.level)).wrapping_mul(0xd6e8_feb8_6659_fd93)
    }
}

pub(super) struct Store {
    /// The two constants, then nodes and vacant places.
    nodes: HugeVec<Node>,
    /// The first vacant place, or [`FALSE`].
    vacancy: Id,
    count: usize,
    /// The unique table, open-addressed, whose length is a power of two. An entry is 0 or a node's
    /// number. The bits that numbers do not need hold a part of its hash, so that a search seldom
    /// has to read a node that it does not want.
    table: HugeVec<u32>,
    /// The functions that were handed out, some of which have been dropped since.
    roots: Vec<(Id, Arc<()>)>,
    cancel: Cancel,
}

impl Store {
    pub(super) fn new(cancel: Cancel) -> Self {
        Self {
            nodes: allocator_api2::vec![in HugeAlloc; Node::vacant(FALSE); 2],
            vacancy: FALSE,
            count: 0,
            table: allocator_api2::vec![in HugeAlloc; 0; FIRST_TABLE_SIZE],
            roots: Vec::new(),
            cancel,
        }
    }

    /// The number of nodes, garbage included.
    pub(super) fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub(super) fn get(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    pub(super) fn keep(&mut self, id: Id) -> Bdd {
        if id <= TRUE {
            return Bdd::constant(id == TRUE);
        }
        if self.roots.len() == self.roots.capacity() {
            self.forget_dropped_roots();
            self.roots.reserve(self.roots.len() + 64);
        }
        let claim = Arc::new(());
        self.roots.push((id, Arc::clone(&claim)));
        Bdd { id, level: self.get(id).level, _claim: Some(claim) }
    }

    fn forget_dropped_roots(&mut self) {
        self.roots.retain(|root| Arc::strong_count(&root.1) > 1);
    }

    /// The number of `node`, which is added if it is new.
    #[inline]
    pub(super) fn make(&mut self, node: Node) -> Bounded<Id> {
        let (mut position, tag) = self.start(node);
        let mask = self.table.len() - 1;
        while let entry @ 1.. = self.table[position] {
            let id = entry ^ tag;
            if id as usize <= mask && self.get(id) == node {
                return Ok(id);
            }
            position = (position + 1) & mask;
        }
        let mut id = self.vacancy;
        if id != FALSE {
            self.vacancy = std::mem::replace(&mut self.nodes[id as usize], node).children[0];
        } else if self.nodes.len() < Self::capacity(self.table.len()) {
            id = self.nodes.len() as Id;
            self.nodes.push(node);
        } else {
            return self.grow_and_make(node);
        }
        self.table[position] = id | tag;
        self.count += 1;
        Ok(id)
    }

    /// Where the search for `node` starts, and the bits of its hash that its entry holds.
    #[inline(always)]
    fn start(&self, node: Node) -> (usize, u32) {
        let (hash, bits) = (node.hash(), self.table.len().trailing_zeros());
        ((hash >> (64 - bits)) as usize, ((hash >> 32) as u32) << bits)
    }

    /// The most nodes that a table of `size` entries serves.
    fn capacity(size: usize) -> usize {
        size / 2 + size / 8
    }

    #[cold]
    fn grow_and_make(&mut self, node: Node) -> Bounded<Id> {
        let size = 2 * self.table.len();
        if Self::capacity(size) > 1 << ID_BITS {
            return Err(Stop::Nodes);
        }
        let more = Self::capacity(size) - self.nodes.len();
        self.nodes.try_reserve_exact(more).or(Err(Stop::Nodes))?;
        self.table = filled(0, size)?;
        self.fill_table()?;
        self.make(node)
    }

    /// Enters every node in the empty table. A cancelled store is never used again.
    fn fill_table(&mut self) -> Bounded<()> {
        let mask = self.table.len() - 1;
        for (id, &node) in self.nodes.iter().enumerate().filter(|it| it.1.level != BOTTOM) {
            self.check_cancel(id)?;
            let (mut position, tag) = self.start(node);
            while self.table[position] != 0 {
                position = (position + 1) & mask;
            }
            self.table[position] = id as Id | tag;
        }
        Ok(())
    }

    fn check_cancel(&self, nodes_seen: usize) -> Bounded<()> {
        match nodes_seen.is_multiple_of(NODES_BETWEEN_CHECKS) && self.cancel.is_cancelled() {
            true => Err(Stop::Cancelled),
            false => Ok(()),
        }
    }

    /// Frees the nodes that no [`Bdd`] needs, and gives the numbers that are now vacant.
    pub(super) fn sweep(&mut self) -> Bounded<FixedBitSet> {
        self.forget_dropped_roots();
        let mut vacant = FixedBitSet::with_capacity(self.nodes.len());
        vacant.insert_range(2..);
        let mut pending: Vec<_> = self.roots.iter().map(|root| root.0).collect();
        self.count = 0;
        while let Some(id) = pending.pop() {
            if vacant.contains(id as usize) {
                vacant.remove(id as usize);
                pending.extend(self.get(id).children);
                self.count += 1;
                self.check_cancel(self.count)?;
            }
        }
        self.vacancy = FALSE;
        for id in vacant.ones().rev() {
            self.nodes[id] = Node::vacant(std::mem::replace(&mut self.vacancy, id as Id));
        }
        self.table.fill(0);
        self.fill_table()?;
        Ok(vacant)
    }
}
