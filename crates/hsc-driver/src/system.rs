//! The members that still need a step, and which of them has which event.

use des_core::{EventId, EventSet};
use des_parts::Sets;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::Budget;
use crate::derivation::{Derivation, Member, MemberId, Origin};
use crate::error::Stop;
use crate::step::{Abstraction, Composition, Outside};
use crate::tuning::{self, Thresholds};

/// A place in a [`System`]. The result of a step takes the place of its first input.
pub(crate) type Place = usize;

#[derive(Clone)]
pub(crate) struct Occupant {
    pub(crate) id: MemberId,
    /// The uncontrollable events that a plant inside it may rule out.
    blocks: EventSet,
    /// How many of its events it shared when it was made. A leaf counts all.
    shared: usize,
}

#[derive(Default)]
struct Sharing {
    /// Ascending.
    holders: SmallVec<[Place; 4]>,
    blockers: usize,
}

/// The system is the product of its members. A step replaces some of them by one with the same
/// solution, so the order of the steps cannot make the result wrong.
pub(crate) struct System<'d, 'm> {
    pub(crate) derivation: &'d mut Derivation<'m>,
    places: Vec<Option<Occupant>>,
    count: usize,
    sharing: FxHashMap<EventId, Sharing>,
    /// The members that are solved.
    pub(crate) done: Vec<MemberId>,
    /// What is left of the allowance of [`Abstraction::Thrifty`], if state maps may be used.
    pub(crate) allowance: Option<usize>,
    /// Places that may have lost the last partner for one of their events.
    lonely: Vec<Place>,
}

impl Occupant {
    pub(crate) fn leaf(derivation: &Derivation<'_>, id: MemberId) -> Self {
        let member = &derivation.members[id];
        let is_plant = matches!(member.origin, Origin::Plant(_));
        let events = derivation.problem.model().events();
        let blocks = member.alphabet().filter(|it| is_plant && !events.is_controllable(it));
        Self { id, blocks: member.automaton.lacking(&blocks), shared: member.alphabet().len() }
    }
}

impl<'d, 'm> System<'d, 'm> {
    pub(crate) fn new(derivation: &'d mut Derivation<'m>, occupants: Vec<Occupant>) -> Self {
        let (places, lonely) = (vec![None; occupants.len()], (0..occupants.len()).rev().collect());
        let (sharing, done) = Default::default();
        let mut system =
            Self { derivation, places, count: 0, sharing, done, allowance: None, lonely };
        occupants.into_iter().enumerate().for_each(|(place, it)| system.occupy(place, it));
        system
    }

    /// The number of members.
    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// One more than the largest place.
    pub(crate) fn capacity(&self) -> usize {
        self.places.len()
    }

    /// The places that have a member, ascending.
    pub(crate) fn places(&self) -> Vec<Place> {
        (0..self.places.len()).filter(|&place| self.places[place].is_some()).collect()
    }

    pub(crate) fn id(&self, place: Place) -> Option<MemberId> {
        self.places[place].as_ref().map(|it| it.id)
    }

    pub(crate) fn occupant(&self, place: Place) -> &Occupant {
        self.places[place].as_ref().expect("the place has a member")
    }

    pub(crate) fn member(&self, place: Place) -> &Member {
        &self.derivation.members[self.occupant(place).id]
    }

    /// The places of the members that have `event`, ascending.
    pub(crate) fn holders(&self, event: EventId) -> &[Place] {
        self.sharing.get(&event).map_or(&[], |it| &it.holders)
    }

    /// Whether something has `event` beyond `count` of its holders.
    pub(crate) fn is_shared_beyond(&self, event: EventId, count: usize) -> bool {
        self.holders(event).len() > count || self.derivation.problem.is_deferred(event)
    }

    /// The number of events that the member at `place` shares.
    pub(crate) fn boundary(&self, place: Place) -> usize {
        self.member(place).alphabet().iter().filter(|&it| self.is_shared_beyond(it, 1)).count()
    }

    /// The places, in groups that share no event with each other.
    pub(crate) fn connected(&self) -> Vec<Vec<Place>> {
        let mut sets = Sets::new(self.places.len());
        let pairs = self.sharing.values().flat_map(|it| it.holders.windows(2));
        pairs.for_each(|pair| sets.join(pair[0], pair[1]));
        sets.into_groups().into_iter().filter(|group| self.places[group[0]].is_some()).collect()
    }

    /// Starts a level, which is only a heading in the record.
    pub(crate) fn begin_level(&mut self, beta: Option<f64>) {
        self.derivation.levels.push(beta);
    }

