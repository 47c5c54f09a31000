//! The textbook problems of partial observation, on one plant and one specification.

use des_core::{Automaton, EventId, EventSet, LimitExceeded};

use crate::{Behaviour, Confusion, Estimates, Limits, Property};

/// A plant of which a supervisor sees only some events.
///
/// A specification stands for the language K that it marks in step with the plant. Every result
/// is trim and minimal, and has no state if its language is empty.
///
/// ```
/// use des_core::ProductBuilder;
/// use des_observer::{Limits, PartialObservation};
///
/// let model = des_testkit::families::transfer_line(1);
/// let (events, automata) = (model.events(), des_testkit::languages::automata(&model));
/// let plant = ProductBuilder::new(&automata[..3]).build()?.into_automaton();
/// let spec = ProductBuilder::new(&automata[3..]).build()?.into_automaton();
///
/// let hidden = events.find("reject_1").into_iter().collect();
/// let uncontrollable = events.ids().filter(|&it| !events.is_controllable(it)).collect();
/// let problem = PartialObservation::new(&plant, hidden, Limits::new(1000));
/// let best = problem.supremal_normal(&spec, &uncontrollable)?;
/// assert_eq!((best.state_count(), best.transition_count()), (30, 67));
/// # Ok::<(), des_core::LimitExceeded>(())
/// ```
#[derive(Clone, Debug)]
pub struct PartialObservation<'a> {
    plant: &'a Automaton,
    hidden: EventSet,
    limits: Limits,
    sees_marking: bool,
}

impl<'a> PartialObservation<'a> {
    /// The problem in which the supervisor of `plant` does not see the `hidden` events.
    pub fn new(plant: &'a Automaton, hidden: EventSet, limits: Limits) -> Self {
        Self { plant, hidden, limits, sees_marking: true }
    }

    /// Puts the conditions on the prefixes of K alone. By default a supervisor must also be able
    /// to tell which of the plant's marked strings are in K.
    pub fn prefixes_only(self) -> Self {
        Self { sees_marking: false, ..self }
    }

    /// Two strings that show that K lacks `property`, or `None` if it has it.
    ///
    /// # Errors
    /// If the work passes the limits, as for every method here.
    pub fn confusion(
        &self,
        spec: &Automaton,
        property: Property,
    ) -> Result<Option<Confusion>, LimitExceeded> {
        let behaviour = self.behaviour(spec)?;
        let observable = behaviour.alphabet.filter(|event| !self.hidden.contains(event));
        behaviour.confusion(property, &observable, &self.limits)
    }

    /// The largest sublanguage of K that is normal, and controllable for the `uncontrollable` events.
    pub fn supremal_normal(
        &self,
        spec: &Automaton,
        uncontrollable: &EventSet,
    ) -> Result<Automaton, LimitExceeded> {
        let certain = |event| self.hidden.contains(event) || uncontrollable.contains(event);
        self.solve(&self.behaviour(spec)?.supervised(certain, &self.limits)?, certain)
    }

    /// The largest sublanguage of K that is controllable for the `uncontrollable` events, and
    /// observable relative to the supremal controllable sublanguage of K. It is observable, holds
    /// the [normal](Self::supremal_normal) one, and may disable hidden events.
    pub fn supremal_relatively_observable(
        &self,
        spec: &Automaton,
        uncontrollable: &EventSet,
    ) -> Result<Automaton, LimitExceeded> {
        let certain = |event| uncontrollable.contains(event);
        self.solve(&self.behaviour(spec)?.supervised(certain, &self.limits)?, certain)
    }

    fn behaviour(&self, spec: &Automaton) -> Result<Behaviour, LimitExceeded> {
        let behaviour = Behaviour::of(self.plant, spec, &self.limits)?;
        Ok(if self.sees_marking { behaviour } else { behaviour.with_free_marking() })
    }

    fn solve(
        &self,
        behaviour: &Behaviour,
        certain: impl Fn(EventId) -> bool,
    ) -> Result<Automaton, LimitExceeded> {
        let estimates =
            Estimates::solve(behaviour, |it| !self.hidden.contains(it), certain, &self.limits)?;
        Ok(estimates.closed_loop().minimize().into_automaton())
    }
}
