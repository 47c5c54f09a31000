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

/// A search for the winning states, which goes on from where it was stopped.
pub(crate) struct Search {
    /// Whether it looks only at what legal steps reach.
    is_forward: bool,
    stage: Stage,
}

/// Every set of `candidates` holds all that the supervisor reaches.
enum Stage {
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
    pub(crate) fn new(is_forward: bool) -> Self {
        Self { is_forward, stage: Stage::Start }
    }

    /// A controllable and nonblocking set of lawful states that holds all that the supervisor
    /// reaches. It is empty exactly if there is no supervisor.
    pub(crate) fn winning(&mut self, system: &System<'_>, game: &Game) -> Bounded<Bdd> {
        let dd = &system.encoding.diagrams;
        loop {
            self.stage = match &self.stage {
                Stage::Start => {
                    let candidates = match self.is_forward {
                        true => game.reachable(dd, &Bdd::TRUE)?,
                        false => system.lawful(&Bdd::TRUE)?,
                    };
                    let lost = dd.sources(&game.threats, &candidates)?;
                    Stage::Uncontrollable { candidates, lost, is_rest_nonblocking: false }
                }
                Stage::Uncontrollable { candidates, lost, is_rest_nonblocking } => {
                    let doomed =
                        dd.closure(lost, &game.uncontrollable_moves, Backward, candidates)?;
                    let candidates = dd.without(candidates, &doomed)?;
                    if !dd.meets(&candidates, &game.starts)? {
                        Stage::Done(Bdd::FALSE)
                    } else if *is_rest_nonblocking && doomed == *lost {
                        Stage::Done(candidates)
                    } else {
                        Stage::Blocking { candidates }
                    }
                }
                Stage::Blocking { candidates } => {
                    let finishing = dd.closure(&game.marked, &game.moves, Backward, candidates)?;
                    let lost = dd.without(candidates, &finishing)?;
                    let candidates = candidates.clone();
                    Stage::Uncontrollable { candidates, lost, is_rest_nonblocking: true }
                }
                Stage::Done(winning) => return Ok(winning.clone()),
            };
        }
    }
}
