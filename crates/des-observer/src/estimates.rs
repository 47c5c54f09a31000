//! Supervisors that decide on what they know of the state.

use des_core::{
    Automaton, AutomatonBuilder, EventId, EventSet, Fate, LimitExceeded, StateId, Transition,
};

use crate::game::Game;
use crate::rows::Rows;
use crate::subsets::Source;
use crate::{Behaviour, Limits, Mark};

/// The decisions of a supervisor that sees only some events. An *estimate* is the set of states
/// that the plant may be in after what was seen, and the supervisor decides on that alone.
#[derive(Debug)]
pub struct Estimates<'a> {
    game: Game<'a>,
    /// The nodes where the plant may start. There are none if no supervisor exists.
    initial: Vec<usize>,
}

/// Automata over estimates that stand in for a plant and its specification. They do not change
/// state on a hidden event, and have it only if it is disabled somewhere.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimator {
    /// What may happen, and where the plant may be marked. A banned event leads to the dump state.
    pub plant: Automaton,
    /// What is allowed, and where the supervisor marks.
    pub supervisor: Automaton,
}

impl Behaviour {
    /// The part that a supervisor which sees every state keeps: nonblocking, and never refusing a
    /// `certain` event. States keep their ids.
    ///
    /// # Errors
    /// If it passes the `limits`.
    pub fn supervised(
        &self,
        certain: impl Fn(EventId) -> bool,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let mut alone = Rows::default();
        (0..self.state_count()).for_each(|state| alone.push([StateId::new(state)]));
        let mut game = Game::new(self, alone, |_, it| it.target.index(), limits)?;
        game.solve(certain, |_| false, limits)?;
        let can_start = self.initial.iter().all(|state| !game.lost[state.index()]);
        let mut kept =
            Self::new(self.alphabet.clone(), if can_start { self.initial.len() } else { 0 });
        kept.goals.clone_from(&self.goals);
        for (state, &mark) in self.marks.iter().enumerate() {
            let edges = |allowed| {
                game.edges[state].iter().filter({
                    let game = &game;
                    move |it| game.allows(it) == allowed
                })
            };
            let allowed = edges(true)
                .map(|it| Transition { event: it.event, target: StateId::new(it.target as usize) });
            kept.add_state(allowed, edges(false).map(|it| it.event), mark);
        }
        Ok(kept)
    }
}

impl<'a> Estimates<'a> {
    /// The largest part of `behaviour` that is nonblocking, never disables a `certain` event, and
    /// is observable relative to `behaviour` (Cai, Zhang and Wonham). If every hidden event is
    /// certain, that is the largest normal part.
    ///
    /// The time is polynomial in the number of estimates, which may be exponential.
    ///
    /// # Errors
    /// If the pairs of a state and an estimate pass the `limits`.
    pub fn solve(
        behaviour: &'a Behaviour,
        observable: impl Fn(EventId) -> bool,
        certain: impl Fn(EventId) -> bool,
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        let source = Source {
            state_count: behaviour.state_count(),
            initial: behaviour.initial.clone(),
            transitions: |state: StateId| &behaviour.allowed[state.index()],
            visible: &behaviour.alphabet.filter(&observable),
        };
        let subsets = source.subsets(|_| false, limits)?;
        let next_class = |class, it: Transition| {
            subsets.automaton.successor(StateId::new(class), it.event).map_or(class, StateId::index)
        };
        let mut game = Game::new(behaviour, subsets.members, next_class, limits)?;
        game.solve(certain, |event| !observable(event), limits)?;
        // The initial states are the first states, and so the first members of the first estimate.
        let mut initial: Vec<_> = (0..behaviour.initial.len()).collect();
        if initial.iter().any(|&node| game.lost[node]) {
            initial.clear();
        }
        Ok(Self { game, initial })
    }

    /// Whether nothing is left.
    pub fn is_empty(&self) -> bool {
        self.initial.is_empty()
    }

    /// The plant under the supervisor.
    ///
    /// # Panics
    /// If the behaviour is nondeterministic.
    pub fn closed_loop(&self) -> Automaton {
        assert!(self.initial.len() <= 1, "the behaviour has several initial states");
        let game = &self.game;
        let mut builder = AutomatonBuilder::new(game.behaviour.alphabet.clone());
        for node in 0..game.lost.len() {
            for edge in game.edges[node].iter().filter(|it| game.allows(it)) {
                builder.transition(edge.event, StateId::new(edge.target as usize));
            }
            builder.end_state(game.mark(node) == Mark::Marked);
        }
        let all = builder.build(self.initial.first().map(|&node| StateId::new(node)));
        all.restrict(|_, _| Fate::Keep).into_automaton()
    }

    /// The supervisor, and the plant as the supervisor sees it. Both are minimal.
    pub fn estimator(&self, observable: impl Fn(EventId) -> bool) -> Estimator {
        let game = &self.game;
        let reached = self.reached();
        let live = |class| game.classes.span(class).filter(|&node| reached[node]);
        let edges = |class| live(class).flat_map(|node| &game.edges[node]);
        let classes = 0..game.classes.len();
        let banned = classes.clone().flat_map(edges).filter(|it| !game.allows(it));
        let disabled: EventSet = banned.map(|it| it.event).collect();
        let alphabet = game.behaviour.alphabet.filter(|it| observable(it) || disabled.contains(it));

        let mut builder = AutomatonBuilder::new(alphabet.clone());
        let mut bans = Vec::new();
        for class in classes {
            let mut row: Vec<_> = edges(class).filter(|it| alphabet.contains(it.event)).collect();
            row.sort_unstable_by_key(|it| it.event);
            row.dedup_by_key(|it| it.event);
            for edge in row {
                if game.allows(edge) {
                    builder.transition(
                        edge.event,
                        StateId::new(game.class_of[edge.target as usize] as usize),
                    );
                } else {
                    bans.push((StateId::new(class), edge.event));
                }
            }
            builder.end_state(live(class).any(|node| game.mark(node) == Mark::Marked));
        }
        let supervisor = builder.build(self.initial.first().map(|_| StateId::new(0)));
        let may_rest =
            |class: StateId| live(class.index()).any(|it| game.mark(it) != Mark::Unmarked);
        let plant = supervisor.with_marking(may_rest).dumping(&bans);
        let smallest =
            |it: Automaton| it.restrict(|_, _| Fate::Keep).automaton().minimize().into_automaton();
        Estimator { plant: smallest(plant), supervisor: smallest(supervisor) }
    }

    /// For each node, whether the closed loop gets there.
    fn reached(&self) -> Vec<bool> {
        let mut reached = vec![false; self.game.lost.len()];
        let mut pending = self.initial.clone();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                let allowed = self.game.edges[node].iter().filter(|it| self.game.allows(it));
                pending.extend(allowed.map(|it| it.target as usize));
            }
        }
        reached
    }
}
