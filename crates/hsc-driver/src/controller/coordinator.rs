//! The decisions of one step as an automaton.

use des_core::{Component, EventSet, Events, Fate};
use des_synth::ControlData;

use super::context::Use;
use crate::Options;
use crate::step::Step;
use crate::supervisors::documented;

/// The coordinator that disables what `used` says. It has no name yet.
pub(super) fn coordinator(
    step: &Step,
    used: &Use,
    events: &Events,
    options: &Options,
) -> Component {
    let product = step.product.automaton();
    let mut firsts = vec![0];
    product.states().for_each(|it| firsts.push(firsts[it.index()] + product.transitions(it).len()));
    let live = product.restrict(|state, transition| {
        let at = product.transitions(state).partition_point(|it| it.event < transition.event);
        if used.taken.contains(firsts[state.index()] + at) { Fate::Keep } else { Fate::Remove }
    });
    let disabled = used
        .disabled
        .iter()
        .map(|&(state, event)| (live.of(state).expect("it is live"), event))
        .collect();
    let data = ControlData::new(live.into_automaton(), disabled);
    if !options.reduces() {
        return documented(events, "", data.behaviour().clone(), data.disabled());
    }
    let reduced = data.reduce_until(&EventSet::new(), &options.cancel);
    documented(events, "", reduced.automaton, &reduced.disabled)
}
