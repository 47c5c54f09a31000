//! `hsc io`

use crate::failure::{Answer, Outcome};
use crate::input::Input;
use crate::stdout;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(args: &Args) -> Outcome {
    let table = des_io::io_table::first_table(args.input.load()?.model());
    stdout::print(|out| out.write_all(table.as_bytes()))?;
    Ok(Answer::Done)
}
