//! Every number that steers the driver. None can make a result wrong.
//!
//! *Work* is counted and never timed. One unit is a look at a state or a transition, about 20 ns.
//! The models named here are those of `docs/benchmarks.md`.

/// The thresholds between the kinds of step and between the engines. Tests lower them, so that
/// tiny models pass every one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// Products of at most this many states are made before any other engine starts. Decision
    /// diagrams gain only from abstractions this small: a larger one has lost its structure.
    pub(crate) small_product: usize,
    /// Observers may pass `small_product` by this many states in all, before state maps take over.
    /// Su's cluster tool needs nearly all of it for its coordinators. Three times as much makes
    /// cluster-tool-12 take three times as long.
    pub(crate) observer_allowance: usize,
    /// A larger product gets guards and no coordinator, which nobody could read.
    pub(crate) coordinated_states: usize,
    /// The least work that a hierarchy of observers does before its rivals earn any. It keeps
    /// coordinators on the small models where diagrams would be some milliseconds faster.
    pub(crate) head_start: usize,
    /// The work of the rivals' first turn, about a millisecond.
    pub(crate) first_turn: usize,
    /// The work that diagrams do on guards and variables, before unfolding them is tried too.
    pub(crate) head_start_of_diagrams: usize,
    /// Guards and variables with at most this many combinations of values become automata at once.
    pub(crate) unfolded_states: u64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            small_product: 32,
            observer_allowance: 3_000,
            coordinated_states: 50_000,
            head_start: 400_000,
            first_turn: 1 << 16,
            head_start_of_diagrams: 4_000_000,
            unfolded_states: 1024,
        }
    }
}

impl Thresholds {
    /// The states by which `observer` passes a small product.
    pub(crate) fn excess(&self, observer: &des_core::Automaton) -> usize {
        observer.state_count().saturating_sub(self.small_product)
    }
}

// What things cost, in units of work, from profiles of the AGV chain and the shop.

/// Setting up a product, however small.
pub(crate) const WORK_PER_PRODUCT: usize = 500;
/// A state or a transition of an automaton whose natural observer is sought.
pub(crate) const WORK_PER_OBSERVED: usize = 12;
/// An entry of a signature, while a state map is refined.
pub(crate) const WORK_PER_SIGNED: usize = 2;
/// A step on decision diagrams.
pub(crate) const WORK_PER_DIAGRAM_STEP: f64 = 4.0;
/// A step of the interpreter, while guards and variables are unfolded.
pub(crate) const WORK_PER_UNFOLDED: f64 = 4.0;

// The turns.

/// Rivals earn as much work as the hierarchy does, so the winner takes about twice its own time.
/// On an automaton of more states than this they earn more, in proportion.
pub(crate) const EVEN_STATES: f64 = 10_000.0;
/// They never earn more than this for one unit. cluster-tool-60 ends with a large product.
pub(crate) const MOST_SHARE: f64 = 4.0;
/// They earn this much more for a trial that led to no step. With none, shop-2000 takes half as
/// long again.
pub(crate) const REGRET: f64 = 4.0;
/// With fewer members than this, the head start grows with the square of their ratio.
/// agv-3 needs five times the least, and agv-8 loses that much.
pub(crate) const FEW_MEMBERS: f64 = 48.0;
/// It grows to at most this many times the least: a tenth of a second.
pub(crate) const LONGEST_HEAD_START: f64 = 12.0;
/// The diagrams earn this many times as much if the values to unfold could pass the limit on states.
pub(crate) const SHARE_AGAINST_WIDE_UNFOLDING: f64 = 16.0;
/// Each turn is this much longer than the last, since a rival repeats the step it was stopped in.
pub(crate) const TURN_GROWTH: f64 = 1.3;
/// The plain search gets its full share once at most one of this many states is still waiting, or
/// one for each member. With 8 it wastes a third of the time on track-11-6, and with 24 the wafer
/// scanner takes half as long again.
pub(crate) const SEARCH_NEAR_ITS_END: usize = 12;
/// The plain search is not tried on more members.
pub(crate) const MAX_SEARCHED_MEMBERS: usize = 32;

