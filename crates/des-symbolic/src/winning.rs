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

/// Every set of `candidates` holds all that the supervisor reaches.
#[derive(Default)]
enum Stage {
    #[default]
    Start,
    /// No uncontrollable step leaves `candidates`, but `lost` must go.
    Uncontrollable {
        candidates: Bdd,
        lost: Bdd,
        is_rest_nonblocking: bool,
    },
    /// The candidates are controllable.
    Blocking {
        candidates: Bdd,
    },
    Done(Bdd),
}

impl Game {
    pub(crate) fn new(system: &System<'_>) -> Bounded<Self> {
        let dd = &system.encoding.diagrams;
        let moves = |counts: fn(&Transition) -> bool| {
            let moving = system.transitions.iter().filter(|it| it.moves && counts(it));
            dd.relations(moving.map(|it| it.relation.clone()).collect())
        };
        let uncontrollable =
            system.transitions.iter().filter(|it| it.is_of_model && !it.is_controllable);
        let threats = uncontrollable.map(|it| dd.without(&it.possible, &it.legal));
        let initial = system.initial(|role| !is_added(role))?;
        Ok(Self {
            starts: system.lawful(&initial)?,
            initial,
            marked: system.marked(|role| !is_added(role))?,
            moves: moves(|_| true),
            uncontrollable_moves: moves(|it| !it.is_controllable),
            threats: dd.relations(threats.collect::<Bounded<_>>()?),
        })
    }

    /// What legal steps reach from the initial states without leaving `within`.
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
                | Stage::Blocking { candidates }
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
        Ok(Self::Uncontrollable { candidates, lost, is_rest_nonblocking: false })
    }

    fn next(&self, system: &System<'_>, game: &Game) -> Bounded<Self> {
        let dd = &system.encoding.diagrams;
        Ok(match self {
            Self::Start => Self::first(dd, game, system.lawful(&Bdd::TRUE)?)?,
            Self::Uncontrollable { candidates, lost, is_rest_nonblocking } => {
                let doomed = dd.closure(lost, &game.uncontrollable_moves, Backward, candidates)?;
                let candidates = dd.without(candidates, &doomed)?;
                if !dd.meets(&candidates, &game.starts)? {
                    Self::Done(Bdd::FALSE)
                } else if *is_rest_nonblocking && doomed == *lost {
                    Self::Done(candidates)
                } else {
                    Self::Blocking { candidates }
                }
            }
            Self::Blocking { candidates } => {
                let finishing = dd.closure(&game.marked, &game.moves, Backward, candidates)?;
                let lost = dd.without(candidates, &finishing)?;
                Self::Uncontrollable {
                    candidates: candidates.clone(),
                    lost,
                    is_rest_nonblocking: true,
                }
            }
            Self::Done(winning) => Self::Done(winning.clone()),
        })
    }

    /// The same stage, with only the candidates that can be reached.
    fn narrowed(&self, dd: &Diagrams, game: &Game) -> Bounded<Self> {
        Ok(match self {
            Self::Start => Self::first(dd, game, game.reachable(dd, &Bdd::TRUE)?)?,
            Self::Uncontrollable { candidates, lost, is_rest_nonblocking } => {
                let candidates = game.reachable(dd, candidates)?;
                let (lost, is_rest_nonblocking) =
                    (dd.and(lost, &candidates)?, *is_rest_nonblocking);
                Self::Uncontrollable { candidates, lost, is_rest_nonblocking }
            }
            Self::Blocking { candidates } => {
                Self::Blocking { candidates: game.reachable(dd, candidates)? }
            }
            Self::Done(winning) => Self::Done(winning.clone()),
        })
    }
}
