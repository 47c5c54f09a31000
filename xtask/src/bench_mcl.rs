//! `cargo xtask bench-mcl`: `hsc cluster` beside van Dongen's `mcl`.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, ensure};

use crate::measure::{Usage, measure};
use crate::process::build_hsc;

const GROUP_SIZE: u32 = 50;
const MEAN_DEGREE: u32 = 30;

/// A run is repeated, at most this often, until the repeats have taken `REPEAT_TIME`.
const REPEATS: usize = 5;
const REPEAT_TIME: Duration = Duration::from_secs(10);

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Graphs in abc format to run on first, such as WormNet.v3.benchmark.txt
    #[arg(value_name = "GRAPH")]
    graphs: Vec<PathBuf>,
    /// The sizes of the generated graphs; with no value, none
    #[arg(long, value_name = "N,...", value_delimiter = ',', num_args = 0..=1, default_value = "20000,200000")]
    #[arg(value_parser = clap::value_parser!(u32).range(100..=1 << 24))]
    nodes: Vec<u32>,
    /// The percentage of generated edges that join different groups
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(0..=100))]
    mixing: u32,
    /// The numbers of threads
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "1,2")]
    threads: Vec<u16>,
    /// The inflation
    #[arg(short = 'I', long, value_name = "X", default_value_t = 2.0)]
    inflation: f64,
    /// The seconds after which a run is given up
    #[arg(long, value_name = "N", default_value_t = 3600)]
    timeout: u64,
    /// The program to compare with
    #[arg(long, value_name = "PATH", default_value = "mcl")]
    mcl: PathBuf,
    /// The hsc to measure [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    hsc: Option<PathBuf>,
}

struct Bench<'a> {
    args: &'a Args,
    hsc: PathBuf,
    folder: tempfile::TempDir,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let bench = Bench {
        args,
        hsc: args.hsc.clone().map_or_else(build_hsc, Ok)?,
        folder: tempfile::tempdir()?,
    };
    if args.graphs.is_empty() {
        eprintln!("note: WormNet is not bundled; give the path of a copy to include it");
    }
    println!(
        "| graph | threads | mcl, s | hsc, s | ratio | mcl, CPU s | hsc, CPU s | CPU ratio | mcl, MB | hsc, MB | nodes in equal clusters |"
    );
    println!("|---|{}", "--:|".repeat(10));
    for graph in &args.graphs {
        bench.rows(&graph.file_name().unwrap_or_default().to_string_lossy(), graph)?;
    }
    let mut sizes = Vec::new();
    for &nodes in &args.nodes {
        let graph = bench.folder.path().join("planted.abc");
        write_planted(&graph, nodes, args.mixing)?;
        sizes.push((nodes, bench.rows(&format!("planted, {nodes} nodes"), &graph)?));
    }
    for ((small, before), (large, after)) in sizes.iter().zip(sizes.iter().skip(1)) {
        println!();
        for (threads, (before, after)) in args.threads.iter().zip(before.iter().zip(after)) {
            let [mcl, hsc] =
                [0, 1].map(|program| after[program].cpu.div_duration_f64(before[program].cpu));
            println!(
                "From {small} to {large} nodes on {threads} thread(s), CPU time grows {mcl:.1} times for mcl and {hsc:.1} times for hsc."
            );
        }
    }
    Ok(())
}

impl Bench<'_> {
    /// Prints a row for each number of threads, and gives what mcl and hsc used in each.
    fn rows(&self, name: &str, graph: &Path) -> anyhow::Result<Vec<[Usage; 2]>> {
        let [theirs, ours] = ["mcl.out", "hsc.out"].map(|file| self.folder.path().join(file));
        let row = |&threads: &u16| {
            let mcl = self.fastest(&mut Command::new(&self.args.mcl), graph, threads, &theirs)?;
            let hsc =
                self.fastest(Command::new(&self.hsc).arg("cluster"), graph, threads, &ours)?;
            let times = |mcl: Duration, hsc: Duration| {
                format!(
                    "{:.2} | {:.2} | {:.1}",
                    mcl.as_secs_f64(),
                    hsc.as_secs_f64(),
                    mcl.div_duration_f64(hsc)
                )
            };
            println!(
                "| {name} | {threads} | {} | {} | {} | {} | {:.3}% |",
                times(mcl.wall, hsc.wall),
                times(mcl.cpu, hsc.cpu),
                mcl.peak_bytes / 1_000_000,
                hsc.peak_bytes / 1_000_000,
                100.0 * agreement(&fs::read_to_string(&theirs)?, &fs::read_to_string(&ours)?),
            );
            Ok([mcl, hsc])
        };
        self.args.threads.iter().map(row).collect()
    }

    /// The fastest of a few runs. Both programs get the same arguments.
    fn fastest(
        &self,
        command: &mut Command,
        graph: &Path,
        threads: u16,
        out: &Path,
    ) -> anyhow::Result<Usage> {
        command.arg(graph).args(["--abc", "-I", &self.args.inflation.to_string(), "-o"]).arg(out);
        // Without the option mcl starts no thread at all; hsc would use every core.
        if threads > 1 || command.get_program() == self.hsc {
            command.args(["-te", &threads.to_string()]);
        }
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut runs: Vec<Usage> = Vec::new();
        while runs.len() < REPEATS
            && runs.iter().map(|run| run.wall).sum::<Duration>() < REPEAT_TIME
        {
            let usage = measure(command, Duration::from_secs(self.args.timeout));
            let usage = usage.with_context(|| format!("cannot run {command:?}"))?;
            let usage = usage.with_context(|| format!("{command:?} passed the timeout"))?;
            ensure!(usage.status.success(), "{command:?} ended with {}", usage.status);
            runs.push(usage);
        }
        runs.into_iter().min_by_key(|run| run.wall).context("nothing was run")
    }
}

/// The share of nodes whose cluster is the same in both outputs. Both list a cluster's nodes in
/// order of first appearance, so equal clusters are equal lines.
fn agreement(theirs: &str, ours: &str) -> f64 {
    let clusters: HashSet<&str> = ours.lines().collect();
    let size = |line: &str| line.split('\t').count();
    let equal: usize = theirs.lines().filter(|line| clusters.contains(line)).map(size).sum();
    equal as f64 / theirs.lines().map(size).sum::<usize>() as f64
}

/// Writes an unweighted graph of equal groups, with its edges in random order.
fn write_planted(path: &Path, nodes: u32, mixing: u32) -> anyhow::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let group = |node: u32| node / GROUP_SIZE;
    let mut edges = Vec::new();
    for first in (0..nodes).step_by(GROUP_SIZE as usize) {
        let end = nodes.min(first + GROUP_SIZE);
        let count = (end - first) * MEAN_DEGREE / 2;
        let between = count * mixing / 100;
        let pairs = (first..end).flat_map(|a| (a + 1..end).map(move |b| (a, b)));
        edges.extend(random.choose_multiple(pairs, (count - between) as usize));
        let any = std::iter::repeat_with(|| (random.u32(first..end), random.u32(..nodes)));
        edges.extend(any.filter(|&(a, b)| group(a) != group(b)).take(between as usize));
    }
    random.shuffle(&mut edges);
    let mut file = BufWriter::new(File::create(path)?);
    edges.iter().try_for_each(|(a, b)| writeln!(file, "n{a}\tn{b}"))?;
    Ok(file.flush()?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn agreement_counts_nodes_and_not_clusters() {
        assert_eq!(super::agreement("a\tb\tc\nd\ne\n", "a\tb\tc\nd\te\n"), 0.6);
    }
}
