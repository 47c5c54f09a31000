//! The plain automata of some parts of a model.

use des_core::{Automaton, ComponentId, EventId, EventSet, Model, Role};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::pieces::{Piece, split_off_plain};
use crate::unfold::{UnfoldError, Unfolding};

/// A plant or a specification as a plain automaton.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Factor {
    /// The name of its component or rule. Two rules may have the same.
    pub name: String,
    /// In a specification, an uncontrollable event that it lacks leads to the dump state.
    pub automaton: Automaton,
    /// The component that it is, unless it was unfolded from guards or rules.
    pub original: Option<ComponentId>,
    /// Whether it was unfolded from a rule, and not from a component.
    pub is_rule: bool,
}

/// Plain automata, and the pieces that are left to decision diagrams.
#[derive(Clone, Debug)]
pub struct Problem<'a> {
    model: &'a Model,
    plants: Vec<Factor>,
    specs: Vec<Factor>,
    deferred: Vec<Piece>,
    deferred_events: EventSet,
    only_in_specs: EventSet,
    /// For each event, the positions of the plants that have it.
    plants_of: FxHashMap<EventId, SmallVec<[usize; 2]>>,
}

impl<'a> Problem<'a> {
    /// The plain automata of the independent `part`, with its other pieces deferred.
    pub fn deferring(model: &'a Model, part: &[Piece]) -> Self {
        let (deferred, plain) = split_off_plain(model, part);
        Self::new(model, part, plain, Default::default(), deferred)
    }

    /// The plain automata of the independent `parts`, with their other pieces unfolded.
    /// `go_on` is told of the steps of the interpreter as they are taken, and may stop the work.
    ///
    /// # Errors
    /// If the pieces cannot be automata of at most `max_states` states.
    pub fn unfolding(
        model: &'a Model,
        parts: &[Vec<Piece>],
        max_states: usize,
        go_on: &mut dyn FnMut(usize) -> bool,
    ) -> Result<Self, UnfoldError> {
        let (mut plain, mut unfolded) = (Vec::new(), [Vec::new(), Vec::new()]);
        for part in parts {
            let (pieces, automata) = split_off_plain(model, part);
            plain.extend(automata);
            if !pieces.is_empty() {
                let used = events_of(model, part, |_| true);
                Unfolding::new(model, &pieces, used, max_states)?.add_to(&mut unfolded, go_on)?;
            }
        }
        plain.sort_unstable();
        Ok(Self::new(model, &parts.concat(), plain, unfolded, Vec::new()))
    }

    fn new(
        model: &'a Model,
        pieces: &[Piece],
        plain: Vec<ComponentId>,
        [mut plants, mut specs]: [Vec<Factor>; 2],
        deferred: Vec<Piece>,
    ) -> Self {
        for id in plain {
            let component = model.component(id);
            let automaton = component.to_automaton_with_choices().expect("it is plain");
            let name = component.name().to_owned();
            let factor = Factor { name, automaton, original: Some(id), is_rule: false };
            if component.role() == Role::Plant { &mut plants } else { &mut specs }.push(factor);
        }
        for spec in &mut specs {
            spec.automaton =
                spec.automaton.dumping_missing(|it| !model.events().is_controllable(it));
        }
        let of_plants = events_of(model, pieces, |role| role == Role::Plant);
        Self {
            model,
            plants_of: plants_by_event(&plants),
            plants,
            specs,
            deferred_events: deferred.iter().flat_map(|it| it.events(model)).copied().collect(),
            deferred,
            only_in_specs: events_of(model, pieces, |_| true).filter(|it| !of_plants.contains(it)),
        }
    }

    /// The same problem, in which no automaton has an event that loops at all its states. Tools
    /// with one global alphabet add such loops, and they would tie everything to everything.
    pub fn without_idle_events(mut self) -> Self {
        let is_optional =
            |it| !self.only_in_specs.contains(it) && !self.deferred_events.contains(it);
        for Factor { automaton, .. } in self.plants.iter_mut().chain(&mut self.specs) {
            *automaton = automaton.without_idle_events(is_optional);
        }
        Self { plants_of: plants_by_event(&self.plants), ..self }
    }

    /// The whole model.
    pub fn model(&self) -> &'a Model {
        self.model
    }

    /// The plants. They alone may have choices.
    pub fn plants(&self) -> &[Factor] {
        &self.plants
    }

    /// The specifications.
    pub fn specs(&self) -> &[Factor] {
        &self.specs
    }

    /// The pieces that are left to decision diagrams.
    pub fn deferred(&self) -> &[Piece] {
        &self.deferred
    }

    /// Whether a deferred piece has `event`. No abstraction may then hide it.
    pub fn is_deferred(&self, event: EventId) -> bool {
        self.deferred_events.contains(event)
    }

    /// The events that no plant has. A supervisor must keep them, or the closed loop would lose them.
    pub fn only_in_specs(&self) -> &EventSet {
        &self.only_in_specs
    }

    /// The positions of the plants that have `event`, ascending.
    pub fn plants_of(&self, event: EventId) -> &[usize] {
        self.plants_of.get(&event).map_or(&[], |plants| plants)
    }

    /// The positions of the plants that have one of `events`, ascending.
    pub fn plants_touching(&self, events: &EventSet) -> Vec<usize> {
        let mut plants: Vec<_> = events.iter().flat_map(|it| self.plants_of(it)).copied().collect();
        plants.sort_unstable();
        plants.dedup();
        plants
    }

    /// Whether only the `inside` plants, which ascend, have a say in whether `event` can happen.
    pub fn is_decided_by(&self, event: EventId, inside: &[usize]) -> bool {
        !self.is_deferred(event)
            && self.plants_of(event).iter().all(|plant| inside.binary_search(plant).is_ok())
    }
}

fn events_of(model: &Model, pieces: &[Piece], wanted: fn(Role) -> bool) -> EventSet {
    let components = pieces.iter().filter_map(|it| it.component()).map(|id| model.component(id));
    components.filter(|it| wanted(it.role())).flat_map(|it| it.alphabet()).collect()
}

fn plants_by_event(plants: &[Factor]) -> FxHashMap<EventId, SmallVec<[usize; 2]>> {
    let mut plants_of: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
    for (at, plant) in plants.iter().enumerate() {
        plant.automaton.alphabet().iter().for_each(|it| plants_of.entry(it).or_default().push(at));
    }
    plants_of
}
