//! Turning guards, variables and conditions into plain automata.
//!
//! A piece of a model becomes the automaton that follows the piece and everything that it reads.
//! So a condition ties its events to the components that it mentions, like any specification.

use std::collections::{BTreeMap, BTreeSet};

use des_core::{
    Automaton, AutomatonBuilder, Component, ComponentId, EventSet, Interpreter, Model, Role,
    Valuation, VariableId,
};

use crate::Error;
use crate::error::Stop;
use crate::explore::{dump_violations, explore};
use crate::job::{Job, Names};
use crate::parts::{Piece, extract};
use crate::problem::{Factor, Problem};

/// The data pieces of one independent part, ready to be unfolded.
pub(crate) struct Unfolding {
    part: Model,
    /// The ids that the components of `part` have in the whole model.
    originals: Vec<ComponentId>,
    start: Valuation,
}

impl Unfolding {
    /// Fails unless `pieces` have exactly one initial state.
    pub(crate) fn new(job: &Job<'_>, pieces: &[Piece]) -> Result<Self, Stop> {
        let part = extract(job.model, pieces).build().map_err(Error::from)?;
        let names = || pieces.iter().map(|it| it.name(job.model).to_owned()).collect();
        let starts = Interpreter::new(&part).initial_states(2, job.options.max_states.max(1 << 16));
        let what = || "the search for the initial state".to_owned();
        let mut starts = starts.map_err(|_| job.state_limit(what(), names()))?;
        let start = starts.pop().ok_or_else(|| Stop::Empty(names()))?;
        if !starts.is_empty() {
            return Err(Error::SeveralInitialStates.into());
        }
        let originals = pieces.iter().filter_map(|piece| piece.component()).collect();
        Ok(Self { part, originals, start })
    }

    /// Adds automata to `problem` that together mean what the pieces mean. `used` has the events
    /// that some component of the whole model has.
    pub(crate) fn add_to(
        &self,
        job: &Job<'_>,
        used: &EventSet,
        names: &mut Names,
        problem: &mut Problem,
    ) -> Result<(), Error> {
        let part = &self.part;
        let writers = part.writers();
        // Pieces of the plant that follow the same components make one automaton.
        let mut plants: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for piece in Piece::all(part).filter(|piece| !matches!(piece, Piece::Initial(_))) {
            let followed = self.followed(piece, &writers);
            if piece.role(part) == Role::Plant {
                plants.entry(followed).or_default().push(piece);
            } else {
                problem.specs.push(self.factor(job, used, names, &followed, &[piece])?);
            }
        }
        for (followed, pieces) in plants {
            problem.plants.push(self.factor(job, used, names, &followed, &pieces)?);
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
        job: &Job<'_>,
        used: &EventSet,
        names: &mut Names,
        followed: &BTreeSet<ComponentId>,
        subjects: &[Piece],
    ) -> Result<Factor, Error> {
        let part = &self.part;
        let name = match subjects[0] {
            Piece::Component(id) => part.component(id).name().to_owned(),
            rule => names.fresh(rule.name(part)),
        };
        if let [Piece::Component(id)] = *subjects
            && let Some(automaton) = part.component(id).to_automaton()
        {
            return Ok(Factor { name, automaton, original: Some(self.originals[id.index()]) });
        }

        let rules = subjects.iter().copied().filter(|piece| piece.component().is_none());
        let pieces: Vec<_> = followed.iter().copied().map(Piece::Component).chain(rules).collect();
        let mut unit = extract(part, &pieces);
        let restricted: EventSet =
            subjects.iter().flat_map(|it| it.events(part)).copied().collect();
        let everything = allowing(restricted.filter(|event| used.contains(event)));
        unit.add_component(Component::from_automaton(&name, Role::Coordinator, everything));
        let unit = unit.build()?;

        let start = self.start_of(&unit, followed);
        let automaton = if Interpreter::new(&unit).violations_in(&start).is_empty() {
            let role = subjects[0].role(part);
            let limit = job.options.max_states;
            let space = explore(&unit, &[start], limit, |it| it == role, dump_violations);
            let too_large = |_| job.state_limit(format!("the automaton for `{name}`"), Vec::new());
            let automaton = space.map_err(too_large)?.automaton;
            job.count_states(automaton.state_count());
            automaton.minimize().into_automaton()
        } else {
            Automaton::empty(EventSet::new())
        };
        Ok(Factor { name, automaton, original: None })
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
