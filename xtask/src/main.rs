//! Chores of the workspace. Run `cargo xtask --help`.

mod corpus;
mod model;
mod process;

use clap::Parser;

/// Chores of the hsc workspace.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Write a member of a scalable family of models
    Model(model::Args),
    /// Check hsc against a folder of public models and their reference counts
    Corpus(corpus::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Model(args) => model::run(&args),
        Task::Corpus(args) => corpus::run(&args),
    }
}
