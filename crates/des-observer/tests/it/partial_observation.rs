//! Partial observation against its definitions, on finite languages written out string by string.

use std::collections::BTreeSet;

use des_core::{Automaton, AutomatonBuilder, Component, EventId, EventSet, Role, StateId};
use des_observer::{Limits, PartialObservation, Property, determinize};
use des_testkit::languages::{strings, walk};
use des_testkit::random;
use fastrand::Rng;

type Language = BTreeSet<Vec<EventId>>;
const STATES: usize = 6;

struct Case {
    plant: Automaton,
    spec: Automaton,
    hidden: EventSet,
    uncontrollable: EventSet,
    generated: Language,
    marked: Language,
    legal: Language,
}

fn marked(automaton: &Automaton) -> Language {
    strings(automaton, automaton.initial(), STATES)
        .into_iter()
        .filter(|it| it.1)
        .map(|it| it.0)
        .collect()
}

fn closure(language: &Language) -> Language {
    language.iter().flat_map(|it| (0..=it.len()).map(|end| it[..end].to_vec())).collect()
}

fn then(string: &[EventId], event: EventId) -> Vec<EventId> {
    [string, &[event]].concat()
}

impl Case {
    /// The plant has no cycle, so its languages are finite.
    fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let events: EventSet = (0..4).map(EventId::new).collect();
        let mut plant = AutomatonBuilder::new(events.clone());
        for state in 0..STATES {
            for event in &events.filter(|_| state + 1 < STATES && random.bool()) {
                plant.transition(event, StateId::new(random.usize(state + 1..STATES)));
            }
            plant.end_state(state + 1 == STATES || random.bool());
        }
        let plant = plant.build(Some(StateId::new(0)));
        let mut spec = AutomatonBuilder::new(events.clone());
        for _ in 0..3 {
            for event in &events.filter(|_| random.u8(0..8) > 0) {
                spec.transition(event, StateId::new(random.usize(0..3)));
            }
            spec.end_state(random.u8(0..6) > 0);
        }
        let spec = spec.build(Some(StateId::new(0)));
        let is_legal =
            |it: &Vec<_>| walk(&spec, spec.initial(), it).is_some_and(|end| spec.is_marked(end));
        Self {
            hidden: events.filter(|_| random.u8(0..5) < 2),
            uncontrollable: events.filter(|_| seed.is_multiple_of(2) && random.u8(0..3) == 0),
            generated: strings(&plant, plant.initial(), STATES).into_keys().collect(),
            marked: marked(&plant),
            legal: marked(&plant).into_iter().filter(is_legal).collect(),
            plant,
            spec,
        }
    }

    fn problem(&self) -> PartialObservation<'_> {
        PartialObservation::new(&self.plant, self.hidden.clone(), Limits::new(usize::MAX))
    }

    fn look_alike(&self, a: &[EventId], b: &[EventId]) -> bool {
        let seen = |it: &&EventId| !self.hidden.contains(**it);
        a.iter().filter(seen).eq(b.iter().filter(seen))
    }

    /// Removes from `language`, until none is left, each string that has a prefix at fault or
    /// whose marking is at fault. Both tests get the language so far and its closure.
    fn largest(
        &self,
        mut language: Language,
        bad_prefix: impl Fn(&[EventId], &Language) -> bool,
        bad_marking: impl Fn(&[EventId], &Language) -> bool,
    ) -> Language {
        loop {
            let prefixes = closure(&language);
            let bad: Language =
                prefixes.iter().filter(|it| bad_prefix(it, &prefixes)).cloned().collect();
            let is_good = |it: &&Vec<_>| {
                !bad.iter().any(|bad| it.starts_with(bad)) && !bad_marking(it, &language)
            };
            let rest: Language = language.iter().filter(is_good).cloned().collect();
            if rest == language {
                return rest;
            }
            language = rest;
        }
    }

    fn escapes(&self, string: &[EventId], prefixes: &Language) -> bool {
        let mut next = self.uncontrollable.iter().map(|event| then(string, event));
        next.any(|it| self.generated.contains(&it) && !prefixes.contains(&it))
    }

    fn has_twin_outside(&self, string: &[EventId], among: &Language, language: &Language) -> bool {
        among.iter().any(|it| self.look_alike(string, it) && !language.contains(it))
    }

    fn normal(&self, with_marking: bool) -> Language {
        self.largest(
            self.legal.clone(),
            |it, prefixes| {
                self.escapes(it, prefixes) || self.has_twin_outside(it, &self.generated, prefixes)
            },
            |it, language| with_marking && self.has_twin_outside(it, &self.marked, language),
        )
    }

    fn relatively_observable(&self) -> Language {
        let controllable =
            self.largest(self.legal.clone(), |it, all| self.escapes(it, all), |_, _| false);
        let ambient = closure(&controllable);
        let disagrees = |string: &[EventId], prefixes: &Language| {
            string.split_last().is_some_and(|(&event, before)| {
                let twins = ambient.iter().filter(|it| self.look_alike(before, it));
                twins
                    .map(|it| then(it, event))
                    .any(|it| self.generated.contains(&it) && !prefixes.contains(&it))
            })
        };
        let ambient_marked = &ambient & &self.marked;
        self.largest(
            controllable,
            |it, prefixes| self.escapes(it, prefixes) || disagrees(it, prefixes),
            |it, language| self.has_twin_outside(it, &ambient_marked, language),
        )
    }
}

