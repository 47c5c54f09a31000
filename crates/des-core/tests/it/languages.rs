//! The operations on languages against the same operations on lists of strings.

use std::collections::BTreeMap;

use des_core::{Automaton, EventId, EventSet, Events, ProductBuilder};
use des_testkit::{languages, random};
use fastrand::Rng;

const LENGTH: usize = 5;
type Strings = BTreeMap<Vec<EventId>, bool>;

fn strings(automaton: &Automaton) -> Strings {
    languages::strings(automaton, automaton.initial(), LENGTH)
}

fn all_strings(alphabet: &EventSet) -> Vec<Vec<EventId>> {
    let mut all = vec![Vec::new()];
    let mut next = 0;
    while let Some(string) = all.get(next).filter(|it| it.len() < LENGTH).cloned() {
        all.extend(alphabet.iter().map(|event| [&string[..], &[event]].concat()));
        next += 1;
    }
    all
}

fn pairs() -> impl Iterator<Item = (u64, Automaton, Automaton)> {
    (0..400).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        (seed, random::automaton(random, 4, 3), random::automaton(random, 4, 3))
    })
}

#[test]
fn the_meet_is_the_intersection() {
    for (seed, a, b) in pairs() {
        let factors = [a.with_blocked(b.alphabet()), b.with_blocked(a.alphabet())];
        let meet = ProductBuilder::new(&factors).build().unwrap().into_automaton();
        let of_b = strings(&b);
        let both = |(string, marked): (_, bool)| {
            let also = *of_b.get(&string)?;
            Some((string, marked && also))
        };
        let expected: Strings = strings(&a).into_iter().filter_map(both).collect();
        assert_eq!(strings(&meet), expected, "seed {seed}");
    }
}

#[test]
fn the_complement_marks_all_other_strings() {
    for (seed, a, _) in pairs() {
        let own = strings(&a);
        let all = all_strings(a.alphabet()).into_iter();
        let expected: Strings = all.map(|it| (it.clone(), own.get(&it) != Some(&true))).collect();
        assert_eq!(strings(&a.complement()), expected, "seed {seed}");
    }
}

#[test]
fn self_loops_of_new_events_are_the_inverse_projection() {
    let new = EventId::new(7);
    for (seed, a, _) in pairs() {
        let (own, lifted) = (strings(&a), a.with_self_loops(&[new].into_iter().collect()));
        let erased = |string: Vec<_>| {
            let rest: Vec<_> = string.iter().copied().filter(|&it| it != new).collect();
            Some((string, *own.get(&rest)?))
        };
        let expected: Strings =
            all_strings(lifted.alphabet()).into_iter().filter_map(erased).collect();
        assert_eq!(strings(&lifted), expected, "seed {seed}");
    }
}

#[test]
fn relabelling_renames_every_string() {
    for (seed, a, _) in pairs() {
        // One keeps the order of the events, and the other turns it round.
        let rename = |event: EventId| {
            EventId::new(if seed % 2 == 0 { 2 * event.index() + 1 } else { 9 - event.index() })
        };
        let renamed =
            |(string, marked): (Vec<_>, _)| (string.into_iter().map(rename).collect(), marked);
        let expected: Strings = strings(&a).into_iter().map(renamed).collect();
        assert_eq!(strings(&a.relabelled(rename).unwrap()), expected, "seed {seed}");
        let has_a_choice = a.states().any(|state| {
            a.transitions(state).iter().any(|it| it.target != a.transitions(state)[0].target)
        });
        assert_eq!(a.relabelled(|_| EventId::new(0)).is_none(), has_a_choice, "seed {seed}");
    }
}

#[test]
fn choices_are_noticed_however_they_arise() {
    let mut counts = [0; 2];
    for (seed, a, b) in pairs() {
        let classes: Vec<_> = (0..a.state_count() as u32).map(|state| state % 2).collect();
        let merged = a.merged(&classes, a.alphabet(), &Events::new());
        let product = ProductBuilder::new([&merged, &b]).build().unwrap().into_automaton();
        for automaton in [merged.trim().into_automaton(), merged, product] {
            let expected = automaton.states().any(|state| {
                let events: EventSet =
                    automaton.transitions(state).iter().map(|it| it.event).collect();
                events.len() < automaton.transitions(state).len()
            });
            assert_eq!(automaton.has_choices(), expected, "seed {seed}");
            counts[usize::from(expected)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

/// Whether `found` is a shortest string of `automaton` that is `faulty`, as far as strings are listed.
fn is_shortest(
    found: Option<Vec<EventId>>,
    automaton: &Automaton,
    faulty: impl Fn(&[EventId], bool) -> bool,
) -> bool {
    let own = strings(automaton);
    let shortest = own.iter().filter(|it| faulty(it.0, *it.1)).map(|it| it.0.len()).min();
    let found = found.filter(|it| it.len() <= LENGTH);
    found.as_ref().map(Vec::len) == shortest && found.is_none_or(|it| faulty(&it, own[&it]))
}

#[test]
fn witnesses_are_shortest() {
    for (seed, a, b) in pairs() {
        let of_b = strings(&b);
        let generated = |string: &[_], _| !of_b.contains_key(string);
        assert!(is_shortest(a.generated_beyond(&b), &a, generated), "seed {seed}");
        let marked = |string: &[_], marked| marked && of_b.get(string) != Some(&true);
        assert!(is_shortest(a.marked_beyond(&b), &a, marked), "seed {seed}");
        let blocks = |string: &[_], _| {
            let end = languages::walk(&a, a.initial(), string);
            assert_eq!(a.state_after(string), end);
            !languages::strings(&a, end, 3).values().any(|&marked| marked)
        };
        assert!(is_shortest(a.blocking_string(), &a, blocks), "seed {seed}");
    }
}
