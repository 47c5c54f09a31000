use std::collections::{BTreeMap, BTreeSet};

use des_core::Role::Plant;
use des_core::{Automaton, EventId, EventSet, ProductBuilder};
use des_testkit::languages::{automata, strings, walk};
use des_testkit::{Sketch, random};
use fastrand::Rng;

fn product<'a>(factors: impl IntoIterator<Item = &'a Automaton>) -> Automaton {
    ProductBuilder::new(factors).build().unwrap().into_automaton()
}

fn sketched(parts: &[(&str, &str)]) -> Vec<Automaton> {
    let mut sketch = Sketch::new("test");
    for (at, (edges, marked)) in parts.iter().enumerate() {
        sketch.automaton(&format!("G{at}"), Plant, edges, marked);
    }
    automata(&sketch.build())
}

#[test]
fn a_product_has_the_strings_whose_projections_every_factor_has() {
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let factors: Vec<_> =
            (0..random.usize(0..4)).map(|_| random::automaton(random, 4, 4)).collect();
        let events: BTreeSet<_> = factors.iter().flat_map(|it| it.alphabet()).collect();
        let mut expected = BTreeMap::new();
        let mut pending = vec![Vec::<EventId>::new()];
        while let Some(string) = pending.pop() {
            let marked_in = |it: &Automaton| {
                let own: Vec<_> =
                    string.iter().copied().filter(|&e| it.alphabet().contains(e)).collect();
                walk(it, it.initial(), &own).map(|state| it.is_marked(state))
            };
            let Some(marks) = factors.iter().map(marked_in).collect::<Option<Vec<_>>>() else {
                continue;
            };
            if string.len() < 4 {
                pending.extend(events.iter().map(|&event| [&string[..], &[event]].concat()));
            }
            expected.insert(string, !marks.contains(&false));
        }
        let found = product(&factors);
        assert_eq!(strings(&found, found.initial(), 4), expected, "seed {seed}");
    }
}

#[test]
fn tuples_and_alphabets_may_span_many_words() {
    // A token goes round 150 stations, each of which has its own event.
    let mut sketch = Sketch::new("ring");
    for at in 0..150 {
        let (before, own) = ((at + 149) % 150, at);
        let order = if at == 0 { [own, before] } else { [before, own] };
        sketch.cycle(&format!("G{at}"), Plant, &format!("e{} e{}", order[0], order[1]));
    }
    let factors = automata(&sketch.build());
    let ring = ProductBuilder::new(&factors).build().unwrap();
    assert_eq!((ring.automaton().state_count(), ring.automaton().transition_count()), (150, 150));
    let last = ring.automaton().states().last().unwrap();
    let busy: Vec<_> = (0..150).filter(|&at| ring.factor_state(last, at).index() == 1).collect();
    assert_eq!(busy, [0, 149]);
}

#[test]
fn a_product_stops_at_its_limit() {
    let factors = sketched(&[("0 a 1, 1 a 0", "0"), ("0 b 1, 1 b 0", "0")]);
    assert!(ProductBuilder::new(&factors).max_states(4).build().is_ok());
    assert_eq!(ProductBuilder::new(&factors).max_states(3).build().unwrap_err().limit(), 3);
}

#[test]
fn minimisation_keeps_one_state_for_each_future() {
    for seed in 0..1500 {
        let automaton = product([&random::automaton(&mut Rng::with_seed(seed), 7, 2)]);
        let futures: BTreeSet<_> =
            automaton.states().map(|it| strings(&automaton, Some(it), 7)).collect();
        let image = automaton.minimize();
        assert_eq!(image.automaton().state_count(), futures.len(), "seed {seed}");
        for state in automaton.states() {
            let future = strings(image.automaton(), image.of(state), 7);
            assert_eq!(future, strings(&automaton, Some(state), 7), "seed {seed}");
        }
    }
}

