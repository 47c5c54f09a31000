//! The states that the monolithic supervisor keeps.

use crate::bdd::Direction::{Backward, Forward};
use crate::bdd::{Bdd, Diagrams, Relations};
use crate::effort::Bounded;
use crate::encoding::is_added;
use crate::system::{System, Transition};

/// The control problem of a model, whose controller, if any, is ignored.
pub(crate) struct Game {
    /// Every initial state, violations included.
    pub(crate) initial: Bdd,
    /// The initial states that are no violation.
    pub(crate) starts: Bdd,
    pub(crate) marked: Bdd,
    /// The sets that must each stay reachable: the marked states, then the model's own goals.
    goals: Vec<Bdd>,
    /// The legal steps, from any state.
    exact_moves: Relations,
    /// The legal steps and the uncontrollable ones, between admissible states.
    moves: Relations,
    uncontrollable_moves: Relations,
    /// Where an uncontrollable event is a violation.
    threats: Relations,
}

/// A search for the winning states, which goes on from where it was stopped. It has two lines of
/// attack, either of which can be far quicker than the other.
#[derive(Default)]
pub(crate) struct Search {
    wide: Stage,
    narrow: Option<Stage>,
}

#[derive(Clone, Copy)]
pub(crate) enum Attack {
    /// Backwards alone, through all states.
    Wide,
    /// First cut what the wide attack has left down to what is reachable.
    Narrow,
}

impl Attack {
    pub(crate) const BOTH: [Self; 2] = [Self::Wide, Self::Narrow];
}

/// Every set of `candidates` is admissible, and holds all that the supervisor reaches.
#[derive(Default)]
enum Stage {
    #[default]
    Start,
    /// No uncontrollable step leaves `candidates`, but `lost` must go. The rest can reach the goal
    /// that was checked last.
    Uncontrollable {
        candidates: Bdd,
        lost: Bdd,
        checks: Checks,
    },
    /// The candidates are controllable, and the next goal is to be checked.
    Blocking {
        candidates: Bdd,
        checks: Checks,
    },
    Done(Bdd),
}

/// The goals are checked in a round, until the candidates pass all of them in a row.
#[derive(Clone, Copy, Default)]
struct Checks {
    made: usize,
    passed_in_a_row: usize,
}

impl Game {
    pub(crate) fn new(system: &System<'_>) -> Bounded<Self> {
        let dd = &system.encoding.diagrams;
        let moving = || system.transitions.iter().filter(|it| it.moves);
        let moves = |counts: fn(&&Transition) -> bool| {
            dd.relations(moving().filter(counts).map(|it| it.loose_relation.clone()).collect())
        };
        let uncontrollable =
            system.transitions.iter().filter(|it| it.is_of_model && !it.is_controllable);
        let threats = uncontrollable.map(|it| dd.without(&it.possible, &it.legal));
        let initial = system.initial(|role| !is_added(role))?;
        let marked = system.marked(|role| !is_added(role))?;
        let demanded = system.encoding.model.reachable().iter();
        let demanded = demanded.map(|it| system.encoding.predicate(it.predicate()));
        Ok(Self {
            goals: [Ok(marked.clone())].into_iter().chain(demanded).collect::<Bounded<_>>()?,
            starts: system.lawful(&initial)?,
            initial,
            marked,
            exact_moves: dd.relations(moving().map(|it| it.relation.clone()).collect()),
            moves: moves(|_| true),
            uncontrollable_moves: moves(|it| !it.is_controllable),
            threats: dd.relations(threats.collect::<Bounded<_>>()?),
        })
    }

    /// What legal steps reach from the initial states without leaving `within`, which is
    /// admissible.
    pub(crate) fn reachable(&self, dd: &Diagrams, within: &Bdd) -> Bounded<Bdd> {
        dd.closure(&self.starts, &self.moves, Forward, within)
    }
}

