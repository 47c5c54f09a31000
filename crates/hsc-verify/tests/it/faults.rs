//! Verdicts and the runs that show them.

use std::time::Duration;

use des_core::{
    Cancel, ComponentBuilder, Controller, Domain, ExprId, Goal, Interpreter, Model, Node,
    Reachable, Role, Solution, StateId,
};
use des_symbolic::Analysis;
use des_testkit::{Sketch, families, naive};
use hsc_verify::{
    Error, Finding, Options, Verdict, find_fault, judge, judge_as_written, verify, why_empty,
};

use crate::support::{
    controllers, engines, graph, invents_events, model, reach, replay, synthesized, valuation,
};

/// Replays a finding, and checks that it ends as it says.
fn assert_shows(closed: &Model, finding: &Finding) {
    let (states, step) = replay(closed, finding.run());
    let (graph, end) = (graph(closed), states.last().unwrap());
    let mut interpreter = Interpreter::new(closed);
    match finding.goal() {
        Goal::Violation => assert!(step.is_enabled() && !step.violations.is_empty()),
        Goal::Uncontrollable => assert!(!step.is_enabled()),
        Goal::Deadlock => assert!(graph[end].is_empty()),
        Goal::Blocking => {
            for state in reach(&graph, end, |_, _| true) {
                assert!(!match finding.reachable() {
                    Some(goal) => naive::holds(closed, closed.reachable()[goal].predicate(), state),
                    None => interpreter.is_marked(&valuation(closed, state)),
                });
            }
        }
        Goal::WronglyMarked => assert!(interpreter.is_marked(&valuation(closed, end))),
        Goal::Restriction => assert!(step.violations.is_empty() || finding.run().events.is_empty()),
    }
}

fn solved(controller: Controller) -> Solution {
    Solution::new("test", Ok(controller))
}

#[test]
fn both_engines_agree_with_the_naive_check_on_right_and_wrong_controllers() {
    let (mut failures, mut losses, mut chosen) = ([0; 4], 0, 0);
    for seed in 0..480 {
        let model = model(seed);
        let empty = Solution::new("test", Err(String::new()));
        for options in engines() {
            let passes = judge(&model, &empty, &options).unwrap().passes();
            assert_eq!(passes, naive::check(&model, None).is_ok(), "seed {seed}");
        }
        for controller in controllers(&model, seed) {
            let [explicit, symbolic] =
                engines().map(|it| verify(&model, &controller, &it).unwrap());
            let summary = |it: &Verdict| {
                let findings = it.findings().iter();
                let lengths = findings.map(|it| (it.goal(), it.reachable(), it.run().events.len()));
                (lengths.collect::<Vec<_>>(), it.states().clone())
            };
            assert_eq!(summary(&explicit), summary(&symbolic), "seed {seed}");
            let is_right = naive::check(&model, Some(&controller)).is_ok();
            let closed = controller.closed_loop(&model).unwrap();
            let invents = invents_events(&model, &closed);
            let properties = [
                explicit.is_controllable(),
                explicit.is_nonblocking(),
                explicit.meets_specs(),
                explicit.is_maximally_permissive(),
            ];
            for options in engines() {
                let it = judge(&model, &solved(controller.clone()), &options).unwrap();
                assert_eq!(it.passes(), is_right, "seed {seed}: {it:?}");
                let judged = [
                    it.is_controllable(),
                    it.is_nonblocking(),
                    it.meets_specs(),
                    it.is_maximally_permissive(),
                ];
                assert_eq!(judged, properties.map(Some), "seed {seed}");
                assert_eq!(it.states(), Some(explicit.states()), "seed {seed}");
            }
            if is_right {
                assert_eq!(*explicit.states(), naive::supervisor(&model).next.len().into());
            }
            (0..4).for_each(|at| failures[at] += usize::from(!properties[at]));
            // Past a violation, runs are those of the closed loop without its requirements.
            let violates = explicit.findings().iter().any(|it| it.goal() == Goal::Violation);
            let findings = explicit.findings().iter().chain(symbolic.findings());
            for finding in
                findings.filter(|it| !invents && (!violates || it.goal() == Goal::Violation))
            {
                assert_shows(&closed, finding);
                losses += usize::from(finding.reachable().is_some());
                chosen += usize::from(!finding.run().outcomes.is_empty());
            }
            if !invents
                && let Some(it) = find_fault(&model, &controller, &Options::default()).unwrap()
            {
                assert_shows(&closed, &it);
            }
        }
    }
    assert!(failures.iter().all(|&count| count >= 100), "{failures:?}");
    assert!(losses >= 50 && chosen >= 20, "{losses} {chosen}");
}

#[test]
fn the_argument_backwards_accepts_only_right_controllers() {
    let mut shown = 0;
    for seed in 0..480 {
        let (model, options) = (model(seed), des_symbolic::Options::default());
        let count = Analysis::new(&model, &options).unwrap().count_supervised();
        assert_eq!(count, Ok(naive::supervisor(&model).next.len().into()), "seed {seed}");
        for controller in controllers(&model, seed) {
            let closed = controller.closed_loop(&model).unwrap();
            let is_shown = Analysis::new(&closed, &options).unwrap().is_shown_optimal().unwrap();
            if is_shown && !invents_events(&model, &closed) {
                assert_eq!(naive::check(&model, Some(&controller)), Ok(()), "seed {seed}");
                shown += 1;
            }
        }
    }
    assert!(shown >= 150, "{shown}");
}

