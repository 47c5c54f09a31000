//! Turning guards, variables and conditions into plain automata.
//!
//! A piece of a model becomes the automaton that follows the piece and everything that it reads.
//! So a condition ties its events to the components that it mentions, like any specification.

use std::collections::{BTreeMap, BTreeSet};

use des_core::{
    Automaton, AutomatonBuilder, Component, ComponentId, EventSet, Interpreter, Model, Role,
    Valuation, VariableId,
};

use crate::explore::explore;
use crate::pieces::{Piece, extract};
use crate::problem::Factor;

/// Minimisation cannot be stopped, so it is left out where it would take over a tenth of a second.
const MAX_MINIMIZED_STATES: usize = 100_000;

/// Why pieces of a model cannot become automata.
#[derive(Clone, Debug, thiserror::Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnfoldError {
    /// The pieces of these names have no initial state.
    #[error("the model has no initial state")]
    NoInitialState(Vec<String>),
    /// An automaton cannot tell where the plant starts.
    #[error("the model has several initial states")]
    SeveralInitialStates,
    /// An automaton cannot tell what an event did.
    #[error("in state `{state}` of `{component}`, event `{event}` has two outcomes")]
    Nondeterministic {
        /// The automaton.
        component: String,
        /// Its state.
        state: String,
        /// The event.
        event: String,
    },
    /// An automaton has one marking, and this predicate would need another.
    #[error("`{0}` must stay reachable")]
    Reachable(String),
    /// Something passed the limit on states.
    #[error("{what} is too large")]
    TooLarge {
        /// What was being built.
        what: String,
        /// What it was being built from.
        members: Vec<String>,
    },
    /// The caller stopped the work.
    #[error("the work was stopped")]
    Stopped,
}

/// The pieces of one independent part that are not plain, ready to be unfolded.
pub(crate) struct Unfolding {
    part: Model,
    /// The ids that the components of `part` have in the whole model.
    originals: Vec<ComponentId>,
    start: Valuation,
    /// The events that some component of the whole model has.
    used: EventSet,
    max_states: usize,
}

impl Unfolding {
    pub(crate) fn new(
        model: &Model,
        pieces: &[Piece],
        used: EventSet,
        max_states: usize,
    ) -> Result<Self, UnfoldError> {
        let part = extract(model, pieces).build().expect("the whole was well formed");
        if let Some(goal) = part.reachable().first() {
            return Err(UnfoldError::Reachable(goal.name().to_owned()));
        }
        let names = || pieces.iter().map(|it| it.name(model).to_owned()).collect();
        let starts = Interpreter::new(&part).initial_states(2, max_states.max(1 << 16));
        let what = || "the search for the initial state".to_owned();
        let mut starts =
            starts.map_err(|_| UnfoldError::TooLarge { what: what(), members: names() })?;
        let start = starts.pop().ok_or_else(|| UnfoldError::NoInitialState(names()))?;
        if !starts.is_empty() {
            return Err(UnfoldError::SeveralInitialStates);
        }
        let originals = pieces.iter().filter_map(|piece| piece.component()).collect();
        Ok(Self { part, originals, start, used, max_states })
    }

    /// Adds plants and specifications that together mean what the pieces mean.
    pub(crate) fn add_to(
        &self,
        [plants, specs]: &mut [Vec<Factor>; 2],
        go_on: &mut dyn FnMut(usize) -> bool,
    ) -> Result<(), UnfoldError> {
        let part = &self.part;
        let writers = part.writers();
        // Pieces of the plant that follow the same components make one automaton.
        let mut of_plant: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for piece in Piece::all(part).filter(|piece| !matches!(piece, Piece::Initial(_))) {
            let followed = self.followed(piece, &writers);
            if piece.role(part) == Role::Plant {
                of_plant.entry(followed).or_default().push(piece);
            } else {
                specs.push(self.factor(&followed, &[piece], go_on)?);
            }
        }
        for (followed, pieces) in of_plant {
            plants.push(self.factor(&followed, &pieces, go_on)?);
        }
        Ok(())
    }

    /// The components that it takes to know what `piece` reads, and `piece` if it is one.
    fn followed(&self, piece: Piece, writers: &[Vec<ComponentId>]) -> BTreeSet<ComponentId> {
        let mut followed: BTreeSet<_> = piece.component().into_iter().collect();
        let mut pending = vec![piece];
        if matches!(piece, Piece::Invariant(_)) && piece.role(&self.part) == Role::Plant {
            // It does not rule out a step that takes any variable out of its domain.
            followed.extend(writers.iter().flatten());
            pending.extend(followed.iter().copied().map(Piece::Component));
        }
        while let Some(piece) = pending.pop() {
            let support = piece.support(&self.part);
            let assigning = support.variables.iter().flat_map(|it| &writers[it.index()]);
            let read = support.components.iter().chain(assigning).copied();
            pending.extend(read.filter(|&id| followed.insert(id)).map(Piece::Component));
        }
        followed
    }

    fn factor(
        &self,
        followed: &BTreeSet<ComponentId>,
        subjects: &[Piece],
        go_on: &mut dyn FnMut(usize) -> bool,
    ) -> Result<Factor, UnfoldError> {
        let part = &self.part;
        let (name, is_rule) =
            (subjects[0].name(part).to_owned(), subjects[0].component().is_none());
        if let [Piece::Component(id)] = *subjects
            && let Some(automaton) = part.component(id).to_automaton()
        {
            let original = Some(self.originals[id.index()]);
            return Ok(Factor { name, automaton, original, is_rule });
        }

        let rules = subjects.iter().copied().filter(|piece| piece.component().is_none());
        let pieces: Vec<_> = followed.iter().copied().map(Piece::Component).chain(rules).collect();
        let mut unit = extract(part, &pieces);
        let restricted: EventSet =
            subjects.iter().flat_map(|it| it.events(part)).copied().collect();
        let everything = allowing(restricted.filter(|event| self.used.contains(event)));
        unit.add_component(Component::from_automaton(&name, Role::Coordinator, everything));
        let unit = unit.build().expect("the whole was well formed");

        let start = self.start_of(&unit, followed);
        let automaton = if Interpreter::new(&unit).violations_in(&start).is_empty() {
            let role = subjects[0].role(part);
            let automaton = explore(&unit, &name, &start, role, self.max_states, go_on)?;
            match automaton.state_count() <= MAX_MINIMIZED_STATES {
                true => automaton.minimize().into_automaton(),
                false => automaton,
            }
        } else {
            Automaton::empty(EventSet::new())
        };
        Ok(Factor { name, automaton, original: None, is_rule })
    }

    fn start_of(&self, unit: &Model, followed: &BTreeSet<ComponentId>) -> Valuation {
        let mut start = Valuation::first(unit);
        for (id, &original) in unit.component_ids().zip(followed) {
            start.set_state(id, self.start.state(original));
        }
        let whole = self.part.exprs();
        for (at, variable) in unit.exprs().variables().iter().enumerate() {
            let original = whole.find_variable(variable.name()).expect("it was copied from there");
            let position = whole.variable(original).domain().position(self.start.value(original));
            let value = variable.domain().value(position.expect("a value of the domain"));
            start.set_value(VariableId::new(at), value);
        }
        start
    }
}

/// The one-state automaton that always allows `events`.
fn allowing(events: EventSet) -> Automaton {
    let only = des_core::StateId::new(0);
    let mut builder = AutomatonBuilder::new(events.clone());
    events.iter().for_each(|event| builder.transition(event, only));
    builder.end_state(true);
    builder.build(Some(only))
}
