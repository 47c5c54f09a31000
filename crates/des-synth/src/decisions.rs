//! What a given supervisor does to its plants: controllability, reduction and localization.

use des_core::{Automaton, EventId, EventSet, Fate, Image, Product, StateId};
use fixedbitset::FixedBitSet;

use crate::{ControlData, Marking, Reduced};

/// The decisions of a supervisor in each of its own states. TCT calls them its control data.
#[derive(Clone, Debug)]
pub struct Decisions {
    closed_loop: Automaton,
    /// The first state of the closed loop in which each event of the supervisor is disabled.
    first_disabled: Vec<(StateId, EventId)>,
    /// The part of the supervisor that the plants let it use.
    used: Image,
    /// These go by the supervisor's own states.
    disabled: Vec<(StateId, EventId)>,
    markings: Vec<Marking>,
}

impl Decisions {
    /// The decisions of `supervisor`, where `product` is that of `plants` and then `supervisor`.
    /// An event that no plant has is always possible. Linear in the product.
    pub fn new(plants: &[&Automaton], supervisor: &Automaton, product: &Product) -> Self {
        let closed_loop = product.automaton();
        let (alphabet, ranks) = (supervisor.alphabet(), supervisor.alphabet().ranks());
        let holders =
            |event| (0..plants.len()).filter(move |&at| plants[at].alphabet().contains(event));
        let holders: Vec<Vec<_>> = alphabet.iter().map(|event| holders(event).collect()).collect();
        let slot = |state: StateId, event| state.index() * alphabet.len() + ranks.of(event);
        let mut possible = FixedBitSet::with_capacity(supervisor.state_count() * alphabet.len());
        let mut first_disabled = vec![None; alphabet.len()];
        let mut markings = vec![Marking::Free; supervisor.state_count()];
        let mut disabled = Vec::new();
        let allows = |state, event| {
            supervisor.successor(state, event).is_some_and(|it| Some(it) != supervisor.dump())
        };
        for state in closed_loop.states().filter(|&it| Some(it) != closed_loop.dump()) {
            let own = product.factor_state(state, plants.len());
            let of_plant = |at| product.factor_state(state, at);
            for (event, holders) in alphabet.iter().zip(&holders) {
                let can = |&at: &usize| plants[at].successor(of_plant(at), event).is_some();
                if holders.iter().all(can) && !possible.put(slot(own, event)) && !allows(own, event)
                {
                    disabled.push((own, event));
                    first_disabled[ranks.of(event)].get_or_insert((state, event));
                }
            }
            if (0..plants.len()).all(|at| plants[at].is_marked(of_plant(at))) {
                let is_marked = supervisor.is_marked(own);
                markings[own.index()] = if is_marked { Marking::Marked } else { Marking::Unmarked };
            }
        }
        disabled.sort_unstable();
        let used = supervisor.restrict(|state, it| {
            let is_used = possible.contains(slot(state, it.event)) && allows(state, it.event);
            if is_used { Fate::Keep } else { Fate::Remove }
        });
        let first_disabled = first_disabled.into_iter().flatten().collect();
        Self { closed_loop: closed_loop.clone(), first_disabled, used, disabled, markings }
    }

    /// Each state of the supervisor with an event that the plants can do there and it does not
    /// allow, sorted.
    pub fn disabled(&self) -> &[(StateId, EventId)] {
        &self.disabled
    }

    /// Whether the supervisor leaves a state unmarked that the plants mark.
    pub fn unmarks(&self) -> bool {
        self.markings.contains(&Marking::Unmarked)
    }

    /// A shortest string that the plants can do, whose last event alone is disabled, although it
    /// is `uncontrollable`. `None` if the supervisor is controllable.
    pub fn uncontrollable_string(
        &self,
        uncontrollable: impl Fn(EventId) -> bool,
    ) -> Option<Vec<EventId>> {
        // A product numbers its states breadth first.
        let &(state, event) = self.first_disabled.iter().filter(|it| uncontrollable(it.1)).min()?;
        let mut string = self.closed_loop.string_to(|it| it == state)?;
        string.push(event);
        Some(string)
    }

    /// A small supervisor with the same closed loop, as [`ControlData::reduce`] finds it.
    pub fn reduce(&self, kept: &EventSet) -> Reduced {
        self.control_data(|_| true, true).reduce(kept)
    }

    /// A small supervisor that makes the decisions on the `own` events, and never disables another
    /// (Cai and Wonham). If it `marks`, it also makes the decisions on marking. Supervisors that
    /// together own every disabled event, and of which one marks, give the same closed loop.
    pub fn localize(&self, own: impl Fn(EventId) -> bool, marks: bool) -> Reduced {
        let mut local = self.control_data(&own, marks).reduce(&EventSet::new());
        let foreign = local.automaton.alphabet().filter(|event| !own(event));
        local.automaton = local.automaton.with_self_loops(&foreign);
        local
    }

    fn control_data(&self, decides: impl Fn(EventId) -> bool, marks: bool) -> ControlData {
        let disabled = self.disabled.iter().filter(|it| decides(it.1));
        let disabled = disabled.filter_map(|&(state, event)| Some((self.used.of(state)?, event)));
        let mut data = ControlData::new(self.used.automaton().clone(), disabled.collect());
        for (state, &marking) in self.markings.iter().enumerate().filter(|_| marks) {
            if let Some(state) = self.used.of(StateId::new(state)) {
                data.set_marking(state, marking);
            }
        }
        data
    }
}
