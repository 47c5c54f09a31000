//! `hsc explain`

use std::fmt::Display;
use std::path::PathBuf;

use des_core::Controller;
use des_io::Loaded;
use hsc_driver::{Options, synthesize};
use serde::Serialize;

use crate::failure::{Answer, Failure, Outcome};
use crate::global::Global;
use crate::input::{Input, load_result};
use crate::simulation::Replay;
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
    /// Say who disables this event at the end of the run; if it never happens, which requirements
    /// are to blame
    #[arg(long, value_name = "EVENT", visible_alias = "event", allow_hyphen_values = true)]
    why: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    replay: Replay,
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
    if let (Ok(controller), Some(event)) = (&solution.outcome, &args.why) {
        return who_disables(&args, global, &loaded, controller, event);
    }
    let explanation = ask(&loaded, global, |options| {
        hsc_explain::explain(model, Some(&loaded), &solution, &args.only, options)
    })?;
    print(&args, &explanation)?;
    Ok(if solution.outcome.is_ok() { Answer::Done } else { Answer::No })
}

fn who_disables(
    args: &Args,
    global: &Global,
    loaded: &Loaded,
    controller: &Controller,
    event: &str,
) -> Outcome {
    let model = loaded.model();
    let closed_loop = controller.closed_loop(model)?;
    let event = des_io::find_event(model.events(), event)?;
    let mut simulation = args.replay.begin(&closed_loop)?;
    for wanted in args.replay.moves(model.events())? {
        simulation.take(wanted)?;
    }
    if let Some(end) = simulation.fault() {
        return Err(Failure::input(format_args!("the run ends {end}")));
    }
    let why = ask(loaded, global, |options| {
        hsc_explain::why(model, Some(loaded), controller, &mut simulation, event, options)
    })?;
    print(args, &why)?;
    Ok(Answer::Done)
}

/// Runs `work` as [`engine::run`] does, which knows what to say of the driver's errors.
pub(super) fn ask<T>(
    loaded: &Loaded,
    global: &Global,
    work: impl FnOnce(&Options) -> Result<T, hsc_explain::Error>,
) -> Result<T, Failure> {
    let outcome = engine::run(loaded, global, Options::default(), |options| match work(options) {
        Err(hsc_explain::Error::Driver(error)) => Err(error),
        other => Ok(other),
    });
    Ok(outcome??)
}

fn print(args: &Args, answer: &(impl Serialize + Display)) -> Result<(), Failure> {
    match args.json {
        true => stdout::print_json(answer),
        false => stdout::print(|out| writeln!(out, "{}", messages::printable(&answer.to_string()))),
    }
}
