//! Dead events and states.

use std::collections::BTreeSet;

use des_core::{
    ComponentId, Condition, Controller, DeadBehaviour, EventId, Model, ModelBuilder, Node,
    Obstacle, Role, StateId,
};
use des_testkit::{Sketch, families, naive};
use hsc_verify::{Budget, Options, can_happen, dead_behaviour, run_to_event};

use crate::support::{Graph, controllers, engines, graph, invents_events, model, replay};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Event(EventId),
    State(ComponentId, StateId),
}

fn items(model: &Model) -> impl Iterator<Item = Item> {
    let plants = model.component_ids().filter(|&id| model.component(id).role() == Role::Plant);
    let states =
        plants.flat_map(|id| model.component(id).states().map(move |it| Item::State(id, it)));
    model.events().ids().map(Item::Event).chain(states)
}

fn occurs(graph: &Graph, item: Item) -> bool {
    match item {
        Item::Event(event) => graph.values().flatten().any(|it| it.0 == event),
        Item::State(id, state) => graph.keys().any(|it| it[id.index()] == state.index() as i32),
    }
}

/// All that the plant can do, with violations followed as long as the variables stay in range.
fn plant_graph(model: &Model) -> Graph {
    let in_range = |state: &naive::State| {
        let values = model.exprs().variables().iter().zip(&state[model.components().len()..]);
        values.into_iter().all(|(variable, &value)| variable.domain().position(value).is_some())
    };
    let (mut pending, mut graph) = (naive::initial_states(model), Graph::new());
    while let Some(state) = pending.pop() {
        if graph.contains_key(&state) {
            continue;
        }
        let mut row = Vec::new();
        for event in model.events().ids() {
            let moves = naive::outcomes(model, &state, event).into_iter();
            row.extend(moves.map(|it| (event, it.next)).filter(|it| in_range(&it.1)));
        }
        pending.extend(row.iter().map(|it| it.1.clone()));
        graph.insert(state, row);
    }
    graph
}

fn listed(dead: &DeadBehaviour) -> (Vec<(Item, Obstacle)>, BTreeSet<Item>) {
    let events = dead.events.iter().map(|it| (Item::Event(it.0), it.1));
    let states = dead.states.iter().map(|it| (Item::State(it.0, it.1), it.2));
    let open_states = dead.undecided_states.iter().map(|it| Item::State(it.0, it.1));
    let open = dead.undecided_events.iter().copied().map(Item::Event).chain(open_states);
    (events.chain(states).collect(), open.collect())
}

#[test]
fn dead_behaviour_and_its_obstacles_agree_with_the_naive_semantics() {
    let (mut kinds, mut shown_locally) = ([0; 3], [0; 2]);
    for seed in 0..480 {
        let model = model(seed);
        let (legal, plant) = (graph(&model), plant_graph(&model));
        let obstacle = |item| match (occurs(&legal, item), occurs(&plant, item)) {
            (true, _) => Obstacle::Synthesis,
            (_, true) => Obstacle::Requirements,
            _ => Obstacle::Plant,
        };
        for controller in controllers(&model, seed).into_iter().take(3) {
            let closed = controller.closed_loop(&model).unwrap();
            if invents_events(&model, &closed) {
                continue;
            }
            let closed = graph(&closed);
            let expected: Vec<_> = items(&model)
                .filter(|&it| !occurs(&closed, it))
                .map(|it| (it, obstacle(it)))
                .collect();
            for options in engines() {
                let found = listed(
                    &dead_behaviour(&model, &controller, Budget::Thorough, &options).unwrap(),
                );
                assert_eq!(found, (expected.clone(), BTreeSet::new()), "seed {seed}");
            }
            for (_, obstacle) in &expected {
                kinds[Obstacle::ALL.iter().position(|it| it == obstacle).unwrap()] += 1;
            }
            // With no search, or searches of a few states, what is said must still be true.
            for (at, max_states) in [0, 5].into_iter().enumerate().filter(|_| seed % 4 == 0) {
                let options = Options::default().max_states(max_states).max_nodes(0);
                let (dead, open) =
                    listed(&dead_behaviour(&model, &controller, Budget::Quick, &options).unwrap());
                for &(item, kind) in &dead {
                    assert!(!occurs(&closed, item), "seed {seed}: {item:?}");
                    assert!(kind == obstacle(item) || kind == Obstacle::Unknown, "seed {seed}");
                }
                let is_listed = |item| open.contains(&item) || dead.iter().any(|it| it.0 == item);
                assert!(expected.iter().all(|it| is_listed(it.0)), "seed {seed}");
                shown_locally[at] += dead.len();
            }
        }
    }
    assert!(kinds.iter().all(|&count| count >= 100), "{kinds:?}");
    assert!(500 < shown_locally[0] && shown_locally[0] < shown_locally[1], "{shown_locally:?}");
}

