//! What the closed loop uses of each step, found from the top down.
//!
//! Each step tells its inputs which of their states and transitions the closed loop uses, and where
//! something else is sure to block an event. The controller is judged on those alone.

use des_core::{EventId, EventSet, Events, StateId};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::follower::Follower;
use crate::outline::Enforcer;
use crate::replay::{Member, Step};
use crate::{Limits, Outcome, forged};

/// What the rest of the system does with a member. Each set may be too large, never too small.
pub(crate) struct Context {
    alphabet: EventSet,
    /// The events of that alphabet that a step inside the member disables somewhere.
    decided: EventSet,
    reached: FixedBitSet,
    taken: FxHashSet<(StateId, EventId)>,
    /// Where the rest may allow an event that a step inside the member disables. `None` is anywhere.
    offered: Option<FxHashSet<(StateId, EventId)>>,
}

/// For each member, the events of its alphabet that a step inside it disables somewhere.
pub(crate) fn decided_events(members: &[Member<'_>], events: &Events) -> Vec<EventSet> {
    let mut decided: Vec<EventSet> = Vec::new();
    for member in members {
        let mut found = Vec::new();
        if let Some(step) =
            member.step.as_ref().filter(|_| !member.is_done() && !member.is_a_table())
        {
            let is_good = |state: StateId| step.classes[state.index()].is_some();
            let product = step.product.automaton();
            let cut =
                product.states().filter(|&it| is_good(it)).flat_map(|it| product.transitions(it));
            found.extend(
                cut.filter(|it| !is_good(it.target) && events.is_controllable(it.event))
                    .map(|it| it.event),
            );
            found.extend(step.inputs.iter().flat_map(|&input| &decided[input]));
        }
        decided.push(
            found.into_iter().filter(|&it| member.automaton.alphabet().contains(it)).collect(),
        );
    }
    decided
}

/// One step, with what the steps above it do with its result.
pub(crate) struct Descent<'a> {
    pub(crate) members: &'a [Member<'a>],
    pub(crate) decided: &'a [EventSet],
    pub(crate) step: &'a Step<'a>,
    pub(crate) above: Option<&'a Context>,
    pub(crate) events: &'a Events,
}

impl Descent<'_> {
    fn class(&self, state: StateId) -> Option<StateId> {
        self.step.classes[state.index()]
    }

    fn is_taken(&self, source: StateId, event: EventId, target: StateId) -> bool {
        let (Some(from), Some(to)) = (self.class(source), self.class(target)) else { return false };
        self.above.is_none_or(|above| {
            let is_seen_above =
                || self.step.visible.contains(event) && above.alphabet.contains(event);
            above.reached.contains(to.index())
                && (above.taken.contains(&(from, event)) || !is_seen_above())
        })
    }

    fn is_offered(&self, state: StateId, event: EventId) -> bool {
        let (Some(above), Some(class)) = (self.above, self.class(state)) else { return true };
        !above.decided.contains(event)
            || above.offered.as_ref().is_none_or(|it| it.contains(&(class, event)))
    }

    /// The states that the closed loop may reach. If the step is enforced by a coordinator, that
    /// must allow every transition between them, and disable every one into a bad state.
    pub(crate) fn live_states(
        &self,
        coordinator: Option<&Follower<'_>>,
        limits: Limits<'_>,
    ) -> Outcome<FixedBitSet> {
        let product = self.step.product.automaton();
        coordinator.iter().try_for_each(|it| it.check_alphabet(product.alphabet(), self.events))?;
        let must_disable = matches!(self.step.enforcer, Enforcer::Coordinator(_));
        let mut live = FixedBitSet::with_capacity(product.state_count());
        let mut seen = FxHashSet::default();
        let mut visits = 0;
        let mut is_new = |state: StateId, own| {
            if coordinator.is_some() {
                seen.insert((state, own)) | !live.put(state.index())
            } else {
                !live.put(state.index())
            }
        };
        let start = (
            product.initial().expect("it is good"),
            coordinator.map_or(StateId::new(0), |it| it.initial),
        );
        is_new(start.0, start.1);
        let mut pending = vec![start];
        while let Some((state, own)) = pending.pop() {
            visits += 1;
            limits.check_size(visits / 4)?;
            if let Some(coordinator) = coordinator.filter(|it| !it.automaton.is_marked(own)) {
                return Err(coordinator.marks_wrongly());
            }
            for it in product.transitions(state) {
                let after =
                    coordinator.map_or(Some(own), |coordinator| coordinator.after(own, it.event));
                let is_taken = self.is_taken(state, it.event, it.target);
                let is_refused = || {
                    must_disable
                        && self.class(it.target).is_none()
                        && self.events.is_controllable(it.event)
                        && self.is_offered(state, it.event)
                };
                match (after, coordinator) {
                    (Some(after), _) if is_taken => {
                        pending.extend(is_new(it.target, after).then_some((it.target, after)))
                    }
                    (Some(_), None) if is_refused() => {
                        return Err(forged("a step needs a coordinator and has none"));
                    }
                    (_, Some(coordinator)) if is_taken || (after.is_some() && is_refused()) => {
                        return Err(coordinator.decides_wrongly(
                            own,
                            it.event,
                            is_taken,
                            self.events,
                        ));
                    }
                    _ => {}
                }
            }
        }
        Ok(live)
    }

    /// The context of the input at position `factor`, given the `live` states.
    pub(crate) fn context_of(&self, factor: usize, live: &FixedBitSet) -> Context {
        let (input, product) = (self.step.inputs[factor], &self.step.product);
        let automaton = &self.members[input].automaton;
        let mut context = Context {
            alphabet: automaton.alphabet().clone(),
            decided: self.decided[input].clone(),
            reached: FixedBitSet::with_capacity(automaton.state_count()),
            taken: FxHashSet::default(),
            offered: matches!(self.step.enforcer, Enforcer::Coordinator(_))
                .then(FxHashSet::default),
        };
        for state in live.ones().map(StateId::new) {
            let own = product.factor_state(state, factor);
            context.reached.insert(own.index());
            let taken = product
                .automaton()
                .transitions(state)
                .iter()
                .filter(|it| self.is_taken(state, it.event, it.target));
            context.taken.extend(taken.map(|it| (own, it.event)));
            if let Some(offered) = &mut context.offered {
                let events = self.decided[input].iter().filter(|&it| {
                    self.is_offered(state, it) && !self.is_blocked(state, it, factor)
                });
                offered.extend(events.map(|event| (own, event)));
            }
        }
        context
    }

    /// Whether `event` is blocked in `state` without the help of the input at position `factor`: by
    /// this step's coordinator, or by a plant or a supervisor inside another input.
    fn is_blocked(&self, state: StateId, event: EventId, factor: usize) -> bool {
        if let Some(target) = self.step.product.automaton().successor(state, event) {
            return self.class(target).is_none();
        }
        self.step.inputs.iter().enumerate().any(|(other, &input)| {
            let automaton = &self.members[input].automaton;
            other != factor
                && automaton.alphabet().contains(event)
                && !self.decided[input].contains(event)
                && automaton
                    .successor(self.step.product.factor_state(state, other), event)
                    .is_none()
        })
    }
}
