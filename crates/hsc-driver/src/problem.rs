//! The plain automata that the explicit methods work on.

use des_core::{Automaton, ComponentId, EventId, EventSet, Events, Role};
use des_synth::{Control, as_plant};
use smallvec::SmallVec;

use crate::error::Stop;
use crate::job::{Job, Names};
use crate::parts::{Piece, split_off_plain};
use crate::unfold::Unfolding;
use crate::{Error, Method};

/// Under the adaptive method, the guards and variables of a part become automata if they have at
/// most this many combinations of states and values.
const MAX_UNFOLDED_STATES: usize = 1024;

/// A plant or a specification as a plain automaton.
#[derive(Clone)]
pub(crate) struct Factor {
    pub(crate) name: String,
    pub(crate) automaton: Automaton,
    /// The component that it is, unless it was unfolded from guards or rules.
    pub(crate) original: Option<ComponentId>,
}

#[derive(Default)]
pub(crate) struct Problem {
    pub(crate) plants: Vec<Factor>,
    /// An uncontrollable event that a specification lacks leads to its dump state here.
    pub(crate) specs: Vec<Factor>,
    /// The pieces that are left to the symbolic engine.
    pub(crate) deferred: Vec<Piece>,
    /// The events of the deferred pieces: no abstraction hides them, and none is certain.
    pub(crate) pinned: EventSet,
    /// The events that no plant has. The supervisors keep them, or the closed loop would lose them.
    pub(crate) only_in_specs: EventSet,
    /// For each event, the positions of the plants that have it.
    plants_of: Vec<SmallVec<[usize; 2]>>,
}

impl Problem {
    /// The problem of the independent `parts`, with `deferred` left to the symbolic engine.
    pub(crate) fn new(
        job: &Job<'_>,
        parts: &[Vec<Piece>],
        deferred: Vec<Piece>,
        names: &mut Names,
    ) -> Result<Self, Stop> {
        let model = job.model;
        let events_of = |wanted: fn(Role) -> bool| -> EventSet {
            let components = model.components().iter().filter(|it| wanted(it.role()));
            components.flat_map(|it| it.alphabet()).collect()
        };
        let (used, of_plants) = (events_of(|_| true), events_of(|role| role == Role::Plant));
        let only_in_specs = used.filter(|event| !of_plants.contains(event));
        let mut problem = Self { only_in_specs, deferred, ..Self::default() };

        let mut plain = Vec::new();
        for part in parts {
            let (pieces, automata) = split_off_plain(model, part);
            plain.extend(automata);
            if !pieces.is_empty() {
                match unfolding(job, &pieces)? {
                    Some(unfolding) => unfolding.add_to(job, &used, names, &mut problem)?,
                    None => problem.deferred.extend(pieces),
                }
            }
        }
        plain.sort_unstable();
        for id in plain {
            let component = model.component(id);
            let automaton = component.to_automaton().expect("it is plain and deterministic");
            let factor =
                Factor { name: component.name().to_owned(), automaton, original: Some(id) };
            let is_plant = component.role() == Role::Plant;
            if is_plant { &mut problem.plants } else { &mut problem.specs }.push(factor);
        }

        problem.pinned = problem.deferred.iter().flat_map(|it| it.events(model)).copied().collect();
        // Tools with one global alphabet loop every other event at every state.
        if job.options.method != Method::Monolithic {
            let is_optional = |event| of_plants.contains(event) && !problem.pinned.contains(event);
            for Factor { automaton, .. } in problem.plants.iter_mut().chain(&mut problem.specs) {
                *automaton = automaton.without_idle_events(is_optional);
            }
        }
        for spec in &mut problem.specs {
            spec.automaton = as_plant(&spec.automaton, model.events());
        }
        problem.plants_of = vec![SmallVec::new(); model.events().len()];
        for (at, plant) in problem.plants.iter().enumerate() {
            plant.automaton.alphabet().iter().for_each(|it| problem.plants_of[it.index()].push(at));
        }
        Ok(problem)
    }

    /// The positions of the plants that have one of `events`, ascending.
    pub(crate) fn plants_touching(&self, events: &EventSet) -> Vec<usize> {
        let all = events.iter().flat_map(|event| &self.plants_of[event.index()]);
        let mut plants: Vec<_> = all.copied().collect();
        plants.sort_unstable();
        plants.dedup();
        plants
    }

    /// The number of plants that have `event`.
    pub(crate) fn plant_count(&self, event: EventId) -> usize {
        self.plants_of[event.index()].len()
    }

    /// What a group that holds the `inside` plants, which ascend, can do about `event`.
    pub(crate) fn control(&self, event: EventId, events: &Events, inside: &[usize]) -> Control {
        let mut plants = self.plants_of[event.index()].iter();
        match Control::of(event, events) {
            Control::Certain
                if self.pinned.contains(event)
                    || plants.any(|plant| inside.binary_search(plant).is_err()) =>
            {
                Control::Uncertain
            }
            control => control,
        }
    }
}

/// How to unfold `pieces`, or `None` if they are better left to the symbolic engine.
fn unfolding(job: &Job<'_>, pieces: &[Piece]) -> Result<Option<Unfolding>, Stop> {
    if job.options.method != Method::Adaptive || !job.options.symbolic {
        return Unfolding::new(job, pieces).map(Some);
    }
    let model = job.model;
    let mut variables: Vec<_> = pieces.iter().flat_map(|it| it.support(model).variables).collect();
    variables.sort_unstable();
    variables.dedup();
    let values = variables.iter().map(|&it| model.exprs().variable(it).domain().size());
    let components = pieces.iter().filter_map(|piece| piece.component());
    let states = components.map(|id| model.component(id).state_count() as u64);
    let combinations = states.chain(values).fold(1, u64::saturating_mul);
    // The dump state makes one more.
    if combinations >= job.options.max_states.min(MAX_UNFOLDED_STATES + 1) as u64 {
        return Ok(None);
    }
    match Unfolding::new(job, pieces) {
        Err(Stop::Failed(Error::SeveralInitialStates)) => Ok(None),
        other => other.map(Some),
    }
}
