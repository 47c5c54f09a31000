//! The record of a synthesis. The controller, the levels and the proof all come from it.

use des_core::{Automaton, Component, EventSet};
use des_parts::{Factor, Problem};

use crate::diagrams::Remainder;
use crate::step::Step;

/// The position of a [`Member`] in its derivation. The inputs of a step come before it.
pub(crate) type MemberId = usize;

/// One automaton of the system, at some stage of the hierarchy.
pub(crate) struct Member {
    pub(crate) automaton: Automaton,
    pub(crate) origin: Origin,
    /// Whether the events so far tell its state. Only then can a coordinator or an observer follow
    /// it; otherwise guards must work its state out from those of the automata below.
    pub(crate) is_followable: bool,
}

pub(crate) enum Origin {
    /// The plant at this position of the problem.
    Plant(usize),
    /// The specification at `position` of the problem. The member is its supervisor for `plants`,
    /// or the specification itself if there are none.
    Specification {
        position: usize,
        plants: Option<Vec<usize>>,
    },
    Step(Box<Step>),
}

impl Member {
    pub(crate) fn leaf(automaton: Automaton, origin: Origin) -> Self {
        Self { is_followable: !automaton.has_choices(), automaton, origin }
    }

    pub(crate) fn step(&self) -> Option<&Step> {
        if let Origin::Step(step) = &self.origin { Some(step) } else { None }
    }

    pub(crate) fn alphabet(&self) -> &EventSet {
        self.automaton.alphabet()
    }

    /// Whether it is solved: nothing else can affect it, or be affected by it.
    pub(crate) fn is_done(&self) -> bool {
        self.step().is_some() && self.alphabet().is_empty()
    }
}

/// How one problem was solved.
pub(crate) struct Derivation<'a> {
    pub(crate) problem: Problem<'a>,
    /// Whether the problem has guards and variables unfolded into automata.
    pub(crate) is_unfolded: bool,
    /// One for each specification, or one for all.
    pub(crate) supervisors: Vec<Component>,
    /// Every member ever made. Those that are not below `tops` belong to engines that lost.
    pub(crate) members: Vec<Member>,
    /// The members that are done, and those that were left to decision diagrams.
    pub(crate) tops: Vec<MemberId>,
    /// What decision diagrams found.
    pub(crate) remainders: Vec<Remainder>,
    /// For each level, the inflation with which Markov clustering grouped it.
    pub(crate) levels: Vec<Option<f64>>,
}

impl<'a> Derivation<'a> {
    pub(crate) fn new(problem: Problem<'a>) -> Self {
        let (supervisors, members, tops, remainders, levels) = Default::default();
        Self { problem, is_unfolded: false, supervisors, members, tops, remainders, levels }
    }

    pub(crate) fn add(&mut self, member: Member) -> MemberId {
        self.members.push(member);
        self.members.len() - 1
    }

    /// The plant or specification that `id` stands for, if no step made it.
    pub(crate) fn factor(&self, id: MemberId) -> Option<&Factor> {
        match self.members[id].origin {
            Origin::Plant(position) => Some(&self.problem.plants()[position]),
            Origin::Specification { position, .. } => Some(&self.problem.specs()[position]),
            Origin::Step(_) => None,
        }
    }

    /// The component of the model that `id` still is, with the same events.
    pub(crate) fn original(&self, id: MemberId) -> Option<des_core::ComponentId> {
        let is_supervised =
            matches!(self.members[id].origin, Origin::Specification { plants: Some(_), .. });
        let original = self.factor(id)?.original.filter(|_| !is_supervised)?;
        (self.problem.model().component(original).alphabet() == self.members[id].alphabet())
            .then_some(original)
    }

    /// Whether a guard can read the state of `id` without the tables of a state map.
    pub(crate) fn is_readable(&self, id: MemberId) -> bool {
        self.members[id].is_followable || self.original(id).is_some()
    }

    /// `tops` and the members that they were made from, ascending.
    pub(crate) fn below(&self, tops: &[MemberId]) -> Vec<MemberId> {
        let (mut found, mut next) = (tops.to_vec(), 0);
        while let Some(&id) = found.get(next) {
            found.extend(self.members[id].step().iter().flat_map(|step| &step.inputs));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The names of the plants and specifications that `tops` stand for.
    pub(crate) fn names_below(&self, tops: &[MemberId]) -> Vec<String> {
        let factors = self.below(tops).into_iter().filter_map(|id| self.factor(id));
        factors.map(|factor| factor.name.clone()).collect()
    }
}
