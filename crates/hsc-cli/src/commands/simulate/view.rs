//! What `hsc simulate` prints.

use std::collections::BTreeMap;
use std::fmt::Display;

use des_core::Valuation;
use serde::Serialize;

use crate::messages::{count, printable};
use crate::simulation::{self, End, Judgement, Reason, Ruling, Simulation};

const LINE_WIDTH: usize = 100;
const HEADING_WIDTH: usize = 16;

/// `text` as one line, whatever names it holds.
pub(super) fn line(text: impl Display) -> String {
    printable(&text.to_string().replace('\n', "\\n")) + "\n"
}

/// `items` beside a heading, in as many lines as they need.
fn list(heading: &str, items: impl IntoIterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(last) if HEADING_WIDTH + last.len() + 2 + item.len() <= LINE_WIDTH => {
                last.extend(["  ", &item])
            }
            _ => lines.push(item),
        }
    }
    rows(heading, lines)
}

fn rows(heading: &str, rows: impl IntoIterator<Item = impl Display>) -> String {
    let headings = [heading].into_iter().chain(std::iter::repeat(""));
    headings
        .zip(rows)
        .map(|(heading, row)| line(format_args!("{heading:HEADING_WIDTH$}{row}")))
        .collect()
}

/// The start, if it was a choice.
pub(super) fn start(simulation: &Simulation<'_>) -> String {
    list("start", simulation::start_assignments(simulation.model(), &simulation.run().start))
}

pub(super) fn last_step(simulation: &Simulation<'_>, before: &Valuation) -> String {
    let (model, events) = (simulation.model(), &simulation.run().events);
    let name = events.last().map_or("", |&event| model.events().name(event));
    let changes = simulation::changes(model, before, simulation.state()).join("  ");
    line(format!("{:4}  {name:8}  {changes}", events.len()).trim_end())
}

/// The events that the plant can do next.
#[derive(Default, Serialize)]
struct Prospects<'a> {
    enabled: Vec<&'a str>,
    disabled: Vec<Judgement>,
    /// Those that can happen, and would be a fault.
    #[serde(rename = "unsafe")]
    unsafe_events: Vec<Judgement>,
}

impl<'a> Prospects<'a> {
    fn of(simulation: &mut Simulation<'a>) -> Self {
        let (events, mut prospects) = (simulation.model().events(), Self::default());
        // After a violation the closed loop has no defined state to go on from.
        let is_refusal = |end: &End| matches!(end, End::Stopped(it) if !it.ruling.can_happen());
        if simulation.fault().is_none_or(is_refusal) {
            for event in events.ids() {
                match simulation.ruling(event) {
                    Ruling::Impossible => {}
                    Ruling::Enabled => prospects.enabled.push(events.name(event)),
                    Ruling::Disabled => prospects.disabled.push(simulation.judge(event)),
                    _ => prospects.unsafe_events.push(simulation.judge(event)),
                }
            }
        }
        prospects
    }
}

fn state_and_prospects(simulation: &mut Simulation<'_>) -> String {
    let mut text = String::new();
    for (heading, pairs) in simulation::groups(simulation.model(), simulation.state()) {
        text += &list(&heading, pairs.into_iter().map(|(name, value)| format!("{name}={value}")));
    }
    let Prospects { enabled, disabled, unsafe_events } = Prospects::of(simulation);
    text + &list("enabled", enabled.into_iter().map(str::to_owned))
        + &rows("disabled", disabled)
        + &rows("unsafe", unsafe_events)
}

/// The state, what can happen in it, and whether the run could end there.
pub(super) fn situation(simulation: &mut Simulation<'_>) -> String {
    let remark = match simulation.end(Some(0)) {
        End::Unmarked => String::new(),
        End::Marked => line("This state is marked."),
        end => line(format_args!("The run ends {end}.")),
    };
    state_and_prospects(simulation) + &remark
}

pub(super) fn summary(simulation: &mut Simulation<'_>, end: &End) -> String {
    let events = count(simulation.run().events.len(), "event");
    let verdict = line(format_args!("After {events} the run ends {end}."));
    format!("\n{}\n{verdict}", state_and_prospects(simulation))
}

/// What `--json` prints.
#[derive(Serialize)]
pub(super) struct Report<'a> {
    start: Vec<String>,
    events: Vec<&'a str>,
    end: &'static str,
    /// The event that ended the run.
    event: Option<&'a str>,
    reasons: &'a [Reason],
    state: BTreeMap<String, BTreeMap<&'a str, String>>,
    #[serde(flatten)]
    prospects: Prospects<'a>,
}

impl<'a> Report<'a> {
    pub(super) fn new<'m: 'a>(simulation: &mut Simulation<'m>, end: &'a End) -> Self {
        let prospects = Prospects::of(simulation);
        let (model, run) = (simulation.model(), simulation.run());
        let (event, reasons) = match end {
            End::Stopped(judgement) => (Some(&*judgement.event), &judgement.reasons[..]),
            End::BadStart(reasons) => (None, &reasons[..]),
            _ => (None, &[][..]),
        };
        let groups = simulation::groups(model, simulation.state()).into_iter();
        Self {
            start: simulation::start_assignments(model, &run.start),
            events: run.events.iter().map(|&event| model.events().name(event)).collect(),
            end: end.key(),
            event,
            reasons,
            state: groups.map(|(kind, pairs)| (kind, pairs.into_iter().collect())).collect(),
            prospects,
        }
    }
}
