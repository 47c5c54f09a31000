//! What a plant may do, and where it can do more.

use des_core::{Automaton, EventId, EventSet, LimitExceeded, StateId, Transition};

use crate::Limits;
use crate::rows::Rows;

/// Whether work may rest in a state of a [`Behaviour`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The plant and the specification mark it.
    Marked,
    /// The plant marks it and the specification does not, so a supervisor must not.
    Withheld,
    /// The plant does not mark it.
    Unmarked,
}

/// The states that a plant reaches without breaking its specification. Each has the transitions
/// that are allowed, and the events that the plant can do but must not. It may be nondeterministic.
#[derive(Clone, Debug)]
pub struct Behaviour {
    pub(crate) alphabet: EventSet,
    pub(crate) initial: Vec<StateId>,
    pub(crate) allowed: Rows<Transition>,
    pub(crate) refused: Rows<EventId>,
    pub(crate) marks: Vec<Mark>,
    /// For each goal, whether each state meets it.
    pub(crate) goals: Vec<Vec<bool>>,
}

impl Behaviour {
    /// A behaviour that may start in any of its first `initial_count` states, all yet to be added.
    pub fn new(alphabet: EventSet, initial_count: usize) -> Self {
        Self {
            alphabet,
            initial: (0..initial_count).map(StateId::new).collect(),
            allowed: Rows::default(),
            refused: Rows::default(),
            marks: Vec::new(),
            goals: Vec::new(),
        }
    }

    /// Adds the next state. Every target must be added too before the behaviour is used.
    pub fn add_state(
        &mut self,
        allowed: impl IntoIterator<Item = Transition>,
        refused: impl IntoIterator<Item = EventId>,
        mark: Mark,
    ) {
        self.allowed.push(allowed);
        self.refused.push(refused);
        self.marks.push(mark);
    }

    /// Requires that one of the states at which `is_met` is true always stays reachable.
    pub fn add_goal(&mut self, is_met: Vec<bool>) {
        self.goals.push(is_met);
    }

    /// The prefixes of the strings that `plant` and `spec` mark in step. An event that only the
    /// specification has is always possible.
    ///
    /// # Errors
    /// If their product passes the `limits`.
    pub fn of(plant: &Automaton, spec: &Automaton, limits: &Limits) -> Result<Self, LimitExceeded> {
        let product = limits.product([plant, spec])?;
        let image = product.automaton().trim();
        let legal = image.automaton();
        let mut of_plant = vec![StateId::new(0); legal.state_count()];
        for state in product.automaton().states() {
            if let Some(new) = image.of(state) {
                of_plant[new.index()] = product.factor_state(state, 0);
            }
        }
        let free = spec.alphabet().filter(|event| !plant.alphabet().contains(event));
        let mut behaviour = Self::new(legal.alphabet().clone(), legal.initial().iter().len());
        for (state, of_plant) in legal.states().zip(of_plant) {
            let possible = plant.transitions(of_plant).iter().map(|it| it.event).chain(&free);
            let mark = match (legal.is_marked(state), plant.is_marked(of_plant)) {
                (true, _) => Mark::Marked,
                (false, true) => Mark::Withheld,
                (false, false) => Mark::Unmarked,
            };
            let refused = possible.filter(|&event| legal.successor(state, event).is_none());
            behaviour.add_state(legal.transitions(state).iter().copied(), refused, mark);
        }
        Ok(behaviour)
    }

    /// The same behaviour, where the marking is no decision of the supervisor: the specification
    /// marks, whether or not a supervisor could tell.
    pub fn with_free_marking(mut self) -> Self {
        self.marks
            .iter_mut()
            .filter(|it| **it == Mark::Withheld)
            .for_each(|it| *it = Mark::Unmarked);
        self
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.marks.len()
    }

    /// The number of allowed transitions and refused events.
    pub fn move_count(&self) -> usize {
        self.allowed.items.len() + self.refused.items.len()
    }
}
