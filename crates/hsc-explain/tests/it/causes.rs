//! Causes against naive synthesis.

use des_core::{
    ComponentBuilder, Condition, Controller, EventId, Model, ModelBuilder, Reachable, Role,
};
use des_testkit::{Sketch, families, naive, random};
use hsc_driver::{Options, synthesize};
use hsc_explain::{Move, Simulation, Story, Why, explain, find_start, why, with_only};

fn ask_why(model: &Model, controller: &Controller, event: EventId) -> Why {
    let closed_loop = controller.closed_loop(model).unwrap();
    let mut simulation =
        Simulation::new(&closed_loop, find_start(&closed_loop, &[]).unwrap().state);
    why(model, None, controller, &mut simulation, event, &Options::default()).unwrap()
}

/// The causes of `event`, or with none of the empty result.
fn causes(model: &Model, event: Option<&str>) -> Vec<String> {
    let solution = synthesize(model, &Options::default()).unwrap();
    match event.map(|name| model.events().find(name).unwrap()) {
        Some(event) => ask_why(model, solution.outcome.as_ref().unwrap(), event).causes.names,
        None => explain(model, None, &solution, &[], &Options::default()).unwrap().causes.names,
    }
}

/// For plain automata, a specification is lifted by making it one state that allows everything.
fn plainly_with_only(model: &Model, names: &[String]) -> Model {
    let mut builder = ModelBuilder::over_events_of(model);
    for component in model.components() {
        if component.role() == Role::Plant || names.iter().any(|it| it == component.name()) {
            builder.add_component(component.clone());
            continue;
        }
        let mut lifted = ComponentBuilder::new(component.name(), Role::Specification);
        let state = lifted.state("any");
        lifted.set_initial(state, true);
        lifted.set_marked(state, true);
        component.alphabet().iter().for_each(|event| lifted.edge(state, event, state));
        builder.add_component(lifted.build());
    }
    builder.build().unwrap()
}

fn has_effect(model: &Model, event: Option<EventId>) -> bool {
    let best = naive::supervisor(model);
    match event {
        Some(event) => best.next.values().all(|row| !row.contains_key(&event)),
        None => best.initial.is_empty(),
    }
}

/// Checks that `story` ends as it says, in the model that its flags select.
fn replay(model: &Model, causes: &[String], story: &Story) {
    let only = story.simulate.contains("--only").then(|| with_only(model, causes).unwrap());
    let model = only.as_ref().unwrap_or(model);
    let closed_loop = Controller::of_specifications(model).closed_loop(model).unwrap();
    let start = find_start(&closed_loop, &story.start).unwrap().state;
    let mut simulation = Simulation::new(&closed_loop, start);
    let refused = story.event.iter().filter(|_| story.end == "disabled");
    for name in story.moves.iter().chain(refused) {
        simulation.take(Move::parse(model.events(), name).unwrap()).unwrap();
    }
    assert_eq!(simulation.run().events.len(), story.events.len());
    assert_eq!(simulation.end(None).key(), story.end);
    assert_ne!(story.end, "marked");
}

/// Gives the number of causes that were checked, and of those with several requirements.
fn check(models: impl Iterator<Item = Model>, only: fn(&Model, &[String]) -> Model) -> [usize; 2] {
    let mut counts = [0, 0];
    for (at, model) in models.enumerate() {
        let Ok(solution) = synthesize(&model, &Options::default()) else { continue };
        let mut answers = Vec::new();
        if let Ok(controller) = &solution.outcome {
            for event in model.events().ids() {
                let why = ask_why(&model, controller, event);
                assert_eq!(why.dead, Some(has_effect(&model, Some(event))), "model {at}");
                if why.dead == Some(true) {
                    assert!(why.causes.names.is_empty() || !why.runs.is_empty(), "model {at}");
                    answers.push((Some(event), why.causes.names, why.runs));
                }
            }
        } else {
            let it = explain(&model, None, &solution, &[], &Options::default()).unwrap();
            answers.push((None, it.causes.names, it.runs));
        }
        for (event, causes, runs) in answers {
            assert!(has_effect(&only(&model, &causes), event), "model {at}: {causes:?}");
            for left_out in 0..causes.len() {
                let fewer = [&causes[..left_out], &causes[left_out + 1..]].concat();
                assert!(!has_effect(&only(&model, &fewer), event), "model {at}: {causes:?}");
            }
            runs.iter().for_each(|story| replay(&model, &causes, story));
            counts = [counts[0] + 1, counts[1] + usize::from(causes.len() > 1)];
        }
    }
    counts
}

#[test]
fn causes_of_plain_models_are_minimal() {
    let models = (0..400).map(random::plain_model).chain((0..40).map(random::competing_model));
    let [checked, several] = check(models, plainly_with_only);
    assert!(checked > 300 && several > 10, "{checked}, {several}");
}

#[test]
fn causes_of_models_with_data_are_minimal() {
    let only = |model: &Model, names: &[String]| with_only(model, names).unwrap();
    let [checked, several] = check((0..400).map(random::extended_model), only);
    assert!(checked > 300 && several > 5, "{checked}, {several}");
}

#[test]
fn a_specification_that_is_only_read_is_no_cause() {
    let mut sketch = Sketch::new("read");
    sketch.controllable("flip go");
    sketch.automaton("P", Role::Plant, "0 flip 0, 0 go 0", "0");
    let seen = sketch.automaton("Seen", Role::Specification, "no flip yes", "no yes");
    let go = sketch.event("go");
    for (name, state) in [("before", 0), ("after", 1)] {
        let needs = sketch.builder().exprs_mut().in_state(seen, des_core::StateId::new(state));
        sketch.builder().add_condition(Condition::new(name, Role::Specification, [go], needs));
    }
    assert_eq!(causes(&sketch.build(), Some("go")), ["before", "after"]);
}

#[test]
fn an_event_that_only_specifications_have_stays_possible_without_them() {
    let mut sketch = Sketch::new("outside");
    sketch.controllable("a ghost");
    sketch.automaton("P", Role::Plant, "0 a 0", "0");
    sketch.automaton("Allows", Role::Specification, "0 ghost 0", "0");
    sketch.automaton("Blocks", Role::Specification, "0 a 0, ghost", "0");
    assert_eq!(causes(&sketch.build(), Some("ghost")), ["Blocks"]);
}

#[test]
fn a_reachability_goal_can_be_a_cause() {
    let mut sketch = Sketch::new("goal");
    sketch.controllable("leave");
    let plant = sketch.automaton("P", Role::Plant, "home leave away", "home away");
    let home = sketch.builder().exprs_mut().in_state(plant, des_core::StateId::new(0));
    sketch.builder().add_reachable(Reachable::new("come home", home));
    assert_eq!(causes(&sketch.build(), Some("leave")), ["come home"]);
}

#[test]
fn one_bad_rule_is_found_among_hundreds() {
    let sound = families::tunnel(200);
    let rule = sound.conditions()[150].clone();
    let event = rule.events().as_slice()[0];
    let mut builder = ModelBuilder::from(sound);
    let opposite = builder.exprs_mut().not(rule.needs());
    builder.add_condition(Condition::new("opposite", Role::Specification, [event], opposite));
    let model = builder.build().unwrap();
    assert_eq!(causes(&model, Some(model.events().name(event))), [rule.name(), "opposite"]);
}
