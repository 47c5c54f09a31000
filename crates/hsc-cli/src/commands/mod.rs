//! The commands, one module each.

mod cluster;
mod completions;
mod convert;
mod example;
mod explain;
mod info;
mod io;
mod schema;
mod simulate;
mod synth;
mod verify;

pub(crate) use cluster::respell_mcl_options;

use crate::failure::Outcome;
use crate::global::Global;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Find supervisors and coordinators that are safe, nonblocking and maximally permissive
    Synth(synth::Args),
    /// Check a result against its model, without trusting how it was found
    #[command(
        mut_arg("result", as_option),
        override_usage = "hsc verify [OPTIONS] [MODEL]... [RESULT]"
    )]
    Verify(verify::Args),
    /// Show what each coordinator prevents, why no supervisor exists, or who disables an event
    #[command(
        mut_arg("result", as_option),
        override_usage = "hsc explain [OPTIONS] [MODEL]... [RESULT]"
    )]
    Explain(explain::Args),
    /// Step through the closed loop, replay events, or walk at random
    #[command(
        mut_arg("result", as_option),
        override_usage = "hsc simulate [OPTIONS] [MODEL]... [RESULT]"
    )]
    Simulate(simulate::Args),
    /// Show the sizes of a model or a result, and warn of modelling slips
    Info(info::Args),
    /// Write a model in another format
    Convert(convert::Args),
    /// Print a first I/O table for a model, to fill in and give to `synth --io`
    Io(io::Args),
    /// Find the clusters of any weighted graph, by Markov clustering
    Cluster(cluster::Args),
    /// Print a model to start from
    Example(example::Args),
    /// Print a JSON Schema, by which an editor completes and checks models or results
    Schema(schema::Args),
    /// Print a script that completes hsc's arguments in a shell
    Completions(completions::Args),
}

/// Clap allows no path after a list of them, so RESULT is declared as `--result`, and
/// [`Input::second_path`](crate::input::Input::second_path) takes it from the end of MODEL.
fn as_option(result: clap::Arg) -> clap::Arg {
    result.long("result")
}

impl Command {
    pub(crate) fn run(self, global: &Global) -> Outcome {
        match self {
            Self::Synth(args) => synth::run(&args, global),
            Self::Verify(args) => verify::run(args, global),
            Self::Explain(args) => explain::run(args, global),
            Self::Simulate(args) => simulate::run(args, global),
            Self::Info(args) => info::run(args),
            Self::Convert(args) => convert::run(args),
            Self::Io(args) => io::run(&args),
            Self::Cluster(args) => cluster::run(&args, global),
            Self::Example(args) => example::run(&args),
            Self::Schema(args) => schema::run(&args),
            Self::Completions(args) => completions::run(&args),
        }
    }
}