#[test]
fn every_model_with_no_supervisor_is_explained() {
    let mut explained = 0;
    for seed in 0..500 {
        let model = model(seed);
        if naive::check(&model, None).is_ok() && !naive::initial_states(&model).is_empty() {
            let closed = Controller::of_specifications(&model).closed_loop(&model).unwrap();
            for options in engines() {
                assert_shows(&closed, &why_empty(&model, &options).unwrap().unwrap());
            }
            explained += 1;
        }
    }
    assert!(explained >= 100);
}

#[test]
fn a_supervisor_that_drops_a_start_is_too_strict() {
    let mut sketch = Sketch::new("starts");
    sketch.cycle("G", Role::Plant, "u");
    let x = sketch.builder().exprs_mut().declare("x", Domain::Bool, None).unwrap();
    let model = sketch.build();
    let (mut controller, mut supervisor) =
        (Controller::new(&model), ComponentBuilder::new("S", Role::Supervisor));
    let only = supervisor.state("0");
    supervisor.set_initial(only, controller.exprs_mut().add(Node::Variable(x)).unwrap());
    supervisor.set_marked(only, true);
    controller.add_supervisor(supervisor.build());
    for options in engines() {
        let verdict = verify(&model, &controller, &options).unwrap();
        assert!(!verdict.is_maximally_permissive());
        assert_eq!(verdict.findings()[0].run().start.value(x), 0);
    }
}

#[test]
fn a_solved_result_must_have_a_start() {
    let mut sketch = Sketch::new("never marked");
    sketch.automaton("G", Role::Plant, "0 u 0", "");
    let model = sketch.build();
    let mut refusing = Controller::new(&model);
    refusing.restrict_initial(ExprId::FALSE);
    for options in engines() {
        assert!(verify(&model, &refusing, &options).unwrap().passes());
        let judgement = judge(&model, &solved(refusing.clone()), &options).unwrap();
        assert_eq!(
            judgement.faults().iter().map(|it| it.property()).collect::<Vec<_>>(),
            ["status"]
        );
    }
}

#[test]
fn a_lost_goal_is_named_with_a_shortest_run() {
    let mut sketch = Sketch::new("one way");
    sketch.controllable("a b c");
    let plant = sketch.automaton("G", Role::Plant, "0 a 1, 1 b 0, 1 c 2", "0 2");
    let start = sketch.builder().exprs_mut().in_state(plant, StateId::new(0));
    sketch.builder().add_reachable(Reachable::new("home", start));
    let model = sketch.build();
    for options in engines() {
        let judgement = judge_as_written(&model, &options).unwrap();
        let [fault] = judgement.faults() else { panic!("{judgement:?}") };
        assert_eq!((fault.requirement(), fault.run().unwrap().events.len()), (Some("home"), 2));
        assert_eq!(
            (judgement.meets_specs(), judgement.is_nonblocking()),
            (Some(false), Some(true))
        );
    }
}

#[test]
fn a_closed_loop_passes_as_it_is_written() {
    let mut unjudged = 0;
    // The other seeds may have nondeterministic specifications, which cannot serve as supervisors.
    for seed in (0..480).filter(|seed| seed / 3 % 2 == 0) {
        let model = model(seed);
        let Some(controller) = synthesized(&model) else { continue };
        let closed = controller.closed_loop(&model).unwrap();
        for options in engines() {
            let judgement = judge_as_written(&closed.deployed(), &options).unwrap();
            assert!(judgement.passes(), "seed {seed}: {judgement:?}");
            unjudged += usize::from(judgement.is_maximally_permissive().is_none());
            let judgement = judge_as_written(&closed, &options).unwrap();
            assert!(judgement.passes(), "seed {seed}: {judgement:?}");
            assert_eq!(judgement.states(), Some(&naive::supervisor(&model).next.len().into()));
        }
    }
    assert!(unjudged >= 50);
}

#[test]
fn a_closed_loop_that_is_too_large_is_an_error_and_not_a_guess() {
    let model = families::agv(1);
    for options in
        [Options::default().max_states(100).max_nodes(100), Options::default().max_memory(20_000)]
    {
        assert_eq!(judge_as_written(&model, &options), Err(Error::TooLarge));
    }
}

#[test]
fn a_search_that_cannot_finish_can_be_cancelled() {
    let model = families::grid(8);
    for options in engines() {
        let cancel = Cancel::new();
        let options = options.cancel(cancel.clone());
        std::thread::scope(|scope| {
            let running = scope.spawn(|| judge_as_written(&model, &options));
            std::thread::sleep(Duration::from_millis(50));
            cancel.cancel();
            assert_eq!(running.join().unwrap(), Err(Error::Cancelled));
        });
    }
}