impl Search {
    /// A set that holds all that the supervisor reaches, as far as the narrow attack has come.
    pub(crate) fn bound(&self) -> &Bdd {
        match &self.narrow {
            None | Some(Stage::Start) => &Bdd::TRUE,
            Some(
                Stage::Uncontrollable { candidates, .. }
                | Stage::Blocking { candidates, .. }
                | Stage::Done(candidates),
            ) => candidates,
        }
    }

    /// The winning states, if an attack has found them.
    pub(crate) fn result(&self) -> Option<&Bdd> {
        [&self.wide].into_iter().chain(&self.narrow).find_map(|stage| match stage {
            Stage::Done(winning) => Some(winning),
            _ => None,
        })
    }

    /// A controllable and nonblocking set of lawful states that holds all that the supervisor
    /// reaches. It is empty exactly if there is no supervisor.
    pub(crate) fn winning(
        &mut self,
        system: &System<'_>,
        game: &Game,
        attack: Attack,
    ) -> Bounded<Bdd> {
        let dd = &system.encoding.diagrams;
        let stage = match (attack, &mut self.narrow) {
            (Attack::Wide, _) => &mut self.wide,
            (Attack::Narrow, Some(stage)) => stage,
            (Attack::Narrow, none) => none.insert(self.wide.narrowed(dd, game)?),
        };
        loop {
            match stage {
                Stage::Done(winning) => return Ok(winning.clone()),
                _ => *stage = stage.next(system, game)?,
            }
        }
    }
}

impl Stage {
    fn first(dd: &Diagrams, game: &Game, candidates: Bdd) -> Bounded<Self> {
        let lost = dd.sources(&game.threats, &candidates)?;
        Ok(Self::Uncontrollable { candidates, lost, checks: Checks::default() })
    }

    fn next(&self, system: &System<'_>, game: &Game) -> Bounded<Self> {
        let dd = &system.encoding.diagrams;
        Ok(match self {
            Self::Start => Self::first(dd, game, system.admissible()?)?,
            Self::Uncontrollable { candidates, lost, checks } => {
                let doomed = dd.closure(lost, &game.uncontrollable_moves, Backward, candidates)?;
                let candidates = dd.without(candidates, &doomed)?;
                let passed_in_a_row = match checks.made {
                    0 => 0,
                    _ if lost.is_false() => checks.passed_in_a_row + 1,
                    _ => usize::from(doomed == *lost),
                };
                if !dd.meets(&candidates, &game.starts)? {
                    Self::Done(Bdd::FALSE)
                } else if passed_in_a_row == game.goals.len() {
                    Self::Done(candidates)
                } else {
                    Self::Blocking { candidates, checks: Checks { passed_in_a_row, ..*checks } }
                }
            }
            Self::Blocking { candidates, checks } => {
                let goal = &game.goals[checks.made % game.goals.len()];
                let finishing = dd.closure(goal, &game.moves, Backward, candidates)?;
                Self::Uncontrollable {
                    candidates: candidates.clone(),
                    lost: dd.without(candidates, &finishing)?,
                    checks: Checks { made: checks.made + 1, ..*checks },
                }
            }
            Self::Done(winning) => Self::Done(winning.clone()),
        })
    }

    /// The same stage, with only the candidates that can be reached.
    fn narrowed(&self, dd: &Diagrams, game: &Game) -> Bounded<Self> {
        Ok(match self {
            Self::Start => Self::first(
                dd,
                game,
                dd.closure(&game.starts, &game.exact_moves, Forward, &Bdd::TRUE)?,
            )?,
            Self::Uncontrollable { candidates, lost, checks } => {
                let candidates = game.reachable(dd, candidates)?;
                let lost = dd.and(lost, &candidates)?;
                Self::Uncontrollable { candidates, lost, checks: *checks }
            }
            Self::Blocking { candidates, checks } => {
                Self::Blocking { candidates: game.reachable(dd, candidates)?, checks: *checks }
            }
            Self::Done(winning) => Self::Done(winning.clone()),
        })
    }
}
