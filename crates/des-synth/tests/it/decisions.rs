//! The decisions of a given supervisor against their definitions on strings.

use des_core::{Automaton, EventId, EventSet, ProductBuilder};
use des_synth::Decisions;
use des_testkit::languages::{automata, strings, walk};
use des_testkit::{families, random};
use fastrand::Rng;

fn product<'a>(factors: impl IntoIterator<Item = &'a Automaton>) -> Automaton {
    ProductBuilder::new(factors).build().unwrap().into_automaton()
}

fn decisions(plant: &Automaton, supervisor: &Automaton) -> Decisions {
    Decisions::new(&[plant], supervisor, &ProductBuilder::new([plant, supervisor]).build().unwrap())
}

/// A plant, and a supervisor over some of its events.
fn cases() -> impl Iterator<Item = (u64, Automaton, Automaton)> {
    (0..1000).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let (plant, supervisor) =
            (random::automaton(random, 4, 4), random::automaton(random, 6, 4));
        let missing = supervisor.alphabet().filter(|it| !plant.alphabet().contains(it));
        (seed, plant.with_self_loops(&missing), supervisor)
    })
}

#[test]
fn an_uncontrollable_string_is_a_shortest_one() {
    let mut faulty = 0;
    for (seed, plant, supervisor) in cases() {
        let closed = product([&plant, &supervisor]);
        let is_fault = |string: &Vec<EventId>| {
            string.split_last().is_some_and(|(last, before)| {
                last.index() < 2
                    && walk(&plant, plant.initial(), string).is_some()
                    && walk(&closed, closed.initial(), before).is_some()
                    && walk(&closed, closed.initial(), string).is_none()
            })
        };
        let shortest = strings(&plant, plant.initial(), 4)
            .into_keys()
            .filter(is_fault)
            .map(|it| it.len())
            .min();
        let found = decisions(&plant, &supervisor).uncontrollable_string(|it| it.index() < 2);
        assert!(found.iter().all(is_fault), "seed {seed}");
        assert_eq!(found.map(|it| it.len()).filter(|&it| it <= 4), shortest, "seed {seed}");
        faulty += usize::from(shortest.is_some());
    }
    assert!((100..900).contains(&faulty), "{faulty} of 1000 are uncontrollable");
}

#[test]
fn reduced_and_localized_supervisors_give_the_same_closed_loop() {
    for (seed, plant, supervisor) in cases() {
        let (closed, decisions) = (product([&plant, &supervisor]), decisions(&plant, &supervisor));
        let reduced = decisions.reduce(&EventSet::new()).automaton;
        assert_eq!(product([&plant, &reduced]).difference(&closed), None, "seed {seed}");
        let local = [0, 1]
            .map(|owner| decisions.localize(|it| it.index() % 2 == owner, owner == 0).automaton);
        assert_eq!(
            product([&plant, &local[0], &local[1]]).difference(&closed),
            None,
            "seed {seed}"
        );
        for (owner, local) in local.iter().enumerate() {
            for event in local.alphabet().iter().filter(|it| it.index() % 2 != owner) {
                assert!(
                    local.states().all(|it| local.successor(it, event).is_some()),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn the_transfer_line_localizes_no_larger_than_in_tct() {
    let model = families::transfer_line(1);
    let automata = automata(&model);
    let (plants, specs) = automata.split_at(3);
    let supervisor = des_synth::supc(plants, specs, model.events(), usize::MAX).unwrap();
    let decisions = decisions(&product(plants), &supervisor);
    assert!(decisions.reduce(&EventSet::new()).automaton.state_count() <= 8);
    for (plant, in_tct) in plants.iter().zip([4, 7, 7]) {
        let own = |it| plant.alphabet().contains(it) && model.events().is_controllable(it);
        let states = decisions.localize(own, true).automaton.state_count();
        assert!(states <= in_tct, "{states} states");
    }
}
