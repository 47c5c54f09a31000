//! Generated code must decide as the library's interpreter does.

mod c;
mod plcopen;
mod scan;
mod script;
mod st_machine;
mod st_tokens;
mod structured_text;

use des_core::{
    ComponentBuilder, Controller, EventId, Interpreter, Model, ModelBuilder, Role, Step,
};
use des_testkit::{families, random};
use hsc_driver::{Method, Options, synthesize};

use crate::models;

fn as_it_stands(model: &Model) -> Model {
    Controller::of_specifications(model).closed_loop(model).unwrap()
}

/// Closed loops of random models. Half of them refuse some starts.
fn random_loops(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Model> {
    seeds.map(|seed| {
        let model = match seed % 6 {
            0 => random::plain_model(seed),
            _ => random::extended_model(seed),
        };
        let mut controller = Controller::of_specifications(&model);
        if let Some(condition) = model.conditions().first().filter(|_| seed % 2 == 1) {
            controller.restrict_initial(condition.needs());
        }
        controller.closed_loop(&model).unwrap()
    })
}

/// Closed loops of random models whose uncontrollable events can end in several states.
fn loops_with_outcomes(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Model> {
    seeds.map(|seed| as_it_stands(&random::with_outcomes(&random::extended_model(seed), seed)))
}

/// Closed loops under synthesized controllers, with automata and with guards.
fn synthesized_loops(seeds: std::ops::Range<u64>) -> Vec<Model> {
    let families = [families::agv(1), families::philosophers(6), families::cluster_tool(3)];
    let models = families.into_iter().chain(seeds.map(random::extended_model));
    let mut loops = Vec::new();
    for model in models {
        for method in [Method::Adaptive, Method::Symbolic] {
            let solution = synthesize(&model, &Options::default().method(method)).unwrap();
            loops.extend(solution.outcome.map(|it| it.closed_loop(&model).unwrap()));
        }
    }
    loops
}

/// Code is made from the deployed model, so that must decide as the whole closed loop does.
#[test]
fn deploying_a_synthesized_controller_changes_no_decision() {
    let random = &mut fastrand::Rng::with_seed(0);
    let plain = (0..300).flat_map(|seed| {
        let model = random::plain_model(seed);
        let outcome = synthesize(&model, &Options::default()).unwrap().outcome;
        outcome.map(|it| it.closed_loop(&model).unwrap())
    });
    for closed_loop in plain {
        let deployed = closed_loop.deployed();
        let mut sides = [&closed_loop, &deployed].map(|model| {
            let mut interpreter = Interpreter::new(model);
            let start = interpreter.initial_states(1, 100).unwrap().remove(0);
            (interpreter, start, Step::default())
        });
        for _ in 0..200 {
            let event = EventId::new(random.usize(0..deployed.events().len()));
            let [whole, part] = sides.each_mut().map(|(interpreter, state, step)| {
                interpreter.step(state, event, step);
                step.is_enabled().then(|| step.apply(state))
            });
            assert_eq!(whole, part, "{event:?} in {closed_loop:?}");
        }
    }
}

/// Closed loops that are large, or deep, or at the limits of arithmetic.
fn demanding_loops() -> Vec<Model> {
    let (guarded, guards) = models::deep_guards(300);
    let plain =
        [families::transfer_line(40), families::tunnel(60), models::large_specification(300)];
    let mut loops: Vec<_> = plain.iter().map(as_it_stands).collect();
    loops.extend([guards.closed_loop(&guarded).unwrap(), as_it_stands(&models::arithmetic())]);
    loops
}

/// Closed loops with no event, no automaton, no edge, no state or no initial state.
fn degenerate_loops() -> Vec<Model> {
    let with_parts = |parts: usize| {
        let mut model = ModelBuilder::new("");
        let mut plant = ComponentBuilder::new("G", Role::Plant);
        if parts > 0 {
            plant.add_event(model.events_mut().add("e", true).unwrap());
        }
        if parts > 2 {
            let only = plant.state("only");
            plant.set_initial(only, parts > 3);
        }
        if parts > 1 {
            model.add_component(plant.build());
        }
        model.build().unwrap()
    };
    (0..5).map(with_parts).collect()
}

/// The names of these models would clash with the run time if they were taken as they are.
fn hostile_loops() -> Vec<Model> {
    ["*/ (* ??/\n", "state", "9 edge"].map(|name| as_it_stands(&models::hostile(name))).into()
}
