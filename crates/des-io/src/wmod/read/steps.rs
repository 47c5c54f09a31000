//! All the edges of one event.
//!
//! In a model only one automaton assigns a variable on an event, and an event has one effect. So
//! the first automaton that speaks of a next value settles it, plants first, and the others only
//! test it. An event that offers a choice of updates is split into one event for each.

use std::collections::BTreeSet;
use std::rc::Rc;

use des_core::{ComponentId, Condition, ExprId, Node, Role, StateId, Update, VariableId};
use rustc_hash::FxHashMap;

use super::Compiler;
use super::labels::{Edge, Event};
use crate::xml::Element;
use crate::{Error, Note};

/// An edge with its guard and updates worked out.
#[derive(Clone)]
struct Step<'a> {
    element: Element<'a>,
    source: StateId,
    target: StateId,
    guard: ExprId,
    updates: Vec<Update>,
}

/// One of the events that an event may be split into.
#[derive(Clone, Default)]
struct Variant<'a> {
    /// For each automaton that has been looked at, its steps.
    steps: Vec<Rc<Vec<Step<'a>>>>,
    /// The next values that they settle.
    settled: Vec<Update>,
    /// What must hold for the plant to offer this variant.
    needs: Vec<ExprId>,
}

fn assigned(step: &Step<'_>) -> impl Iterator<Item = VariableId> {
    step.updates.iter().map(|it| it.variable)
}

impl<'a> Compiler<'a> {
    pub(super) fn add_event(&mut self, mut event: Event<'a>) -> Result<(), Error> {
        let role = |user: &(usize, _)| self.automata[user.0].role;
        event.users.sort_by_key(|user| (role(user) != Role::Plant, role(user).is_controller()));
        let variants = self.variants(&event)?;
        let name = self.original_names.of(&event.name);
        let is_split = variants.len() > 1;
        if is_split {
            let message = "an event with a choice of updates is split: `e` becomes `e:1`, `e:2`...";
            self.note(event.declaration, Note::info, message);
        }
        for (variant, number) in variants.into_iter().zip(1..) {
            let name = if is_split { format!("{name}:{number}") } else { name.to_owned() };
            self.grow(event.declaration, name.len() / 16)?;
            let id = self.model.events_mut().add(&name, event.controllable);
            let id = id.map_err(|cause| event.declaration.error(cause))?;
            self.model.events_mut().set_observable(id, event.observable);
            for (user, steps) in event.users.iter().zip(variant.steps) {
                self.grow(event.declaration, if is_split { steps.len() } else { 0 })?;
                let draft = &mut self.automata[user.0];
                draft.builder.add_event(id);
                for Step { element, source, target, guard, updates } in Rc::unwrap_or_clone(steps) {
                    draft.builder.guarded_edge(source, id, target, guard, updates);
                    draft.origin.edge(source, id, element.span());
                }
            }
            match self.model.exprs_mut().and(variant.needs) {
                ExprId::TRUE => {}
                needs => {
                    self.model.add_condition(Condition::new(&name, Role::Plant, [id], needs));
                    self.rules.conditions.push(event.declaration.origin());
                }
            }
        }
        Ok(())
    }

