//! The symbolic engine against naive references.

mod analysis;
mod determinism;
mod explicit;
mod guards;
mod integers;
mod scale;
mod synthesis;

use des_core::{Controller, Model};
use des_symbolic::{Guards, Options, synthesize};
use des_testkit::random;

/// One model of each random kind for each seed.
fn random_models(seeds: u64) -> impl Iterator<Item = (String, Model)> {
    let kinds = [
        ("plain", random::plain_model as fn(u64) -> Model),
        ("competing", random::competing_model),
        ("extended", random::extended_model),
    ];
    (0..seeds)
        .flat_map(move |seed| kinds.map(|(kind, make)| (format!("{kind} {seed}"), make(seed))))
}

/// The specifications, the required conditions on controllable events, and the guards.
fn controller(model: &Model, options: &Options) -> Option<Controller> {
    Some(with_guards(model, &synthesize(model, options).unwrap()?))
}

fn with_guards(model: &Model, guards: &Guards) -> Controller {
    let mut controller = Controller::new(model);
    for spec in model.components().iter().filter(|it| it.role().is_specification()) {
        controller.add_supervisor(spec.clone());
    }
    for condition in model.conditions().iter().filter(|it| it.role().is_specification()) {
        let events = condition.events().iter().filter(|&it| model.events().is_controllable(it));
        controller.add_condition(des_core::Condition::new(
            "kept",
            condition.role(),
            events,
            condition.needs(),
        ));
    }
    *controller.exprs_mut() = guards.exprs().clone();
    guards.guards().iter().for_each(|&(event, guard)| controller.add_guard(event, guard));
    controller.restrict_initial(guards.initial());
    controller
}
