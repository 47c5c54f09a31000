//! A verification by name and in words.

use std::fmt::{self, Display};

use des_core::{Model, Run, Solution};
use hsc_driver::{Error, Options};
use hsc_verify::{Budget, Judgement, Scan};
use serde::Serialize;

use crate::Findings;

/// What a [`verification`] checks beyond the claims of a result.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Checks {
    /// That the controller can run in scans, as on a PLC.
    pub scan: bool,
    /// That every event can happen.
    pub strict: bool,
    /// The number of states, however long that takes.
    pub count: bool,
}

/// The answer of [`verification`]. It serializes to what `hsc verify --json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Verification {
    #[serde(skip)]
    headline: String,
    #[serde(skip)]
    is_undecided: bool,
    #[serde(flatten)]
    report: Report,
}

impl Verification {
    /// Whether nothing was found to be wrong.
    pub fn passes(&self) -> bool {
        self.report.passes
    }

    /// Whether nothing fails, but the budget left a check of the scans open. It then does not pass.
    pub fn is_undecided(&self) -> bool {
        self.is_undecided
    }
}

impl Display for Verification {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}\n{}", self.headline, self.report)
    }
}

/// Judges `solution` against `model`. With none, it judges the model as it is written: its
/// specifications as they stand, and any supervisors that it holds.
///
/// # Errors
/// If the solution does not fit the model, a limit is reached, or the scans of an empty solution
/// are to be checked.
pub fn verification(
    model: &Model,
    solution: Option<&Solution>,
    checks: Checks,
    options: &Options,
) -> Result<Verification, Error> {
    let as_written = hsc_verify::as_written(model);
    let (controller, subject) = match solution.map(|it| &it.outcome) {
        Some(Ok(controller)) => (Some(controller), "the result"),
        Some(Err(_)) => (None, "the claim that no supervisor exists"),
        None if model.holds_controller() => (Some(&as_written), "the controller in the model"),
        None => (Some(&as_written), "the specifications as they stand"),
    };
    if checks.scan && controller.is_none() {
        return Err(Error::InvalidOption(
            "the result is empty, so there is no controller for --scan to check",
        ));
    }
    let options = &hsc_verify::Options::from(options).always_count(checks.count);
    let judgement = match solution {
        Some(solution) => hsc_verify::judge(model, solution, options)?,
        None => hsc_verify::judge_as_written(model, options)?,
    };
    let scan = |controller| hsc_verify::scan(model, controller, Budget::Thorough, options);
    let scan = controller.filter(|_| checks.scan).map(scan).transpose()?;
    // Only runs need the closed loop, and it takes a while to build for a large system.
    let has_runs = !judgement.passes() || scan.as_ref().is_some_and(Scan::fails);
    let closed = controller.filter(|_| has_runs).map(|it| it.closed_loop(model)).transpose()?;
    let mut report =
        Report::new(model, closed.as_ref().unwrap_or(model), &judgement, scan.as_ref());
    let is_too_dead = checks.strict && !judgement.dead().events.is_empty();
    report.passes &= !is_too_dead;
    let is_undecided = report.passes && scan.is_some_and(|it| it.is_undecided());
    report.passes &= !is_undecided;
    let outcome = match report.passes {
        true => "passes",
        false if is_undecided => "is UNDECIDED",
        false => "FAILS",
    };
    let caveat = match (report.findings.nothing_happens, report.passes) {
        (true, true) => ", but nothing can ever happen",
        (true, false) => ", and nothing can ever happen",
        _ if is_too_dead => ": --strict allows no dead event",
        _ => "",
    };
    let headline = format!("{}: verification {outcome} for {subject}{caveat}", model.name());
    Ok(Verification { headline, is_undecided, report })
}

#[derive(Clone, Debug, Serialize)]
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

#[derive(Clone, Debug, Serialize)]
struct ScanReport {
    bounded: Option<bool>,
    longest: Option<u64>,
    confluent: Option<bool>,
    nonblocking_under_control: Option<bool>,
    /// The keys above that are null because the budget ended.
    undecided: Vec<&'static str>,
    faults: Vec<Fault>,
}

#[derive(Clone, Debug, Serialize)]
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
            replay: run.map(|run| crate::replay_flags(closed, run)),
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
                row("longest scan", &crate::text::count(longest as usize, "event"))?;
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
