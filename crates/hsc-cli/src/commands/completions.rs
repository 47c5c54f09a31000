//! `hsc completions`

use clap::CommandFactory;

use crate::failure::{Answer, Outcome};
use crate::{Cli, stdout};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run(args: &Args) -> Outcome {
    // The generator panics if its writer fails, so it gets one that cannot.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "hsc", &mut script);
    stdout::print(|out| out.write_all(&script))?;
    Ok(Answer::Done)
}
