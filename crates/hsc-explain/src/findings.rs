//! What a closed loop never does and what it must see, by name and in words.

use std::collections::BTreeMap;
use std::fmt;

use des_core::{ComponentId, DeadBehaviour, EventId, Model, Obstacle, StateId};
use serde::Serialize;

use crate::text::{self, count, shortened};

/// A line of the text lists this many names.
const MAX_LISTED: usize = 10;

/// Dead behaviour and the need for unobservable events. It serializes to the keys that
/// `hsc synth` and `hsc verify` share. Its text is whole lines, and empty if all is well.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// The events that never happen.
    pub dead_events: Vec<String>,
    /// For each of them, the [name](Obstacle::name) of what keeps it from happening.
    pub dead_event_kinds: BTreeMap<String, &'static str>,
    /// The automaton and the name of each state of a plant that is never reached.
    pub dead_states: Vec<(String, String)>,
    /// The same, each with the name of its obstacle.
    pub dead_state_kinds: Vec<(String, String, &'static str)>,
    /// What the budget left open.
    pub undecided: Vec<Undecided>,
    /// The unobservable events that the controller needs to see.
    pub reads_unobservable: Vec<String>,
    /// Whether the model has events, and every one is dead.
    #[serde(skip)]
    pub nothing_happens: bool,
}

/// Something that may be dead or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Undecided {
    /// An event.
    Event(String),
    /// A plant and one of its states.
    State(String, String),
}

impl Findings {
    /// Names what was found for a closed loop of `model`.
    pub fn new(model: &Model, dead: &DeadBehaviour, reads_unobservable: &[EventId]) -> Self {
        let event = |id: EventId| model.events().name(id).to_owned();
        let state = |id: ComponentId, state: StateId| {
            let plant = model.component(id);
            (plant.name().to_owned(), plant.state_name(state).into_owned())
        };
        let dead_states: Vec<_> = dead.states.iter().map(|it| state(it.0, it.1)).collect();
        let kinds = dead_states.iter().cloned().zip(&dead.states);
        let undecided_states = dead.undecided_states.iter().map(|it| state(it.0, it.1));
        Self {
            dead_events: dead.events.iter().map(|it| event(it.0)).collect(),
            dead_event_kinds: dead.events.iter().map(|it| (event(it.0), it.1.name())).collect(),
            dead_state_kinds: kinds.map(|(it, dead)| (it.0, it.1, dead.2.name())).collect(),
            dead_states,
            undecided: (dead.undecided_events.iter().map(|&it| Undecided::Event(event(it))))
                .chain(undecided_states.map(|it| Undecided::State(it.0, it.1)))
                .collect(),
            reads_unobservable: reads_unobservable.iter().map(|&it| event(it)).collect(),
            nothing_happens: !dead.events.is_empty() && dead.events.len() == model.events().len(),
        }
    }

    /// The dead events that `obstacle` keeps from happening.
    pub fn events_behind(&self, obstacle: Obstacle) -> Vec<&str> {
        let has_it = |it: &&String| self.dead_event_kinds.get(*it) == Some(&obstacle.name());
        self.dead_events.iter().filter(has_it).map(String::as_str).collect()
    }

    /// The dead states that `obstacle` keeps from being reached, as `PLANT.STATE`.
    pub fn states_behind(&self, obstacle: Obstacle) -> Vec<String> {
        let states = self.dead_state_kinds.iter().filter(|it| it.2 == obstacle.name());
        states.map(|(plant, state, _)| format!("{plant}.{state}")).collect()
    }

    /// `obstacle` as a heading for what it keeps from happening.
    pub fn heading(obstacle: Obstacle) -> &'static str {
        match obstacle {
            Obstacle::Plant => "impossible in the plant",
            Obstacle::Requirements => "forbidden by the requirements",
            Obstacle::Synthesis => "removed by synthesis",
            _ => "for a reason not looked into",
        }
    }
}

impl fmt::Display for Undecided {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Event(event) => out.write_str(event),
            Self::State(plant, state) => write!(out, "{plant}.{state}"),
        }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.dead_events.is_empty() {
            writeln!(out, "{} can never happen", count(self.dead_events.len(), "event"))?;
            by_obstacle(out, |it| listed(&self.events_behind(it)))?;
        }
        if let number @ 1.. = self.dead_states.len() {
            let verb = if number == 1 { "is" } else { "are" };
            writeln!(out, "{} {verb} never reached", count(number, "plant state"))?;
            by_obstacle(out, |it| listed(&self.states_behind(it)))?;
        }
        if !self.undecided.is_empty() {
            writeln!(out, "undecided, so perhaps dead: {}", listed(&self.undecided))?;
        }
        if !self.reads_unobservable.is_empty() {
            let events = listed(&self.reads_unobservable);
            writeln!(out, "the controller needs to see these unobservable events: {events}")?;
        }
        Ok(())
    }
}

fn by_obstacle(out: &mut fmt::Formatter<'_>, list: impl Fn(Obstacle) -> String) -> fmt::Result {
    let lists = Obstacle::ALL.into_iter().map(|it| (Findings::heading(it), list(it)));
    lists
        .filter(|(_, list)| !list.is_empty())
        .try_for_each(|(heading, list)| writeln!(out, "  {heading}: {list}"))
}

fn listed(names: &[impl fmt::Display]) -> String {
    let names = names.iter().map(|it| text::name(&it.to_string()).into_owned());
    shortened(names, MAX_LISTED, "").join(", ")
}
