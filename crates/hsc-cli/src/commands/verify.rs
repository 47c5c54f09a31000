//! `hsc verify`

use std::path::PathBuf;

use hsc_driver::Options;
use hsc_explain::{Checks, verification};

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
    /// Count the states of the closed loop, however long that takes
    #[arg(long)]
    count: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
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
    let mut checks = Checks::default();
    (checks.scan, checks.strict, checks.count) = (args.scan, args.strict, args.count);
    let found = engine::run(&loaded, global, Options::default(), |options| {
        verification(model, solution.as_ref(), checks, options)
    })?;
    if args.json {
        stdout::print_json(&found)?;
    } else {
        stdout::print(|out| out.write_all(messages::printable(&found.to_string()).as_bytes()))?;
    }
    if found.is_undecided() {
        return Err(Failure::limit(
            "the closed loop is too large to decide every check of its scans",
        ));
    }
    Ok(if found.passes() { Answer::Done } else { Answer::No })
}
