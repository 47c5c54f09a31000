//! A whole model as diagrams.

mod outline;
mod part;
mod transition;

use std::sync::Arc;

use des_core::{Component, ExprId, Role, StateId};
pub(crate) use outline::Outline;
pub(crate) use transition::Transition;

use crate::bdd::Bdd;
use crate::effort::{Bounded, Effort};
use crate::encoding::{Encoding, Slot, conjuncts};

/// One model under one order.
pub(crate) struct System<'a> {
    pub(crate) encoding: Encoding<'a>,
    /// The events that are in some alphabet. It is whole once `prepare` has succeeded.
    pub(crate) transitions: Vec<Transition>,
    pub(crate) outline: Arc<Outline<'a>>,
}

impl<'a> System<'a> {
    pub(crate) fn new(outline: &Arc<Outline<'a>>, order: &[Slot], effort: &Arc<Effort>) -> Self {
        let encoding = Encoding::new(outline.model, &outline.storage, order, effort);
        Self { encoding, transitions: Vec::new(), outline: Arc::clone(outline) }
    }

    /// Encodes the events, going on from where an earlier call was stopped.
    pub(crate) fn prepare(&mut self) -> Bounded<()> {
        let done = self.transitions.last().map_or(0, |last| last.event.index() + 1);
        for event in self.outline.model.events().ids().skip(done) {
            if !self.outline.parts[event.index()].is_empty() {
                self.transitions.push(Transition::new(&self.outline, &self.encoding, event)?);
            }
        }
        Ok(())
    }

    /// The initial states of the variables and of the components whose role `counts`, violations
    /// included.
    pub(crate) fn initial(&self, counts: impl Fn(Role) -> bool) -> Bounded<Bdd> {
        let (encoding, model) = (&self.encoding, self.encoding.model);
        let mut factors = self.for_components(&counts, |it| it.initial_states().to_vec())?;
        for slot in 0..encoding.slots.len() {
            if model.components().get(slot).is_none_or(|it| counts(it.role())) {
                factors.push(encoding.in_use(slot)?);
            }
        }
        for (variable, slot) in model.exprs().variables().iter().zip(model.components().len()..) {
            if let Some(code) = variable.initial().and_then(|it| variable.domain().position(it)) {
                factors.push(encoding.among(slot, &[code])?);
            }
        }
        factors.extend(self.predicates(model.initial_predicates())?);
        factors.extend(self.rules(true)?);
        encoding.diagrams.all(factors)
    }

    /// The states of `set` that keep every invariant and hold no forbidden state.
    pub(crate) fn lawful(&self, set: &Bdd) -> Bounded<Bdd> {
        let dd = &self.encoding.diagrams;
        let mut factors = [self.rules(true)?, self.rules(false)?].concat();
        for slot in 0..self.encoding.model.components().len() {
            factors.push(unforbidden(&self.encoding, slot)?);
        }
        if set.is_true() {
            return dd.all(factors);
        }
        // The conjunction alone can be far larger than its part of the set.
        let breaches = factors.iter().map(|it| dd.not(it)).collect::<Bounded<_>>()?;
        dd.without(set, &dd.sources(&dd.relations(breaches), set)?)
    }

    /// The lawful states in which each derived component is in one state. Legal steps from an
    /// initial state lead to no others.
    pub(crate) fn admissible(&self) -> Bounded<Bdd> {
        let slots = 0..self.encoding.model.components().len();
        let definite = slots.map(|slot| self.encoding.is_definite(slot)).collect::<Bounded<_>>()?;
        let dd = &self.encoding.diagrams;
        dd.and(&self.lawful(&Bdd::TRUE)?, &dd.all(definite)?)
    }

    /// Where the marking predicates hold and every component whose role `counts` is marked.
    pub(crate) fn marked(&self, counts: impl Fn(Role) -> bool) -> Bounded<Bdd> {
        let markings =
            |it: &Component| it.states().map(|state| (state, it.marking(state))).collect();
        let mut factors = self.for_components(counts, markings)?;
        factors.extend(self.predicates(self.encoding.model.marked_predicates())?);
        self.encoding.diagrams.all(factors)
    }

    fn predicates(&self, roots: &[ExprId]) -> Bounded<Vec<Bdd>> {
        let conjuncts = conjuncts(self.encoding.model, roots.iter().copied());
        conjuncts.into_iter().map(|it| self.encoding.predicate(it)).collect()
    }

    fn rules(&self, of_plant: bool) -> Bounded<Vec<Bdd>> {
        let rules = self.outline.rules.iter().filter(|rule| rule.is_of_plant == of_plant);
        rules.map(|rule| self.encoding.predicate(rule.holds)).collect()
    }

    /// For each component whose role `counts`: it is in one of `states`, whose predicate holds.
    fn for_components(
        &self,
        counts: impl Fn(Role) -> bool,
        states: impl Fn(&Component) -> Vec<(StateId, ExprId)>,
    ) -> Bounded<Vec<Bdd>> {
        let (encoding, dd) = (&self.encoding, &self.encoding.diagrams);
        let of_component = |(slot, component)| {
            let (mut always, mut cases) = (Vec::new(), Vec::new());
            for (state, when) in states(component) {
                let code = state.index() as u64;
                match when {
                    ExprId::FALSE => {}
                    ExprId::TRUE => always.push(code),
                    _ => cases
                        .push(dd.and(&encoding.among(slot, &[code])?, &encoding.predicate(when)?)?),
                }
            }
            cases.push(encoding.among(slot, &always)?);
            dd.any(cases)
        };
        let components = encoding.model.components().iter().enumerate();
        components.filter(|it| counts(it.1.role())).map(of_component).collect()
    }
}

/// Where the component of `slot` is in no forbidden state.
fn unforbidden(encoding: &Encoding<'_>, slot: Slot) -> Bounded<Bdd> {
    let component = &encoding.model.components()[slot];
    if !component.has_forbidden_states() {
        return Ok(Bdd::TRUE);
    }
    let allowed = component.states().filter(|&state| !component.is_forbidden(state));
    encoding.among(slot, &allowed.map(|state| state.index() as u64).collect::<Vec<_>>())
}
