//! Every method against the naive monolithic synthesis, on random models.

use des_core::{Model, Role, Solution};
use des_testkit::{naive, random, seeds};
use hsc_driver::{Consistency, Error, Grouping, Method, Options, synthesize, verify};

fn variants() -> Vec<Options> {
    let mut all = Vec::new();
    for method in [Method::Adaptive, Method::Paper] {
        let base = Options::default().method(method);
        all.extend(
            [Grouping::Markov, Grouping::SharedEvent, Grouping::Sequential]
                .map(|it| base.clone().grouping(it)),
        );
        all.extend([1.0, 9.0, 1e9].map(|beta| base.clone().beta(beta)));
        all.extend([base.clone().reduce(false), base.consistency(Consistency::Output)]);
    }
    all.extend([true, false].map(|it| Options::default().method(Method::Monolithic).reduce(it)));
    all.push(Options::default().method(Method::Symbolic));
    all
}

/// Synthesizes and checks the promise. `None` if the options cannot solve the model.
fn solve(model: &Model, options: &Options, seed: u64) -> Option<Solution> {
    solve_or_stop(model, options, seed, false)
}

fn solve_or_stop(model: &Model, options: &Options, seed: u64, may_stop: bool) -> Option<Solution> {
    let solution = match synthesize(model, options) {
        Ok(solution) => solution,
        Err(Error::SeveralInitialStates) if naive::initial_states(model).len() > 1 => return None,
        Err(Error::SeveralInitialStates) if naive::initial_states(model).is_empty() => return None,
        // Only a run that may not use guards can be too large for its limit on states.
        Err(Error::StateLimit { limit, .. }) if may_stop && limit == options.state_limit() => {
            return None;
        }
        Err(error) => panic!("seed {seed}, {options:?}: {error}"),
    };
    if let Err(difference) = naive::check(model, solution.outcome.as_ref().ok()) {
        panic!("seed {seed}, {options:?}: {difference}");
    }
    assert!(solution.maximally_permissive);
    Some(solution)
}

fn coordinators(solution: &Solution) -> usize {
    solution.outcome.as_ref().map_or(0, |it| it.coordinators().len())
}

#[test]
fn every_method_keeps_the_promise_on_unstructured_models() {
    let (mut empty, mut coordinated, mut no_spec, mut sharing, mut only_in_specs) = (0, 0, 0, 0, 0);
    for seed in seeds(1200) {
        let model = random::plain_model(seed);
        let solutions: Vec<_> =
            variants().iter().map(|it| solve(&model, it, seed).unwrap()).collect();
        let having = |role, event| {
            model
                .components()
                .iter()
                .filter(|it| it.role() == role && it.alphabet().contains(event))
                .count()
        };
        let mut uncontrollable =
            model.events().ids().filter(|&it| !model.events().is_controllable(it));
        empty += usize::from(solutions[0].outcome.is_err());
        coordinated += usize::from(coordinators(&solutions[0]) > 0);
        no_spec += usize::from(model.components().iter().all(|it| it.role() == Role::Plant));
        sharing += usize::from(uncontrollable.any(|event| having(Role::Plant, event) > 1));
        only_in_specs += usize::from(
            model
                .events()
                .ids()
                .any(|it| having(Role::Plant, it) == 0 && having(Role::Specification, it) > 0),
        );
    }
    let counts = [empty, coordinated, no_spec, sharing, only_in_specs];
    assert!(counts.iter().all(|&count| count >= 50), "too few cases of some kind: {counts:?}");
}

#[test]
fn every_method_keeps_the_promise_on_competing_machines() {
    let mut coordinated = 0;
    for seed in seeds(300) {
        let model = random::competing_model(seed);
        let solutions: Vec<_> =
            variants().iter().map(|it| solve(&model, it, seed).unwrap()).collect();
        coordinated += usize::from(coordinators(&solutions[0]) > 0);
    }
    assert!(coordinated >= 50, "only {coordinated} models need a coordinator");
}

#[test]
fn every_method_keeps_the_promise_with_guards_and_variables() {
    let mut solved = 0;
    for seed in seeds(500) {
        let model = random::extended_model(seed);
        for options in variants().iter().skip(seed as usize % 3).step_by(3) {
            solve(&model, options, seed);
        }
        solved += usize::from(solve(&model, &Options::default(), seed).unwrap().outcome.is_ok());
    }
    assert!(solved >= 150, "only {solved} models have a supervisor");
}

