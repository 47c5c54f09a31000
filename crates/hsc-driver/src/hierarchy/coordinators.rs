//! Coordinators, from the top of the hierarchy down.
//!
//! A step knows only its own members, so much of what it removed is in states that the rest of
//! the system never lets it reach. Going down again tells each step which transitions of its
//! abstraction the levels above really use. Its coordinator decides on those alone.

use des_core::{Automaton, Component, EventId, EventSet, Fate, Ranks, StateId};
use des_synth::ControlData;
use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Hierarchy, Step};
use crate::job::Job;
use crate::local::documented;

/// A set of pairs of a state and an event of one member.
struct Usage {
    alphabet: EventSet,
    ranks: Ranks,
    pairs: FixedBitSet,
}

impl Usage {
    fn none_of(automaton: &Automaton) -> Self {
        let alphabet = automaton.alphabet().clone();
        let pairs = FixedBitSet::with_capacity(automaton.state_count() * alphabet.len());
        Self { ranks: alphabet.ranks(), alphabet, pairs }
    }

    /// The position of the pair, if the member has the event.
    #[inline]
    fn position(&self, state: StateId, event: EventId) -> Option<usize> {
        let rank = self.ranks.of(event);
        (self.alphabet.as_slice().get(rank) == Some(&event))
            .then(|| state.index() * self.alphabet.len() + rank)
    }
}

/// The coordinators that disable something, from the bottom up, each with the positions of its
/// round and of its cluster in that round. They have no names yet.
pub(crate) fn coordinators(job: &Job<'_>, hierarchy: &Hierarchy) -> Vec<(Component, usize, usize)> {
    let mut usages: FxHashMap<usize, Usage> = FxHashMap::default();
    let mut decisions = Vec::new();
    for (level, round) in hierarchy.rounds.iter().enumerate().rev() {
        for (position, merge) in round.merges.iter().enumerate().rev() {
            for step in merge.steps.iter().rev() {
                decisions.extend(step.decide(job, &mut usages).map(|it| (it, level, position)));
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
    /// Replaces the usage of its result in `usages` by those of its inputs, and gives the
    /// decisions of its coordinator if it needs one. A member with no usage is used in full.
    fn decide(&self, job: &Job<'_>, usages: &mut FxHashMap<usize, Usage>) -> Option<ControlData> {
        let product = self.product.automaton();
        let dump = self.image.automaton().dump();
        let class = |state| self.image.of(state).filter(|&class| Some(class) != dump);
        let above = self.inputs.iter().map(|input| input.0).min().and_then(|it| usages.remove(&it));
        let is_used = |state, event| {
            above.as_ref().is_none_or(|usage| {
                usage.position(state, event).is_none_or(|at| usage.pairs.contains(at))
            })
        };

        let mut below: Vec<_> = self.inputs.iter().map(|input| Usage::none_of(&input.1)).collect();
        let mut disabled = Vec::new();
        let live = product.restrict(|state, transition| {
            let event = transition.event;
            if class(transition.target).is_none() {
                if job.events().is_controllable(event) {
                    disabled.push((state, event));
                }
                return Fate::Remove;
            } else if !is_used(class(state).expect("only good states are entered"), event) {
                return Fate::Remove;
            }
            for (factor, usage) in below.iter_mut().enumerate() {
                if let Some(at) = usage.position(self.product.factor_state(state, factor), event) {
                    usage.pairs.insert(at);
                }
            }
            Fate::Keep
        });
        usages.extend(self.inputs.iter().map(|input| input.0).zip(below));

        for (state, _) in &mut disabled {
            *state = live.of(*state).expect("it was entered");
        }
        (!disabled.is_empty()).then(|| ControlData::new(live.into_automaton(), disabled))
    }
}
