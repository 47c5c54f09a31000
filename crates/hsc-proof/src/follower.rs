//! The automata of a controller, as the checker reads them.

use des_core::{Automaton, Component, EventId, EventSet, Events, StateId};
use fixedbitset::FixedBitSet;

use crate::tie::other;
use crate::{Checked, Outcome};

/// A supervisor or a coordinator.
pub(crate) struct Follower<'a> {
    pub(crate) name: &'a str,
    pub(crate) automaton: Automaton,
    pub(crate) initial: StateId,
    component: &'a Component,
}

impl Follower<'_> {
    /// Its state after `event`, unless it disables that.
    pub(crate) fn after(&self, state: StateId, event: EventId) -> Option<StateId> {
        if self.automaton.alphabet().contains(event) {
            self.automaton.successor(state, event)
        } else {
            Some(state)
        }
    }

    pub(crate) fn check_alphabet(&self, expected: &EventSet, events: &Events) -> Outcome<()> {
        let Some(event) = self.automaton.alphabet().iter().find(|&it| !expected.contains(it))
        else {
            return Ok(());
        };
        Err(other(format!(
            "`{}` has the event `{}`, which its step lacks",
            self.name,
            events.name(event)
        )))
    }

    pub(crate) fn decides_wrongly(
        &self,
        state: StateId,
        event: EventId,
        is_good: bool,
        events: &Events,
    ) -> Checked {
        let (name, state, event) =
            (self.name, self.component.state_name(state), events.name(event));
        other(format!(
            "in its state `{state}`, `{name}` {} `{event}`",
            if is_good { "must not disable" } else { "must disable" }
        ))
    }

    pub(crate) fn marks_wrongly(&self) -> Checked {
        other(format!("`{}` marks the wrong states", self.name))
    }
}

/// The one of `components` at `position`, which no step may have `claimed` yet.
pub(crate) fn claim<'a>(
    components: &'a [Component],
    claimed: &mut [bool],
    position: usize,
    used: &FixedBitSet,
) -> Outcome<Follower<'a>> {
    let component =
        components.get(position).filter(|_| !std::mem::replace(&mut claimed[position], true));
    let component = component.ok_or_else(|| other("an automaton of the controller is missing"))?;
    let automaton = component
        .to_automaton()
        .filter(|it| it.alphabet().iter().all(|event| used.contains(event.index())));
    match automaton.and_then(|it| Some((it.initial()?, it))) {
        Some((initial, automaton)) => {
            Ok(Follower { name: component.name(), automaton, initial, component })
        }
        None => Err(other(format!(
            "`{}` is not a plain automaton over the events of the model",
            component.name()
        ))),
    }
}