#[test]
fn every_method_keeps_outcomes_and_goals_or_refuses_them_by_name() {
    let (mut solved, mut refused) = (0, 0);
    for seed in seeds(300) {
        let model = [random::plain_model, random::competing_model][seed as usize % 2](seed);
        for model in [random::with_outcomes(&model, seed), random::with_goals(&model, seed)] {
            for method in [Method::Adaptive, Method::Symbolic, Method::Paper, Method::Monolithic] {
                match synthesize(&model, &Options::default().method(method)) {
                    Ok(solution) => {
                        let checked = naive::check(&model, solution.outcome.as_ref().ok());
                        assert_eq!(checked, Ok(()), "seed {seed}, {method:?}");
                        solved += usize::from(solution.outcome.is_ok());
                    }
                    Err(Error::Nondeterministic { .. } | Error::ReachableGoal(_))
                        if matches!(method, Method::Paper | Method::Monolithic) =>
                    {
                        refused += 1
                    }
                    Err(error) => panic!("seed {seed}, {method:?}: {error}"),
                }
            }
        }
    }
    assert!(solved >= 400 && refused >= 400, "{solved}, {refused}");
}

#[test]
fn tiny_budgets_regroup_and_go_symbolic_but_keep_the_promise() {
    let (mut mixed, mut observed, mut explicit) = (0, 0, 0);
    for seed in seeds(700) {
        let models = [random::plain_model, random::competing_model, random::extended_model];
        for (model, budget) in
            models.map(|make| make(seed)).iter().flat_map(|it| [(it, 3), (it, 8), (it, 20)])
        {
            let options = Options::default().max_states(budget);
            let solution = solve(model, &options, seed).unwrap();
            assert!(solution.peak_states <= budget);
            let clusters = || solution.levels.iter().flat_map(|level| &level.clusters);
            mixed +=
                usize::from(clusters().any(|it| it.symbolic) && clusters().any(|it| !it.symbolic));
            observed += usize::from(solution.outcome.is_ok_and(|it| !it.observers().is_empty()));
            explicit +=
                usize::from(solve_or_stop(model, &options.automata_only(), seed, true).is_some());
        }
    }
    assert!(mixed >= 200 && observed >= 50 && explicit >= 500, "{mixed}, {observed}, {explicit}");
}

#[test]
fn every_coordinator_restricts_something() {
    for seed in seeds(500) {
        for model in [random::plain_model(seed), random::competing_model(seed)] {
            let method = if seed % 2 == 0 { Method::Adaptive } else { Method::Paper };
            let solution = synthesize(&model, &Options::default().method(method)).unwrap();
            for at in 0..coordinators(&solution) {
                let mut without = solution.outcome.clone().unwrap();
                without.remove_coordinator(at);
                assert!(naive::check(&model, Some(&without)).is_err(), "seed {seed}");
            }
        }
    }
}

#[test]
fn bare_observers_stay_safe_and_say_that_they_may_restrict_too_much() {
    let mut restrictive = 0;
    for seed in seeds(400) {
        let model = random::competing_model(seed);
        let solution =
            synthesize(&model, &Options::default().consistency(Consistency::None)).unwrap();
        assert!(!solution.maximally_permissive);
        restrictive += usize::from(naive::check(&model, solution.outcome.as_ref().ok()).is_err());
        if let Ok(controller) = &solution.outcome {
            let verdict = verify(&model, controller, &Options::default()).unwrap();
            assert!(verdict.is_controllable() && verdict.is_nonblocking() && verdict.meets_specs());
        }
    }
    assert!(restrictive > 0);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let pools =
        [1, 4].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let families = [des_testkit::families::agv(1), des_testkit::families::transfer_line(12)];
    for model in (0..60).map(random::competing_model).chain(families) {
        for options in [Options::default(), Options::default().max_states(12)] {
            let [one, four] =
                pools.each_ref().map(|pool| pool.install(|| synthesize(&model, &options)));
            assert_eq!(one, four);
        }
    }
}
