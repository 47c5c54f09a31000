//! What the paper's method and the adaptive method share.
//!
//! The system is always the product of the current [`Member`]s. A [`Step`] replaces some of them
//! by one: it composes them, removes what is sure to be bad, and abstracts. Afterwards
//! [`coordinators`] turns what the steps removed into automata.

mod coordinators;
mod step;

use des_core::{Automaton, Cluster, Component, ComponentId, EventSet, Level};

pub(crate) use coordinators::coordinators;
pub(crate) use step::{Setback, Step, compose};

use crate::job::Names;
use crate::problem::{Factor, Problem};
use crate::sets::Sets;

/// A plant, a supervisor or the abstraction of a cluster.
#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) automaton: Automaton,
    /// Its place at the bottom level, or the least of those of its members. No two members of one
    /// level have the same.
    pub(crate) slot: usize,
    /// The positions of the plants inside that may still have an event of its alphabet, ascending.
    pub(crate) plants: Vec<usize>,
    /// The component that it still is.
    pub(crate) original: Option<ComponentId>,
    /// If a step made it, how many of its events it shared then. It is nonblocking on its own.
    pub(crate) shared: Option<usize>,
    /// The controllable events of its alphabet that a step inside it has disabled somewhere.
    pub(crate) decided: EventSet,
}

impl Member {
    /// A member of the bottom level that holds no plant.
    pub(crate) fn leaf(name: &str, automaton: Automaton, slot: usize) -> Self {
        let (name, plants, decided) = (name.to_owned(), Vec::new(), EventSet::new());
        Self { name, automaton, slot, plants, original: None, shared: None, decided }
    }

    /// The plant at position `at` of `problem`.
    pub(crate) fn of_plant(problem: &Problem, at: usize, slot: usize) -> Self {
        let Factor { name, automaton, original } = &problem.plants[at];
        Self { plants: vec![at], original: *original, ..Self::leaf(name, automaton.clone(), slot) }
    }

    /// Whether a step on it alone could gain something, now that it shares `boundary` events.
    pub(crate) fn can_shrink(&self, boundary: usize) -> bool {
        let before = self.shared.unwrap_or(self.automaton.alphabet().len());
        boundary < before || (boundary == 0 && !self.is_done())
    }

    /// Whether nothing that remains can affect it, or be affected by it.
    pub(crate) fn is_done(&self) -> bool {
        self.shared.is_some() && self.automaton.alphabet().is_empty()
    }
}

/// The steps that made one member out of a cluster.
pub(crate) struct Merge {
    pub(crate) cluster: Cluster,
    /// The slots of the cluster's members. The first is that of the result.
    pub(crate) slots: Vec<usize>,
    pub(crate) steps: Vec<Step>,
}

impl Merge {
    pub(crate) fn new(members: &[&Member], result: &Member, steps: Vec<Step>) -> Self {
        let names = members.iter().map(|member| member.name.clone()).collect();
        let mut cluster = Cluster::new(result.name.clone(), names);
        cluster.product_states = steps.iter().map(Step::product_states).max().unwrap_or(0);
        // An abstraction with no event has nothing left to say to a higher level.
        if !result.automaton.alphabet().is_empty() {
            cluster.abstraction_states = result.automaton.state_count();
        }
        Self { cluster, slots: members.iter().map(|member| member.slot).collect(), steps }
    }
}

/// One level: the inflation that grouped it, and its clusters.
pub(crate) struct Round {
    pub(crate) beta: Option<f64>,
    pub(crate) merges: Vec<Merge>,
}

/// A hierarchy, built as far as it would go.
#[derive(Default)]
pub(crate) struct Hierarchy {
    pub(crate) supervisors: Vec<Component>,
    /// The names of the members of the bottom level, by slot.
    pub(crate) leaves: Vec<String>,
    pub(crate) rounds: Vec<Round>,
    /// The members that are left to the symbolic engine.
    pub(crate) unfinished: Vec<Member>,
}

impl Hierarchy {
    /// Adds a level, and names the members that it made, which are among `members`.
    pub(crate) fn add_round(
        &mut self,
        mut round: Round,
        members: &mut [Member],
        names: &mut Names,
    ) {
        round.merges.sort_by_key(|merge| merge.slots[0]);
        let level = self.rounds.len() + 1;
        for (merge, number) in round.merges.iter_mut().filter(|it| it.slots.len() > 1).zip(1..) {
            merge.cluster.name = names.fresh(&format!("C{level}.{number}"));
            let made = members.binary_search_by_key(&merge.slots[0], |member| member.slot);
            members[made.expect("the result is a member")].name = merge.cluster.name.clone();
        }
        self.rounds.push(round);
    }

    /// The plants and specifications that the members in `slots` stand for.
    pub(crate) fn leaves_under(&self, slots: &[usize]) -> Vec<String> {
        let mut sets = Sets::new(self.leaves.len());
        let merged = self.rounds.iter().flat_map(|round| &round.merges).map(|it| &it.slots[..]);
        for group in merged.chain([slots]) {
            group.iter().for_each(|&slot| sets.join(slot, group[0]));
        }
        let root = sets.find(slots[0]);
        let under = self.leaves.iter().enumerate().filter(|&(slot, _)| sets.find(slot) == root);
        under.map(|(_, name)| name.clone()).collect()
    }

    pub(crate) fn levels(&self) -> Vec<Level> {
        let clusters = |round: &Round| round.merges.iter().map(|it| it.cluster.clone()).collect();
        self.rounds.iter().map(|round| Level::new(round.beta, clusters(round))).collect()
    }
}

/// The positions of the members that have one event, ascending.
pub(crate) type Holders = smallvec::SmallVec<[u32; 4]>;

/// For each of `event_count` events, the positions of the `members` that have it.
pub(crate) fn holders(members: &[Member], event_count: usize) -> Vec<Holders> {
    let mut holders = vec![Holders::new(); event_count];
    for (member, position) in members.iter().zip(0..) {
        member.automaton.alphabet().iter().for_each(|it| holders[it.index()].push(position));
    }
    holders
}

/// The positions of the members, in groups that share no event with each other.
pub(crate) fn connected(member_count: usize, holders: &[Holders]) -> Vec<Vec<usize>> {
    let mut sets = Sets::new(member_count);
    for pair in holders.iter().flat_map(|holders| holders.windows(2)) {
        sets.join(pair[0] as usize, pair[1] as usize);
    }
    sets.into_groups()
}
