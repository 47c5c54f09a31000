//! A closed loop as diagrams.

use std::cell::OnceCell;

use des_core::{ComponentId, EventId, StateId};
use num_bigint::BigUint;

use super::prediction::Prediction;
use super::scan::Scan;
use crate::bdd::{Bdd, Diagrams, Direction, Exported, Relations};
use crate::effort::Bounded;
use crate::system::{System, Transition};
use crate::winning::{Attack, Game, Search};

/// The events that a run may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Scope {
    only_uncontrollable: bool,
    only_of_model: bool,
}

impl Scope {
    pub(super) const ALL: Self = Self { only_uncontrollable: false, only_of_model: false };
    pub(super) const UNCONTROLLABLE: Self = Self { only_uncontrollable: true, ..Self::ALL };

    /// Without the events that only the controller has.
    pub(super) fn of_model(self, system: &System<'_>) -> Self {
        Self { only_of_model: system.transitions.iter().any(|it| !it.is_of_model), ..self }
    }

    fn holds(self, transition: &Transition) -> bool {
        !(self.only_uncontrollable && transition.is_controllable)
            && (transition.is_of_model || !self.only_of_model)
    }

    fn index(self) -> usize {
        2 * usize::from(self.only_of_model) + usize::from(self.only_uncontrollable)
    }
}

/// A relation, or a predicate, for each of some events.
pub(super) struct Steps {
    pub(super) by_event: Vec<(EventId, Bdd)>,
    pub(super) relations: Relations,
}

impl Steps {
    /// What `relation` makes of each event in `scope`.
    pub(super) fn new(
        system: &System<'_>,
        scope: Scope,
        relation: impl Fn(&Diagrams, &Transition) -> Bounded<Bdd>,
    ) -> Bounded<Self> {
        let (dd, mut by_event) = (&system.encoding.diagrams, Vec::new());
        for transition in system.transitions.iter().filter(|it| scope.holds(it)) {
            let relation = relation(dd, transition)?;
            by_event.extend((!relation.is_false()).then_some((transition.event, relation)));
        }
        let relations = dd.relations(by_event.iter().map(|it| it.1.clone()).collect());
        Ok(Self { by_event, relations })
    }
}

pub(super) struct ClosedLoop {
    /// The initial states that the controller accepts.
    pub(super) accepted: Bdd,
    /// Those of them that are no violation.
    pub(super) starts: Bdd,
    /// For each scope, the steps that are enabled, no violation, and not a mere loop.
    moves: [OnceCell<Steps>; 4],
    /// For each scope, what its moves reach.
    reachable: [Option<Bdd>; 4],
    /// The problem of the model without its controller.
    game: OnceCell<Game>,
    search: Search,
    /// Whether it is known that no reachable state blocks.
    pub(super) is_nonblocking: bool,
    pub(super) prediction: Prediction,
    pub(super) scan: Scan,
    /// The checks of [`is_shown_optimal`](Self::is_shown_optimal) that have passed.
    pub(super) optimality_checks: usize,
}

impl ClosedLoop {
    pub(super) fn new(system: &System<'_>) -> Bounded<Self> {
        let (encoding, dd) = (&system.encoding, &system.encoding.diagrams);
        let accepts = encoding.predicate(encoding.model.controller_initial())?;
        let accepted = dd.and(&system.initial(|_| true)?, &accepts)?;
        Ok(Self {
            starts: system.lawful(&accepted)?,
            accepted,
            moves: Default::default(),
            reachable: Default::default(),
            game: OnceCell::new(),
            search: Search::default(),
            is_nonblocking: false,
            prediction: Prediction::default(),
            scan: Scan::default(),
            optimality_checks: 0,
        })
    }

    pub(super) fn moves(&self, system: &System<'_>, scope: Scope) -> Bounded<&Steps> {
        once(&self.moves[scope.index()], || {
            Steps::new(system, scope, |dd, it| it.closed(dd, |_| true))
        })
    }

    pub(super) fn known_reachable(&self) -> Option<&Bdd> {
        self.reachable[Scope::ALL.index()].as_ref()
    }

