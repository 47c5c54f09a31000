//! Localized controllers against naive synthesis.

use des_core::{Controller, Model, Role};
use des_testkit::{Sketch, families, naive};
use hsc_control::{Ownership, localize};
use hsc_driver::{Method, Options, synthesize};

fn localized(model: &Model, method: Method) -> Option<Controller> {
    let mut solution = synthesize(model, &Options::default().method(method)).unwrap();
    localize(model, &mut solution).unwrap();
    solution.outcome.ok()
}

/// Whether each part lacks or guards controllable events of its owner only.
fn is_local(model: &Model, controller: &Controller) -> bool {
    let parts = [controller.supervisors(), controller.coordinators(), controller.observers()];
    parts.into_iter().flatten().all(|part| {
        let is_always_allowed = |event| {
            part.states().all(|state| part.edges_on(state, event).any(|it| it.guard == true.into()))
        };
        part.alphabet().iter().filter(|&event| !is_always_allowed(event)).all(|event| {
            let mut having = model
                .components()
                .iter()
                .filter(|it| it.role() == Role::Plant && it.alphabet().contains(event));
            model.events().is_controllable(event)
                && part.role() != Role::Observer
                && match part.owner() {
                    Some(owner) => having.any(|it| it.name() == owner),
                    None => having.next().is_none(),
                }
        })
    })
}

#[test]
fn local_controllers_give_the_monolithic_closed_loop() {
    let mut parts = 0;
    for (seed, model) in crate::models(1200) {
        let method = if seed % 4 == 0 { Method::Symbolic } else { Method::Adaptive };
        let Some(controller) = localized(&model, method) else { continue };
        assert_eq!(naive::check(&model, Some(&controller)), Ok(()), "seed {seed}");
        assert!(is_local(&model, &controller), "seed {seed}");
        parts += controller.supervisors().len() + controller.coordinators().len();
    }
    assert!(parts > 1000, "{parts} local controllers");
}

#[test]
fn the_agv_system_keeps_its_states() {
    let model = families::agv(1);
    let controller = localized(&model, Method::Adaptive).unwrap();
    assert!(is_local(&model, &controller));
    let verdict = hsc_driver::verify(&model, &controller, &Options::default()).unwrap();
    assert!(verdict.passes());
    assert_eq!(verdict.states().to_string(), "4406");
}

#[test]
fn each_plant_is_told_what_it_needs() {
    let mut sketch = Sketch::new("hand-over");
    sketch.controllable("start pass");
    sketch.cycle("A", Role::Plant, "start done pass");
    sketch.cycle("B", Role::Plant, "pass put");
    sketch.cycle("C", Role::Plant, "take");
    sketch.controllable("take");
    sketch.buffer("slot", 1, "put", "take");
    let model = sketch.build();
    let ownership = Ownership::of(&model, &localized(&model, Method::Adaptive).unwrap());
    let told: Vec<_> =
        ownership.plants.iter().map(|it| (&it.name[..], it.foreign_events.join(" "))).collect();
    assert_eq!(told, [("A", "put take".to_owned()), ("C", "put".to_owned())]);
    let [shared] = &ownership.shared_events[..] else { panic!("{:?}", ownership.shared_events) };
    assert_eq!(
        (&shared.event[..], &shared.owner[..], &shared.others[..]),
        ("pass", "A", &["B".to_owned()][..])
    );
}

#[test]
fn a_guard_makes_its_plant_read_foreign_states() {
    let model = families::philosophers(70);
    let controller = localized(&model, Method::Symbolic).unwrap();
    let ownership = Ownership::of(&model, &controller);
    assert_eq!(ownership.plants.len(), 70);
    for plant in &ownership.plants {
        let is_own = |event| plant.guarded_events.iter().any(|it| it == model.events().name(event));
        let guards = controller.guards().iter().filter(|it| is_own(it.0)).map(|it| it.1);
        let read = controller.exprs().support(guards).components.into_iter();
        let foreign: Vec<_> =
            read.map(|id| model.component(id).name()).filter(|&it| it != plant.name).collect();
        assert!(foreign.len() > 60 && plant.foreign_states == foreign, "{}", plant.name);
    }
}
