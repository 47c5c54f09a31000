//! The nodes, which OxiDD keeps: its unique tables, reference counts and garbage collection.
//!
//! Operations pass bare node numbers, which fit in a cache entry and cost no atomic counting.
//! A number stays valid until the next [`Store::collect`]. That runs only between operations and
//! is followed by clearing the cache, and all that outlives an operation is a counted [`Bdd`].

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::util::Ref;
use oxidd::{Function, HasLevel, InnerNode, Manager, ManagerRef, Node};
use oxidd_core::LevelView;

use crate::effort::{Bounded, Stop};

type Tables<'id> = <BDDManagerRef as ManagerRef>::Manager<'id>;
type Edge<'id> = <Tables<'id> as Manager>::Edge;

/// The number of a node.
pub(super) type Id = u32;
pub(super) const FALSE: Id = 0;
pub(super) const TRUE: Id = 1;
/// The level of the two constants, below every variable.
pub(crate) const BOTTOM: u32 = u32::MAX;

/// A boolean function. It keeps its nodes alive.
#[derive(Clone)]
pub(crate) struct Bdd {
    id: Id,
    level: u32,
    root: Option<BDDFunction>,
}

impl Bdd {
    pub(crate) const FALSE: Self = Self { id: FALSE, level: BOTTOM, root: None };
    pub(crate) const TRUE: Self = Self { id: TRUE, level: BOTTOM, root: None };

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

pub(super) struct Store {
    manager: BDDManagerRef,
}

impl Store {
    pub(super) fn new(levels: u32, max_nodes: usize) -> Self {
        // OxiDD collects in the background once it is 95% full. With this slack it never is.
        let capacity = max_nodes + max_nodes / 8 + (1 << 18);
        let manager = oxidd::bdd::new_manager(capacity, 0, 1);
        manager.with_manager_exclusive(|tables| tables.add_vars(levels));
        Self { manager }
    }

    pub(super) fn open<T>(&self, task: impl FnOnce(Nodes<'_, '_>) -> T) -> T {
        self.manager.with_manager_shared(|tables| task(Nodes { tables }))
    }

    /// Frees the nodes that no [`Bdd`] needs, and gives the number left.
    pub(super) fn collect(&self) -> usize {
        self.manager.with_manager_shared(|tables| {
            tables.gc();
            tables.num_inner_nodes()
        })
    }
}

/// The store during one operation.
#[derive(Clone, Copy)]
pub(super) struct Nodes<'a, 'id: 'a> {
    tables: &'a Tables<'id>,
}

impl<'a, 'id> Nodes<'a, 'id> {
    #[inline(always)]
    #[expect(unsafe_code, reason = "OxiDD has no safe way from a node's number to the node")]
    fn edge(self, id: Id) -> Ref<'a, Edge<'id>> {
        // SAFETY: An edge of this manager is its node's number and nothing else. Numbers come
        // only from `id`, `get` and `make` on this store, and none is kept across a collection.
        unsafe { Ref::from_raw(std::mem::transmute::<Id, Edge<'id>>(id)) }
    }

    /// The number of `function`, which must belong to this store.
    #[inline]
    pub(super) fn id(self, function: &Bdd) -> Id {
        function.root.as_ref().map_or(function.id, |root| root.as_edge(self.tables).raw().raw())
    }

    pub(super) fn keep(self, id: Id) -> Bdd {
        let root = (id > TRUE)
            .then(|| BDDFunction::from_edge(self.tables, self.tables.clone_edge(self.edge(id))));
        Bdd { id, level: self.get(id).0, root }
    }

    /// The level of a node, and its children for 0 and for 1.
    #[inline(always)]
    pub(super) fn get(self, id: Id) -> (u32, [Id; 2]) {
        match self.tables.get_node(self.edge(id)) {
            Node::Inner(node) => {
                (node.level(), [node.child(1).raw().raw(), node.child(0).raw().raw()])
            }
            Node::Terminal(_) => (BOTTOM, [id, id]),
        }
    }

    /// The node with two different children, and whether it is new.
    #[inline]
    pub(super) fn make(self, level: u32, [low, high]: [Id; 2]) -> Bounded<(Id, bool)> {
        let children =
            [self.tables.clone_edge(self.edge(high)), self.tables.clone_edge(self.edge(low))];
        let mut table = self.tables.level(level);
        let before = table.len();
        let edge = table.get_or_insert(InnerNode::new(level, children)).or(Err(Stop::Nodes))?;
        let id = edge.raw().raw();
        self.tables.drop_edge(edge);
        Ok((id, table.len() > before))
    }
}
