//! Models too large for a naive search, against published counts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use des_core::{Controller, Goal, Model, Role};
use des_symbolic::{Analysis, Options, Synthesis};
use des_testkit::{Sketch, families};
use num_bigint::BigUint;

use crate::controller;
use crate::explicit::GOALS;

fn verified_count(model: &Model, options: &Options) -> BigUint {
    let closed = controller(model, options).unwrap().closed_loop(model).unwrap();
    let mut analysis = Analysis::new(&closed, options).unwrap();
    GOALS.into_iter().for_each(|goal| assert_eq!(analysis.occurs(goal), Ok(false), "{goal:?}"));
    analysis.count().unwrap()
}

#[test]
fn families_have_their_reference_counts() {
    let count = |model| verified_count(&model, &Options::default());
    assert_eq!(count(families::transfer_line(10)).to_string(), "21187057992187500");
    assert_eq!(count(families::cluster_tool(7)).to_string(), "4623168");
    assert_eq!(count(families::agv(4)).to_string(), "1472226742687358");
    assert_eq!(count(families::philosophers(30)), BigUint::from(3u8).pow(30) - 2u8);
}

#[test]
fn a_tunnel_is_solved_with_little_work() {
    let options = Options::default().max_work(1_000_000);
    assert_eq!(controller(&families::tunnel(1000), &options).unwrap().guards(), []);
}

#[test]
fn a_mode_switch_does_not_hide_the_shape_of_a_line() {
    let mut line = Sketch::new("line");
    let mut switch = "0 manual 1, 1 automatic 0,".to_owned();
    // The machines are listed out of order.
    for at in (0..100).map(|it| it * 37 % 100) {
        line.controllable(&format!("start{at}"));
        line.cycle(&format!("M{at}"), Role::Plant, &format!("start{at} done{at}"));
        if at > 0 {
            let events = format!("done{} start{at}", at - 1);
            line.cycle(&format!("B{at}"), Role::Specification, &events);
        }
        switch += &format!("0 start{at} 0,");
    }
    line.automaton("MODE", Role::Plant, &switch, "0");
    let count = verified_count(&line.build(), &Options::default().max_work(2_000_000));
    assert_eq!(count, BigUint::from(3u8).pow(99) * 4u8);
}

#[test]
fn thousands_of_machines_need_no_deep_stack_and_report_progress() {
    let mut model = Sketch::new("wide");
    for i in 0..8000 {
        model.cycle(&format!("M{i}"), Role::Plant, &format!("a{i} b{i} c{i}"));
    }
    let (model, work) = (model.build(), Arc::new(AtomicU64::new(0)));
    let reported = Arc::clone(&work);
    let options = Options::default().progress(move |it| reported.store(it.work, Ordering::Relaxed));
    assert_eq!(verified_count(&model, &options), BigUint::from(3u8).pow(8000));
    assert!(work.load(Ordering::Relaxed) > 0);
}

#[test]
fn one_wrong_guard_in_a_ring_is_found() {
    let model = families::philosophers(30);
    let right = controller(&model, &Options::default()).unwrap();
    let mut wrong = Controller::of_specifications(&model);
    *wrong.exprs_mut() = right.exprs().clone();
    right.guards().iter().skip(1).for_each(|&(event, guard)| wrong.add_guard(event, guard));
    let closed = wrong.closed_loop(&model).unwrap();
    let mut analysis = Analysis::new(&closed, &Options::default()).unwrap();
    assert_eq!(analysis.count().unwrap(), BigUint::from(3u8).pow(30) - 1u8);
    assert_eq!(analysis.find(Goal::Deadlock).unwrap().unwrap().events.len(), 30);
}

#[test]
fn shared_resources_cost_no_bits() {
    let options = Options::default().max_work(2_000_000);
    assert_eq!(verified_count(&families::track(11, 4), &options).to_string(), "10801");
    assert_eq!(verified_count(&families::grid(4), &options).to_string(), "177791");
}

#[test]
fn shuffling_a_model_at_most_doubles_the_work() {
    let work = |model| {
        let mut synthesis = Synthesis::new(model, &Options::default().max_work(5_000_000));
        assert!(matches!(synthesis.resume(u64::MAX), Ok(Some(Some(_)))));
        synthesis.work()
    };
    for model in [families::shop(40), families::agv(3), families::tree(31)] {
        let shuffled = work(families::shuffled(&model, 1));
        assert!(shuffled <= 2 * work(model));
    }
}