// Grouping.

/// The inflation of the adaptive method. At 1.6 a coordinator of Su's cluster tool is four times
/// as large, and at 3 track-8-4 takes eight times the work.
pub(crate) const BETA: f64 = 2.0;
/// The inflation of the paper's method.
pub(crate) const PAPER_BETA: f64 = 4.0;
/// Markov clustering keeps this many entries of a column, so that a hub does not make it quadratic.
pub(crate) const MARKOV_ENTRIES: usize = 64;
/// It drops flow below this, which saves a seventh of the time on a long line. At 0.03 the cluster
/// tools are merged in a worse order.
pub(crate) const MARKOV_THRESHOLD: f64 = 0.01;
/// Clusters are found anew once one member in this many is gone.
pub(crate) const RECLUSTERING: usize = 8;
/// A member is paired with at most this many others, and an event of more ties none together.
pub(crate) const MAX_TIES: usize = 8;
/// Among small products, each event that a pair still shares counts as this factor on its size.
pub(crate) const SMALL_FACTOR_PER_EVENT: f64 = 1.35;
/// The same among large products. At 2, cluster-tool-30 is merged from its middle, and is not done
/// in five times the time.
pub(crate) const FACTOR_PER_EVENT: f64 = 4.0;
/// Only this many events count towards a price, or everything else would be merged before a hub.
pub(crate) const MAX_PRICED_EVENTS: usize = 8;
/// The factor on a pair whose members are in different Markov clusters.
pub(crate) const FACTOR_ACROSS_CLUSTERS: f64 = 4.0;
/// The power of a state map's growth that is a factor on its pair. It tells the two ends of a chain
/// apart. At 2, the last product of cluster-tool-60 is three times as large.
pub(crate) const POWER_OF_GROWTH: i32 = 4;
/// Growth up to this many states does not count. The philosophers' abstractions have 24 or 48.
pub(crate) const FREE_GROWTH: usize = 48;
/// Nor does growth by at most this factor, which is what a chain shows at its better end.
pub(crate) const STEADY_GROWTH: f64 = 1.5;
/// With more members left than this, coordinators are still far off.
pub(crate) const NEAR_THE_END: usize = 3;
/// Until then, each state of an observer takes this many from their allowance.
pub(crate) const EARLY_COST_OF_OBSERVERS: usize = 3;

// Supervisors.

/// A specification whose local problem is larger enters the hierarchy as itself.
pub(crate) const MAX_LOCAL_STATES: usize = 512;
/// An event of more plants, such as a general reset, does not bring them into a local problem.
pub(crate) const MAX_PLANTS_OF_A_LOCAL_EVENT: usize = 16;
/// The monolithic method solves neighbouring specifications first, up to this many states.
pub(crate) const MAX_TIGHTENED_STATES: usize = 2_000;
/// A larger supervisor in full comes without the list of what it disables, which nobody reads.
pub(crate) const MAX_DOCUMENTED_STATES: usize = 10_000;

// The controller.

/// The steps on decision diagrams for finding idle coordinators: some tens of milliseconds.
pub(crate) const REDUNDANCY_WORK: u64 = 150_000;
/// A closed loop of more components is never that cheap to explore.
pub(crate) const REDUNDANCY_COMPONENTS: usize = 150;
/// A state of a state map is compared with this many others, in the search for one of equal value.
pub(crate) const MAX_VALUE_CANDIDATES: usize = 256;
/// A decision tree chooses each test from a sample of this many states.
pub(crate) const DECISION_SAMPLE: usize = 256;
/// A system with fewer possible states is explored as quickly as a proof is checked.
pub(crate) const MIN_PROVEN_STATES: f64 = 1e6;
