//! `hsc convert`

use std::path::{Path, PathBuf};

use des_core::Model;
use des_io::Format;

use crate::failure::{Answer, Failure, Outcome};
use crate::input::{Input, load_closed_loop};
use crate::{messages, stdout};

const AFTER_HELP: &str = "\
OUT is where to write: .toml, .json, .cif, .wmod, .gen, .ads, .des, .fsm or .dot; or `-` for standard
output. For several automata in a format of one a file, it becomes a folder.";

#[derive(Debug, clap::Args)]
#[command(override_usage = "hsc convert [OPTIONS] [MODEL]... <OUT>", after_help = AFTER_HELP)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// The format, if the extension of OUT does not give it
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// Write the closed loop instead: the plants of MODEL with the controller of this result
    #[arg(long, value_name = "RESULT")]
    result: Option<PathBuf>,
}

pub(super) fn run(mut args: Args) -> Outcome {
    let out = args.input.last_path().ok_or_else(|| {
        Failure::input("nowhere to write")
            .with_help("write `hsc convert MODEL OUT`, or put OUT before --plant and --spec")
    })?;
    let format = args.to.or_else(|| Format::of_path(&out)).ok_or_else(|| {
        Failure::input(format_args!("cannot tell a format from the name `{}`", out.display()))
            .with_help("give it the extension toml, json, cif, wmod, gen, ads, des, fsm or dot, or name one with --to")
    })?;
    let mut model = args.input.load()?.into_model();
    if let Some(result) = &args.result {
        model = load_closed_loop(result, &model)?.deployed();
    }
    match out == Path::new("-") {
        true => print(&model, format)?,
        false => messages::notes(&des_io::write(&model, format, &out)?),
    }
    Ok(Answer::Done)
}

fn print(model: &Model, format: Format) -> Result<(), Failure> {
    let output = des_io::render(model, format, &format!("model.{format}"))?;
    let [(_, bytes)] = output.files().collect::<Vec<_>>()[..] else {
        return Err(Failure::input(format_args!("as `.{format}` this model takes several files"))
            .with_help("name a folder in place of `-`"));
    };
    messages::notes(output.notes());
    stdout::print(|out| out.write_all(bytes))
}
