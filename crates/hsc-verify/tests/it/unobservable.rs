//! The unobservable events that a controller needs.

use std::collections::BTreeSet;

use des_core::{
    Controller, DeadBehaviour, EventId, ExprId, Model, ModelBuilder, Role, Solution, StateId,
};
use des_testkit::{Sketch, naive};
use hsc_verify::{Options, judge, reads_unobservable};

use crate::support::{graph, model, synthesized};

fn hiding(model: Model, event: EventId) -> Model {
    let mut model = ModelBuilder::from(model);
    model.events_mut().set_observable(event, false);
    model.build().unwrap()
}

/// A drill that may wear unseen while it turns, and a lamp.
fn drill() -> Model {
    let mut sketch = Sketch::new("drill");
    sketch.controllable("start light");
    let edges = "idle start sharp, sharp wear blunt, sharp stop idle, blunt stop idle";
    sketch.automaton("Drill", Role::Plant, edges, "idle");
    sketch.cycle("Lamp", Role::Plant, "light");
    let wear = sketch.event("wear");
    hiding(sketch.build(), wear)
}

/// A controller that lights the lamp only in one state of the drill.
fn lighting_in(model: &Model, state: usize) -> Controller {
    let mut controller = Controller::new(model);
    let guard =
        controller.exprs_mut().in_state(model.component_ids().next().unwrap(), StateId::new(state));
    controller.add_guard(model.events().find("light").unwrap(), guard);
    controller
}

#[test]
fn only_a_state_that_the_hidden_event_leaves_in_doubt_needs_it() {
    let model = drill();
    let needs =
        |state| reads_unobservable(&model, &lighting_in(&model, state), &DeadBehaviour::default());
    assert_eq!(needs(0), Ok(vec![]));
    assert_eq!(needs(1), Ok(vec![model.events().find("wear").unwrap()]));
}

#[test]
fn a_result_for_partial_observation_is_held_to_what_it_claims() {
    let model = drill();
    let properties = |controller, partial_observation, maximally_permissive| {
        let mut solution = Solution::new("test", Ok(controller));
        (solution.partial_observation, solution.maximally_permissive) =
            (partial_observation, maximally_permissive);
        let judgement = judge(&model, &solution, &Options::default()).unwrap();
        assert_eq!(judgement.is_maximally_permissive(), Some(false));
        judgement.faults().iter().map(|it| it.property()).collect::<Vec<_>>()
    };
    assert_eq!(properties(lighting_in(&model, 0), true, false), [""; 0]);
    assert_eq!(properties(lighting_in(&model, 1), true, false), ["partial_observation"]);
    assert_eq!(properties(lighting_in(&model, 0), true, true), ["maximally_permissive"]);
    assert_eq!(properties(lighting_in(&model, 0), false, false), ["maximally_permissive"]);
    // A drill that never starts never wears.
    let mut still = lighting_in(&model, 1);
    still.add_guard(model.events().find("start").unwrap(), ExprId::FALSE);
    assert_eq!(properties(still, true, false), [""; 0]);
}

/// Whether two runs that differ only in `hidden` end where the controller decides differently.
fn is_needed(closed: &Model, hidden: EventId) -> bool {
    let graph = graph(closed);
    let starts = naive::initial_states(closed).into_iter().filter(|it| graph.contains_key(it));
    let (mut pending, mut seen): (Vec<_>, _) =
        (starts.map(|it| (it.clone(), it)).collect(), BTreeSet::new());
    while let Some((left, right)) = pending.pop() {
        if !seen.insert((left.clone(), right.clone())) {
            continue;
        }
        pending.push((right.clone(), left.clone()));
        for (event, next) in &graph[&left] {
            if naive::outcomes(closed, &right, *event).iter().any(|it| it.disabled) {
                return true;
            } else if *event == hidden {
                pending.push((next.clone(), right.clone()));
            } else {
                let twins = graph[&right].iter().filter(|it| it.0 == *event);
                pending.extend(twins.map(|it| (next.clone(), it.1.clone())));
            }
        }
    }
    false
}

#[test]
fn no_event_that_is_needed_is_left_out() {
    let (mut needed, mut spared) = (0, 0);
    // The other seeds have outcomes, which the controller is taken to see.
    for seed in (0..3000).filter(|seed| seed / 3 % 2 == 0) {
        let model = model(seed);
        let hidden = EventId::new(seed as usize / 12 % model.events().len());
        let model = hiding(model, hidden);
        let Some(controller) = synthesized(&model) else { continue };
        let listed = reads_unobservable(&model, &controller, &DeadBehaviour::default()).unwrap();
        if is_needed(&controller.closed_loop(&model).unwrap(), hidden) {
            assert_eq!(listed, [hidden], "seed {seed}");
            needed += 1;
        }
        spared += usize::from(listed.is_empty());
    }
    assert!(needed >= 100 && spared >= 100, "{needed} {spared}");
}
