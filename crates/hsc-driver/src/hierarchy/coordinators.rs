//! Coordinators, from the top of the hierarchy down.
//!
//! A step knows only its own members, so much of what it removed is in states that the rest of
//! the system never lets it reach. Going down again tells each step which transitions of its
//! abstraction the levels above really use. Its coordinator decides on those alone.

use des_core::{Component, EventId, EventSet, Fate, Ranks, StateId, Transition};
use des_synth::ControlData;
use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Hierarchy, Member, Step};
use crate::job::Job;
use crate::local::documented;

/// A set of pairs of a state of one member and an event of some alphabet.
struct Pairs {
    alphabet: EventSet,
    ranks: Ranks,
    bits: FixedBitSet,
}

impl Pairs {
    fn none(member: &Member, alphabet: &EventSet) -> Self {
        let bits = FixedBitSet::with_capacity(member.automaton.state_count() * alphabet.len());
        Self { alphabet: alphabet.clone(), ranks: alphabet.ranks(), bits }
    }

    #[inline]
    fn position(&self, state: StateId, event: EventId) -> Option<usize> {
        let rank = self.ranks.of(event);
        (self.alphabet.as_slice().get(rank) == Some(&event))
            .then(|| state.index() * self.alphabet.len() + rank)
    }

    #[inline]
    fn insert(&mut self, state: StateId, event: EventId) {
        self.bits.extend(self.position(state, event));
    }

    /// Whether the event is in the alphabet, but the pair is not in the set.
    #[inline]
    fn excludes(&self, state: StateId, event: EventId) -> bool {
        self.position(state, event).is_some_and(|at| !self.bits.contains(at))
    }
}

/// What the rest of the system does with one member. Both sets may be too large, never too small.
struct Context {
    /// The transitions that the closed loop takes.
    taken: Pairs,
    /// Where the rest may allow an event that a step inside the member disables.
    offered: Pairs,
}

/// The coordinators that disable something, from the bottom up, each with the positions of its
/// round and of its cluster in that round. They have no names yet.
pub(crate) fn coordinators(job: &Job<'_>, hierarchy: &Hierarchy) -> Vec<(Component, usize, usize)> {
    let mut contexts = FxHashMap::default();
    let mut decisions = Vec::new();
    for (level, round) in hierarchy.rounds.iter().enumerate().rev() {
        for (position, merge) in round.merges.iter().enumerate().rev() {
            for step in merge.steps.iter().rev() {
                decisions.extend(step.decide(job, &mut contexts).map(|it| (it, level, position)));
            }
        }
    }
    job.options.report(format_args!("reducing {} coordinators", decisions.len()));
    let coordinator = |data: ControlData| {
        if !job.options.reduces() {
            return documented(job, "", data.behaviour().clone(), data.disabled());
        }
        let reduced = data.reduce(&EventSet::new());
        documented(job, "", reduced.automaton, &reduced.disabled)
    };
    decisions.reverse();
    decisions.into_par_iter().map(|(data, level, at)| (coordinator(data), level, at)).collect()
}

impl Step {
    /// Replaces the context of its result by those of its inputs, and gives the decisions of its
    /// coordinator if it needs one. A member with no context is at the top, where anything goes.
    fn decide(
        &self,
        job: &Job<'_>,
        contexts: &mut FxHashMap<usize, Context>,
    ) -> Option<ControlData> {
        let slots = || self.inputs.iter().map(|input| input.slot);
        let above = slots().min().and_then(|slot| contexts.remove(&slot));
        let class = |state| self.class(state).expect("only good states are entered");
        let is_offered = |state, event| {
            above.as_ref().is_none_or(|it| !it.offered.excludes(class(state), event))
        };
        let empty = |it: &Member| Context {
            taken: Pairs::none(it, it.automaton.alphabet()),
            offered: Pairs::none(it, &it.decided),
        };
        let mut below: Vec<_> = self.inputs.iter().map(empty).collect();

        let mut disabled = Vec::new();
        let live = self.product.automaton().restrict(|state, Transition { event, target }| {
            if self.class(target).is_none() {
                if job.events().is_controllable(event) && is_offered(state, event) {
                    disabled.push((state, event));
                }
                return Fate::Remove;
            } else if above.as_ref().is_some_and(|it| it.taken.excludes(class(state), event)) {
                return Fate::Remove;
            }
            for (factor, context) in below.iter_mut().enumerate() {
                context.taken.insert(self.product.factor_state(state, factor), event);
            }
            Fate::Keep
        });
        for state in self.product.automaton().states().filter(|&it| live.of(it).is_some()) {
            for (factor, context) in below.iter_mut().enumerate() {
                for event in &self.inputs[factor].decided {
                    if is_offered(state, event) && self.may_offer(state, event, factor) {
                        context.offered.insert(self.product.factor_state(state, factor), event);
                    }
                }
            }
        }
        contexts.extend(slots().zip(below));

        for (state, _) in &mut disabled {
            *state = live.of(*state).expect("it was entered");
        }
        (!disabled.is_empty()).then(|| ControlData::new(live.into_automaton(), disabled))
    }

    /// False if, in `state`, `event` is sure to be blocked without the help of the input `factor`.
    fn may_offer(&self, state: StateId, event: EventId, factor: usize) -> bool {
        if let Some(target) = self.product.automaton().successor(state, event) {
            return self.class(target).is_some();
        }
        // Another input's coordinators do not count: the two might each rely on the other.
        self.inputs.iter().enumerate().all(|(other, input)| {
            other == factor
                || !input.automaton.alphabet().contains(event)
                || input.decided.contains(event)
                || input
                    .automaton
                    .successor(self.product.factor_state(state, other), event)
                    .is_some()
        })
    }
}