    fn variants(&mut self, event: &Event<'a>) -> Result<Vec<Variant<'a>>, Error> {
        // For each variable, the position of the last user that speaks of its next value.
        let mut last_speakers = FxHashMap::default();
        for (at, (_, edges)) in event.users.iter().enumerate() {
            for (constraint, scope) in edges.iter().flat_map(|edge| &edge.constraints) {
                last_speakers
                    .extend(self.changed_by(*constraint, scope)?.into_iter().map(|it| (it, at)));
            }
        }
        let mut variants = vec![Variant::default()];
        for (at, (automaton, edges)) in event.users.iter().enumerate() {
            let is_awaited = |variable| last_speakers.get(&variable).is_some_and(|&last| last > at);
            let mut longer = Vec::new();
            for mut variant in variants {
                let steps = self.steps(edges, &variant.settled)?;
                let mut parts = self.partition(steps, is_awaited);
                let needs = self.offers(*automaton, &parts);
                let last = parts.pop().expect("there is always a part");
                for (steps, &needs) in parts.into_iter().zip(&needs) {
                    self.grow(event.declaration, 8 + at + variant.settled.len())?;
                    longer.push(variant.clone());
                    let copy = longer.last_mut().expect("it was just added");
                    self.extend(copy, *automaton, steps, needs, is_awaited)?;
                }
                self.grow(event.declaration, 1)?;
                self.extend(&mut variant, *automaton, last, needs[needs.len() - 1], is_awaited)?;
                longer.push(variant);
            }
            variants = longer;
        }
        Ok(variants)
    }

    fn steps(&mut self, edges: &[Edge<'a>], settled: &[Update]) -> Result<Vec<Step<'a>>, Error> {
        let mut steps = Vec::with_capacity(edges.len());
        for &Edge { element, source, target, ref constraints } in edges {
            let step = |(guard, updates)| Step { element, source, target, guard, updates };
            self.grow(element, 1)?;
            match constraints.is_empty() {
                true => steps.push(step((ExprId::TRUE, Vec::new()))),
                false => steps.extend(self.outcomes(constraints, settled)?.into_iter().map(step)),
            }
        }
        Ok(steps)
    }

    /// One part, or one for each list of updates if the event must be split. That is so if two
    /// lists can be possible at once, or if only some steps settle a value that another awaits.
    fn partition(
        &mut self,
        steps: Vec<Step<'a>>,
        is_awaited: impl Fn(VariableId) -> bool,
    ) -> Vec<Vec<Step<'a>>> {
        let differs = |step: &&Step<'_>| !assigned(step).eq(assigned(&steps[0]));
        if let Some(step) = steps.iter().find(differs) {
            let message = "this event assigns a variable on only some edges of this automaton; on the \
                           others it keeps its value, where Supremica may let it take any";
            self.note(step.element, Note::warning, message);
        }
        let awaited = |step| assigned(step).filter(|&it| is_awaited(it));
        let is_uneven = steps.iter().any(|step| !awaited(step).eq(awaited(&steps[0])));
        if !is_uneven && !self.has_choice(&steps) {
            return vec![steps];
        }
        let (mut parts, mut positions) = (Vec::new(), FxHashMap::default());
        for step in steps {
            let at = *positions.entry(step.updates.clone()).or_insert(parts.len());
            parts.resize_with(parts.len().max(at + 1), Vec::new);
            parts[at].push(step);
        }
        parts
    }

    /// If that cannot be told quickly, the event stays whole and synthesis decides.
    fn has_choice(&mut self, steps: &[Step<'_>]) -> bool {
        if steps.iter().all(|step| step.updates == steps[0].updates) {
            return false;
        }
        let mut sorted: Vec<_> = steps.iter().collect();
        sorted.sort_by_key(|step| (step.source, &step.updates));
        for from_one_state in sorted.chunk_by(|a, b| a.source == b.source) {
            let mut earlier = ExprId::FALSE;
            for alike in from_one_state.chunk_by(|a, b| a.updates == b.updates) {
                let exprs = self.model.exprs_mut();
                let guard = exprs.or(alike.iter().map(|step| step.guard));
                if self.search.can_hold(exprs, &[earlier, guard]) == Some(true) {
                    return true;
                }
                earlier = exprs.or([earlier, guard]);
            }
        }
        false
    }

    /// Where each of `parts` is on offer. A specification must not be blamed for lacking one
    /// variant while it has another, so there the plant offers only those that it has.
    fn offers(&mut self, automaton: usize, parts: &[Vec<Step<'_>>]) -> Vec<ExprId> {
        if parts.len() == 1 || self.automata[automaton].role == Role::Plant {
            return vec![ExprId::TRUE; parts.len()];
        }
        let mut possible = Vec::new();
        for steps in parts {
            let taken: Vec<_> = steps.iter().map(|step| self.is_taken(automaton, step)).collect();
            possible.push(self.model.exprs_mut().or(taken));
        }
        let exprs = self.model.exprs_mut();
        let any = exprs.or(possible.iter().copied());
        let none = exprs.not(any);
        possible.into_iter().map(|it| exprs.or([it, none])).collect()
    }

    fn is_taken(&mut self, automaton: usize, step: &Step<'_>) -> ExprId {
        let exprs = self.model.exprs_mut();
        let is_there = exprs.in_state(ComponentId::new(automaton), step.source);
        exprs.and([is_there, step.guard])
    }

    fn extend(
        &mut self,
        variant: &mut Variant<'a>,
        automaton: usize,
        steps: Vec<Step<'a>>,
        needs: ExprId,
        is_awaited: impl Fn(VariableId) -> bool,
    ) -> Result<(), Error> {
        let awaited: BTreeSet<_> =
            steps.iter().take(1).flat_map(assigned).filter(|&it| is_awaited(it)).collect();
        for variable in awaited {
            let mut value = None;
            for step in &steps {
                let at = step.updates.partition_point(|it| it.variable < variable);
                let (own, is_taken) = (step.updates[at].value, self.is_taken(automaton, step));
                value =
                    Some(self.add(step.element, Node::If(is_taken, own, value.unwrap_or(own)))?);
            }
            variant.settled.extend(value.map(|value| Update { variable, value }));
        }
        variant.needs.extend((needs != ExprId::TRUE).then_some(needs));
        variant.steps.push(Rc::new(steps));
        Ok(())
    }
}
