//! Limits, cancellation and progress.

use std::fmt;
use std::sync::Arc;

use des_core::{Cancel, Product};

type Progress = Arc<dyn Fn(fmt::Arguments<'_>) + Send + Sync>;

/// How much work goes into a question that may stay undecided. Work is counted, not timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Budget {
    /// Little enough to add to a synthesis.
    Quick,
    /// Up to about a minute.
    Thorough,
}

/// The limits of one verification.
#[derive(Clone)]
pub struct Options {
    pub(crate) max_states: usize,
    pub(crate) max_nodes: Option<usize>,
    pub(crate) max_memory: Option<u64>,
    pub(crate) cancel: Cancel,
    pub(crate) always_counts: bool,
    progress: Option<Progress>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_states: 20_000_000,
            max_nodes: None,
            max_memory: None,
            cancel: Cancel::new(),
            always_counts: false,
            progress: None,
        }
    }
}

impl Options {
    /// Limits the states that are explored one by one. The default is 20 million.
    pub fn max_states(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// Limits the nodes of decision diagrams.
    pub fn max_nodes(self, max_nodes: usize) -> Self {
        Self { max_nodes: Some(max_nodes), ..self }
    }

    /// Lowers the limits on states and nodes so that the work fits in about `bytes` of memory.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Ends the work with [`Error::Cancelled`](crate::Error::Cancelled) soon after `cancel` is used.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Whether to count the [states](crate::Judgement::states) however long that takes. By default
    /// the count is given up soon after the claims are decided.
    pub fn always_count(self, always_counts: bool) -> Self {
        Self { always_counts, ..self }
    }

    /// Calls `report` with a few words on what is under way.
    pub fn on_progress(self, report: impl Fn(fmt::Arguments<'_>) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// The most states of an automaton that the proof checker builds.
    pub(crate) fn state_limit(&self) -> usize {
        Product::state_limit(self.max_states, self.max_memory)
    }

    /// The same limits, for small searches whose progress is not worth telling.
    pub(crate) fn quiet(&self) -> Self {
        Self { progress: None, ..self.clone() }
    }

    pub(crate) fn report(&self, status: fmt::Arguments<'_>) {
        self.progress.iter().for_each(|report| report(status));
    }

    /// The same limits, for decision diagrams.
    pub(crate) fn for_diagrams(&self) -> des_symbolic::Options {
        let mut limits = des_symbolic::Options::default().cancel(self.cancel.clone());
        if let Some(bytes) = self.max_memory {
            // The other half is for the explicit search, which takes turns with them.
            limits = limits.max_memory(bytes / 2);
        }
        if let Some(report) = self.progress.clone() {
            limits = limits.progress(move |it| {
                report(format_args!("decision diagrams: {} nodes, {} steps", it.nodes, it.work));
            });
        }
        match self.max_nodes {
            Some(max_nodes) => limits.max_nodes(max_nodes),
            None => limits,
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Options");
        fields.field("max_states", &self.max_states).field("max_nodes", &self.max_nodes);
        fields.field("max_memory", &self.max_memory).field("cancel", &self.cancel);
        fields.finish_non_exhaustive()
    }
}
