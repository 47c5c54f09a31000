//! A run into a fault, told with the components that it involves.

use std::fmt;

use des_core::{Goal, Interpreter, Model, Role, Run};
use hsc_verify::Finding;
use serde::Serialize;

use crate::simulation::{assignments, labels};
use crate::text::{self, count, quoted, shortened};
use crate::{End, Judgement, Ruling, Simulation, replay_flags};

/// A story lists this many of the components, and of the events that wait.
const MAX_LISTED: usize = 16;
/// The states that are visited to tell whether the run of a cause ends in a blocking state.
const MAX_SEARCHED: usize = 2_000;

/// A run that shows what goes wrong. Its text completes a sentence such as "Without CO1, ...".
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Story {
    /// The coordinator that is left out, or `guards`.
    pub without: Option<String>,
    /// `NAME=VALUE` for whatever could have started otherwise.
    pub start: Vec<String>,
    /// The events that happen.
    pub events: Vec<String>,
    /// The same as [`Move`](crate::Move)s, which also name the outcomes.
    pub moves: Vec<String>,
    /// The [key](End::key) of its end.
    pub end: &'static str,
    /// The event that is refused at the end, or that is a violation.
    pub event: Option<String>,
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

/// Why a run cannot go on as it should.
#[derive(Clone, Copy)]
pub(crate) enum Stuck<'a> {
    /// It is not stuck, but ends in a violation.
    No,
    /// Its last event is refused.
    Refused,
    /// No marked state can be reached.
    Blocking,
    /// The predicate of this name can no longer be reached.
    CutOff(&'a str),
}

impl<'a> Stuck<'a> {
    pub(crate) fn of(model: &'a Model, finding: &Finding) -> Self {
        match (finding.reachable(), finding.goal()) {
            (Some(at), _) => Self::CutOff(model.reachable()[at].name()),
            (None, Goal::Deadlock | Goal::Blocking) => Self::Blocking,
            _ => Self::No,
        }
    }
}

impl Story {
    /// Tells `run` of `closed_loop`, which lacks the part `without` of its controller.
    pub(crate) fn new(
        closed_loop: &Model,
        run: &Run,
        stuck: Stuck<'_>,
        without: Option<&str>,
    ) -> Self {
        let events = closed_loop.events();
        let mut simulation = Simulation::replay(closed_loop, run);
        let event = match simulation.fault() {
            Some(End::Stopped(judgement)) => Some(judgement.event.clone()),
            _ => None,
        };
        let (mut involved, mut waiting) = (Vec::new(), Vec::new());
        if matches!(stuck, Stuck::Blocking) {
            let (mut interpreter, state) = (Interpreter::new(closed_loop), simulation.state());
            for (id, component) in closed_loop.component_ids().zip(closed_loop.components()) {
                let is_modelled =
                    component.role() == Role::Plant || component.role().is_specification();
                if is_modelled && !interpreter.holds(component.marking(state.state(id)), state) {
                    let state = component.state_name(state.state(id)).into_owned();
                    involved.push(Involved { name: component.name().to_owned(), state });
                }
            }
        }
        let is_refusal =
            matches!(simulation.fault(), Some(End::Stopped(it)) if !it.ruling.can_happen());
        if !matches!(stuck, Stuck::No) && (is_refusal || simulation.fault().is_none()) {
            for other in events.ids().filter(|&it| Some(events.name(it)) != event.as_deref()) {
                if simulation.ruling(other) == Ruling::Disabled {
                    waiting.push(simulation.judge(other));
                }
            }
        }
        let happened = simulation.run();
        let mut story = Self {
            without: without.map(str::to_owned),
            start: Vec::new(),
            events: happened.events.iter().map(|&event| events.name(event).to_owned()).collect(),
            moves: labels(events, happened),
            end: "",
            event,
            involved,
            waiting,
            simulate: String::new(),
            ending: simulation.fault().map(End::to_string).unwrap_or_default(),
        };
        let left_out = without.map(|part| format!("--without {} ", quoted(part)));
        story.set_scene(closed_loop, run, stuck, &left_out.unwrap_or_default());
        story
    }

    /// Says where the story is replayed: as `run` of `closed_loop`, which `flags` select. That may
    /// be a larger system than the one it was found in, where more can happen.
    pub(crate) fn set_scene(
        &mut self,
        closed_loop: &Model,
        run: &Run,
        stuck: Stuck<'_>,
        flags: &str,
    ) {
        let mut simulation = Simulation::replay(closed_loop, run);
        // A cause is told up to twice, and its search must not dwarf the synthesis.
        let end = simulation.end(self.without.is_none().then_some(MAX_SEARCHED));
        match (stuck, &end) {
            _ if simulation.fault().is_some() => {}
            (Stuck::CutOff(goal), _) => {
                self.ending =
                    format!("in a state from which `{}` cannot be reached", text::name(goal));
            }
            (_, End::Unmarked) => {
                self.ending = format!("{end}, and from which no marked state can be reached");
            }
            _ => self.ending = end.to_string(),
        }
        self.end = end.key();
        self.start = assignments(closed_loop, &run.start);
        self.simulate = flags.to_owned() + &replay_flags(closed_loop, run);
    }
}

impl fmt::Display for Story {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.events.len(), self.ending.strip_prefix("early: ")) {
            (0, Some(refusal)) => writeln!(out, "already at the start {refusal}.")?,
            (0, None) => writeln!(out, "the run ends before its first event, {}.", self.ending)?,
            (length, _) => {
                writeln!(out, "this run of {} ends {}.", count(length, "event"), self.ending)?
            }
        }
        if !self.start.is_empty() {
            writeln!(
                out,
                "  start: {}",
                shortened(self.start.iter().cloned(), MAX_LISTED, "").join(", ")
            )?;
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
