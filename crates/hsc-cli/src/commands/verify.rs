//! `hsc verify`

use std::fmt::{self, Display};
use std::path::PathBuf;

use des_core::{Model, Run};
use hsc_driver::Options;
use hsc_explain::Findings;
use hsc_verify::{Budget, Judgement, Scan};
use serde::Serialize;

use crate::failure::{Answer, Failure, Outcome};
use crate::global::Global;
use crate::input::{Input, load_result};
use crate::{engine, messages, stdout};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// A result of `hsc synth`, or its folder [default: the specifications as they stand, and any
    /// supervisors in the model]
    #[arg(value_name = "RESULT")]
    result: Option<PathBuf>,
    /// Also check that the controller can run in scans, as on a PLC
    #[arg(long)]
    scan: bool,
    /// Exit 1 if an event can never happen
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    passes: bool,
    controllable: Option<bool>,
    nonblocking: Option<bool>,
    meets_specs: Option<bool>,
    maximally_permissive: Option<bool>,
    /// The shortest of all.
    counterexample: Option<Vec<String>>,
    states: Option<String>,
    faults: Vec<Fault>,
    #[serde(flatten)]
    findings: Findings,
    #[serde(skip_serializing_if = "Option::is_none")]
    scan: Option<ScanReport>,
}

#[derive(Serialize)]
struct ScanReport {
    bounded: Option<bool>,
    longest: Option<u64>,
    confluent: Option<bool>,
    nonblocking_under_control: Option<bool>,
    /// The keys above that are null because the budget ended.
    undecided: Vec<&'static str>,
    faults: Vec<Fault>,
}

#[derive(Serialize)]
struct Fault {
    property: &'static str,
    counterexample: Option<Vec<String>>,
    meaning: String,
    /// The flags of `hsc simulate` that replay the counterexample.
    replay: Option<String>,
    /// The name of the predicate that does not stay reachable.
    #[serde(skip_serializing_if = "Option::is_none")]
    reachable: Option<String>,
    /// The events at the end of the counterexample that can repeat for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    cycle: Option<Vec<String>>,
}

impl Fault {
    fn new(closed: &Model, property: &'static str, meaning: &str, run: Option<&Run>) -> Self {
        let label = |(event, outcome)| match outcome {
            0 => closed.events().name(event).to_owned(),
            _ => format!("{}#{}", closed.events().name(event), outcome + 1),
        };
        Self {
            property,
            counterexample: run.map(|run| run.steps().map(label).collect()),
            meaning: meaning.to_owned(),
            replay: run.map(|run| hsc_explain::replay_flags(closed, run)),
            reachable: None,
            cycle: None,
        }
    }
}

impl Report {
    fn new(model: &Model, closed: &Model, judgement: &Judgement, scan: Option<&Scan>) -> Self {
        let fault = |it: &hsc_verify::Fault| Fault {
            reachable: it.requirement().map(str::to_owned),
            ..Fault::new(closed, it.property(), it.meaning(), it.run())
        };
        let faults: Vec<_> = judgement.faults().iter().map(fault).collect();
        Self {
            passes: judgement.passes() && !scan.is_some_and(Scan::fails),
            controllable: judgement.is_controllable(),
            nonblocking: judgement.is_nonblocking(),
            meets_specs: judgement.meets_specs(),
            maximally_permissive: judgement.is_maximally_permissive(),
            counterexample: faults.first().and_then(|fault| fault.counterexample.clone()),
            states: judgement.states().map(ToString::to_string),
            faults,
            findings: Findings::new(model, judgement.dead(), judgement.reads_unobservable()),
            scan: scan.map(|scan| ScanReport::new(closed, scan)),
        }
    }
}

