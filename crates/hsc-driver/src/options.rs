//! What the caller may choose.

use std::fmt;
use std::sync::Arc;

use des_core::{Cancel, Product};
use des_observer::Consistency;

use crate::tuning::Thresholds;

/// How to synthesize. Every method gives the same closed-loop behaviour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A hierarchy that keeps its automata small, with decision diagrams for what will not be.
    #[default]
    Adaptive,
    /// Algorithm 1 of Liu, Cai and Cai (arXiv 2504.09884).
    Paper,
    /// One supervisor for the whole product.
    Monolithic,
    /// Guards computed on decision diagrams.
    Symbolic,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Adaptive => "adaptive",
            Self::Paper => "paper",
            Self::Monolithic => "monolithic",
            Self::Symbolic => "symbolic",
        }
    }
}

/// How a hierarchy groups its members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grouping {
    /// Markov clustering.
    #[default]
    Markov,
    /// Members that share an event, directly or through others, form one group.
    SharedEvent,
    /// Members join one at a time, in the order of the model.
    Sequential,
}

type Progress = Arc<dyn Fn(fmt::Arguments<'_>) + Send + Sync>;

/// Options for synthesis, verification and explanation. Work runs on the current `rayon` pool.
#[derive(Clone)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) grouping: Grouping,
    pub(crate) alpha: u32,
    pub(crate) beta: Option<f64>,
    pub(crate) consistency: Consistency,
    pub(crate) reduce: Option<bool>,
    pub(crate) max_states: usize,
    pub(crate) max_nodes: Option<usize>,
    pub(crate) max_memory: Option<u64>,
    pub(crate) cancel: Cancel,
    pub(crate) symbolic: bool,
    pub(crate) proof: Option<bool>,
    pub(crate) thresholds: Thresholds,
    pub(crate) progress: Option<Progress>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            grouping: Grouping::default(),
            alpha: 2,
            beta: None,
            consistency: Consistency::default(),
            reduce: None,
            max_states: Self::DEFAULT_MAX_STATES,
            max_nodes: None,
            max_memory: None,
            cancel: Cancel::new(),
            symbolic: true,
            proof: None,
            thresholds: Thresholds::default(),
            progress: None,
        }
    }
}

impl Options {
    /// The default of [`max_states`](Self::max_states). Reaching it takes about 3 GB.
    pub const DEFAULT_MAX_STATES: usize = 20_000_000;

    /// Chooses the method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Chooses the grouping of a hierarchy.
    pub fn grouping(self, grouping: Grouping) -> Self {
        Self { grouping, ..self }
    }

    /// Sets the expansion of Markov clustering, at least 2. The default is 2.
    pub fn alpha(self, alpha: u32) -> Self {
        Self { alpha, ..self }
    }

    /// Sets the inflation of Markov clustering, at least 1. Larger values give smaller clusters.
    /// By default the paper's method takes 4, and the adaptive method 2.
    pub fn beta(self, beta: f64) -> Self {
        Self { beta: Some(beta), ..self }
    }

    /// Chooses what abstractions preserve. [`Consistency::None`] gives up maximal permissiveness.
    pub fn consistency(self, consistency: Consistency) -> Self {
        Self { consistency, ..self }
    }

    /// Whether to reduce supervisors and coordinators. By default all but the monolithic one are.
    pub fn reduce(self, reduce: bool) -> Self {
        Self { reduce: Some(reduce), ..self }
    }

    /// Limits the states of any explicit automaton.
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

    /// Makes the adaptive method give automata or fail, and never guards.
    pub fn automata_only(self) -> Self {
        Self { symbolic: false, ..self }
    }

    /// Whether the adaptive method leaves a [proof](des_core::Solution::proof). By default it does
    /// for a system of more than a million possible states. Asking for one keeps every coordinator,
    /// also one that others cover for.
    pub fn proof(self, proof: bool) -> Self {
        Self { proof: Some(proof), ..self }
    }

    /// Calls `report` with a few words on what is under way, often and from any thread.
    pub fn on_progress(self, report: impl Fn(fmt::Arguments<'_>) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    pub(crate) fn reduces(&self) -> bool {
        self.reduce.unwrap_or(self.method != Method::Monolithic)
    }

    /// The most states that an explicit automaton may have, under the limits on states and memory.
    pub fn state_limit(&self) -> usize {
        Product::state_limit(self.max_states, self.max_memory)
    }

    /// The switch that [cancels](Self::cancel) the work.
    pub fn cancellation(&self) -> &Cancel {
        &self.cancel
    }

    /// Tells the caller what is under way, if it [asked](Self::on_progress).
    pub fn report(&self, status: fmt::Arguments<'_>) {
        self.progress.iter().for_each(|report| report(status));
    }
}

impl From<&Options> for hsc_verify::Options {
    fn from(options: &Options) -> Self {
        let mut limits =
            Self::default().max_states(options.max_states).cancel(options.cancel.clone());
        if let Some(max_nodes) = options.max_nodes {
            limits = limits.max_nodes(max_nodes);
        }
        if let Some(bytes) = options.max_memory {
            limits = limits.max_memory(bytes);
        }
        match options.progress.clone() {
            Some(report) => limits.on_progress(move |status| report(status)),
            None => limits,
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Options");
        fields.field("method", &self.method).field("grouping", &self.grouping);
        fields.field("beta", &self.beta).field("max_states", &self.max_states);
        fields.field("max_memory", &self.max_memory).field("cancel", &self.cancel);
        fields.finish_non_exhaustive()
    }
}
