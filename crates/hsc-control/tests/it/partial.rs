//! Synthesis under partial observation against a naive search on whole states.

use std::collections::{BTreeMap, BTreeSet};

use des_core::{Controller, EventId, Model, ModelBuilder, ProductBuilder, Role, Solution, StateId};
use des_testkit::naive::{self, State};
use des_testkit::{Sketch, families, languages};
use fastrand::Rng;
use hsc_control::{localize, synthesize_blind};
use hsc_driver::{Method, Options};

type Estimate = BTreeSet<State>;
type Moves = BTreeMap<EventId, Option<Estimate>>;

fn hiding(model: &Model, mut hides: impl FnMut(&str) -> bool) -> Model {
    let mut builder = ModelBuilder::from(model.clone());
    for event in model.events().ids() {
        builder.events_mut().set_observable(event, !hides(model.events().name(event)));
    }
    builder.build().unwrap()
}

fn solve(model: &Model) -> Solution {
    synthesize_blind(model, &Options::default()).unwrap()
}

/// `states`, and all that hidden events lead to. `None` if one of those breaks a requirement.
fn closed(model: &Model, mut states: Estimate) -> Option<Estimate> {
    let mut pending: Vec<_> = states.iter().cloned().collect();
    while let Some(state) = pending.pop() {
        let hidden = model.events().ids().filter(|&it| !model.events().is_observable(it));
        for step in
            hidden.flat_map(|event| naive::outcomes(model, &state, event)).filter(|it| !it.disabled)
        {
            if step.violates {
                return None;
            } else if states.insert(step.next.clone()) {
                pending.push(step.next);
            }
        }
    }
    Some(states)
}

/// Where each possible observable event leads from `estimate`: nowhere if it may break a requirement.
fn successors(model: &Model, estimate: &Estimate) -> Moves {
    let successor = |event| {
        let steps: Vec<_> = estimate
            .iter()
            .flat_map(|it| naive::outcomes(model, it, event))
            .filter(|it| !it.disabled)
            .collect();
        let is_safe = steps.iter().all(|it| !it.violates);
        (!steps.is_empty()).then(|| {
            (
                event,
                is_safe
                    .then(|| closed(model, steps.into_iter().map(|it| it.next).collect()))
                    .flatten(),
            )
        })
    };
    model
        .events()
        .ids()
        .filter(|&it| model.events().is_observable(it))
        .filter_map(successor)
        .collect()
}

fn is_marked(model: &Model, state: &State, counts: impl Fn(Role) -> bool) -> bool {
    let components = model.components().iter().zip(state).filter(|it| counts(it.0.role()));
    let markings = components.map(|(it, &at)| it.marking(StateId::new(at as usize)));
    markings
        .chain(model.marked_predicates().iter().copied())
        .all(|it| naive::holds(model, it, state))
}

/// The supremal controllable and normal supervisor: its first estimate, and its moves.
fn normal_supervisor(model: &Model) -> Option<(Estimate, BTreeMap<Estimate, Moves>)> {
    let starts: Estimate = naive::initial_states(model).into_iter().collect();
    let start = closed(model, starts.clone())
        .filter(|_| !starts.is_empty() && naive::supervisor(model).initial == starts)?;
    let (mut good, mut pending) = (BTreeMap::new(), vec![start.clone()]);
    while let Some(estimate) = pending.pop() {
        good.entry(estimate).or_insert_with_key(|estimate| {
            let row = successors(model, estimate);
            pending.extend(row.values().flatten().cloned());
            row
        });
    }
    loop {
        let pairs: Vec<_> =
            good.keys().flat_map(|all| all.iter().map(move |it| (it, all))).collect();
        let numbers: BTreeMap<_, _> = pairs.iter().copied().zip(0usize..).collect();
        let next_of = |&(state, all): &(&State, &Estimate)| -> Vec<usize> {
            let steps = model.events().ids().flat_map(|event| {
                naive::outcomes(model, state, event).into_iter().map(move |it| (event, it.next))
            });
            steps
                .filter_map(|(event, next)| {
                    numbers
                        .get(&(&next, good[all].get(&event).map_or(Some(all), Option::as_ref)?))
                        .copied()
                })
                .collect()
        };
        let next: Vec<_> = pairs.iter().map(next_of).collect();
        let rests = |it: &State| is_marked(model, it, |role| role == Role::Plant);
        let marks = |&(state, all): &(&State, &Estimate)| {
            rests(state) && all.iter().all(|it| !rests(it) || is_marked(model, it, |_| true))
        };
        let mut goals: Vec<Vec<bool>> = vec![pairs.iter().map(marks).collect()];
        goals.extend(model.reachable().iter().map(|goal| {
            pairs.iter().map(|it| naive::holds(model, goal.predicate(), it.0)).collect()
        }));
        for reaches in &mut goals {
            while (0..pairs.len())
                .rev()
                .filter(|&at| {
                    !reaches[at] && {
                        reaches[at] = next[at].iter().any(|&to| reaches[to]);
                        reaches[at]
                    }
                })
                .count()
                > 0
            {}
        }
        let mut bad: BTreeSet<_> = (0..pairs.len())
            .filter(|&at| goals.iter().any(|it| !it[at]))
            .map(|at| pairs[at].1.clone())
            .collect();
        let escapes = |(&event, next): (&EventId, &Option<Estimate>)| {
            !model.events().is_controllable(event)
                && !next.as_ref().is_some_and(|it| good.contains_key(it))
        };
        bad.extend(good.iter().filter(|it| it.1.iter().any(escapes)).map(|it| it.0.clone()));
        if bad.is_empty() {
            return good.contains_key(&start).then_some((start, good));
        }
        good.retain(|estimate, _| !bad.contains(estimate));
    }
}

