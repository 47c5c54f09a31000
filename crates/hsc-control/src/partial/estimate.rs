//! The estimator of one group.

use des_core::{
    Automaton, AutomatonBuilder, Component, EventId, EventSet, Interpreter, LimitExceeded, Model,
    Role, StateId, Step, Transition, Valuation, Valuations,
};
use des_observer::{Behaviour, Estimates, Estimator, Limits, Mark};
use rustc_hash::FxHashSet;

use super::groups::{Group, Sight};
use super::pieces::extract;

/// The most values to try in the search for initial states.
const MAX_START_ATTEMPTS: usize = 1 << 24;

/// How much an estimator may assume.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// Other pieces share observable events with the group. It removes what no normal supervisor
    /// can keep, whatever those do, and never disables a hidden event.
    Local,
    /// The group has nothing in common with the rest, so its supervisor is final. It is relatively
    /// observable, and may disable hidden events.
    Whole,
}

pub(super) fn estimator(
    sight: &Sight<'_>,
    group: &Group,
    scope: Scope,
    limits: &Limits,
) -> Result<Estimator, LimitExceeded> {
    let (model, events) = (sight.model, sight.model.events());
    let pieces = group.pieces();
    let mut unit = extract(model, &pieces);
    // A condition may restrict an event that only components outside have.
    let alphabet: EventSet = pieces
        .iter()
        .flat_map(|it| it.events(model))
        .copied()
        .filter(|&it| sight.is_used(it))
        .collect();
    unit.add_component(Component::from_automaton("", Role::Coordinator, allowing(&alphabet)));
    let unit = unit.build().expect("a part of a well-formed model");

    let inside: FxHashSet<_> = pieces.into_iter().collect();
    let certain = alphabet.filter(|event| match scope {
        Scope::Whole => !events.is_controllable(event),
        Scope::Local if !events.is_observable(event) => true,
        Scope::Local => !events.is_controllable(event) && sight.is_decided_within(event, &inside),
    });
    let (is_certain, is_observable) = (|it| certain.contains(it), |it| events.is_observable(it));
    let behaviour = explore(&unit, alphabet, limits)?.supervised(is_certain, limits)?;
    Ok(Estimates::solve(&behaviour, is_observable, is_certain, limits)?.estimator(is_observable))
}

/// The automaton with one state, which is marked and allows all `events`.
pub(super) fn allowing(events: &EventSet) -> Automaton {
    let mut builder = AutomatonBuilder::new(EventSet::new());
    let only = builder.end_state(true);
    builder.build(Some(only)).with_self_loops(events)
}

/// Everything that `model` does without a violation. It is empty if an initial state is one.
fn explore(model: &Model, alphabet: EventSet, limits: &Limits) -> Result<Behaviour, LimitExceeded> {
    let mut interpreter = Interpreter::new(model);
    let starts =
        interpreter.initial_states(limits.max_states().saturating_add(1), MAX_START_ATTEMPTS)?;
    if starts.iter().any(|start| !interpreter.violations_in(start).is_empty()) {
        return Ok(Behaviour::new(alphabet, 0));
    }
    let mut valuations = Valuations::new(model);
    starts.iter().for_each(|start| _ = valuations.add(start));
    let mut behaviour = Behaviour::new(alphabet.clone(), valuations.count());
    let mut goals = vec![Vec::new(); model.reachable().len()];
    let (mut state, mut step) = (Valuation::first(model), Step::default());
    let (mut allowed, mut refused) = (Vec::<Transition>::new(), Vec::<EventId>::new());
    while behaviour.state_count() < valuations.count() {
        let source = StateId::new(behaviour.state_count());
        valuations.load(source, &mut state);
        for event in &alphabet {
            for outcome in 0.. {
                limits.check(valuations.count(), behaviour.move_count() + outcome)?;
                interpreter.outcome(&state, event, outcome, &mut step);
                match (step.impossible, step.violations.is_empty()) {
                    (Some(_), _) => {}
                    (None, true) => allowed.push(Transition {
                        event,
                        target: valuations.add_successor(source, &step),
                    }),
                    (None, false) => refused.push(event),
                }
                if outcome + 1 >= step.outcomes {
                    break;
                }
            }
        }
        let mark = match interpreter.is_marked_by(&state, |role| role == Role::Plant) {
            false => Mark::Unmarked,
            true if interpreter.is_marked_by(&state, |_| true) => Mark::Marked,
            true => Mark::Withheld,
        };
        behaviour.add_state(allowed.drain(..), refused.drain(..), mark);
        for (is_met, goal) in goals.iter_mut().zip(model.reachable()) {
            is_met.push(interpreter.holds(goal.predicate(), &state));
        }
    }
    goals.into_iter().for_each(|is_met| behaviour.add_goal(is_met));
    Ok(behaviour)
}
