//! `hsc explain`

mod story;

use std::path::PathBuf;

use des_core::{Controller, Model};
use des_io::Loaded;
use hsc_driver::{Options, find_fault, synthesize, why_empty};
use serde::Serialize;

use self::story::Story;
use crate::failure::{Answer, Failure, Outcome};
use crate::global::Global;
use crate::input::{Input, load_result};
use crate::simulation::{self, Replay, Simulation};
use crate::{engine, messages, stdout};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// A result of `hsc synth`, or its folder [default: what `hsc synth MODEL` gives]
    #[arg(value_name = "RESULT")]
    result: Option<PathBuf>,
    /// Explain only these coordinators, or with `guards` the guards
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "why")]
    only: Vec<String>,
    /// Say who disables this event at the end of the run, and why
    #[arg(long, value_name = "EVENT", visible_alias = "event", allow_hyphen_values = true)]
    why: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    replay: Replay,
}

#[derive(Default, Serialize)]
struct Report {
    status: &'static str,
    /// Why no supervisor exists.
    reason: Option<String>,
    runs: Vec<Story>,
}

/// Prints `text` unless JSON is wanted.
fn say(args: &Args, text: &str) -> Result<(), Failure> {
    if args.json {
        Ok(())
    } else {
        stdout::print(|out| writeln!(out, "{}", messages::printable(text)))
    }
}

pub(super) fn run(mut args: Args, global: &Global) -> Outcome {
    let result = args.input.second_path(args.result.take());
    if args.replay.has_events() && args.why.is_none() {
        return Err(Failure::input("a run needs a question")
            .with_help("add --why EVENT, or replay it with `hsc simulate`"));
    }
    let loaded = args.input.load()?;
    let model = loaded.model();
    let solution = match result {
        Some(path) => load_result(&path, model)?,
        None => engine::run(&loaded, global, Options::default(), |it| synthesize(model, it))?,
    };
    let (report, answer) = match (solution.outcome, &args.why) {
        (Ok(controller), Some(event)) => return who_disables(&args, model, &controller, event),
        (Ok(controller), None) => (conflicts(&args, global, &loaded, &controller)?, Answer::Done),
        (Err(reason), _) => (emptiness(&args, global, &loaded, reason)?, Answer::No),
    };
    if args.json {
        stdout::print_json(&report)?;
    }
    Ok(answer)
}

fn who_disables(args: &Args, model: &Model, controller: &Controller, event: &str) -> Outcome {
    let closed_loop = controller.closed_loop(model)?;
    let event = des_io::find_event(model.events(), event)?;
    let mut simulation = Simulation::replay(&closed_loop, &args.replay.run(&closed_loop)?);
    if let Some(end) = simulation.fault() {
        return Err(Failure::input(format_args!("the run ends {end}")));
    }
    let judgement = simulation.judge(event);
    if args.json {
        stdout::print_json(&judgement)?;
    }
    say(args, &judgement.to_string())?;
    Ok(Answer::Done)
}

/// What each coordinator, and the guards, are there to prevent.
fn conflicts(
    args: &Args,
    global: &Global,
    loaded: &Loaded,
    controller: &Controller,
) -> Result<Report, Failure> {
    let model = loaded.model();
    let mut parts = args.only.clone();
    if parts.is_empty() {
        parts.extend(controller.coordinators().iter().map(|it| it.name().to_owned()));
        parts.extend(controller.guards().first().map(|_| "guards".to_owned()));
    }
    if parts.is_empty() {
        say(
            args,
            "The supervisors do not conflict: there is no coordinator and no guard to explain.",
        )?;
    }
    let mut report = Report { status: "solved", ..Report::default() };
    for part in parts {
        let mut weakened = controller.clone();
        simulation::without(&mut weakened, &part)?;
        let found =
            engine::run(loaded, global, Options::default(), |it| find_fault(model, &weakened, it))?;
        let subject = if part == "guards" { "the guards" } else { &part };
        let Some(finding) = found else {
            say(args, &format!("Nothing goes wrong without {subject}.\n"))?;
            continue;
        };
        let story = Story::new(&weakened.closed_loop(model)?, &finding, Some(&part));
        say(args, &format!("Without {subject}, {story}\n"))?;
        report.runs.push(story);
    }
    Ok(report)
}

fn emptiness(
    args: &Args,
    global: &Global,
    loaded: &Loaded,
    reason: String,
) -> Result<Report, Failure> {
    let model = loaded.model();
    say(args, &format!("No supervisor exists: {reason}."))?;
    let mut report = Report { status: "empty", reason: Some(reason), runs: Vec::new() };
    if let Some(finding) =
        engine::run(loaded, global, Options::default(), |it| why_empty(model, it))?
    {
        let closed_loop = Controller::of_specifications(model).closed_loop(model)?;
        let story = Story::new(&closed_loop, &finding, None);
        let lead = match finding.run().events.iter().any(|&it| model.events().is_controllable(it)) {
            true => "Every way to a marked state takes a risk that nothing can avert. For one,",
            false => "With no controllable event to hold it back,",
        };
        say(args, &format!("\n{lead} {story}"))?;
        report.runs.push(story);
    }
    Ok(report)
}