/// Checks that the controller decides alike on states that only hidden events tell apart.
fn check_blind(model: &Model, closed_loop: &Model) {
    let own =
        |state: &State| state[model.components().len()..closed_loop.components().len()].to_vec();
    let start = naive::initial_states(closed_loop)
        .into_iter()
        .filter(|it| naive::holds(closed_loop, closed_loop.controller_initial(), it));
    let mut pending: Vec<_> = start.collect();
    let mut seen = BTreeSet::new();
    while let Some(state) = pending.pop() {
        if !seen.insert(state.clone()) {
            continue;
        }
        let verdict =
            |state: &State, event| naive::step(closed_loop, state, event).map(|it| it.disabled);
        for event in model.events().ids() {
            for step in
                naive::outcomes(closed_loop, &state, event).into_iter().filter(|it| !it.disabled)
            {
                if !model.events().is_observable(event) {
                    assert_eq!(own(&state), own(&step.next));
                    let mut verdicts = model
                        .events()
                        .ids()
                        .filter_map(|it| verdict(&state, it).zip(verdict(&step.next, it)));
                    assert!(verdicts.all(|(before, after)| before == after));
                }
                pending.push(step.next);
            }
        }
    }
}

/// Checks that the closed loop has every observation of the supremal normal supervisor.
fn check_permissive(model: &Model, controller: Option<&Controller>) -> bool {
    let Some((start, normal)) = normal_supervisor(model) else { return false };
    let closed_loop = controller.expect("a normal supervisor exists").closed_loop(model).unwrap();
    let own_start = closed(&closed_loop, naive::initial_states(&closed_loop).into_iter().collect());
    let (mut pending, mut seen) = (vec![(start, own_start.unwrap())], BTreeSet::new());
    while let Some(pair) = pending.pop() {
        if seen.insert(pair.clone()) {
            let plant = |it: &State| {
                [&it[..model.components().len()], &it[closed_loop.components().len()..]].concat()
            };
            assert_eq!(pair.0, pair.1.iter().map(plant).collect());
            let own = successors(&closed_loop, &pair.1);
            for (event, next) in &normal[&pair.0] {
                if let Some(next) = next.clone().filter(|it| normal.contains_key(it)) {
                    pending.push((next, own[event].clone().unwrap()));
                }
            }
        }
    }
    true
}

#[test]
fn a_blind_controller_is_correct_and_holds_the_normal_behaviour() {
    let (mut normal, mut restricted) = (0, 0);
    for (seed, model) in crate::models(900) {
        println!("seed {seed}");
        let random = &mut Rng::with_seed(seed);
        let likelihood = |name: &str| {
            if model.events().is_controllable(model.events().find(name).unwrap()) { 1 } else { 8 }
        };
        let model = hiding(&model, |name| random.u8(0..20) < likelihood(name));
        let mut solution = solve(&model);
        if seed % 5 == 0 {
            localize(&model, &mut solution).unwrap();
        }
        normal += usize::from(check_permissive(&model, solution.outcome.as_ref().ok()));
        let is_optimum = naive::check(&model, solution.outcome.as_ref().ok()).is_ok();
        assert_eq!(solution.maximally_permissive, is_optimum);
        let Ok(controller) = &solution.outcome else { continue };
        let judgement = hsc_verify::judge(&model, &solution, &Default::default()).unwrap();
        assert!(judgement.passes() && judgement.reads_unobservable().is_empty(), "{judgement:?}");
        check_blind(&model, &controller.closed_loop(&model).unwrap());
        restricted += usize::from(!is_optimum);
    }
    assert!(normal > 200 && restricted > 20, "{normal} normal, {restricted} restricted");
}

#[test]
fn one_cell_of_the_transfer_line_has_its_textbook_size() {
    let model = hiding(&families::transfer_line(1), |name| name.starts_with("reject"));
    let solution = solve(&model);
    let closed_loop = solution.outcome.unwrap().closed_loop(&model).unwrap().deployed();
    let product = ProductBuilder::new(&languages::automata(&closed_loop)).build().unwrap();
    let minimal = product.automaton().minimize().into_automaton();
    assert_eq!((minimal.state_count(), minimal.transition_count()), (30, 67));
    assert!(!solution.maximally_permissive);
}

#[test]
fn a_long_transfer_line_is_solved_locally() {
    let model = hiding(&families::transfer_line(100), |name| name.starts_with("reject"));
    let solution = solve(&model);
    assert!(solution.outcome.is_ok() && !solution.maximally_permissive);
}

#[test]
fn a_hidden_event_is_disabled_where_no_normal_supervisor_exists() {
    let mut sketch = Sketch::new("feeder");
    sketch.controllable("start take");
    sketch.cycle("Feeder", Role::Plant, "start done");
    sketch.cycle("Robot", Role::Plant, "take");
    sketch.buffer("Slot", 1, "done", "take");
    let model = hiding(&sketch.build(), |name| name == "start");
    assert!(normal_supervisor(&model).is_none());
    // The monolithic supervisor follows every event, so it cannot be taken as it is.
    let solution =
        synthesize_blind(&model, &Options::default().method(Method::Monolithic)).unwrap();
    assert!(solution.maximally_permissive);
    check_blind(&model, &solution.outcome.unwrap().closed_loop(&model).unwrap());
}
