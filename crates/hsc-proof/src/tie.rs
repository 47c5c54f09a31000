//! The test that the controller disables what the steps call for, and nothing else.
//!
//! It goes from the top down. Each step tells its inputs which of their states and transitions the
//! closed loop uses, and where something else is sure to block an event. The controller is judged
//! on those alone.

use des_core::{
    Automaton, Component, ComponentId, Controller, EventId, EventSet, Events, ExprId, Exprs,
    Interpreter, Model, StateId, Valuation,
};
use des_parts::Problem;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::outline::Enforcer;
use crate::replay::{Member, Replay, Step};
use crate::state_map::{StateMap, UsedStep};
use crate::{Checked, Limits, Outcome, forged};

pub(crate) fn other(reason: impl Into<String>) -> Checked {
    Checked::OtherController(reason.into())
}

/// A supervisor or a coordinator.
pub(crate) struct Follower<'a> {
    pub(crate) name: &'a str,
    pub(crate) automaton: Automaton,
    pub(crate) initial: StateId,
    component: &'a Component,
}

impl Follower<'_> {
    /// Its state after `event`, unless it disables that.
    pub(crate) fn after(&self, state: StateId, event: EventId) -> Option<StateId> {
        if self.automaton.alphabet().contains(event) {
            self.automaton.successor(state, event)
        } else {
            Some(state)
        }
    }

    pub(crate) fn check_alphabet(&self, expected: &EventSet, events: &Events) -> Outcome<()> {
        let Some(event) = self.automaton.alphabet().iter().find(|&it| !expected.contains(it))
        else {
            return Ok(());
        };
        Err(other(format!(
            "`{}` has the event `{}`, which its step lacks",
            self.name,
            events.name(event)
        )))
    }

    pub(crate) fn decides_wrongly(
        &self,
        state: StateId,
        event: EventId,
        is_good: bool,
        events: &Events,
    ) -> Checked {
        let (name, state, event) =
            (self.name, self.component.state_name(state), events.name(event));
        other(format!(
            "in its state `{state}`, `{name}` {} `{event}`",
            if is_good { "must not disable" } else { "must disable" }
        ))
    }

    pub(crate) fn marks_wrongly(&self) -> Checked {
        other(format!("`{}` marks the wrong states", self.name))
    }
}

/// The parts of a controller, and which of them the steps have accounted for.
pub(crate) struct Ties<'a> {
    model: &'a Model,
    controller: &'a Controller,
    limits: Limits<'a>,
    /// The closed loop, once a guard has had to be evaluated.
    closed: Option<Model>,
    /// The events that some automaton of the model has.
    used: FixedBitSet,
    /// The expressions of the controller, and those that the state maps should give.
    exprs: Exprs,
    guards_by_content: FxHashMap<(EventId, ExprId), usize>,
    pub(crate) supervisors: Vec<bool>,
    pub(crate) coordinators: Vec<bool>,
    pub(crate) observers: Vec<bool>,
    pub(crate) guards: Vec<bool>,
}

/// What the rest of the system does with a member. Each set may be too large, never too small.
struct Context {
    alphabet: EventSet,
    /// The events of that alphabet that a step inside the member disables somewhere.
    decided: EventSet,
    reached: FixedBitSet,
    taken: FxHashSet<(StateId, EventId)>,
    /// Where the rest may allow an event that a step inside the member disables. `None` is anywhere.
    offered: Option<FxHashSet<(StateId, EventId)>>,
}

impl<'a> Ties<'a> {
    pub(crate) fn new(model: &'a Model, controller: &'a Controller, limits: Limits<'a>) -> Self {
        Self {
            model,
            controller,
            limits,
            closed: None,
            used: model
                .components()
                .iter()
                .flat_map(|it| it.alphabet())
                .map(EventId::index)
                .collect(),
            exprs: controller.exprs().clone(),
            guards_by_content: controller.guards().iter().copied().zip(0..).collect(),
            supervisors: vec![false; controller.supervisors().len()],
            coordinators: vec![false; controller.coordinators().len()],
            observers: vec![false; controller.observers().len()],
            guards: vec![false; controller.guards().len()],
        }
    }

