//! Components whose state follows from the states of others, and which so need no bits.
//!
//! A resource is held by a machine exactly while that machine is in certain states. A diagram that
//! stores both must carry the one until it reaches the other, and is far wider for it.
//!
//! What is found here holds in every state that is reached without a violation. In other states a
//! derived component may be in several of its states at once, so no step may depend on it.

use des_core::{Component, ComponentId, EventId, Model, Role, StateId};

use super::{Slot, Slots, is_added};

/// An event of a derived component reads all its sources, so they must be few.
const MOST_SOURCES: usize = 32;
/// A source is searched once for each state of each neighbour, so it must be small.
const MOST_SOURCE_EDGES: usize = 1 << 10;

/// How the state of one component follows from others.
pub(crate) struct Derivation {
    /// Each state but one, by its code, with the slot that tells and the codes that mean it there.
    pub(super) cases: Vec<(u64, Slot, Vec<u64>)>,
    /// The state that it is in otherwise.
    pub(super) otherwise: u64,
}

impl Derivation {
    pub(super) fn sources(&self) -> impl Iterator<Item = Slot> {
        self.cases.iter().map(|case| case.1)
    }

    /// Its code, given that of every other slot.
    pub(super) fn code(&self, codes: &[u64]) -> u64 {
        let holding =
            self.cases.iter().find(|(_, source, meaning)| meaning.contains(&codes[*source]));
        holding.map_or(self.otherwise, |case| case.0)
    }
}

/// For each component, how it is derived, if it is. No source is itself derived.
pub(super) fn derivations(model: &Model) -> Vec<Option<Derivation>> {
    let components = model.components();
    let mut holders = vec![Vec::new(); model.events().len()];
    let mut must_be_stored = vec![false; Slots(model).len()];
    for id in model.component_ids().filter(|&id| !is_added(model.component(id).role())) {
        model.component(id).alphabet().iter().for_each(|event| holders[event.index()].push(id));
    }
    let steering = components.iter().flat_map(Component::exprs);
    let invariants = model.invariants().iter().map(|it| it.holds());
    for slot in Slots(model).read_by(steering.chain(invariants)) {
        must_be_stored[slot] = true;
    }

    let mut candidates: Vec<_> =
        model.component_ids().filter(|&id| is_simple(model.component(id))).collect();
    candidates
        .sort_by_key(|&id| (model.component(id).role() == Role::Plant, size(model.component(id))));
    let mut found: Vec<Option<Derivation>> = components.iter().map(|_| None).collect();
    for id in candidates {
        let may_tell = |source: ComponentId| {
            source != id
                && found[source.index()].is_none()
                && model.component(source).edge_count() <= MOST_SOURCE_EDGES
        };
        if !must_be_stored[id.index()]
            && let Some(derivation) = derive(model, model.component(id), &holders, may_tell)
        {
            derivation.sources().for_each(|source| must_be_stored[source] = true);
            found[id.index()] = Some(derivation);
        }
    }
    found
}

/// What breaks a tie between components, so that their order in the model seldom has to.
fn size(component: &Component) -> [usize; 3] {
    [component.state_count(), component.edge_count(), component.alphabet().len()]
}

fn is_simple(component: &Component) -> bool {
    (2..=MOST_SOURCES + 1).contains(&component.state_count())
        && !is_added(component.role())
        && !component.has_forbidden_states()
        && component.initial_states().len() == 1
        && component.is_plain()
        && component.choices().next().is_none()
}

fn derive(
    model: &Model,
    component: &Component,
    holders: &[Vec<ComponentId>],
    may_tell: impl Fn(ComponentId) -> bool,
) -> Option<Derivation> {
    let start = component.initial_states()[0].0;
    let (mut cases, mut otherwise) = (Vec::new(), None);
    // The initial state comes last, and so is the one that is left over if any may be.
    for state in component.states().filter(|&state| state != start).chain([start]) {
        if state == start && otherwise.is_none() {
            break;
        }
        let crossing = component.edges().filter(|it| (it.source == state) != (it.target == state));
        let crossing: Vec<_> = crossing.map(|edge| edge.event).collect();
        let sharing = crossing.first().map_or(&[][..], |event| &holders[event.index()]);
        let sees_all = |id: &ComponentId| {
            may_tell(*id) && crossing.iter().all(|&it| model.component(*id).alphabet().contains(it))
        };
        let tell = |id: ComponentId| {
            Some((
                state.index() as u64,
                id.index(),
                meaning(component, state, model.component(id))?,
            ))
        };
        let mut near: Vec<_> =
            sharing.iter().copied().take(MOST_SOURCES).filter(sees_all).collect();
        // Plants go first, as they are what guards should speak of.
        near.sort_by_key(|&id| {
            (model.component(id).role() != Role::Plant, size(model.component(id)))
        });
        match near.into_iter().find_map(tell) {
            Some(case) => cases.push(case),
            None if otherwise.is_none() => otherwise = Some(state),
            None => return None,
        }
    }
    Some(Derivation { cases, otherwise: otherwise.unwrap_or(start).index() as u64 })
}

/// The codes of `source` in which `component` is in `state`, if it never is in the others.
/// `source` has every event that enters or leaves `state`. Its guards are taken to be true.
fn meaning(component: &Component, state: StateId, source: &Component) -> Option<Vec<u64>> {
    // Whether `event` can end in `state`, and whether it can end elsewhere.
    let ends = |is_in: bool, event: EventId| {
        if !component.alphabet().contains(event) {
            return [is_in, !is_in];
        }
        let from = || component.states().filter(|&it| (it == state) == is_in);
        let targets = || from().flat_map(|it| component.edges_on(it, event)).map(|it| it.target);
        [targets().any(|it| it == state), targets().any(|it| it != state)]
    };
    let starts_in = component.initial_states()[0].0 == state;
    let mut pending: Vec<_> = source.initial_states().iter().map(|it| (it.0, starts_in)).collect();
    let mut labels = vec![None; source.state_count()];
    while let Some((at, is_in)) = pending.pop() {
        match labels[at.index()].replace(is_in) {
            Some(known) if known == is_in => continue,
            Some(_) => return None,
            None => {}
        }
        for edge in source.edges_from(at) {
            let [inside, outside] = ends(is_in, edge.event);
            pending.extend(inside.then_some((edge.target, true)));
            pending.extend(outside.then_some((edge.target, false)));
        }
    }
    Some((0..).zip(labels).filter(|it| it.1 == Some(true)).map(|it| it.0).collect())
}
