//! The test that the controller disables what the steps call for, and nothing else.

use des_core::{
    ComponentId, Controller, EventId, Events, ExprId, Exprs, Interpreter, Model, StateId, Valuation,
};
use des_parts::Problem;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::descent::{Descent, decided_events};
use crate::follower::{Follower, claim};
use crate::outline::Enforcer;
use crate::replay::{Member, Replay, Step};
use crate::state_map::{StateMap, UsedStep};
use crate::{Checked, Limits, Outcome, forged};

pub(crate) fn other(reason: impl Into<String>) -> Checked {
    Checked::OtherController(reason.into())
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
