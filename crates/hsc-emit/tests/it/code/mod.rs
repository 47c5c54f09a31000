//! Generated code must decide as the library's interpreter does.

mod c;
mod script;
mod st_machine;
mod st_tokens;
mod structured_text;

use des_core::{ComponentBuilder, Controller, Model, ModelBuilder, Role};
use des_testkit::{families, random};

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
