//! Which pieces of a model a hidden event makes uncertain.

use std::collections::BTreeSet;

use des_core::{ComponentId, EventId, Model, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pieces::Piece;
use crate::owners::is_idle;

/// An event of more components than this, such as a general reset, makes none a neighbour.
const MAX_HOLDERS: usize = 16;

/// Something that two pieces may have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Link {
    Event(EventId),
    State(ComponentId),
    Variable(VariableId),
    /// An invariant of the plant does not rule out a step that takes any variable out of range.
    Ranges,
}

/// Pieces that one estimator stands in for. No other piece reads them or has their hidden events.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) own: Vec<Piece>,
    /// Known components that the estimator follows as well. They also stay in the model.
    pub(super) followed: BTreeSet<ComponentId>,
}

impl Group {
    pub(super) fn pieces(&self) -> Vec<Piece> {
        self.own
            .iter()
            .copied()
            .chain(self.followed.iter().copied().map(Piece::Component))
            .collect()
    }
}

/// What hidden events do to a model.
pub(super) struct Sight<'a> {
    pub(super) model: &'a Model,
    /// For each component, whether it is *known*: a plain automaton whose state follows from the
    /// observable events.
    known: Vec<bool>,
    /// For each event, the pieces that have it.
    holders: Vec<Vec<Piece>>,
    plant_invariants: Vec<Piece>,
}

impl<'a> Sight<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let mut holders = vec![Vec::new(); model.events().len()];
        for piece in Piece::all(model) {
            piece.events(model).iter().for_each(|event| holders[event.index()].push(piece));
        }
        let invariants = (0..model.invariants().len()).map(Piece::Invariant);
        let plant_invariants = invariants.filter(|it| it.is_of_plant(model)).collect();
        let mut sight = Self { model, known: Vec::new(), holders, plant_invariants };
        let is_known = |id| {
            model.component(id).to_automaton().is_some()
                && sight.hidden_events(Piece::Component(id)).next().is_none()
        };
        sight.known = model.component_ids().map(is_known).collect();
        sight
    }

    /// The hidden events that make a difference to `piece`.
    pub(super) fn hidden_events(&self, piece: Piece) -> impl Iterator<Item = EventId> {
        piece.events(self.model).iter().copied().filter(move |&event| {
            !self.model.events().is_observable(event)
                && !piece.component().is_some_and(|id| is_idle(self.model, id, event))
        })
    }

    /// The parts of the model that have a hidden event, and nothing in common with the rest.
    pub(super) fn parts(&self) -> Vec<Group> {
        let pieces: Vec<_> = Piece::all(self.model).collect();
        self.connected(&pieces, |_| true, |piece| piece.events(self.model).to_vec())
    }

    /// The smallest groups within `part`.
    pub(super) fn groups(&self, part: &Group) -> Vec<Group> {
        self.connected(
            &part.own,
            |id| !self.known[id.index()],
            |piece| self.hidden_events(piece).collect(),
        )
    }

    /// The groups of `pieces` that have a hidden event. Pieces are tied by variables, by the
    /// states of the components that `ties` accepts, and by their `events`.
    fn connected(
        &self,
        pieces: &[Piece],
        ties: impl Fn(ComponentId) -> bool,
        events: impl Fn(Piece) -> Vec<EventId>,
    ) -> Vec<Group> {
        let links = |piece: Piece| -> Vec<Link> {
            let support = piece.support(self.model);
            let has_ranges =
                !self.plant_invariants.is_empty() && !self.model.exprs().variables().is_empty();
            let ranges = has_ranges
                && (!support.variables.is_empty()
                    || self.plant_invariants.binary_search(&piece).is_ok());
            let states =
                support.components.into_iter().chain(piece.component()).filter(|&id| ties(id));
            (states.map(Link::State))
                .chain(support.variables.into_iter().map(Link::Variable))
                .chain(events(piece).into_iter().map(Link::Event))
                .chain(ranges.then_some(Link::Ranges))
                .collect()
        };
        let mut sharing = FxHashMap::<_, Vec<_>>::default();
        for &piece in pieces {
            links(piece).into_iter().for_each(|link| sharing.entry(link).or_default().push(piece));
        }
        let (mut groups, mut seen) = (Vec::new(), FxHashSet::default());
        for &first in pieces.iter().filter(|&&it| self.hidden_events(it).next().is_some()) {
            if !seen.insert(first) {
                continue;
            }
            let (mut own, mut next) = (vec![first], 0);
            while let Some(&piece) = own.get(next) {
                let tied = links(piece).into_iter().filter_map(|link| sharing.remove(&link));
                own.extend(tied.flatten().filter(|&it| seen.insert(it)));
                next += 1;
            }
            own.sort_unstable();
            let read = own.iter().flat_map(|piece| piece.support(self.model).components);
            let followed = read.filter(|&id| !ties(id)).collect();
            groups.push(Group { own, followed });
        }
        groups
    }

    /// `group`, following also the known components that share an event with it.
    pub(super) fn widened(&self, group: &Group) -> Group {
        let events = group.pieces().into_iter().flat_map(|piece| piece.events(self.model));
        let holders =
            events.map(|event| &self.holders[event.index()]).filter(|it| it.len() <= MAX_HOLDERS);
        let mut wider = group.clone();
        wider.followed.extend(
            holders.flatten().filter_map(|it| it.component()).filter(|id| self.known[id.index()]),
        );
        wider
    }

    /// Whether some component has `event`, without which it never happens.
    pub(super) fn is_used(&self, event: EventId) -> bool {
        self.holders[event.index()].iter().any(|piece| piece.component().is_some())
    }

    /// Whether some plant has `event`.
    pub(super) fn is_of_plant(&self, event: EventId) -> bool {
        self.holders[event.index()]
            .iter()
            .any(|it| it.component().is_some() && it.is_of_plant(self.model))
    }

    /// Whether no part of the plant outside `inside` can rule `event` out.
    pub(super) fn is_decided_within(&self, event: EventId, inside: &FxHashSet<Piece>) -> bool {
        let mut rulers = self.holders[event.index()].iter().chain(&self.plant_invariants);
        rulers.all(|piece| inside.contains(piece) || !piece.is_of_plant(self.model))
    }
}