#[test]
fn supremal_sublanguages_are_those_of_the_definitions() {
    let (mut normal_ones, mut larger_ones) = (0, 0);
    for seed in 0..1500 {
        let case = Case::new(seed);
        let (spec, uncontrollable) = (&case.spec, &case.uncontrollable);
        let normal = marked(&case.problem().supremal_normal(spec, uncontrollable).unwrap());
        assert_eq!(normal, case.normal(true), "seed {seed}");
        let of_prefixes =
            case.problem().prefixes_only().supremal_normal(spec, uncontrollable).unwrap();
        assert_eq!(marked(&of_prefixes), case.normal(false), "seed {seed}");
        let relative = case.problem().supremal_relatively_observable(spec, uncontrollable).unwrap();
        assert_eq!(marked(&relative), case.relatively_observable(), "seed {seed}");
        assert_eq!(
            case.problem().confusion(&relative, Property::Observable),
            Ok(None),
            "seed {seed}"
        );
        assert!(normal.is_subset(&marked(&relative)), "seed {seed}");
        normal_ones += usize::from(!normal.is_empty() && normal != case.legal);
        larger_ones += usize::from(normal != marked(&relative));
    }
    assert!(normal_ones > 50 && larger_ones > 50, "{normal_ones} and {larger_ones}");
}

#[test]
fn a_language_has_a_property_exactly_if_it_is_its_own_supremum() {
    for seed in (1..1500).step_by(2) {
        let case = Case::new(seed);
        for (property, supremum) in [
            (Property::Normal, case.normal(true)),
            (Property::Observable, case.relatively_observable()),
        ] {
            let found = case.problem().confusion(&case.spec, property).unwrap();
            assert_eq!(found.is_none(), supremum == case.legal, "seed {seed}");
            let Some(it) = found else { continue };
            let (among, language) = match it.in_marking {
                true => (&case.marked, case.legal.clone()),
                false => (&case.generated, closure(&case.legal)),
            };
            assert!(
                case.look_alike(&it.inside, &it.outside) && among.contains(&it.outside),
                "seed {seed}"
            );
            assert!(
                language.contains(&it.inside) && !language.contains(&it.outside),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn events_that_get_one_name_merge_their_strings() {
    let rename = |event: EventId| EventId::new(event.index() / 2);
    for seed in 0..300 {
        let automaton = random::automaton(&mut Rng::with_seed(seed), 5, 4);
        let mut expected = std::collections::BTreeMap::new();
        for (string, marked) in strings(&automaton, automaton.initial(), 4) {
            *expected.entry(string.into_iter().map(rename).collect::<Vec<_>>()).or_insert(false) |=
                marked;
        }
        let component = Component::from_automaton("G", Role::Plant, automaton);
        let found = determinize(&component, |it| Some(rename(it)), &Limits::new(100)).unwrap();
        assert_eq!(strings(&found, found.initial(), 4), expected, "seed {seed}");
    }
}
