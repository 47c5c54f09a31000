//! The `hsc` command as a library, for the binary and for packages that install the same command.
//!
//! ```no_run
//! #[global_allocator]
//! static ALLOCATOR: hsc_cli::Allocator = hsc_cli::Allocator;
//!
//! std::process::exit(hsc_cli::run(["hsc", "synth", "model.toml"]).into());
//! ```

mod commands;
mod engine;
mod failure;
mod global;
mod input;
mod messages;
mod process;
mod simulation;
mod status_line;
mod stdout;

use std::ffi::OsString;

use clap::Parser;
pub use process::Allocator;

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

/// Runs the command line `args`, whose first word names the program, and gives the exit status.
///
/// It takes over the process: it prints, sizes the global thread pool, handles signals, and with
/// [`Allocator`] installed it exits when the memory runs out. Call it once, and then exit.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let args = commands::respell_mcl_options(args.into_iter().map(Into::into));
    match Cli::try_parse_from(args) {
        Ok(Cli { command, global }) => {
            failure::exit_code(global.apply(&command).and_then(|()| command.run(&global)))
        }
        Err(usage) => {
            // With the stream gone there is nobody left to tell.
            _ = usage.print();
            usage.exit_code() as u8
        }
    }
}
