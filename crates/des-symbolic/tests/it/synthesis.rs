//! Guards against the naive monolithic supervisor.

use des_core::ComponentId;
use des_symbolic::{Error, Limit, Options, synthesize};
use des_testkit::{families, naive};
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
