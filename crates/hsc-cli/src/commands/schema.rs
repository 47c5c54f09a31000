//! `hsc schema`

use clap::ValueEnum;

use crate::failure::{Answer, Outcome};
use crate::stdout;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The file to describe
    #[arg(default_value = "model")]
    file: File,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum File {
    /// A model, in TOML or JSON
    Model,
    /// The result of `hsc synth`
    Result,
}

pub(super) fn run(args: &Args) -> Outcome {
    let schema = match args.file {
        File::Model => des_io::schema::model(),
        File::Result => des_io::schema::result(),
    };
    stdout::print(|out| out.write_all(schema.as_bytes()))?;
    Ok(Answer::Done)
}