#[test]
fn trimming_keeps_the_strings_that_can_be_completed() {
    for seed in 0..500 {
        let automaton = random::automaton(&mut Rng::with_seed(seed), 4, 3);
        let mut expected = strings(&automaton, automaton.initial(), 4);
        expected.retain(|string, _| {
            strings(&automaton, walk(&automaton, automaton.initial(), string), 4)
                .values()
                .any(|&it| it)
        });
        let trimmed = automaton.trim().into_automaton();
        assert_eq!(strings(&trimmed, trimmed.initial(), 4), expected, "seed {seed}");
    }
}

#[test]
fn a_witness_is_a_shortest_difference() {
    let mut equal = 0;
    for seed in 0..2000 {
        let random = &mut Rng::with_seed(seed);
        let [a, b] = [(); 2].map(|()| random::automaton(random, 3, 2));
        let [of_a, of_b] = [&a, &b].map(|it| strings(it, it.initial(), 7));
        let differing = of_a.keys().chain(of_b.keys()).filter(|it| of_a.get(*it) != of_b.get(*it));
        let witness = a.difference(&b);
        assert_eq!(witness.as_ref().map(|it| it.events.len()), differing.map(Vec::len).min());
        let Some(witness) = witness else {
            equal += 1;
            continue;
        };
        let (winner, loser) = if witness.in_first { (&of_a, &of_b) } else { (&of_b, &of_a) };
        assert!(winner[&witness.events] || !witness.in_marking);
        assert_eq!(loser.get(&witness.events), witness.in_marking.then_some(&false));
    }
    assert!(equal > 100);
}

#[test]
fn ab_differs_from_ac_in_a_string_that_one_side_has() {
    let [ab, ac] = &sketched(&[("0 a 1, 1 b 2", "2"), ("0 a 1, 1 c 2", "2")])[..] else { panic!() };
    let witness = ab.difference(ac).unwrap();
    assert_eq!(witness.events.len(), 2);
    assert_eq!(walk(ab, ab.initial(), &witness.events).is_some(), witness.in_first);
    assert_eq!(walk(ac, ac.initial(), &witness.events).is_some(), !witness.in_first);
}

#[test]
fn one_marked_state_with_no_event_is_neutral() {
    let factors = sketched(&[("", "0"), ("0 a 1, 1 b 0, 1 c 2", "0")]);
    assert_eq!(product(&factors), factors[1]);
}

#[test]
fn factors_of_zero_bits_make_one_state() {
    let loops = product(&sketched(&[("0 a 0", "0"), ("0 b 0", "0")]));
    assert_eq!((loops.state_count(), loops.transition_count()), (1, 2));
}

#[test]
fn a_state_with_no_way_out_is_not_special() {
    let both = product(&sketched(&[("0 a 1", "1"), ("0 b 1, 1 c 0", "0")]));
    assert_eq!((both.state_count(), both.transition_count()), (4, 6));
}

#[test]
fn the_automaton_with_no_state_survives_every_operation() {
    let other = &sketched(&[("0 a 0", "0")])[0];
    let empty = Automaton::empty(EventSet::from_iter([EventId::new(0)]));
    let results = [
        product([&empty, other]),
        empty.trim().into_automaton(),
        empty.minimize().into_automaton(),
        empty.without_idle_events(|_| true),
    ];
    for result in results {
        assert_eq!((result.state_count(), result.difference(&empty)), (0, None));
    }
    assert_eq!(other.difference(&empty).unwrap().events, []);
}

#[test]
fn the_order_of_composition_does_not_matter() {
    let factors = sketched(&[("0 a 1, 1 a 0", "0"), ("0 b 1", "1"), ("0 a 1, 1 a 2", "0 2")]);
    let whole = product(&factors);
    for [a, b, c] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let stepwise = product([&product([&factors[a], &factors[b]]), &factors[c]]);
        assert_eq!(stepwise.difference(&whole), None);
    }
    assert_eq!(whole.state_count(), 6);
}
