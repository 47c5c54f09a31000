//! Runs with nondeterministic events, and the views of a large model.

use des_core::{Controller, Model, Role};
use des_testkit::{Sketch, families};
use hsc_explain::{Detail, Error, Move, Ruling, Simulation, find_start, replay_flags};

fn as_written(model: &Model) -> Model {
    Controller::of_specifications(model).closed_loop(model).unwrap()
}

fn begin(closed_loop: &Model) -> Simulation<'_> {
    Simulation::new(closed_loop, find_start(closed_loop, &[]).unwrap().state)
}

fn coin() -> Model {
    let mut sketch = Sketch::new("coin");
    let edges = "hand toss heads, hand toss tails, heads pick hand, tails pick hand";
    sketch.automaton("Coin", Role::Plant, edges, "hand");
    as_written(&sketch.build())
}

#[test]
fn a_move_names_its_outcome_and_the_flags_replay_it() {
    let model = coin();
    let parse = |text| Move::parse(model.events(), text).unwrap();
    let mut simulation = begin(&model);
    let choices = simulation.prospects().choices;
    let choices: Vec<_> = choices.iter().map(|it| (&*it.label, &*it.changes[0])).collect();
    assert_eq!(choices, [("toss#1", "Coin=heads"), ("toss#2", "Coin=tails")]);
    assert!(matches!(simulation.take(parse("toss#3")), Err(Error::NoOutcome { count: 2, .. })));

    for text in ["toss", "pick", "toss#2"] {
        assert!(simulation.take(parse(text)).unwrap());
    }
    assert_eq!(simulation.show_last_step(), "   3  toss#2    Coin=tails\n");
    assert_eq!(replay_flags(&model, simulation.run()), "--events toss,pick,toss#2");
    assert_eq!(Simulation::replay(&model, simulation.run()).state(), simulation.state());
    assert_eq!(simulation.ruling(parse("toss").event()), Ruling::Impossible);
}

#[test]
fn a_random_walk_takes_every_outcome() {
    let model = coin();
    let mut simulation = begin(&model);
    let Ok(()) = simulation
        .walk(40, &mut fastrand::Rng::with_seed(0), |_| Ok::<_, std::convert::Infallible>(()));
    let tails = simulation.run().outcomes.iter().filter(|&&it| it == 1).count();
    assert!((1..20).contains(&tails), "{tails}");
}

#[test]
fn a_step_of_a_large_model_is_shown_briefly() {
    let model = as_written(&families::tunnel(400));
    let mut simulation = begin(&model);
    let before = simulation.state().clone();
    let first = simulation.prospects().enabled[0].clone();
    simulation.take(Move::parse(model.events(), &first).unwrap()).unwrap();
    assert!(simulation.show_news(&before).len() < 500);
    assert!(simulation.show(Detail::Brief).len() < 2000);
    assert!(simulation.show(Detail::Full).len() > 10_000);
}
