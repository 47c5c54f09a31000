//! A run into a fault, told with the components that it involves.

use std::fmt;

use des_core::{Goal, Interpreter, Model, Role, Run};
use serde::Serialize;

use crate::simulation::{assignments, labels};
use crate::text::{self, count, quoted, shortened};
use crate::{End, Judgement, Ruling, Simulation, replay_flags};

/// A story lists this many of the components, and of the events that wait.
const MAX_LISTED: usize = 16;

/// A run that shows what goes wrong. Its text completes a sentence such as "Without CO1, ...".
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Story {
    /// The coordinator that is left out, or `guards`.
    pub without: Option<String>,
    /// `NAME=VALUE` for whatever could have started otherwise.
    pub start: Vec<String>,
    /// The events of the run.
    pub events: Vec<String>,
    /// The same as [`Move`](crate::Move)s, which also name the outcomes.
    pub moves: Vec<String>,
    /// The [key](End::key) of its end.
    pub end: &'static str,
    /// Where it is stuck: the plants and specifications that are not in a marked state.
    pub involved: Vec<Involved>,
    /// Where it is stuck: the events that the plant could do, and who disables them.
    pub waiting: Vec<Judgement>,
    /// The flags of `hsc simulate` that replay it.
    pub simulate: String,
    #[serde(skip)]
    ending: String,
}

/// An automaton, and the state that it is stuck in.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Involved {
    /// The automaton.
    pub name: String,
    /// Its state.
    pub state: String,
}

impl Story {
    /// Tells `run`, which leads `closed_loop` to `goal`.
    pub(crate) fn new(closed_loop: &Model, goal: Goal, run: &Run, without: Option<&str>) -> Self {
        let events = closed_loop.events();
        let mut simulation = Simulation::replay(closed_loop, run);
        let end = simulation.end(None);
        let mut ending = end.to_string();
        if matches!(end, End::Unmarked) {
            ending += ", and from which no marked state can be reached";
        }

        let (mut involved, mut waiting) = (Vec::new(), Vec::new());
        if matches!(goal, Goal::Deadlock | Goal::Blocking) {
            let (mut interpreter, state) = (Interpreter::new(closed_loop), simulation.state());
            for (id, component) in closed_loop.component_ids().zip(closed_loop.components()) {
                let is_modelled =
                    component.role() == Role::Plant || component.role().is_specification();
                if is_modelled && !interpreter.holds(component.marking(state.state(id)), state) {
                    let state = component.state_name(state.state(id)).into_owned();
                    involved.push(Involved { name: component.name().to_owned(), state });
                }
            }
            for event in events.ids() {
                if simulation.ruling(event) == Ruling::Disabled {
                    waiting.push(simulation.judge(event));
                }
            }
        }
        let left_out = without.map(|part| format!("--without {} ", quoted(part)));
        Self {
            without: without.map(str::to_owned),
            start: assignments(closed_loop, &run.start),
            events: run.events.iter().map(|&event| events.name(event).to_owned()).collect(),
            moves: labels(events, run),
            end: end.key(),
            involved,
            waiting,
            simulate: left_out.unwrap_or_default() + &replay_flags(closed_loop, run),
            ending,
        }
    }
}

impl fmt::Display for Story {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "this run of {} ends {}.", count(self.events.len(), "event"), self.ending)?;
        if !self.start.is_empty() {
            writeln!(out, "  start: {}", self.start.join(", "))?;
        }
        if !self.moves.is_empty() {
            writeln!(out, "  run: {}", self.moves.join(" "))?;
        }
        let involved =
            self.involved.iter().map(|it| format!("{} in `{}`", text::name(&it.name), it.state));
        if !self.involved.is_empty() {
            writeln!(out, "  involved: {}", shortened(involved, MAX_LISTED, "").join(", "))?;
        }
        let waiting = self.waiting.iter().map(|judgement| format!("  {judgement}"));
        for line in shortened(waiting, MAX_LISTED, "  ") {
            writeln!(out, "{line}")?;
        }
        let result = if self.without.is_some() { " RESULT" } else { "" };
        write!(out, "  replay: hsc simulate MODEL{result} {}", self.simulate)
    }
}
