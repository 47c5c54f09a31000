//! The supremal controllable and nonblocking sublanguage.

use des_core::{
    Automaton, Cancel, EventId, Events, Fate, Image, LimitExceeded, Predecessors, ProductBuilder,
    StateId,
};
use fixedbitset::FixedBitSet;

/// What a supervisor of one part of a system can do about an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// It can disable the event.
    Controllable,
    /// It cannot, and the event can happen wherever this part allows it.
    Certain,
    /// It cannot, but a plant outside this part may rule the event out.
    Uncertain,
}

impl Control {
    /// The control of `event` in a whole system, where nothing is uncertain.
    pub fn of(event: EventId, events: &Events) -> Self {
        if events.is_controllable(event) { Self::Controllable } else { Self::Certain }
    }
}

/// `spec` with every uncontrollable event that it lacks leading to the dump state.
pub fn as_plant(spec: &Automaton, events: &Events) -> Automaton {
    spec.dumping_missing(|event| !events.is_controllable(event))
}

/// The largest set of states, reachable or not, that no `certain` event leaves and within which a
/// marked state is always reachable.
///
/// Each round takes linear time, and there is one more for each time that avoiding bad states
/// makes others blocking.
pub fn winning_states(automaton: &Automaton, certain: impl FnMut(EventId) -> bool) -> FixedBitSet {
    winning_states_until(automaton, certain, &Cancel::new()).expect("nobody has the switch")
}

fn winning_states_until(
    automaton: &Automaton,
    certain: impl FnMut(EventId) -> bool,
    cancel: &Cancel,
) -> Option<FixedBitSet> {
    let predecessors = Predecessors::until(automaton, certain, cancel)?;
    let mut good = FixedBitSet::with_capacity(automaton.state_count());
    good.insert_range(..);
    let mut lost: Vec<_> = automaton.dump().into_iter().collect();
    lost.iter().for_each(|state| good.remove(state.index()));
    let mut is_nonblocking = false;
    loop {
        while let Some(state) = lost.pop().filter(|_| !cancel.is_cancelled()) {
            for &source in predecessors.flagged(state) {
                if good.contains(source.index()) {
                    good.remove(source.index());
                    lost.push(source);
                    is_nonblocking = false;
                }
            }
        }
        if cancel.is_cancelled() {
            return None;
        } else if is_nonblocking {
            return Some(good);
        }
        let marked = good.ones().filter(|&state| automaton.is_marked(StateId::new(state)));
        let finishing = predecessors
            .reaching(marked.collect(), |it| good.contains(it.index()) && !cancel.is_cancelled());
        lost.extend(good.difference(&finishing).map(StateId::new));
        (good, is_nonblocking) = (finishing, true);
    }
}

/// The most permissive behaviour of `system` that is nonblocking and avoids its dump state, or
/// `None` if there is none.
///
/// A [`Control::Uncertain`] event that leads to a bad state does not make its source bad. It leads
/// to the dump state of the result, for a supervisor of a larger part to deal with.
pub fn supervise(system: &Automaton, control: impl Fn(EventId) -> Control) -> Option<Image> {
    supervise_until(system, control, &Cancel::new())
}

/// Like [`supervise`], but it also gives `None` soon after `cancel` is used.
pub fn supervise_until(
    system: &Automaton,
    control: impl Fn(EventId) -> Control,
    cancel: &Cancel,
) -> Option<Image> {
    let good = winning_states_until(system, |event| control(event) == Control::Certain, cancel)?;
    if !good.contains(system.initial()?.index()) {
        return None;
    }
    let ranks = system.alphabet().ranks();
    let fate = |event| if control(event) == Control::Uncertain { Fate::Dump } else { Fate::Remove };
    let fates: Vec<_> = system.alphabet().iter().map(fate).collect();
    let image = system.restrict(|_, transition| match good.contains(transition.target.index()) {
        _ if cancel.is_cancelled() => Fate::Remove,
        true => Fate::Keep,
        false => fates[ranks.of(transition.event)],
    });
    (!cancel.is_cancelled()).then_some(image)
}

/// The monolithic supervisor supC(plants ‖ specs), which has no state if none exists.
///
/// # Errors
/// If the product passes `max_states`.
pub fn supc(
    plants: &[Automaton],
    specs: &[Automaton],
    events: &Events,
    max_states: usize,
) -> Result<Automaton, LimitExceeded> {
    let specs: Vec<_> = specs.iter().map(|spec| as_plant(spec, events)).collect();
    let product = ProductBuilder::new(plants.iter().chain(&specs))
        .fatal(|event| !events.is_controllable(event))
        .max_states(max_states)
        .build()?
        .into_automaton();
    Ok(match supervise(&product, |event| Control::of(event, events)) {
        Some(supervisor) => supervisor.into_automaton(),
        None => Automaton::empty(product.alphabet().clone()),
    })
}
