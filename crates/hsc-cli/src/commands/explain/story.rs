//! A run into a fault, told with the components that it involves.

use std::fmt;

use des_core::{Goal, Interpreter, Model, Role};
use hsc_driver::Finding;
use serde::Serialize;

use crate::messages::{count, shortened};
use crate::simulation::{self, End, Judgement, Ruling, Simulation};

/// A story lists this many of the components, and of the events that wait.
const MAX_LISTED: usize = 16;

#[derive(Serialize)]
pub(super) struct Story {
    /// The coordinator that is left out, or `guards`.
    without: Option<String>,
    start: Vec<String>,
    events: Vec<String>,
    /// What `hsc simulate` calls the end of the run.
    end: &'static str,
    /// The plants and specifications that are not in a marked state there.
    involved: Vec<Involved>,
    /// Where it is stuck: the events that the plant could do, and who disables them.
    waiting: Vec<Judgement>,
    /// The flags that replay it.
    simulate: String,
    #[serde(skip)]
    ending: String,
}

#[derive(Serialize)]
struct Involved {
    name: String,
    state: String,
}

impl Story {
    pub(super) fn new(closed_loop: &Model, finding: &Finding, without: Option<&str>) -> Self {
        let (run, events) = (finding.run(), closed_loop.events());
        let mut simulation = Simulation::replay(closed_loop, run);
        let end = simulation.end(None);
        let mut ending = end.to_string();
        if matches!(end, End::Unmarked) {
            ending += ", and from which no marked state can be reached";
        }

        let (mut involved, mut waiting) = (Vec::new(), Vec::new());
        if matches!(finding.goal(), Goal::Deadlock | Goal::Blocking) {
            let (mut interpreter, state) = (Interpreter::new(closed_loop), simulation.state());
            for (id, component) in closed_loop.component_ids().zip(closed_loop.components()) {
                let is_modelled =
                    component.role() == Role::Plant || component.role().is_specification();
                if is_modelled && !interpreter.holds(component.marking(state.state(id)), state) {
                    let state = component.state_name(state.state(id)).into_owned();
                    involved.push(Involved { name: component.name().to_owned(), state });
                }
            }
            waiting.extend(events.ids().map(|event| simulation.judge(event)));
            waiting.retain(|it| it.ruling == Ruling::Disabled);
        }
        let left_out = without.map(|part| format!("--without {} ", simulation::quoted(part)));
        Self {
            without: without.map(str::to_owned),
            start: simulation::start_assignments(closed_loop, &run.start),
            events: run.events.iter().map(|&event| events.name(event).to_owned()).collect(),
            end: end.key(),
            involved,
            waiting,
            simulate: left_out.unwrap_or_default() + &simulation::flags(closed_loop, run),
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
        if !self.events.is_empty() {
            writeln!(out, "  run: {}", self.events.join(" "))?;
        }
        let involved = self.involved.iter().map(|it| format!("{} in `{}`", it.name, it.state));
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
