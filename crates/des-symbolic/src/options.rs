//! Limits and hints.

use std::fmt;
use std::sync::Arc;

use des_core::{Cancel, ComponentId};

use crate::Limit;

/// Node numbers have 28 bits.
const MOST_NODES: usize = 1 << 28;
/// A node takes 12 bytes. The rest is for tables and caches, and for their copies as they grow.
const BYTES_PER_NODE: u64 = 64;

/// Limits and hints for one synthesis or one [`Analysis`](crate::Analysis).
#[derive(Clone)]
pub struct Options {
    max_nodes: usize,
    max_memory: u64,
    pub(crate) max_work: u64,
    pub(crate) order: Vec<ComponentId>,
    pub(crate) cancel: Cancel,
    pub(crate) progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

/// How far a computation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps so far, as [`Options::max_work`] counts them.
    pub work: u64,
    /// The nodes in memory, as [`Options::max_nodes`] counts them.
    pub nodes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_nodes: 50_000_000,
            max_memory: u64::MAX,
            max_work: u64::MAX,
            order: Vec::new(),
            cancel: Cancel::new(),
            progress: None,
        }
    }
}

impl Options {
    /// The most diagram nodes to hold at once, up to 2^28. The default of 50 million takes about
    /// 2 GB with its caches.
    #[must_use]
    pub fn max_nodes(self, max_nodes: usize) -> Self {
        Self { max_nodes: max_nodes.min(MOST_NODES), ..self }
    }

    /// The most bytes for the diagrams and their caches, by default without limit. It lowers
    /// [`max_nodes`](Self::max_nodes) to what fits.
    #[must_use]
    pub fn max_memory(self, max_memory: u64) -> Self {
        Self { max_memory, ..self }
    }

    /// Ends the work with [`Error::Cancelled`](crate::Error::Cancelled) once `cancel` is set.
    #[must_use]
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The most steps to take, by default without limit. A step is an operation on one node that
    /// no cache answers; a few million take a second. The count is the same on every run.
    #[must_use]
    pub fn max_work(self, max_work: u64) -> Self {
        Self { max_work, ..self }
    }

    /// Suggests an order of the components in which related ones are close. It is refined and
    /// compared with other orders. It may leave components out, and unknown ids are ignored.
    #[must_use]
    pub fn order(self, order: Vec<ComponentId>) -> Self {
        Self { order, ..self }
    }

    /// Calls `report` about every million steps.
    #[must_use]
    pub fn progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// The most nodes that both limits allow.
    pub(crate) fn node_limit(&self) -> usize {
        (self.max_nodes as u64).min(self.max_memory / BYTES_PER_NODE) as usize
    }

    /// The limit that sets [`node_limit`](Self::node_limit).
    pub(crate) fn tighter_limit(&self) -> Limit {
        match self.node_limit() < self.max_nodes {
            true => Limit::Memory(self.max_memory),
            false => Limit::Nodes(self.max_nodes),
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Options"))
            .field("max_nodes", &self.max_nodes)
            .field("max_memory", &self.max_memory)
            .field("max_work", &self.max_work)
            .field("order", &self.order)
            .finish_non_exhaustive()
    }
}
