//! The checks of `des-observer` against their definitions.

mod partial_observation;

use std::collections::BTreeSet;

use des_core::Role::Plant;
use des_core::{Automaton, AutomatonBuilder, EventId, EventSet, Events, StateId};
use des_observer::{Consistency, abstraction, is_consistent, is_observer, project};
use des_testkit::languages::automata;
use des_testkit::{Sketch, random};
use fastrand::Rng;

type Subset = BTreeSet<StateId>;

struct Case {
    automaton: Automaton,
    visible: EventSet,
    events: Events,
}

impl Case {
    fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let automaton = random::automaton(random, 6, 5).trim().into_automaton();
        let mut events = Events::new();
        (0..5).for_each(|at| _ = events.add(&at.to_string(), random.bool()).unwrap());
        Self { visible: automaton.alphabet().filter(|_| random.bool()), automaton, events }
    }

    fn closure(&self, mut states: Subset, along: impl Fn(EventId) -> bool) -> Subset {
        loop {
            let exits = states.iter().flat_map(|&state| self.automaton.transitions(state));
            let hidden = exits.filter(|it| !self.visible.contains(it.event) && along(it.event));
            let more: Subset = hidden.map(|it| it.target).chain(states.clone()).collect();
            if more == states {
                return states;
            }
            states = more;
        }
    }

    fn after(&self, states: &Subset, event: EventId) -> Subset {
        self.closure(
            states.iter().filter_map(|&it| self.automaton.successor(it, event)).collect(),
            |_| true,
        )
    }

    /// The sets of states that share one projected string, each with its state in `projected`.
    fn subsets(&self, projected: &Automaton) -> BTreeSet<(Subset, Option<StateId>)> {
        let start = self.closure(self.automaton.initial().into_iter().collect(), |_| true);
        let (mut found, mut pending) = (BTreeSet::new(), vec![(start, projected.initial())]);
        while let Some((subset, state)) = pending.pop() {
            if found.insert((subset.clone(), state)) {
                let next = |event| state.and_then(|state| projected.successor(state, event));
                pending.extend(self.visible.iter().map(|it| (self.after(&subset, it), next(it))));
            }
        }
        found
    }

    fn offers(&self, states: &Subset) -> (Vec<EventId>, bool) {
        let events = self.visible.iter().filter(|&event| !self.after(states, event).is_empty());
        (events.collect(), states.iter().any(|&state| self.automaton.is_marked(state)))
    }

    fn is_observer(&self) -> bool {
        self.subsets(&Automaton::empty(EventSet::new())).iter().all(|(subset, _)| {
            let alone = |state| self.offers(&self.closure(Subset::from([state]), |_| true));
            subset.iter().all(|&state| alone(state) == self.offers(subset))
        })
    }

    fn is_consistent(&self, consistency: Consistency) -> bool {
        let forced = |event| !self.events.is_controllable(event);
        let threats = |state, along: &dyn Fn(EventId) -> bool| {
            let mut events = self.offers(&self.closure(Subset::from([state]), along)).0;
            events.retain(|&event| forced(event));
            events
        };
        self.automaton.states().all(|state| match consistency {
            Consistency::Local => threats(state, &|_| true) == threats(state, &forced),
            Consistency::Output => self.automaton.transitions(state).iter().all(|it| {
                self.visible.contains(it.event)
                    || forced(it.event)
                    || threats(it.target, &|_| true).is_empty()
            }),
            _ => true,
        })
    }

    fn assert_is_projection(&self, projected: &Automaton) {
        for (subset, state) in self.subsets(projected) {
            assert_eq!(state.is_none(), subset.is_empty());
            assert_eq!(state.is_some_and(|it| projected.is_marked(it)), self.offers(&subset).1);
        }
    }
}

const CONSISTENCIES: [Consistency; 3] =
    [Consistency::Local, Consistency::Output, Consistency::None];

#[test]
fn the_checks_agree_with_the_definitions() {
    let mut outcomes = BTreeSet::new();
    for seed in 0..5000 {
        let case = Case::random(seed);
        let Case { automaton, visible, events } = &case;
        assert_eq!(is_observer(automaton, visible), case.is_observer(), "seed {seed}");
        let found = CONSISTENCIES.map(|it| is_consistent(automaton, visible, events, it));
        assert_eq!(found, CONSISTENCIES.map(|it| case.is_consistent(it)), "seed {seed}");
        case.assert_is_projection(&project(automaton, visible, usize::MAX).unwrap());
        outcomes.insert((case.is_observer(), found));
    }
    assert_eq!(outcomes.len(), 6, "OCC implies LCC, and every other combination occurs");
}

#[test]
fn an_abstraction_is_a_consistent_observer_that_keeps_what_is_required() {
    let mut extended = 0;
    for (seed, consistency) in (0..4000).zip(CONSISTENCIES.into_iter().cycle()) {
        let mut case = Case::random(seed);
        let image = abstraction(&case.automaton, &case.visible, &case.events, consistency);
        let kept = image.automaton().alphabet();
        assert!(case.visible.iter().all(|event| kept.contains(event)));
        let extension = kept.len() > case.visible.len();
        assert_eq!(
            extension,
            !case.is_observer() || !case.is_consistent(consistency),
            "seed {seed}"
        );
        extended += usize::from(extension);
        case.visible = kept.clone();
        assert!(case.is_observer() && case.is_consistent(consistency), "seed {seed}");
        case.assert_is_projection(image.automaton());
        for (subset, state) in case.subsets(image.automaton()) {
            assert!(subset.iter().all(|&original| image.of(original) == state), "seed {seed}");
        }
    }
    assert!(extended > 500);
}

#[test]
fn a_hidden_controllable_event_before_an_uncontrollable_one_is_not_lcc() {
    for (edges, expected) in [("0 c 1, 1 u 2", false), ("0 c 1, 0 v 1, 1 u 2", true)] {
        let mut sketch = Sketch::new("lcc");
        sketch.controllable("c");
        sketch.automaton("G", Plant, edges, "2");
        let visible = EventSet::from_iter([sketch.event("u")]);
        let model = sketch.build();
        let holds = |it| is_consistent(&automata(&model)[0], &visible, model.events(), it);
        assert_eq!((holds(Consistency::Local), holds(Consistency::Output)), (expected, false));
    }
}

#[test]
fn a_long_hidden_cycle_needs_no_deep_stack() {
    const LENGTH: usize = 100_000;
    let (hidden, exit) = (EventId::new(0), EventId::new(1));
    let mut builder = AutomatonBuilder::new(EventSet::from_iter([hidden, exit]));
    for state in 0..LENGTH {
        builder.transition(hidden, StateId::new((state + 1) % LENGTH));
        if state == LENGTH / 2 {
            builder.transition(exit, StateId::new(LENGTH));
        }
        builder.end_state(false);
    }
    builder.end_state(true);
    let cycle = builder.build(Some(StateId::new(0)));
    let projected = project(&cycle, &EventSet::from_iter([exit]), 10).unwrap();
    assert_eq!((projected.state_count(), projected.transition_count()), (2, 1));
}

#[test]
fn the_automaton_with_no_state_projects_to_itself() {
    let empty = Automaton::empty(EventSet::new());
    assert_eq!(project(&empty, &EventSet::new(), 1).unwrap(), empty);
    let image = abstraction(&empty, &EventSet::new(), &Events::new(), Consistency::Local);
    assert_eq!(image.into_automaton(), empty);
}