impl ScanReport {
    fn new(closed: &Model, scan: &Scan) -> Self {
        let mut faults = Vec::new();
        if let Some((run, cycle)) = scan.endless_run() {
            let mut fault =
                Fault::new(closed, "bounded", "a scan need not end after this run", Some(run));
            fault.cycle = fault.counterexample.as_ref().map(|it| it[it.len() - cycle..].to_vec());
            faults.push(fault);
        }
        let meanings =
            ["a scan can end as after this run", "or in another state, as after this one"];
        for (run, meaning) in scan.diverging_runs().into_iter().flatten().zip(meanings) {
            faults.push(Fault::new(closed, "confluent", meaning, Some(run)));
        }
        if let Some(run) = scan.blocking_run() {
            let meaning = "after this run a controller that acts at once cannot come to rest in a marked state";
            faults.push(Fault::new(closed, "nonblocking_under_control", meaning, Some(run)));
        }
        let open = [
            ("bounded", scan.is_bounded().is_none()),
            ("confluent", scan.is_bounded() != Some(false) && scan.is_confluent().is_none()),
            ("nonblocking_under_control", scan.is_nonblocking().is_none()),
        ];
        Self {
            bounded: scan.is_bounded(),
            longest: scan.longest(),
            confluent: scan.is_confluent(),
            nonblocking_under_control: scan.is_nonblocking(),
            undecided: open.into_iter().filter(|it| it.1).map(|it| it.0).collect(),
            faults,
        }
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut row = |name: &str, value: &str| writeln!(out, "  {name:22}{value}");
        let answer =
            |holds: Option<bool>, open| holds.map_or(open, |it| if it { "yes" } else { "NO" });
        row("controllable", answer(self.controllable, "not judged"))?;
        row("nonblocking", answer(self.nonblocking, "not judged"))?;
        row("meets specifications", answer(self.meets_specs, "not judged"))?;
        row("maximally permissive", answer(self.maximally_permissive, "not judged"))?;
        row("states", self.states.as_deref().unwrap_or("not counted"))?;
        if let Some(scan) = &self.scan {
            row("every scan ends", answer(scan.bounded, "undecided"))?;
            if let Some(longest) = scan.longest {
                row("longest scan", &hsc_explain::text::count(longest as usize, "event"))?;
                row("scans are confluent", answer(scan.confluent, "undecided"))?;
            }
            row("nonblocking in scans", answer(scan.nonblocking_under_control, "undecided"))?;
        }
        for fault in self.faults.iter().chain(self.scan.iter().flat_map(|it| &it.faults)) {
            write!(out, "\n{fault}")?;
        }
        match self.findings.to_string() {
            findings if findings.is_empty() => Ok(()),
            findings => write!(out, "\n{findings}"),
        }
    }
}

impl Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(events) = &self.counterexample else { return writeln!(out, "{}", self.meaning) };
        let run = if events.is_empty() { "(no event)".to_owned() } else { events.join(" ") };
        writeln!(out, "{}:\n  {run}", self.meaning)?;
        if let Some(cycle) = &self.cycle {
            writeln!(out, "  these can repeat for ever: {}", cycle.join(" "))?;
        }
        // The events alone do not say where a run starts.
        match &self.replay {
            Some(flags) if flags.starts_with("--start") => {
                writeln!(out, "  to simulate it: {flags}")
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn run(mut args: Args, global: &Global) -> Outcome {
    let result = args.input.second_path(args.result.take());
    let loaded =
        if result.is_some() { args.input.load()? } else { args.input.load_with_supervisors()? };
    let model = loaded.model();
    for it in hsc_explain::assumptions(model, Some(&loaded)) {
        messages::warning(&it.message, it.place.as_ref());
    }
    let solution = result.map(|it| load_result(&it, model)).transpose()?;
    let as_written = hsc_verify::as_written(model);
    let (controller, subject) = match solution.as_ref().map(|it| &it.outcome) {
        Some(Ok(controller)) => (Some(controller), "the result"),
        Some(Err(_)) => (None, "the claim that no supervisor exists"),
        None if model.components().iter().any(|it| it.role().is_controller()) => {
            (Some(&as_written), "the controller in the model")
        }
        None => (Some(&as_written), "the specifications as they stand"),
    };
    if args.scan && controller.is_none() {
        return Err(Failure::input(
            "the result is empty, so there is no controller for --scan to check",
        ));
    }
    let (judgement, scan) = engine::run(&loaded, global, Options::default(), |options| {
        let options = &options.into();
        let judgement = match &solution {
            Some(solution) => hsc_verify::judge(model, solution, options)?,
            None => hsc_verify::judge_as_written(model, options)?,
        };
        let scan = |controller| hsc_verify::scan(model, controller, Budget::Thorough, options);
        Ok((judgement, controller.filter(|_| args.scan).map(scan).transpose()?))
    })?;
    // Only runs need the closed loop, and it takes a while to build for a large system.
    let has_runs = !judgement.passes() || scan.as_ref().is_some_and(Scan::fails);
    let closed = controller.filter(|_| has_runs).map(|it| it.closed_loop(model)).transpose()?;
    let mut report =
        Report::new(model, closed.as_ref().unwrap_or(model), &judgement, scan.as_ref());
    let is_too_dead = args.strict && !judgement.dead().events.is_empty();
    report.passes &= !is_too_dead;
    if args.json {
        stdout::print_json(&report)?;
    } else {
        let outcome = if report.passes { "passes" } else { "FAILS" };
        let caveat = match (report.findings.nothing_happens, report.passes) {
            (true, true) => ", but nothing can ever happen",
            (true, false) => ", and nothing can ever happen",
            _ if is_too_dead => ": --strict allows no dead event",
            _ => "",
        };
        let text =
            format!("{}: verification {outcome} for {subject}{caveat}\n{report}", model.name());
        stdout::print(|out| out.write_all(messages::printable(&text).as_bytes()))?;
    }
    if report.passes && scan.is_some_and(|it| it.is_undecided()) {
        return Err(Failure::limit(
            "the closed loop is too large to decide every check of its scans",
        ));
    }
    Ok(if report.passes { Answer::Done } else { Answer::No })
}
