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

/// The smallest and the largest group of a mixed graph.
const MIXED_SIZES: [f64; 2] = [5.0, 500.0];

/// The inflation at which the time for ten times the nodes is measured.
const GROWTH_INFLATION: f64 = 2.0;

/// A run is repeated, at most this often, until the repeats have taken `REPEAT_TIME`.
const REPEATS: usize = 5;
const REPEAT_TIME: Duration = Duration::from_secs(3);

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Graphs in abc format to run on first, such as WormNet.v3.benchmark.txt
    #[arg(value_name = "GRAPH")]
    graphs: Vec<PathBuf>,
    /// The sizes of the planted graphs, which have equal groups and no weights; with no value, none
    #[arg(long, value_name = "N,...", value_delimiter = ',', num_args = 0..=1, default_value = "20000")]
    #[arg(value_parser = clap::value_parser!(u32).range(100..=1 << 20))]
    nodes: Vec<u32>,
    /// The sizes of the mixed graphs, which have groups of 5 to 500 and weights; with no value, none
    #[arg(long, value_name = "N,...", value_delimiter = ',', num_args = 0..=1, default_value = "10000")]
    #[arg(value_parser = clap::value_parser!(u32).range(1000..=1 << 20))]
    mixed_nodes: Vec<u32>,
    /// Leave out the run of hsc alone on ten times the first planted graph
    #[arg(long)]
    no_growth: bool,
    /// The percentage of generated edges that join different groups
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(0..=100))]
    mixing: u32,
    /// The numbers of threads
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "1,2")]
    threads: Vec<u16>,
    /// The inflations
    #[arg(
        short = 'I',
        long,
        value_name = "X,...",
        value_delimiter = ',',
        default_value = "1.4,2,4"
    )]
    inflation: Vec<f64>,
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
        "| graph | inflation | threads | mcl, s | hsc, s | ratio | mcl, CPU s | hsc, CPU s | CPU ratio | mcl, MB | hsc, MB | nodes in equal clusters |"
    );
    println!("|---|{}", "--:|".repeat(11));
    for graph in &args.graphs {
        bench.rows(&graph.file_name().unwrap_or_default().to_string_lossy(), graph)?;
    }
    let graph = bench.folder.path().join("generated.abc");
    for &nodes in &args.nodes {
        write_planted(&graph, nodes, args.mixing)?;
        bench.rows(&format!("planted, {nodes} nodes"), &graph)?;
    }
    for &nodes in &args.mixed_nodes {
        write_mixed(&graph, nodes, args.mixing)?;
        bench.rows(&format!("mixed, {nodes} nodes"), &graph)?;
    }
    if let Some(&nodes) = args.nodes.first().filter(|_| !args.no_growth) {
        let seconds = |nodes| {
            write_planted(&graph, nodes, args.mixing)?;
            let out = bench.folder.path().join("hsc.out");
            let usage = bench.fastest(&mut bench.hsc(), &graph, (GROWTH_INFLATION, 1), &out)?;
            anyhow::Ok(usage.cpu.as_secs_f64())
        };
        let (small, large) = (seconds(nodes)?, seconds(10 * nodes)?);
        println!(
            "\nFrom {nodes} to {} planted nodes, the CPU time of hsc grows {:.1} times: from {small:.2} s to {large:.2} s.",
            10 * nodes,
            large / small
        );
    }
    Ok(())
}

impl Bench<'_> {
    fn hsc(&self) -> Command {
        let mut command = Command::new(&self.hsc);
        command.arg("cluster");
        command
    }

    /// Prints a row for each inflation and number of threads.
    fn rows(&self, name: &str, graph: &Path) -> anyhow::Result<()> {
        let [theirs, ours] = ["mcl.out", "hsc.out"].map(|file| self.folder.path().join(file));
        let row = |setting @ (inflation, threads)| {
            let mcl = self.fastest(&mut Command::new(&self.args.mcl), graph, setting, &theirs)?;
            let hsc = self.fastest(&mut self.hsc(), graph, setting, &ours)?;
            let times = |mcl: Duration, hsc: Duration| {
                format!(
                    "{:.2} | {:.2} | {:.1}",
                    mcl.as_secs_f64(),
                    hsc.as_secs_f64(),
                    mcl.div_duration_f64(hsc)
                )
            };
            println!(
                "| {name} | {inflation} | {threads} | {} | {} | {} | {} | {:.3}% |",
                times(mcl.wall, hsc.wall),
                times(mcl.cpu, hsc.cpu),
                mcl.peak_bytes / 1_000_000,
                hsc.peak_bytes / 1_000_000,
                100.0 * agreement(&fs::read_to_string(&theirs)?, &fs::read_to_string(&ours)?),
            );
            Ok(())
        };
        let settings =
            |&inflation: &f64| self.args.threads.iter().map(move |&threads| (inflation, threads));
        self.args.inflation.iter().flat_map(settings).try_for_each(row)
    }

    /// The fastest of a few runs. Both programs get the same arguments.
    fn fastest(
        &self,
        command: &mut Command,
        graph: &Path,
        (inflation, threads): (f64, u16),
        out: &Path,
    ) -> anyhow::Result<Usage> {
        command.arg(graph).args(["--abc", "-I", &inflation.to_string(), "-o"]).arg(out);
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

/// Writes a weighted graph of many small groups and some large ones, with its edges in random order.
/// Edges within a group weigh 0.3 to 1, and the others 0.05 to 0.6.
fn write_mixed(path: &Path, nodes: u32, mixing: u32) -> anyhow::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let [least, most] = MIXED_SIZES;
    let (mut edges, mut first) = (Vec::new(), 0);
    while first < nodes {
        let size = (least * (most / least).powf(random.f64().powi(2))) as u32;
        let end = nodes.min(first + size);
        let count = (end - first) * MEAN_DEGREE.min(end - first - 1) * 9 / 20;
        let between = count * mixing / 100;
        let pairs = (first..end).flat_map(|a| (a + 1..end).map(move |b| (a, b)));
        for (a, b) in random.choose_multiple(pairs, (count - between) as usize) {
            edges.push((a, b, 0.3 + 0.7 * random.f64()));
        }
        for _ in 0..between {
            edges.push((random.u32(first..end), random.u32(..nodes), 0.05 + 0.55 * random.f64()));
        }
        first = end;
    }
    random.shuffle(&mut edges);
    let mut file = BufWriter::new(File::create(path)?);
    edges.iter().try_for_each(|(a, b, weight)| writeln!(file, "n{a}\tn{b}\t{weight:.3}"))?;
    Ok(file.flush()?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn agreement_counts_nodes_and_not_clusters() {
        assert_eq!(super::agreement("a\tb\tc\nd\ne\n", "a\tb\tc\nd\te\n"), 0.6);
    }
}
