//! The test that a supervisor may stand in for its specification.

use des_core::{Automaton, EventSet, Fate};
use des_parts::{Factor, Problem};
use rustc_hash::FxHashSet;

use crate::follower::Follower;
use crate::replay::solved;
use crate::tie::other;
use crate::{Limits, Outcome, forged};

/// The member for `spec` if `supervisor` allows and marks just what `spec` does.
pub(crate) fn as_a_copy(spec: &Factor, supervisor: &Follower<'_>) -> Outcome<Automaton> {
    let allowed = spec.automaton.restrict(|_, it| {
        if Some(it.target) == spec.automaton.dump() { Fate::Remove } else { Fate::Keep }
    });
    let own = supervisor.automaton.restrict(|_, _| Fate::Keep);
    let [allowed, own] = [allowed, own].map(|it| it.automaton().without_idle_events(|_| true));
    match allowed.alphabet() == own.alphabet() && allowed.difference(&own).is_none() {
        true => Ok(spec.automaton.clone()),
        false => Err(other(format!(
            "supervisor `{}` is not a copy of its specification",
            supervisor.name
        ))),
    }
}

/// The member for `spec` if `supervisor` solves it for the `plants` at these positions: the
/// supervisor, in which an uncontrollable event that must not happen leads to the dump state.
pub(crate) fn as_member(
    problem: &Problem<'_>,
    spec: &Factor,
    plants: &[usize],
    supervisor: &Follower<'_>,
    limits: Limits<'_>,
) -> Outcome<Automaton> {
    let events = problem.model().events();
    if !plants.is_sorted_by(|a, b| a < b)
        || plants.last().is_some_and(|&last| last >= problem.plants().len())
    {
        return Err(forged("a supervisor is made for plants that the model lacks"));
    }
    let automata: Vec<_> = plants.iter().map(|&at| &problem.plants()[at].automaton).collect();
    let factors = || automata.iter().copied().chain([&spec.automaton]);
    let alphabet: EventSet = factors().flat_map(Automaton::alphabet).collect();
    let certain =
        alphabet.filter(|it| !events.is_controllable(it) && problem.is_decided_by(it, plants));
    let (product, good) = solved(factors(), &certain, limits)?;
    supervisor.check_alphabet(&alphabet, events)?;

    let start = (product.automaton().initial().expect("it is good"), supervisor.initial);
    let (mut pending, mut seen, mut dumped) =
        (vec![start], FxHashSet::from_iter([start]), Vec::new());
    while let Some((state, own)) = pending.pop() {
        limits.check_size(seen.len())?;
        let plants = || {
            automata.iter().enumerate().map(|(at, plant)| (plant, product.factor_state(state, at)))
        };
        if plants().all(|(plant, at)| plant.is_marked(at))
            && product.automaton().is_marked(state) != supervisor.automaton.is_marked(own)
        {
            return Err(supervisor.marks_wrongly());
        }
        for it in product.automaton().transitions(state) {
            match (good.contains(it.target.index()), supervisor.after(own, it.event)) {
                (true, Some(after)) => {
                    pending.extend(seen.insert((it.target, after)).then_some((it.target, after)))
                }
                (false, None) => {
                    dumped.extend((!events.is_controllable(it.event)).then_some((own, it.event)))
                }
                (is_good, _) => {
                    return Err(supervisor.decides_wrongly(own, it.event, is_good, events));
                }
            }
        }
        for event in spec.automaton.alphabet() {
            let is_possible = || {
                plants().all(|(plant, at)| {
                    !plant.alphabet().contains(event) || plant.successor(at, event).is_some()
                })
            };
            if product.automaton().successor(state, event).is_none()
                && supervisor.after(own, event).is_some()
                && is_possible()
            {
                return Err(supervisor.decides_wrongly(own, event, false, events));
            }
        }
    }
    dumped.sort_unstable();
    dumped.dedup();
    Ok(supervisor.automaton.dumping(&dumped).without_idle_events(|it| !problem.is_deferred(it)))
}

/// Fails if `supervisor` lacks an event of `spec` that no plant has. The members would lose that
/// event, and with it every rule about it.
pub(crate) fn check_own_events(
    problem: &Problem<'_>,
    spec: &Factor,
    supervisor: &Follower<'_>,
) -> Outcome<()> {
    let is_lost = |&it: &_| {
        problem.only_in_specs().contains(it) && !supervisor.automaton.alphabet().contains(it)
    };
    let Some(event) = spec.automaton.alphabet().iter().find(is_lost) else { return Ok(()) };
    let event = problem.model().events().name(event);
    Err(other(format!("supervisor `{}` lacks `{event}`, which no plant has", supervisor.name)))
}
