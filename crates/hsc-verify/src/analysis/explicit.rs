//! Searching a closed loop state by state.

use std::cell::OnceCell;

use des_core::{
    Automaton, ComponentId, EventId, Fate, Goal, Interpreter, LimitExceeded, Model, Predecessors,
    Role, Run, StateId, Step, Valuation, VariableId,
};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::explore::{Space, dump_violations, explore};

/// Where a run ends: in a state, or with one more event from it.
type End = (StateId, Option<EventId>);

/// The whole state space of a closed loop. States are numbered breadth first, so the first one
/// with some property has a shortest run.
pub(super) struct Explicit<'a> {
    model: &'a Model,
    closed: &'a Model,
    max_states: usize,
    space: Space<'a>,
    start_count: usize,
    /// An accepted initial state that is a violation.
    bad_start: Option<Valuation>,
    /// The initial states that are no violation, but that the controller rejects.
    rejected_starts: Vec<Valuation>,
    first_uncontrollable: Option<End>,
    /// Whether the controller ever disables a step that is no violation.
    restricts: bool,
    parents: OnceCell<Vec<Option<(StateId, EventId)>>>,
}

impl<'a> Explicit<'a> {
    /// Explores `closed`, which is `model` under some controller, along the events that `follows`.
    pub(super) fn new(
        model: &'a Model,
        closed: &'a Model,
        max_states: usize,
        follows: impl Fn(EventId) -> bool,
    ) -> Result<Self, LimitExceeded> {
        let mut interpreter = Interpreter::new(closed);
        let (mut starts, mut rejected_starts, mut bad_start) = (Vec::new(), Vec::new(), None);
        for start in initial_states(closed, max_states)? {
            let is_accepted = interpreter.holds(closed.controller_initial(), &start);
            match (is_accepted, interpreter.violations_in(&start).is_empty()) {
                (true, true) => starts.push(start),
                (true, false) => _ = bad_start.get_or_insert(start),
                (false, true) => rejected_starts.push(start),
                (false, false) => {}
            }
        }
        let (mut first_uncontrollable, mut restricts) = (None, false);
        let fate = |state, event, step: &Step| {
            if step.is_enabled() && follows(event) {
                return dump_violations(state, event, step);
            } else if !step.is_enabled() && !closed.events().is_controllable(event) {
                first_uncontrollable.get_or_insert((state, Some(event)));
            }
            restricts |= step.violations.is_empty();
            Fate::Remove
        };
        let space = explore(closed, &starts, max_states, |role| role != Role::Specification, fate)?;
        Ok(Self {
            model,
            closed,
            max_states,
            space,
            start_count: starts.len(),
            bad_start,
            rejected_starts,
            first_uncontrollable,
            restricts,
            parents: OnceCell::new(),
        })
    }

