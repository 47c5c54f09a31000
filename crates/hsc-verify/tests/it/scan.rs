//! The checks of a scan, against their definitions.

use std::collections::BTreeSet;

use des_core::{Interpreter, Model};
use des_testkit::naive::State;
use hsc_verify::{Budget, Options, scan};

use crate::support::{
    Graph, controllers, engines, graph, invents_events, model, reach, replay, valuation,
};

/// The closed loop of `model`, as the definitions speak of it.
struct Naive<'a> {
    model: &'a Model,
    closed: &'a Model,
    graph: Graph,
}

impl Naive<'_> {
    fn commanded<'a>(&'a self, state: &'a State) -> impl Iterator<Item = &'a State> {
        self.graph[state]
            .iter()
            .filter(|it| self.model.events().is_controllable(it.0))
            .map(|it| &it.1)
    }

    fn rests(&self, state: &State) -> bool {
        self.commanded(state).next().is_none()
    }

    fn longest(&self) -> Option<u64> {
        let mut states: BTreeSet<_> = self.graph.keys().collect();
        (0..=self.graph.len() as u64).find(|_| {
            states = states.iter().flat_map(|it| self.commanded(it)).collect();
            states.is_empty()
        })
    }

    fn projected(&self, state: &State) -> State {
        [&state[..self.model.components().len()], &state[self.closed.components().len()..]].concat()
    }

    fn forks(&self, state: &State) -> bool {
        let ahead =
            reach(&self.graph, state, |_, event| self.model.events().is_controllable(event));
        let ends: BTreeSet<_> =
            ahead.into_iter().filter(|it| self.rests(it)).map(|it| self.projected(it)).collect();
        ends.len() > 1
    }

    fn blocks(&self, state: &State) -> bool {
        let mut interpreter = Interpreter::new(self.closed);
        let followed =
            |from: &State, event| self.model.events().is_controllable(event) || self.rests(from);
        let mut ahead = reach(&self.graph, state, followed).into_iter();
        !ahead.any(|it| self.rests(it) && interpreter.is_marked(&valuation(self.closed, it)))
    }
}

#[test]
fn both_engines_agree_with_the_definitions_and_their_runs_show_each_no() {
    let mut counts = [[0; 2]; 3];
    for seed in 0..600 {
        let model = model(seed);
        for controller in controllers(&model, seed).into_iter().take(3) {
            let closed = controller.closed_loop(&model).unwrap();
            let naive = Naive { model: &model, closed: &closed, graph: graph(&closed) };
            if invents_events(&model, &closed) || !(1..100).contains(&naive.graph.len()) {
                continue;
            }
            let longest = naive.longest();
            let confluent = longest.map(|_| !naive.graph.keys().any(|it| naive.forks(it)));
            let nonblocking = !naive.graph.keys().any(|it| naive.blocks(it));
            let expected = [Some(longest.is_some()), confluent, Some(nonblocking)];
            for options in engines() {
                let scan = scan(&model, &controller, Budget::Thorough, &options).unwrap();
                assert_eq!(
                    [scan.is_bounded(), scan.is_confluent(), scan.is_nonblocking()],
                    expected,
                    "seed {seed}"
                );
                assert_eq!((scan.longest(), scan.is_undecided()), (longest, false), "seed {seed}");
                let states = |run| {
                    let (states, last) = replay(&closed, run);
                    assert!(last.is_enabled() && naive.graph.contains_key(states.last().unwrap()));
                    states
                };
                let is_commanded =
                    |events: &[_]| events.iter().all(|&it| model.events().is_controllable(it));
                if let Some((run, cycle)) = scan.endless_run() {
                    let (states, start) = (states(run), run.events.len() - cycle);
                    assert!(cycle > 0 && is_commanded(&run.events[start..]));
                    assert_eq!(Some(&states[start]), states.last(), "seed {seed}");
                }
                if let Some([first, second]) = scan.diverging_runs() {
                    let shared =
                        first.steps().zip(second.steps()).take_while(|it| it.0 == it.1).count();
                    assert!(
                        is_commanded(&first.events[shared..])
                            && is_commanded(&second.events[shared..])
                    );
                    let ends = [first, second].map(|run| states(run).pop().unwrap());
                    assert!(first.start == second.start && ends.iter().all(|it| naive.rests(it)));
                    assert_ne!(naive.projected(&ends[0]), naive.projected(&ends[1]));
                }
                if let Some(run) = scan.blocking_run() {
                    assert!(naive.blocks(states(run).last().unwrap()), "seed {seed}");
                }
            }
            for (count, answer) in counts.iter_mut().zip(expected) {
                answer.iter().for_each(|&it| count[usize::from(it)] += 1);
            }
        }
    }
    assert!(counts.iter().flatten().all(|&count| count >= 30), "{counts:?}");
}

#[test]
fn a_limit_leaves_the_checks_undecided() {
    let model = des_testkit::families::agv(1);
    let options = Options::default().max_states(10).max_nodes(10);
    let scan = scan(&model, &hsc_verify::as_written(&model), Budget::Quick, &options).unwrap();
    assert!(scan.is_undecided() && !scan.fails());
    assert_eq!((scan.is_bounded(), scan.problems().len()), (None, 2));
}