    pub(super) fn reachable(&mut self, system: &System<'_>, scope: Scope) -> Bounded<Bdd> {
        if let Some(known) = &self.reachable[scope.index()] {
            return Ok(known.clone());
        }
        let dd = &system.encoding.diagrams;
        let reachable = match scope == Scope::ALL {
            true => self.with_moves(system, |this, moves, predicted| match predicted {
                Some(states) => Ok(states.clone()),
                None => dd.closure(&this.starts, &moves.relations, Direction::Forward, &Bdd::TRUE),
            })?,
            false => self.reachable_within(system, scope, &Bdd::TRUE)?,
        };
        Ok(self.reachable[scope.index()].insert(reachable).clone())
    }

    pub(super) fn reachable_within(
        &self,
        system: &System<'_>,
        scope: Scope,
        within: &Bdd,
    ) -> Bounded<Bdd> {
        let moves = &self.moves(system, scope)?.relations;
        system.encoding.diagrams.closure(&self.starts, moves, Direction::Forward, within)
    }

    /// Takes over the reachable states that another order has found.
    pub(super) fn adopt(&mut self, system: &System<'_>, reachable: &Exported) -> Bounded<()> {
        if let unknown @ None = &mut self.reachable[Scope::ALL.index()] {
            *unknown = Some(system.encoding.import(reachable)?);
        }
        Ok(())
    }

    pub(super) fn game(&self, system: &System<'_>) -> Bounded<&Game> {
        once(&self.game, || Game::new(system))
    }

    /// The states that the monolithic supervisor of the model keeps.
    pub(super) fn winning(&mut self, system: &System<'_>) -> Bounded<Bdd> {
        let (game, effort) =
            (once(&self.game, || Game::new(system))?, system.encoding.diagrams.effort());
        if let Some(winning) = self.search.result() {
            return Ok(winning.clone());
        }
        let attack = |attack: &mut Attack| self.search.winning(system, game, *attack);
        effort.race(&mut Attack::BOTH.to_vec(), system.outline.first_budget, attack)
    }

    pub(super) fn occurring(
        &mut self,
        system: &System<'_>,
        events: &[EventId],
        states: &[(ComponentId, StateId)],
    ) -> Bounded<Vec<bool>> {
        let (dd, reachable) = (&system.encoding.diagrams, self.reachable(system, Scope::ALL)?);
        let of_event = |event| match system.transitions.binary_search_by_key(event, |it| it.event) {
            Ok(at) => happening(dd, &system.transitions[at]),
            Err(_) => Ok(Bdd::FALSE),
        };
        let of_state = |(id, state): &(ComponentId, StateId)| {
            system.encoding.among(id.index(), &[state.index() as u64])
        };
        let wanted = events.iter().map(of_event).chain(states.iter().map(of_state));
        wanted.map(|it| dd.meets(&reachable, &it?)).collect()
    }

    pub(super) fn restricts(&mut self, system: &System<'_>, id: ComponentId) -> Bounded<bool> {
        let (dd, reachable) = (&system.encoding.diagrams, self.reachable(system, Scope::ALL)?);
        for transition in &system.transitions {
            if let Some((_, allows)) = transition.allowed_by.iter().find(|it| it.0 == Some(id)) {
                let otherwise = dd.and(&transition.possible, &transition.allowed(dd, Some(id))?)?;
                if dd.meets(&reachable, &dd.without(&otherwise, allows)?)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// The number of `states`, without the parts of the controller past the first `kept` components.
pub(super) fn count(system: &System<'_>, states: &Bdd, kept: usize) -> Bounded<BigUint> {
    let encoding = &system.encoding;
    let is_hidden = |slot| slot >= kept && encoding.slots.is_added(slot);
    let (hidden, slots): (Vec<_>, Vec<_>) =
        encoding.order().into_iter().partition(|&it| is_hidden(it));
    let end = hidden.iter().map(|&slot| encoding.span(slot).end).max().unwrap_or(0);
    let tuples = encoding.diagrams.exists(states, end, |it| is_hidden(encoding.slot_at(it)))?;
    let mut levels: Vec<_> =
        slots.iter().flat_map(|&slot| encoding.levels(slot)).copied().collect();
    levels.sort_unstable();
    encoding.diagrams.count(&tuples, &levels)
}

/// The steps of `transition` that are enabled and no violation, mere loops included.
pub(super) fn happening(dd: &Diagrams, transition: &Transition) -> Bounded<Bdd> {
    let mut factors = transition.controller_effects.clone();
    factors.extend([transition.relation.clone(), transition.allowed(dd, None)?]);
    dd.all(factors)
}

/// The content of `cell`, which `make` fills if it is empty.
pub(super) fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Bounded<T>) -> Bounded<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
