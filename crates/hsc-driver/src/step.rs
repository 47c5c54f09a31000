//! One step of a hierarchy: compose some members, supervise the product, and abstract it.

use des_core::{Automaton, EventId, EventSet, Image, Product, ProductBuilder, StateId};
use des_synth::{Control, supervise_until};

use crate::budget::Budget;
use crate::derivation::{Derivation, Member, MemberId, Origin};
use crate::error::Stop;
use crate::state_map;
use crate::tuning;

/// What one step built.
pub(crate) struct Step {
    /// The factors of the product.
    pub(crate) inputs: Vec<MemberId>,
    pub(crate) product: Product,
    /// For each state of the product, the state of the abstraction that stands for it. Bad states
    /// have none, nor have those that only bad states lead to.
    pub(crate) classes: Vec<Option<StateId>>,
    /// The events that the abstraction does not hide.
    pub(crate) visible: EventSet,
    /// Those of them that nothing else has.
    pub(crate) kept: EventSet,
    pub(crate) level: usize,
}

/// How the rest of the system bears on an event.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outside {
    /// Nothing else has it.
    Absent,
    /// Something else has it, but no plant there can rule it out.
    Follows,
    /// A plant outside may rule it out.
    Blocks,
}

/// How to abstract.
#[derive(Clone, Copy)]
pub(crate) enum Abstraction {
    /// By a natural observer, wherever the members can be followed.
    Observer,
    /// By a natural observer if its [excess](tuning::Thresholds::excess) is less than this allowance, and
    /// otherwise by a state map.
    Thrifty(usize),
}

/// Some members, ready to be composed.
pub(crate) struct Composition<'a, 'm> {
    derivation: &'a Derivation<'m>,
    inputs: Vec<MemberId>,
    shared: EventSet,
    uncertain: EventSet,
}

impl<'a, 'm> Composition<'a, 'm> {
    pub(crate) fn new(
        derivation: &'a Derivation<'m>,
        inputs: Vec<MemberId>,
        outside: impl Fn(EventId) -> Outside,
    ) -> Self {
        let events = derivation.problem.model().events();
        let alphabet: EventSet =
            inputs.iter().flat_map(|&id| derivation.members[id].alphabet()).collect();
        let shared = alphabet.filter(|event| outside(event) != Outside::Absent);
        let uncertain =
            shared.filter(|it| !events.is_controllable(it) && outside(it) == Outside::Blocks);
        Self { derivation, inputs, shared, uncertain }
    }

    fn control(&self, event: EventId) -> Control {
        match self.uncertain.contains(event) {
            true => Control::Uncertain,
            false => Control::of(event, self.derivation.problem.model().events()),
        }
    }

    /// The member that stands for all of them, unless their product passes `max_states`.
    pub(crate) fn take(
        self,
        max_states: usize,
        abstraction: Abstraction,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Member>, Stop> {
        let automata = self.inputs.iter().map(|&id| &self.derivation.members[id].automaton);
        let product =
            ProductBuilder::new(automata).fatal(|it| self.control(it) == Control::Certain);
        let product = budget.product(product, max_states)?;
        product.map(|product| self.finish(product, abstraction, budget)).transpose()
    }

    /// Supervises and abstracts their `product`.
    pub(crate) fn finish(
        self,
        product: Product,
        abstraction: Abstraction,
        budget: &mut Budget<'_>,
    ) -> Result<Member, Stop> {
        let problem = &self.derivation.problem;
        let supervised =
            supervise_until(product.automaton(), |it| self.control(it), &budget.options.cancel);
        budget.check()?;
        let supervised =
            supervised.ok_or_else(|| Stop::Empty(self.derivation.names_below(&self.inputs)))?;
        let is_followable = self.inputs.iter().all(|&id| self.derivation.members[id].is_followable);
        let Abstracted { automaton, classes, visible, is_observer } =
            self.abstracted(supervised.automaton(), is_followable, abstraction, budget)?;
        let class = |state| {
            let good =
                supervised.of(state).filter(|&it| Some(it) != supervised.automaton().dump())?;
            Some(StateId::new(classes.get(good.index()).map_or(0, |&class| class as usize)))
        };
        let step = Step {
            classes: product.automaton().states().map(class).collect(),
            kept: visible.filter(|event| !self.shared.contains(event)),
            level: self.derivation.levels.len() - 1,
            inputs: self.inputs,
            product,
            visible,
        };
        Ok(Member {
            automaton: automaton.without_idle_events(|it| !problem.is_deferred(it)),
            origin: Origin::Step(Box::new(step)),
            is_followable: is_followable && is_observer,
        })
    }

    fn abstracted(
        &self,
        supervised: &Automaton,
        is_followable: bool,
        abstraction: Abstraction,
        budget: &mut Budget<'_>,
    ) -> Result<Abstracted, Stop> {
        let events = self.derivation.problem.model().events();
        if self.shared.is_empty() {
            return Ok(Abstracted::nothing());
        }
        let (states, transitions) = (supervised.state_count(), supervised.transition_count());
        budget.pay(2 * (states + transitions), states)?;
        let thresholds = budget.options.thresholds;
        let observer = |budget: &mut Budget<'_>| {
            budget.pay(tuning::WORK_PER_OBSERVED * (states + transitions), states)?;
            let consistency = budget.options.consistency;
            let image = des_observer::abstraction(supervised, &self.shared, events, consistency);
            Ok::<_, Stop>(Abstracted::of_observer(supervised, image))
        };
        let state_map = |budget: &mut Budget<'_>| {
            let classes = state_map::classes(supervised, &self.shared, events, budget)?;
            let automaton = supervised.merged(&classes, &self.shared, events);
            // With no silent step and no choice, it is a natural observer after all.
            let is_observer = automaton.alphabet() == &self.shared && !automaton.has_choices();
            Ok(Abstracted { automaton, classes, visible: self.shared.clone(), is_observer })
        };
        match abstraction {
            Abstraction::Observer if is_followable => observer(budget),
            Abstraction::Thrifty(allowance)
                if is_followable && allowance > 0 && states <= thresholds.coordinated_states =>
            {
                let observer = observer(budget)?;
                let keeps_events = observer.visible.len() > self.shared.len();
                match keeps_events && thresholds.excess(&observer.automaton) >= allowance {
                    true => state_map(budget),
                    false => Ok(observer),
                }
            }
            _ => state_map(budget),
        }
    }
}

/// An abstraction of a supervised product.
struct Abstracted {
    automaton: Automaton,
    /// For each supervised state, its state here. An empty list means that there is only one.
    classes: Vec<u32>,
    visible: EventSet,
    is_observer: bool,
}

impl Abstracted {
    /// What is left of a system that shares no event: it is nonblocking, and that is all.
    fn nothing() -> Self {
        let mut builder = des_core::AutomatonBuilder::new(EventSet::new());
        let only = builder.end_state(true);
        let automaton = builder.build(Some(only));
        Self { automaton, classes: Vec::new(), visible: EventSet::new(), is_observer: true }
    }

    fn of_observer(supervised: &Automaton, image: Image) -> Self {
        let class = |state| image.of(state).expect("a projection keeps every state").index() as u32;
        let classes = supervised.states().map(class).collect();
        let automaton = image.into_automaton();
        Self { visible: automaton.alphabet().clone(), automaton, classes, is_observer: true }
    }
}