    /// Replaces the members at `places` by one, unless their product passes `max_states`.
    pub(crate) fn merge(
        &mut self,
        places: &[Place],
        max_states: usize,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stop> {
        let member = self.trial(places, max_states, budget)?;
        Ok(member.map(|member| self.replace(places, member, &budget.options.thresholds)).is_some())
    }

    /// The member that would replace those at `places`, unless their product passes `max_states`.
    pub(crate) fn trial(
        &self,
        places: &[Place],
        max_states: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Member>, Stop> {
        let inside = || places.iter().map(|&place| self.occupant(place));
        let outside = |event| {
            let Sharing { holders, blockers } = &self.sharing[&event];
            if self.derivation.problem.is_deferred(event)
                || *blockers > inside().filter(|it| it.blocks.contains(event)).count()
            {
                Outside::Blocks
            } else if holders.iter().all(|holder| places.contains(holder)) {
                Outside::Absent
            } else {
                Outside::Follows
            }
        };
        let composition =
            Composition::new(self.derivation, inside().map(|it| it.id).collect(), outside);
        let abstraction = self.allowance.map_or(Abstraction::Observer, |it| {
            Abstraction::Thrifty(it.div_ceil(self.cost_of_excess()))
        });
        composition.take(max_states, abstraction, budget)
    }

    /// Puts `member`, the outcome of the last [trial](Self::trial), in the first of its `places`.
    pub(crate) fn replace(&mut self, places: &[Place], member: Member, thresholds: &Thresholds) {
        let spent = match member.step() {
            _ if !member.is_followable => usize::MAX,
            Some(step) if !step.kept.is_empty() => thresholds.excess(&member.automaton),
            _ => 0,
        };
        let inputs: Vec<_> = places.iter().map(|&place| self.vacate(place)).collect();
        let blocks =
            member.alphabet().filter(|event| inputs.iter().any(|it| it.blocks.contains(event)));
        let (blocks, is_done) = (member.automaton.lacking(&blocks), member.is_done());
        let shared = member.alphabet().iter().filter(|&it| self.is_shared_beyond(it, 0)).count();
        for event in inputs.iter().flat_map(|it| self.derivation.members[it.id].alphabet()) {
            if let [last] = self.sharing[&event].holders[..]
                && !member.alphabet().contains(event)
            {
                self.lonely.push(last);
            }
        }
        let id = self.derivation.add(member);
        match is_done {
            true => self.done.push(id),
            false => self.occupy(places[0], Occupant { id, blocks, shared }),
        }
        self.lonely.extend((shared == 0).then_some(places[0]));
        self.spend_allowance(spent);
    }

    /// What each state of an observer's excess now takes from the allowance.
    fn cost_of_excess(&self) -> usize {
        if self.count <= tuning::NEAR_THE_END { 1 } else { tuning::EARLY_COST_OF_OBSERVERS }
    }

    /// Once the allowance is spent, the events that observers have kept are no longer worth keeping.
    fn spend_allowance(&mut self, states: usize) {
        let Some(allowance) = self.allowance.filter(|&it| it > 0) else { return };
        let states = states.saturating_mul(self.cost_of_excess());
        self.allowance = Some(allowance.saturating_sub(states));
        if allowance <= states {
            for occupant in self.places.iter_mut().flatten() {
                let member = &self.derivation.members[occupant.id];
                if member.step().is_some_and(|step| !step.kept.is_empty()) {
                    occupant.shared = member.alphabet().len();
                }
            }
            self.reconsider_all();
        }
    }

    /// Abstracts on their own the members that share fewer events than they did, and gives their
    /// places. One that stops caring about an event frees the next, so a whole chain can fold up.
    pub(crate) fn shrink(
        &mut self,
        max_states: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Place>, Stop> {
        let mut changed = Vec::new();
        while let Some(place) = self.lonely.pop() {
            let Some(occupant) = &self.places[place] else { continue };
            let boundary = self.boundary(place);
            if (boundary < occupant.shared || boundary == 0)
                && self.merge(&[place], max_states, budget)?
            {
                changed.push(place);
            }
        }
        Ok(changed)
    }

    /// Lets [`shrink`](Self::shrink) look at every member again.
    pub(crate) fn reconsider_all(&mut self) {
        self.lonely = self.places().into_iter().rev().collect();
    }

    fn occupy(&mut self, place: Place, occupant: Occupant) {
        for event in self.derivation.members[occupant.id].alphabet() {
            let Sharing { holders, blockers } = self.sharing.entry(event).or_default();
            holders.insert(holders.partition_point(|&other| other < place), place);
            *blockers += usize::from(occupant.blocks.contains(event));
        }
        self.places[place] = Some(occupant);
        self.count += 1;
    }

    fn vacate(&mut self, place: Place) -> Occupant {
        let occupant = self.places[place].take().expect("the place has a member");
        for event in self.derivation.members[occupant.id].alphabet() {
            let Sharing { holders, blockers } = self.sharing.get_mut(&event).expect("it is listed");
            holders.remove(holders.partition_point(|&other| other < place));
            *blockers -= usize::from(occupant.blocks.contains(event));
        }
        self.count -= 1;
        occupant
    }
}