    /// Every state but the dump state.
    fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.space.valuations.count()).map(StateId::new)
    }

    fn valuation(&self, state: StateId) -> Valuation {
        let mut valuation = Valuation::first(self.closed);
        self.space.valuations.load(state, &mut valuation);
        valuation
    }

    /// The same state with the controller left out.
    fn projected(&self, valuation: &Valuation) -> Valuation {
        translated(valuation, self.model, self.model.component_ids())
    }

    /// The number of distinct states once the controller is left out.
    pub(super) fn count(&self) -> usize {
        let mut distinct = des_core::Valuations::new(self.model);
        self.states().for_each(|state| _ = distinct.add(&self.projected(&self.valuation(state))));
        distinct.count()
    }

    pub(super) fn find(&self, goal: Goal) -> Result<Option<Run>, LimitExceeded> {
        let automaton = &self.space.automaton;
        let end = match goal {
            Goal::Violation if self.bad_start.is_some() => {
                return Ok(self.bad_start.clone().map(|start| Run::new(start, Vec::new())));
            }
            Goal::Violation => self.states().find_map(|state| {
                let mut row = automaton.transitions(state).iter();
                row.find(|it| Some(it.target) == automaton.dump()).map(|it| (state, Some(it.event)))
            }),
            Goal::WronglyMarked => self.first_marked_only_by(true),
            Goal::Uncontrollable => self.first_uncontrollable,
            Goal::Blocking => {
                let ends =
                    self.states().filter(|&it| automaton.is_marked(it)).chain(automaton.dump());
                let predecessors = Predecessors::new(automaton, |_| false);
                let finishing = predecessors.reaching(ends.map(StateId::index).collect(), |_| true);
                self.states().find(|it| !finishing.contains(it.index())).map(|it| (it, None))
            }
            Goal::Deadlock => {
                let is_stuck =
                    |&it: &_| automaton.transitions(it).is_empty() && !automaton.is_marked(it);
                self.states().find(is_stuck).map(|it| (it, None))
            }
            Goal::Restriction => return self.restriction(),
        };
        Ok(end.map(|end| self.run_to(self.parents(), end)))
    }

    /// The first state that only the closed loop marks, or only the plants and specifications.
    fn first_marked_only_by(&self, closed_loop: bool) -> Option<End> {
        let mut interpreter = Interpreter::new(self.closed);
        let mut candidates =
            self.states().filter(|&it| self.space.automaton.is_marked(it) == closed_loop);
        let mut valuation = Valuation::first(self.closed);
        let differs = |&state: &StateId| {
            self.space.valuations.load(state, &mut valuation);
            let in_model = |role: Role| role == Role::Plant || role.is_specification();
            interpreter.is_marked_by(&valuation, in_model) != closed_loop
        };
        candidates.find(differs).map(|state| (state, None))
    }

    fn parents(&self) -> &[Option<(StateId, EventId)>] {
        self.parents.get_or_init(|| {
            let mut parents = vec![None; self.space.automaton.state_count()];
            for state in self.states() {
                for it in self.space.automaton.transitions(state) {
                    if it.target.index() >= self.start_count {
                        parents[it.target.index()].get_or_insert((state, it.event));
                    }
                }
            }
            parents
        })
    }

    fn run_to(&self, parents: &[Option<(StateId, EventId)>], (mut state, last): End) -> Run {
        let mut events: Vec<_> = last.into_iter().collect();
        while let Some((parent, event)) = parents[state.index()] {
            events.push(event);
            state = parent;
        }
        events.reverse();
        Run::new(self.valuation(state), events)
    }

    /// Solves the monolithic problem, and follows its supervisor through the closed loop.
    fn restriction(&self) -> Result<Option<Run>, LimitExceeded> {
        let can_start = self.closed.components().iter().all(|it| !it.initial_states().is_empty());
        let is_lax = !self.restricts && self.rejected_starts.is_empty() && can_start;
        if is_lax && self.first_marked_only_by(false).is_none() {
            return Ok(None);
        }
        let mut interpreter = Interpreter::new(self.model);
        let mut starts = initial_states(self.model, self.max_states)?;
        starts.retain(|start| interpreter.violations_in(start).is_empty());
        let mut open = explore(self.model, &starts, self.max_states, |_| true, dump_violations)?;
        let winning =
            winning_states(&open.automaton, |it| !self.model.events().is_controllable(it));

        let twin = |state| (state, open.valuations.add(&self.projected(&self.valuation(state))));
        let mut queue: Vec<_> = self.states().take(self.start_count).map(twin).collect();
        let accepted: FxHashSet<_> = queue.iter().map(|pair| pair.1.index()).collect();
        if let Some(at) =
            (0..starts.len()).find(|at| winning.contains(*at) && !accepted.contains(at))
        {
            let start = translated(&starts[at], self.closed, self.model.component_ids());
            return Ok(Some(Run::new(start, Vec::new())));
        }
        queue.retain(|pair| winning.contains(pair.1.index()));

        // The end with the fewest events is found first if markings are checked a step ahead.
        let (closed, open) = (&self.space.automaton, &open.automaton);
        let is_unmarked = |(state, twin)| open.is_marked(twin) && !closed.is_marked(state);
        let mut parents = vec![None; closed.state_count()];
        let mut end = queue.iter().find(|&&pair| is_unmarked(pair)).map(|pair| (pair.0, None));
        let mut next = 0;
        while let Some(&(state, twin)) = queue.get(next).filter(|_| end.is_none()) {
            next += 1;
            for it in open.transitions(twin).iter().filter(|it| winning.contains(it.target.index()))
            {
                match closed.successor(state, it.event).filter(|&to| !is_unmarked((to, it.target)))
                {
                    None => end = end.or(Some((state, Some(it.event)))),
                    Some(to) if to.index() >= self.start_count && parents[to.index()].is_none() => {
                        parents[to.index()] = Some((state, it.event));
                        queue.push((to, it.target));
                    }
                    Some(_) => {}
                }
            }
        }
        Ok(end.map(|end| self.run_to(&parents, end)))
    }
}

fn initial_states(model: &Model, max_states: usize) -> Result<Vec<Valuation>, LimitExceeded> {
    // These are not packed, so they may take only a small share of the memory.
    let width = model.components().len() + model.exprs().variables().len() + 16;
    let most = max_states.min((1 << 26) / width);
    let starts =
        Interpreter::new(model).initial_states(most + 1, most.saturating_mul(64).max(1 << 16))?;
    if starts.len() > most { Err(LimitExceeded::new(max_states)) } else { Ok(starts) }
}

/// A valuation of `target` that agrees with `source` on the variables and on `components`.
fn translated(
    source: &Valuation,
    target: &Model,
    components: impl Iterator<Item = ComponentId>,
) -> Valuation {
    let mut valuation = Valuation::first(target);
    components.for_each(|id| valuation.set_state(id, source.state(id)));
    for id in (0..target.exprs().variables().len()).map(VariableId::new) {
        valuation.set_value(id, source.value(id));
    }
    valuation
}

/// The largest set of states, reachable or not, that no `certain` event leaves and within which a
/// marked state is always reachable.
///
/// Each round takes linear time, and there is one more for each time that avoiding bad states
/// makes others blocking.
fn winning_states(automaton: &Automaton, certain: impl FnMut(EventId) -> bool) -> FixedBitSet {
    let predecessors = Predecessors::new(automaton, certain);
    let mut good = FixedBitSet::with_capacity(automaton.state_count());
    good.insert_range(..);
    let mut lost: Vec<_> = automaton.dump().into_iter().collect();
    lost.iter().for_each(|state| good.remove(state.index()));
    let mut is_nonblocking = false;
    loop {
        while let Some(state) = lost.pop() {
            for &source in predecessors.flagged(state) {
                if good.contains(source.index()) {
                    good.remove(source.index());
                    lost.push(source);
                    is_nonblocking = false;
                }
            }
        }
        if is_nonblocking {
            return good;
        }
        let marked = good.ones().filter(|&state| automaton.is_marked(StateId::new(state)));
        let finishing = predecessors.reaching(marked.collect(), |it| good.contains(it.index()));
        lost.extend(good.difference(&finishing).map(StateId::new));
        (good, is_nonblocking) = (finishing, true);
    }
}
