//! Composing members, supervising the product and abstracting it.

use des_core::{EventId, Events, Image, Product, ProductBuilder, StateId};
use des_observer::abstraction;
use des_synth::{Control, supervise};

use super::Member;
use crate::job::Job;
use crate::problem::Problem;

/// What one step built, kept to derive its coordinator once the context is known.
pub(crate) struct Step {
    /// The factors of the product. The result takes the least of their slots.
    pub(super) inputs: Vec<Member>,
    pub(super) product: Product,
    /// From the product to the abstraction. Bad and unreachable states have no image.
    pub(super) image: Image,
}

impl Step {
    pub(crate) fn product_states(&self) -> usize {
        self.product.automaton().state_count()
    }

    /// The state of the abstraction that stands for `state` of the product, if that is good.
    pub(super) fn class(&self, state: StateId) -> Option<StateId> {
        self.image.of(state).filter(|&class| Some(class) != self.image.automaton().dump())
    }

    /// The event of each controllable transition from a good state to a bad one.
    fn disabled_events(&self, events: &Events) -> impl Iterator<Item = EventId> {
        let product = self.product.automaton();
        (product.states().filter(|&state| self.class(state).is_some()))
            .flat_map(|state| product.transitions(state))
            .filter(|it| self.class(it.target).is_none() && events.is_controllable(it.event))
            .map(|it| it.event)
    }
}

/// Why a step gave no member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setback {
    /// The members have no supervisor.
    Empty,
    /// Their product passed the budget.
    TooLarge,
}

/// One member that stands for all of `members`. It keeps every event that `is_shared` with the
/// rest of the system, unless it never restricts that event or changes state on it.
pub(crate) fn compose(
    job: &Job<'_>,
    problem: &Problem,
    members: &[&Member],
    is_shared: impl Fn(EventId) -> bool,
    budget: usize,
) -> Result<(Member, Step), Setback> {
    let events = job.events();
    let mut plants: Vec<_> = members.iter().flat_map(|member| &member.plants).copied().collect();
    plants.sort_unstable();
    plants.dedup();
    let control = |event| match is_shared(event) {
        true => problem.control(event, events, &plants),
        false => Control::of(event, events),
    };

    let product = ProductBuilder::new(members.iter().map(|member| &member.automaton));
    let product = product.fatal(|event| control(event) == Control::Certain);
    let product = job.product(product, budget).map_err(|_| Setback::TooLarge)?;
    let supervised = supervise(product.automaton(), control).ok_or(Setback::Empty)?;
    let shared = product.automaton().alphabet().filter(&is_shared);
    let abstracted = abstraction(supervised.automaton(), &shared, events, job.options.consistency);
    let image = supervised.then(abstracted);

    let automaton = image.automaton().without_idle_events(|it| !problem.pinned.contains(it));
    let mut touching = problem.plants_touching(automaton.alphabet());
    touching.retain(|plant| plants.binary_search(plant).is_ok());
    let first = members.iter().min_by_key(|member| member.slot).expect("a step has members");
    let step =
        Step { inputs: members.iter().map(|&member| member.clone()).collect(), product, image };
    let decided =
        members.iter().flat_map(|member| &member.decided).chain(step.disabled_events(events));
    let member = Member {
        plants: touching,
        shared: Some(automaton.alphabet().iter().filter(|&it| shared.contains(it)).count()),
        decided: decided.filter(|&event| automaton.alphabet().contains(event)).collect(),
        ..Member::leaf(&first.name, automaton, first.slot)
    };
    Ok((member, step))
}