    pub(crate) fn claim_supervisor(&mut self, position: usize) -> Outcome<Follower<'a>> {
        claim(self.controller.supervisors(), &mut self.supervisors, position, &self.used)
    }

    /// Ties the coordinators, the observers and the guards of one part to its steps.
    pub(crate) fn tie(&mut self, problem: &Problem<'_>, replay: &Replay<'_>) -> Outcome<()> {
        let members = &replay.members;
        members.iter().try_for_each(|member| self.tie_observer(member))?;
        let decided = decided_events(members, problem.model().events());
        let mut contexts: Vec<_> = members.iter().map(|_| None).collect();
        let mut lives = vec![FixedBitSet::new(); members.len()];
        for (at, member) in members.iter().enumerate().rev() {
            let Some(step) = &member.step else { continue };
            if member.is_top && member.is_a_table() && !member.is_done() {
                return Err(forged("a state map is left unfinished"));
            }
            let above = contexts[at].take();
            let descent = Descent {
                members,
                decided: &decided,
                step,
                above: above.as_ref(),
                events: self.model.events(),
            };
            let coordinator = match *step.enforcer {
                Enforcer::Coordinator(Some(position)) => Some(claim(
                    self.controller.coordinators(),
                    &mut self.coordinators,
                    position,
                    &self.used,
                )?),
                _ => None,
            };
            lives[at] = descent.live_states(coordinator.as_ref(), self.limits)?;
            for (factor, &input) in
                step.inputs.iter().enumerate().filter(|it| members[*it.1].step.is_some())
            {
                contexts[input] = Some(descent.context_of(factor, &lives[at]));
            }
            if let Enforcer::Guards(guards) = step.enforcer {
                self.tie_guards(guards, members, step, &lives[at])?;
            }
        }
        self.tie_state_maps(members, &lives)
    }

    /// An observer must be its member, state for state.
    fn tie_observer(&mut self, member: &Member<'_>) -> Outcome<()> {
        let Some(position) = member.claims.observer else { return Ok(()) };
        let observer =
            claim(self.controller.observers(), &mut self.observers, position, &self.used)?;
        let (own, expected) = (&observer.automaton, &member.automaton);
        let is_same_row = |it| {
            own.transitions(it) == expected.transitions(it)
                && own.is_marked(it) == expected.is_marked(it)
        };
        let is_same = (own.alphabet(), own.initial(), own.state_count())
            == (expected.alphabet(), expected.initial(), expected.state_count());
        match member.is_followable && is_same && own.states().all(is_same_row) {
            true => Ok(()),
            false => Err(other(format!(
                "observer `{}` does not follow its part of the system",
                observer.name
            ))),
        }
    }

    /// The component of the closed loop that is always in the state of `member`.
    fn reader(&self, member: &Member<'_>) -> Option<ComponentId> {
        let observer =
            member.claims.observer.map(|it| ComponentId::new(self.model.components().len() + it));
        let original = member.factor.and_then(|it| it.original);
        observer.or(original.filter(|&it| !self.model.component(it).has_forbidden_states()))
    }

    /// The guards at `positions` must allow exactly the transitions from `live` states to good ones.
    fn tie_guards(
        &mut self,
        positions: &[usize],
        members: &[Member<'_>],
        step: &Step<'_>,
        live: &FixedBitSet,
    ) -> Outcome<()> {
        let (events, product) = (self.model.events(), step.product.automaton());
        let mut guards = FxHashMap::default();
        for &position in positions {
            let is_free =
                self.guards.get_mut(position).is_some_and(|it| !std::mem::replace(it, true));
            let guard = self
                .controller
                .guards()
                .get(position)
                .filter(|it| is_free && product.alphabet().contains(it.0));
            let &(event, guard) =
                guard.ok_or_else(|| other("a guard is missing, or is for another event"))?;
            if guards.insert(event, guard).is_some() || !events.is_controllable(event) {
                return Err(other(format!("`{}` has a guard too many", events.name(event))));
            }
        }
        let inputs = step.inputs.iter().enumerate();
        let readers: Vec<_> = inputs
            .filter_map(|(factor, &input)| Some((factor, self.reader(&members[input])?)))
            .collect();
        let read = self.controller.exprs().support(guards.values().copied());
        if !read.variables.is_empty()
            || !read.components.iter().all(|id| readers.iter().any(|it| it.1 == *id))
        {
            return Err(other("a guard reads something outside its step"));
        }
        let closed = match &mut self.closed {
            Some(closed) => closed,
            none => none.insert(
                self.controller
                    .closed_loop(self.model)
                    .map_err(|error| other(error.to_string()))?,
            ),
        };
        let (mut interpreter, mut valuation) = (Interpreter::new(closed), Valuation::first(closed));
        for state in live.ones().map(StateId::new) {
            self.limits.check()?;
            readers.iter().for_each(|&(factor, id)| {
                valuation.set_state(id, step.product.factor_state(state, factor))
            });
            for it in product.transitions(state) {
                let is_allowed =
                    guards.get(&it.event).is_none_or(|&guard| interpreter.holds(guard, &valuation));
                if is_allowed != step.classes[it.target.index()].is_some() {
                    return Err(wrong_guard(it.event, events));
                }
            }
        }
        Ok(())
    }

    /// The controller must have the very guards that the tables give.
    fn tie_state_maps(&mut self, members: &[Member<'_>], lives: &[FixedBitSet]) -> Outcome<()> {
        let too_coarse = |_| forged("a state map does not tell the bad states from the good ones");
        let (mut map, mut nodes) = (StateMap::new(self.model.events()), vec![None; members.len()]);
        for (at, member) in members.iter().enumerate().filter(|it| it.1.is_a_table()) {
            self.limits.check()?;
            let step = member.step.as_ref().expect("a table is a step");
            let mut inputs = Vec::new();
            for (node, input) in step.inputs.iter().map(|&it| (nodes[it], &members[it])) {
                let reader = self.reader(input);
                let leaf = || {
                    map.add_leaf(&input.automaton, &input.claims.values, reader, &mut self.exprs)
                };
                inputs.push(node.map_or_else(leaf, Ok).map_err(too_coarse)?);
            }
            let used = UsedStep {
                product: &step.product,
                classes: &step.classes,
                live: &lives[at],
                visible: &step.visible,
            };
            nodes[at] = Some(
                map.add_table(&inputs, used, &member.claims.values, &mut self.exprs)
                    .map_err(too_coarse)?,
            );
        }
        for guard in map.guards(&mut self.exprs) {
            let position = self
                .guards_by_content
                .get(&guard)
                .ok_or_else(|| wrong_guard(guard.0, self.model.events()))?;
            self.guards[*position] = true;
        }
        Ok(())
    }
}

fn wrong_guard(event: EventId, events: &Events) -> Checked {
    other(format!("`{}` does not have the guard that it needs", events.name(event)))
}

/// The one of `components` at `position`, which no step may have `claimed` yet.
fn claim<'a>(
    components: &'a [Component],
    claimed: &mut [bool],
    position: usize,
    used: &FixedBitSet,
) -> Outcome<Follower<'a>> {
    let component =
        components.get(position).filter(|_| !std::mem::replace(&mut claimed[position], true));
    let component = component.ok_or_else(|| other("an automaton of the controller is missing"))?;
    let automaton = component
        .to_automaton()
        .filter(|it| it.alphabet().iter().all(|event| used.contains(event.index())));
    match automaton.and_then(|it| Some((it.initial()?, it))) {
        Some((initial, automaton)) => {
            Ok(Follower { name: component.name(), automaton, initial, component })
        }
        None => Err(other(format!(
            "`{}` is not a plain automaton over the events of the model",
            component.name()
        ))),
    }
}

/// For each member, the events of its alphabet that a step inside it disables somewhere.
fn decided_events(members: &[Member<'_>], events: &Events) -> Vec<EventSet> {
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
struct Descent<'a> {
    members: &'a [Member<'a>],
    decided: &'a [EventSet],
    step: &'a Step<'a>,
    above: Option<&'a Context>,
    events: &'a Events,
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
    fn live_states(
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
    fn context_of(&self, factor: usize, live: &FixedBitSet) -> Context {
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
