//! Guards against the naive monolithic supervisor.

use des_core::{Cancel, ComponentId};
use des_symbolic::{Error, Limit, Options, Synthesis, synthesize};
use des_testkit::{families, naive, random};
use fastrand::Rng;

use crate::{controller, random_models};

#[test]
fn guards_give_the_monolithic_supervisor() {
    for (name, model) in random_models(400) {
        let controller = controller(&model, &Options::default());
        assert_eq!(naive::check(&model, controller.as_ref()), Ok(()), "{name}");
    }
}

#[test]
fn every_outcome_is_safe_and_every_goal_stays_reachable() {
    let mut changed = [0; 2];
    for ((name, model), seed) in random_models(200).zip(0..) {
        let with_outcomes = random::with_outcomes(&model, seed);
        let with_both = random::with_goals(&with_outcomes, seed);
        for model in [&with_outcomes, &with_both] {
            let controller = controller(model, &Options::default());
            assert_eq!(naive::check(model, controller.as_ref()), Ok(()), "{name}");
        }
        let kept = [&model, &with_outcomes, &with_both].map(|it| naive::supervisor(it).outcomes);
        for (at, count) in changed.iter_mut().enumerate() {
            *count += usize::from(kept[at] != kept[at + 1] && !kept[at + 1].is_empty());
        }
    }
    assert!(changed.iter().all(|&count| count >= 5), "{changed:?}");
}

#[test]
fn slices_of_work_add_up_to_little_more_than_one_run() {
    let model = families::cluster_tool(7);
    let mut whole = Synthesis::new(model.clone(), &Options::default());
    assert!(matches!(whole.resume(u64::MAX), Ok(Some(Some(_)))));
    let (mut sliced, mut slice) = (Synthesis::new(model, &Options::default()), 100);
    loop {
        let before = sliced.work();
        if sliced.resume(slice).unwrap().is_some() {
            break;
        }
        assert!(sliced.work() - before <= slice + 256);
        slice += slice / 2;
    }
    assert!(slice > 1_000, "{slice}");
    assert!(sliced.work() < whole.work() + whole.work() / 4, "{sliced:?} {whole:?}");
}

#[test]
fn an_interrupted_search_finds_the_same_supervisor() {
    let large = [families::cluster_tool(3), families::philosophers(5)];
    for model in random_models(40).map(|it| it.1).chain(large) {
        let (mut synthesis, mut slice) = (Synthesis::new(model.clone(), &Options::default()), 0);
        let guards = loop {
            match synthesis.resume(slice).unwrap() {
                Some(guards) => break guards,
                None => slice += 16,
            }
        };
        let controller = guards.map(|guards| crate::with_guards(&model, &guards));
        assert_eq!(naive::check(&model, controller.as_ref()), Ok(()));
    }
}

#[test]
fn cancelling_stops_the_work_at_once() {
    let cancel = Cancel::new();
    let options = Options::default().cancel(cancel.clone()).progress(move |_| cancel.cancel());
    let mut synthesis = Synthesis::new(families::cluster_tool(200), &options);
    assert_eq!(synthesis.resume(u64::MAX), Err(Error::Cancelled));
    assert!(synthesis.work() <= (1 << 20) + 128);
}

#[test]
fn any_hint_gives_the_same_supervisor() {
    let random = &mut Rng::with_seed(2);
    for (name, model) in random_models(40) {
        let hint =
            (0..random.usize(0..12)).map(|_| ComponentId::new(random.usize(0..12))).collect();
        let controller = controller(&model, &Options::default().order(hint));
        assert_eq!(naive::check(&model, controller.as_ref()), Ok(()), "{name}");
    }
}

#[test]
fn long_guards_give_the_monolithic_supervisor() {
    for model in [families::philosophers(7), families::cluster_tool(4), families::agv(1)] {
        let controller = controller(&model, &Options::default());
        assert_eq!(naive::check(&model, controller.as_ref()), Ok(()), "{}", model.name());
    }
}

#[test]
fn limits_are_errors() {
    let model = families::agv(2);
    let limited = |options| synthesize(&model, &options).err();
    assert_eq!(limited(Options::default().max_nodes(100)), Some(Error::Limit(Limit::Nodes(100))));
    assert_eq!(limited(Options::default().max_work(1000)), Some(Error::Limit(Limit::Work(1000))));
    assert_eq!(limited(Options::default().max_memory(999)), Some(Error::Limit(Limit::Memory(999))));
}

#[test]
fn collecting_garbage_changes_no_answer() {
    let model = families::cluster_tool(3);
    let mut solved = 0;
    for max_nodes in (600..6000).step_by(300) {
        let options = Options::default().max_nodes(max_nodes);
        if synthesize(&model, &options).is_ok() {
            assert_eq!(naive::check(&model, controller(&model, &options).as_ref()), Ok(()));
            solved += 1;
        }
    }
    assert!(solved >= 5);
}

#[test]
fn results_repeat() {
    let model = families::cluster_tool(5);
    assert_eq!(synthesize(&model, &Options::default()), synthesize(&model, &Options::default()));
}
