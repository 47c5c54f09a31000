//! The natural projection of any automaton.

use des_core::{Automaton, AutomatonBuilder, EventSet, LimitExceeded, StateId, Transition};
use rustc_hash::FxHashMap;

use crate::check::Check;

/// The automaton that generates and marks the strings of `automaton` with all events but the
/// `visible` ones erased.
///
/// An observer takes nearly linear time. Anything else takes the subset construction, which may
/// be exponential and which treats the dump state as an ordinary one.
///
/// # Errors
/// If the subset construction passes `max_states`.
pub fn project(
    automaton: &Automaton,
    visible: &EventSet,
    max_states: usize,
) -> Result<Automaton, LimitExceeded> {
    if let Ok(projection) = Check::new(automaton, visible).projection() {
        return Ok(projection.into_automaton());
    }
    let mut seen = vec![false; automaton.state_count()];
    let mut closure = |mut states: Vec<StateId>| {
        states.retain(|state| !std::mem::replace(&mut seen[state.index()], true));
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            let hidden =
                automaton.transitions(state).iter().filter(|it| !visible.contains(it.event));
            let targets = hidden.map(|it| it.target);
            states.extend(targets.filter(|it| !std::mem::replace(&mut seen[it.index()], true)));
            next += 1;
        }
        states.iter().for_each(|state| seen[state.index()] = false);
        states.sort_unstable();
        states
    };
    let mut subsets: Vec<_> = automaton.initial().map(|it| closure(vec![it])).into_iter().collect();
    let mut numbers: FxHashMap<_, _> = subsets.iter().cloned().zip(0..).collect();
    let mut builder = AutomatonBuilder::new(automaton.alphabet().filter(|it| visible.contains(it)));
    let mut next = 0;
    while let Some(subset) = subsets.get_mut(next).map(std::mem::take) {
        if subsets.len() > max_states {
            return Err(LimitExceeded::new(max_states));
        }
        let all = subset.iter().flat_map(|&state| automaton.transitions(state));
        let mut exits: Vec<&Transition> = all.filter(|it| visible.contains(it.event)).collect();
        exits.sort_unstable();
        for group in exits.chunk_by(|a, b| a.event == b.event) {
            let targets = closure(group.iter().map(|it| it.target).collect());
            let number = *numbers.entry(targets).or_insert_with_key(|targets| {
                subsets.push(targets.clone());
                subsets.len() - 1
            });
            builder.transition(group[0].event, StateId::new(number));
        }
        builder.end_state(subset.iter().any(|&state| automaton.is_marked(state)));
        next += 1;
    }
    Ok(builder.build(automaton.initial().map(|_| StateId::new(0))))
}
