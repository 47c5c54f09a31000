//! Questions about a closed loop, answered state by state.

mod graph;
mod permissiveness;
mod scan;
mod space;

use des_core::{ComponentId, EventId, Goal, Model, Role, Run, StateId, Valuation, Valuations};

use self::graph::{Path, Reversed, States};
pub(crate) use self::space::Along;
use self::space::Space;
use crate::Options;
use crate::meter::{Bounded, Meter};
use crate::search::Target;

/// The explicit engine. Each question explores as far as it needs and its budget allows.
pub(crate) struct Explicit<'a> {
    /// The model under control.
    model: &'a Model,
    options: &'a Options,
    closed: Space<'a>,
    reversed: Option<Reversed>,
    /// The model without a controller, once permissiveness is in question.
    open: Option<Space<'a>>,
    /// The answer to that question, once it is known.
    restriction: Option<Option<Run>>,
    /// The [`count`](Self::count), if that question has found it along the way.
    count: Option<usize>,
}

impl<'a> Explicit<'a> {
    /// `closed` is `model` under some controller.
    pub(crate) fn new(
        model: &'a Model,
        closed: &'a Model,
        along: Along,
        options: &'a Options,
    ) -> Self {
        let closed = Space::new(closed, along, options);
        Self { model, options, closed, reversed: None, open: None, restriction: None, count: None }
    }

    /// The states that the search under way has expanded, and those that wait.
    pub(crate) fn progress(&self) -> (usize, usize) {
        let space = self.open.as_ref().unwrap_or(&self.closed);
        (space.graph.len(), space.pending())
    }

    pub(crate) fn explore(&mut self, meter: &mut Meter<'_>) -> Bounded<()> {
        self.closed.finish(meter)
    }

    pub(crate) fn has_start(&mut self, meter: &mut Meter<'_>) -> Bounded<bool> {
        self.explore(meter)?;
        Ok(self.closed.graph.len() > 0 || self.closed.bad_start.is_some())
    }

    /// The number of distinct states of the model's own components and variables.
    pub(crate) fn count(&mut self, meter: &mut Meter<'_>) -> Bounded<usize> {
        self.explore(meter)?;
        if self.model.components().len() == self.closed.model.components().len() {
            return Ok(self.closed.graph.len());
        } else if let Some(count) = self.count {
            return Ok(count);
        }
        let mut distinct = Valuations::new(self.model);
        self.for_each_state(meter, |state| _ = distinct.add(state))?;
        Ok(distinct.count())
    }

    /// Whether each of `events` happens, and then whether each of `states` is reached.
    pub(crate) fn occurring(
        &mut self,
        events: &[EventId],
        states: &[(ComponentId, StateId)],
        meter: &mut Meter<'_>,
    ) -> Bounded<Vec<bool>> {
        self.explore(meter)?;
        let model = self.closed.model;
        let mut happens = vec![false; model.events().len()];
        self.closed.graph.moves.iter().for_each(|it| happens[it.event.index()] = true);
        let mut reached = vec![States::new(); model.components().len()];
        let asked: Vec<_> = states.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0).collect();
        for &id in &asked {
            reached[id.index()].resize(model.component(id).state_count(), false);
        }
        if !asked.is_empty() {
            self.for_each_state(meter, |state| {
                asked.iter().for_each(|&id| reached[id.index()][state.state(id).index()] = true);
            })?;
        }
        let of_states = states.iter().map(|(id, state)| reached[id.index()][state.index()]);
        Ok(events.iter().map(|it| happens[it.index()]).chain(of_states).collect())
    }

    /// A shortest run to `target`.
    pub(crate) fn find(&mut self, target: Target, meter: &mut Meter<'_>) -> Bounded<Option<Run>> {
        self.explore(meter)?;
        if matches!(target, Target::Fault(Goal::Blocking) | Target::Loss(_))
            && self.reversed.is_none()
        {
            self.reversed = Some(self.closed.graph.reversed(|_, _| true, meter)?);
        }
        let space = &self.closed;
        let first = |is_end: &dyn Fn(usize) -> bool| {
            (0..space.graph.len()).find(|&it| is_end(it)).map(|it| (StateId::new(it), None))
        };
        let first_cut_off_from = |ends: &States| {
            let reversed = self.reversed.as_ref().expect("it was just made");
            let fine = reversed.reaching(|it| ends[it] || space.violating[it], |_| true, meter)?;
            Ok(first(&|it| !fine[it]))
        };
        let with_event = |(state, event)| (state, Some(event));
        let end = match target {
            Target::Fault(Goal::Violation) => match &space.bad_start {
                Some(start) => return Ok(Some(Run::new(start.clone(), Vec::new()))),
                None => space.first_violation.map(with_event),
            },
            Target::Fault(Goal::WronglyMarked) => {
                first(&|it| space.marked[it] && !space.marked_by_model[it])
            }
            Target::Fault(Goal::Uncontrollable) => space.first_refusal.map(with_event),
            Target::Fault(Goal::Blocking) => first_cut_off_from(&space.marked)?,
            Target::Loss(goal) => first_cut_off_from(&space.goals[goal])?,
            Target::Fault(Goal::Deadlock) => first(&|it| {
                let is_stuck = space.graph.row(StateId::new(it)).is_empty();
                is_stuck && !space.marked[it] && !space.violating[it]
            }),
            Target::Fault(Goal::Restriction) => return self.restriction(meter),
            Target::Event(event) => {
                let has_it =
                    |it| space.graph.row(StateId::new(it)).iter().any(|it| it.event == event);
                first(&has_it).map(|(state, _)| (state, Some(event)))
            }
        };
        let Some((state, last)) = end else { return Ok(None) };
        let violates = target == Target::Fault(Goal::Violation);
        Ok(Some(space.run(&self.path_to(state, meter)?, last, violates)))
    }

    fn path_to(&self, end: StateId, meter: &Meter<'_>) -> Bounded<Path> {
        let path =
            self.closed.graph.shortest(self.closed.starts(), |_| true, |it| it == end, meter);
        Ok(path?.expect("every state is reachable"))
    }

    fn for_each_state(
        &self,
        meter: &Meter<'_>,
        mut visit: impl FnMut(&mut Valuation),
    ) -> Bounded<()> {
        let mut valuation = Valuation::first(self.closed.model);
        for state in self.closed.graph.states() {
            meter.poll()?;
            self.closed.valuations.load(state, &mut valuation);
            visit(&mut valuation);
        }
        Ok(())
    }
}

/// Whether `role` belongs to the controller alone, and not to the model under control.
pub(crate) fn is_added(role: Role) -> bool {
    role.is_controller() && !role.is_specification()
}

/// Puts the parts of a controller that `model` holds in their first state, so that two states are
/// equal if the plants, the specifications and the variables agree.
fn forget_controller(model: &Model, state: &mut Valuation) {
    for id in model.component_ids().filter(|&id| is_added(model.component(id).role())) {
        state.set_state(id, StateId::new(0));
    }
}