#[test]
fn a_run_to_an_event_exists_exactly_if_it_can_happen() {
    for seed in 0..200 {
        let model = model(seed);
        let controller = Controller::of_specifications(&model);
        let closed = controller.closed_loop(&model).unwrap();
        let event = EventId::new(seed as usize % model.events().len());
        let expected = occurs(&graph(&closed), Item::Event(event));
        let lengths = engines().map(|options| {
            assert_eq!(can_happen(&model, &controller, event, &options), Ok(expected));
            let run = run_to_event(&model, &controller, event, &options).unwrap()?;
            let (_, last) = replay(&closed, &run);
            assert!(
                run.events.last() == Some(&event)
                    && last.is_enabled()
                    && last.violations.is_empty()
            );
            Some(run.events.len())
        });
        assert!(lengths[0] == lengths[1] && lengths[0].is_some() == expected, "seed {seed}");
    }
}

#[test]
fn runs_alone_settle_a_long_line_under_one_deep_guard() {
    let mut line = ModelBuilder::from(families::transfer_line(400));
    let model = line.clone().build().unwrap();
    // An integer passed down the whole line, which every controllable event reads where it stands.
    let exprs = line.exprs_mut();
    let (zero, one) = (exprs.add(Node::Int(0)).unwrap(), exprs.add(Node::Int(1)).unwrap());
    let (mut class, mut conditions) = (zero, Vec::new());
    for id in model.component_ids() {
        let is_at_rest = exprs.in_state(id, StateId::new(0));
        class = exprs.add(Node::If(is_at_rest, class, zero)).unwrap();
        let needs = exprs.add(Node::Compare(des_core::Comparison::Less, class, one)).unwrap();
        conditions.push(Condition::new(
            "deep",
            Role::Specification,
            model.component(id).alphabet(),
            needs,
        ));
    }
    conditions.into_iter().for_each(|it| line.add_condition(it));
    let model = line.build().unwrap();
    let options = Options::default().max_states(0).max_nodes(0);
    let dead =
        dead_behaviour(&model, &Controller::of_specifications(&model), Budget::Quick, &options);
    assert_eq!(dead.unwrap(), DeadBehaviour::default());
}

#[test]
fn a_dead_branch_of_a_huge_system_is_found_from_its_neighbours() {
    let mut sketch = Sketch::new("huge");
    for at in 0..300 {
        sketch.controllable(&format!("start{at}"));
        sketch.cycle(&format!("M{at}"), Role::Plant, &format!("start{at} done{at}"));
    }
    // The door is open only while M7 is busy, and painting needs it open with M7 idle.
    sketch.controllable("paint");
    sketch.cycle("Painter", Role::Plant, "paint painted");
    sketch.automaton("Door", Role::Specification, "0 start7 1, 1 done7 0, 1 paint 1", "0");
    sketch.automaton("Calm", Role::Specification, "0 start7 1, 1 done7 0, 0 paint 0", "0");
    let model = sketch.build();
    let options = Options::default().max_nodes(0);
    let dead =
        dead_behaviour(&model, &Controller::of_specifications(&model), Budget::Quick, &options)
            .unwrap();
    let names: Vec<_> = dead.events.iter().map(|it| (model.events().name(it.0), it.1)).collect();
    assert_eq!(names, [("paint", Obstacle::Requirements), ("painted", Obstacle::Requirements)]);
    assert_eq!(
        (dead.states.len(), dead.undecided_events.len(), dead.undecided_states.len()),
        (1, 0, 0)
    );
}
