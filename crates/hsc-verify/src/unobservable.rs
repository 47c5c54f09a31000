//! The unobservable events that a controller needs to see.

use des_core::{
    Component, ComponentId, Controller, DeadBehaviour, EventId, ExprId, Model, Node, StateId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Error, variants};

/// Past this many pairs of states, every unobservable event that moves an automaton counts.
const MOST_PAIRS: usize = 1 << 18;

/// The unobservable events of `model` that `controller` needs to see, ascending. An event is among
/// them if one of the controller's automata changes state on it, or if it can leave in doubt a
/// state or a variable that the controller reads. Those in `dead` never happen, and do not count.
///
/// Each automaton is looked at alone, so an event may be listed though other automata would
/// remove the doubt. None that is needed is left out.
///
/// # Errors
/// If the controller does not fit the model.
pub fn reads_unobservable(
    model: &Model,
    controller: &Controller,
    dead: &DeadBehaviour,
) -> Result<Vec<EventId>, Error> {
    if model.events().ids().all(|it| model.events().is_observable(it)) {
        return Ok(Vec::new());
    }
    Ok(of_closed_loop(&variants::closed_loop(model, controller)?, dead))
}

pub(crate) fn of_closed_loop(closed: &Model, dead: &DeadBehaviour) -> Vec<EventId> {
    let mut sights: Vec<_> = (closed.events().ids())
        .map(|it| if closed.events().is_observable(it) { Sight::Seen } else { Sight::Hidden })
        .collect();
    dead.events.iter().for_each(|it| sights[it.0.index()] = Sight::Dead);
    if !sights.contains(&Sight::Hidden) {
        return Vec::new();
    }
    let mut reading = Reading { closed, sights, states: FxHashMap::default(), needed: Vec::new() };
    reading.follow_controller();
    for (&id, read) in &reading.states {
        reading.needed.extend(confusing(closed.component(id), read, &reading.sights));
    }
    reading.needed.sort_unstable();
    reading.needed.dedup();
    reading.needed
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sight {
    Seen,
    Hidden,
    Dead,
}

/// What the decisions of a controller depend on.
struct Reading<'a> {
    closed: &'a Model,
    sights: Vec<Sight>,
    /// For each automaton that is read, whether each of its states must be told from the others.
    states: FxHashMap<ComponentId, Vec<bool>>,
    needed: Vec<EventId>,
}

impl Reading<'_> {
    fn follow_controller(&mut self) {
        let (closed, mut pending) = (self.closed, Vec::new());
        let is_live = |sights: &[Sight], event: EventId| sights[event.index()] != Sight::Dead;
        for condition in closed.conditions().iter().filter(|it| it.role().is_controller()) {
            if condition.events().iter().any(|it| is_live(&self.sights, it)) {
                pending.push(condition.needs());
            }
        }
        for component in closed.components().iter().filter(|it| it.role().is_controller()) {
            for edge in component.edges().filter(|it| is_live(&self.sights, it.event)) {
                pending.extend((edge.guard != ExprId::TRUE).then_some(edge.guard));
                if edge.source != edge.target && self.sights[edge.event.index()] == Sight::Hidden {
                    self.needed.push(edge.event);
                }
            }
        }
        let (writers, mut seen) = (closed.writers(), FxHashSet::default());
        while let Some(expr) = pending.pop() {
            match *closed.exprs().node(expr) {
                _ if !seen.insert(expr) => {}
                Node::InState(id, state) => self.read(id, &mut pending)[state.index()] = true,
                Node::Variable(variable) => {
                    for &id in &writers[variable.index()] {
                        // What each event assigns, if that is the same on all its edges.
                        let (mut assigned, mut differs) = (FxHashMap::default(), false);
                        for edge in closed
                            .component(id)
                            .edges()
                            .filter(|it| is_live(&self.sights, it.event))
                        {
                            let value = edge
                                .updates
                                .iter()
                                .find(|it| it.variable == variable)
                                .map(|it| it.value);
                            differs |= *assigned.entry(edge.event).or_insert(value) != value;
                            pending.extend(value);
                            if value.is_some() && self.sights[edge.event.index()] == Sight::Hidden {
                                self.needed.push(edge.event);
                            }
                        }
                        if differs {
                            self.read(id, &mut pending).fill(true);
                        }
                    }
                }
                ref node => pending.extend(node.operands()),
            }
        }
    }

    /// The states of `id` that are read. To know its state takes the guards that choose its edges.
    fn read(&mut self, id: ComponentId, pending: &mut Vec<ExprId>) -> &mut [bool] {
        let component = self.closed.component(id);
        self.states.entry(id).or_insert_with(|| {
            let choices =
                component.choices().flat_map(|(state, event)| component.edges_on(state, event));
            pending.extend(choices.map(|it| it.guard));
            vec![false; component.state_count()]
        })
    }
}

/// The hidden events after which two runs of `component` that look alike can end in different
/// states, of which one is `read`.
fn confusing(component: &Component, read: &[bool], sights: &[Sight]) -> Vec<EventId> {
    let hidden_moves = |state| {
        let edges = component.edges_from(state);
        edges.filter(|it| it.source != it.target && sights[it.event.index()] == Sight::Hidden)
    };
    if component.states().flat_map(hidden_moves).next().is_none() {
        return Vec::new();
    }
    // The pairs of states that such runs end in, and the steps into each, with their hidden event.
    let mut pairs: Vec<_> = component.initial_states().iter().map(|it| (it.0, it.0)).collect();
    let mut positions: FxHashMap<(StateId, StateId), usize> =
        pairs.iter().copied().zip(0..).collect();
    let mut sources: Vec<Vec<(usize, Option<EventId>)>> = vec![Vec::new(); pairs.len()];
    let mut at = 0;
    while let Some(&(left, right)) = pairs.get(at) {
        if pairs.len() > MOST_PAIRS {
            return component.states().flat_map(hidden_moves).map(|it| it.event).collect();
        }
        let mut steps = Vec::new();
        for (moving, staying) in [(left, right), (right, left)] {
            steps.extend(hidden_moves(moving).map(|it| (it.target, staying, Some(it.event))));
        }
        for edge in component.edges_from(left).filter(|it| sights[it.event.index()] == Sight::Seen)
        {
            // In one state, guards choose the same edge in both runs.
            let others =
                component.edges_on(right, edge.event).filter(|it| left != right || *it == edge);
            steps.extend(others.map(|other| (edge.target, other.target, None)));
        }
        for (one, other, hidden) in steps {
            let pair = (one.min(other), one.max(other));
            let position = *positions.entry(pair).or_insert_with(|| {
                pairs.push(pair);
                sources.push(Vec::new());
                pairs.len() - 1
            });
            sources[position].push((at, hidden));
        }
        at += 1;
    }
    let is_split = |at: usize| pairs[at].0 != pairs[at].1;
    let is_doubt =
        |&at: &usize| is_split(at) && (read[pairs[at].0.index()] || read[pairs[at].1.index()]);
    let mut pending: Vec<_> = (0..pairs.len()).filter(is_doubt).collect();
    let mut events = Vec::new();
    while let Some(at) = pending.pop() {
        for (source, hidden) in std::mem::take(&mut sources[at]) {
            events.extend(hidden);
            // What happened before the two runs last agreed leaves no doubt.
            pending.extend(is_split(source).then_some(source));
        }
    }
    events
}
