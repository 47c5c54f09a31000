//! Synthesis and reduction against the naive algorithm and the definition.

mod decisions;

use std::collections::BTreeSet;

use des_core::Role::Plant;
use des_core::{Automaton, EventSet, Model, ProductBuilder};
use des_synth::{ControlData, Marking, supc};
use des_testkit::languages::automata;
use des_testkit::{Sketch, families, naive, random};
use fastrand::Rng;

fn monolithic(model: &Model) -> Automaton {
    let plant_count = model.components().iter().take_while(|it| it.role() == Plant).count();
    let automata = automata(model);
    let (plants, specs) = automata.split_at(plant_count);
    supc(plants, specs, model.events(), usize::MAX).unwrap()
}

#[test]
fn supc_is_the_naive_supervisor_state_for_state() {
    let mut solved = 0;
    for seed in 0..3000 {
        let model = random::plain_model(seed);
        let (found, expected) = (monolithic(&model), naive::supervisor(&model));
        assert_eq!(found.state_count(), expected.next.len(), "seed {seed}");
        let mut pending: Vec<_> = found.initial().into_iter().zip(&expected.initial).collect();
        let mut seen = BTreeSet::new();
        solved += pending.len();
        while let Some((state, twin)) = pending.pop() {
            if seen.insert((state, twin)) {
                let row = found.transitions(state);
                assert!(
                    row.iter().map(|it| &it.event).eq(expected.next[twin].keys()),
                    "seed {seed}"
                );
                assert_eq!(found.is_marked(state), expected.marked.contains(twin), "seed {seed}");
                pending.extend(row.iter().map(|it| it.target).zip(expected.next[twin].values()));
            }
        }
    }
    assert!((500..2500).contains(&solved), "{solved} of 3000 have a supervisor");
}

#[test]
fn the_agv_system_has_its_textbook_sizes() {
    let model = families::agv(1);
    let plant = ProductBuilder::new(&automata(&model)[..5]).build().unwrap().into_automaton();
    assert_eq!((plant.state_count(), plant.transition_count()), (3072, 15_360));
    let supervisor = monolithic(&model);
    assert_eq!((supervisor.state_count(), supervisor.transition_count()), (4406, 11_338));
}

#[test]
fn an_event_that_must_lead_to_blocking_is_disabled() {
    let mut sketch = Sketch::new("trap");
    sketch.controllable("c");
    sketch.automaton("G", Plant, "0 c 1, 1 u 2", "0 1");
    let supervisor = monolithic(&sketch.build());
    assert_eq!((supervisor.state_count(), supervisor.transition_count()), (1, 0));
}

#[test]
fn a_reduced_supervisor_makes_every_decision() {
    let (mut before, mut after, reducer) = (0, 0, des_synth::Reducer::default());
    for seed in 0..3000 {
        let random = &mut Rng::with_seed(seed);
        let behaviour = ProductBuilder::new([&random::automaton(random, 14, 5)])
            .build()
            .unwrap()
            .into_automaton();
        let mut disabled = Vec::new();
        for state in behaviour.states() {
            let missing =
                behaviour.alphabet().iter().filter(|&it| behaviour.successor(state, it).is_none());
            disabled.extend(missing.filter(|_| random.u8(0..6) == 0).map(|event| (state, event)));
        }
        let choices =
            [Marking::Free, Marking::Free, Marking::Free, Marking::Marked, Marking::Unmarked];
        let markings: Vec<_> =
            behaviour.states().map(|_| choices[random.usize(0..4 + seed as usize % 2)]).collect();
        let mut data = ControlData::new(behaviour.clone(), disabled.clone());
        behaviour.states().for_each(|state| data.set_marking(state, markings[state.index()]));
        let kept: EventSet = behaviour.alphabet().filter(|_| random.u8(0..5) == 0);
        let cancel = &des_core::Cancel::new();
        let remembered = reducer.reduce(&data, &kept, cancel);
        let afresh = des_synth::Reducer::default().reduce(&data, &kept, cancel);
        assert_eq!(
            (&remembered.automaton, &remembered.disabled),
            (&afresh.automaton, &afresh.disabled)
        );
        let reduced = if seed % 4 < 2 { data.reduce(&kept) } else { remembered };
        let small = &reduced.automaton;
        assert!(kept.iter().all(|event| small.alphabet().contains(event)));
        assert!(small.state_count() <= behaviour.state_count());
        (before, after) = (before + behaviour.state_count(), after + small.state_count());

        let mut pending: Vec<_> = behaviour.initial().zip(small.initial()).into_iter().collect();
        let mut seen = BTreeSet::new();
        while let Some((state, own)) = pending.pop() {
            if !seen.insert((state, own)) {
                continue;
            }
            let follow = |it| {
                if small.alphabet().contains(it) { small.successor(own, it) } else { Some(own) }
            };
            pending.extend(
                behaviour
                    .transitions(state)
                    .iter()
                    .map(|it| (it.target, follow(it.event).unwrap())),
            );
            for &(_, event) in disabled.iter().filter(|it| it.0 == state) {
                assert!(
                    follow(event).is_none() && reduced.disabled.contains(&(own, event)),
                    "seed {seed}"
                );
            }
            let marking = markings[state.index()];
            assert!(
                marking == Marking::Free || small.is_marked(own) == (marking == Marking::Marked)
            );
        }
    }
    assert!(after * 4 < before * 3, "{before} states became {after}");
}
