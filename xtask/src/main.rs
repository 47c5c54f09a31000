//! Chores of the workspace. Run `cargo xtask --help`.

mod bench_agv;
mod bench_causes;
mod bench_mcl;
mod bench_peers;
mod bench_python;
mod bench_scan;
mod corpus;
mod measure;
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
    /// Print the paper's Table I beside ours
    BenchAgv,
    /// Time `hsc explain` beside `hsc synth`, on public models with one rule broken
    BenchCauses(bench_causes::Args),
    /// Time `hsc cluster` beside van Dongen's mcl
    BenchMcl(bench_mcl::Args),
    /// Time hsc beside libFAUDES, PiTCT and ESCET, and compare its groupings
    BenchPeers(bench_peers::Args),
    /// Measure the size, the memory and the worst scan of generated C
    BenchScan(bench_scan::Args),
    /// Compare the Python package with faudes and pitct, in answers and in speed
    BenchPython(bench_python::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Model(args) => model::run(&args),
        Task::Corpus(args) => corpus::run(&args),
        Task::BenchAgv => bench_agv::run(),
        Task::BenchCauses(args) => bench_causes::run(&args),
        Task::BenchMcl(args) => bench_mcl::run(&args),
        Task::BenchPeers(args) => bench_peers::run(&args),
        Task::BenchScan(args) => bench_scan::run(&args),
        Task::BenchPython(args) => bench_python::run(&args),
    }
}

/// The benchmarks take minutes and need other programs, so their commands are only parsed.
#[test]
fn the_commands_of_the_benchmark_page_are_understood() {
    let page = include_str!("../../docs/benchmarks.md");
    let commands: Vec<_> = page.lines().filter(|it| it.starts_with("cargo xtask ")).collect();
    assert!(!commands.is_empty());
    for command in commands {
        let task = Task::try_parse_from(command.split_whitespace().skip(1));
        assert!(task.is_ok(), "{command}: {task:?}");
    }
}
