//! The `hsc` command.

mod commands;
mod engine;
mod failure;
mod global;
mod input;
mod messages;
mod simulation;
mod status_line;
mod stdout;
mod warnings;

use std::process::ExitCode;

use clap::Parser;

/// Supervisory control of large discrete-event systems.
#[derive(Debug, Parser)]
#[command(name = "hsc", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    global: global::Global,
}

const AFTER_HELP: &str = "\
To start: hsc example two-machines > model.toml && hsc synth model.toml

Exit status: 0 done, 1 the answer is no, 2 bad input or usage, 3 a limit was reached.";

fn main() -> ExitCode {
    let Cli { command, global } =
        Cli::parse_from(commands::respell_mcl_options(std::env::args_os()));
    failure::exit_code(global.apply().and_then(|()| command.run(&global)))
}
