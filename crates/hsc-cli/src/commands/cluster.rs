//! `hsc cluster`

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use des_io::graph::{Format, Reader};
use mcl::{Clustering, Graph, Mcl, Overlap, Progress, Pruning};

use crate::failure::{Answer, Failure, Outcome};
use crate::global::Global;
use crate::status_line::with_status_line;
use crate::{messages, stdout};

#[derive(Debug, clap::Args)]
#[command(args_override_self = true)]
#[command(after_help = "The spellings -te, -pct, -overlap and -use-tab of mcl also work.")]
pub(crate) struct Args {
    /// Lines of `label label [weight]`, CSV, or an mcl matrix; `-` or nothing for standard input
    #[arg(value_name = "GRAPH")]
    graph: Option<PathBuf>,
    /// Higher values give smaller clusters; 1.2 to 6 is the useful range
    #[arg(
        short = 'I',
        long,
        value_name = "X",
        default_value_t = 2.0,
        allow_negative_numbers = true
    )]
    inflation: f64,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write JSON instead of one cluster a line
    #[arg(long)]
    json: bool,
    /// Accepted for the sake of mcl scripts
    #[arg(short = 'V', short_aliases = ['v', 'q'], hide = true)]
    _verbosity: Option<String>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    process: ProcessArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Input")]
struct InputArgs {
    /// Fields are separated by tabs or spaces, whatever the file looks like
    #[arg(long, conflicts_with = "csv")]
    abc: bool,
    /// Fields are separated by commas or semicolons, whatever the file looks like
    #[arg(long)]
    csv: bool,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is an edge
    #[arg(long)]
    no_header: bool,
    /// Name the nodes of a matrix by the `number TAB label` lines of this file
    #[arg(long, value_name = "FILE")]
    use_tab: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Process")]
struct ProcessArgs {
    /// The textbook process, for small graphs: no added loops and no pruning
    #[arg(long, conflicts_with_all = ["prune", "select", "recover", "pct"])]
    exact: bool,
    /// The power to which the matrix is raised
    #[arg(long, value_name = "N", default_value_t = 2)]
    expansion: u32,
    /// Where a node goes that several clusters attract [default: cut, or merge with --exact]
    #[arg(long, value_name = "RULE")]
    overlap: Option<OverlapRule>,
    /// Drop entries below 1/N, or none for 0 [default: 10000]
    #[arg(short = 'P', long, value_name = "N")]
    prune: Option<u32>,
    /// Keep the N largest entries of a column [default: 1100]
    #[arg(short = 'S', long, value_name = "N")]
    select: Option<usize>,
    /// Keep the N largest if pruning leaves too little [default: 1400]
    #[arg(short = 'R', long, value_name = "N")]
    recover: Option<usize>,
    /// The percentage of a column below which too little is left [default: 90]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=100))]
    pct: Option<u8>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum OverlapRule {
    /// To one of them
    Cut,
    /// To all of them
    Keep,
    /// To a cluster of such nodes
    Split,
    /// The clusters become one
    Merge,
}

/// The arguments of `hsc`, with the long options that `mcl` spells with one dash respelled.
pub(crate) fn respell_mcl_options(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<_> = arguments.collect();
    let command = arguments
        .iter()
        .skip(1)
        .position(|it| it.to_str().is_some_and(|it| it.starts_with(char::is_alphabetic)));
    let Some(command) = command.map(|at| at + 1).filter(|&at| arguments[at] == "cluster") else {
        return arguments;
    };
    let options = arguments[command..].split_mut(|it| it == "--").next().unwrap_or_default();
    for at in 0..options.len() {
        match options[at].to_str() {
            Some(name @ ("-pct" | "-overlap" | "-use-tab")) => {
                options[at] = format!("-{name}").into()
            }
            Some("-te" | "-t") => {
                options[at] = "--threads".into();
                // To mcl, no threads means only the main one.
                if let Some(count) = options.get_mut(at + 1).filter(|it| *it == "0") {
                    *count = "1".into();
                }
            }
            _ => {}
        }
    }
    arguments
}

pub(super) fn run(args: &Args, global: &Global) -> Outcome {
    let (graph, labels) = read(args.graph.as_deref(), &args.input)?;
    let options = args
        .process
        .options()
        .inflation(args.inflation)
        .threads(global.threads.map_or(0, usize::from));
    let clustering = with_status_line(|status| {
        options.cluster_graph_with_progress(graph, |Progress { iteration, fraction, .. }| {
            if let Some(status) = &status {
                status.set(format_args!("iteration {iteration}: {:.0}%", 100.0 * fraction));
            }
            ControlFlow::Continue(())
        })
    })?;

    let write = |out: &mut dyn Write| match args.json {
        true => write_json(out, &clustering, &labels),
        false => named(&clustering, &labels)
            .try_for_each(|cluster| writeln!(out, "{}", cluster.join("\t"))),
    };
    match args.out.as_deref().filter(|path| *path != Path::new("-")) {
        Some(path) => des_io::write_atomically(path, write)?,
        None => stdout::print(write)?,
    }
    if !clustering.converged() {
        let iterations = clustering.iterations();
        return Err(Failure::limit(format_args!(
            "no convergence in {iterations} iterations; the clusters are those of the last"
        ))
        .with_help("raise the inflation, or leave out --exact"));
    }
    Ok(Answer::Done)
}

fn read(path: Option<&Path>, args: &InputArgs) -> Result<(Graph, Vec<String>), Failure> {
    let reader = Reader::new()
        .format(args.abc.then_some(Format::Abc).or(args.csv.then_some(Format::Csv)))
        .header((args.header || args.no_header).then_some(args.header))
        .label_file(args.use_tab.clone());
    let file = match path {
        Some(path) if path != Path::new("-") => reader.read(path)?,
        None if io::stdin().is_terminal() => {
            return Err(
                Failure::input("no graph to cluster").with_help("name a file, or pipe one in")
            );
        }
        _ => reader.read_from(Path::new("<stdin>"), io::stdin().lock())?,
    };
    messages::notes(file.notes());
    let graph = match file.is_directed() {
        true => Graph::from_arcs(file.labels().len(), file.edges())?,
        false => Graph::from_edges(file.labels().len(), file.edges())?,
    };
    Ok((graph, file.into_labels()))
}

impl ProcessArgs {
    fn options(&self) -> Mcl {
        let pruning = Pruning::default();
        let pruning = self
            .prune
            .map_or(pruning, |n| pruning.threshold(if n == 0 { 0.0 } else { 1.0 / f64::from(n) }));
        let pruning = self.select.map_or(pruning, |n| pruning.select(n));
        let pruning = self.recover.map_or(pruning, |n| pruning.recover(n));
        let pruning = self.pct.map_or(pruning, |n| pruning.mass(f64::from(n) / 100.0));
        let preset = if self.exact { Mcl::exact() } else { Mcl::default().pruning(pruning) };
        let options = preset.expansion(self.expansion);
        match self.overlap {
            None => options,
            Some(OverlapRule::Cut) => options.overlap(Overlap::Cut),
            Some(OverlapRule::Keep) => options.overlap(Overlap::Keep),
            Some(OverlapRule::Split) => options.overlap(Overlap::Split),
            Some(OverlapRule::Merge) => options.overlap(Overlap::Merge),
        }
    }
}

impl From<mcl::Error> for Failure {
    fn from(error: mcl::Error) -> Self {
        match error {
            mcl::Error::TooManyEntries { limit, .. } => {
                Self::limit(format_args!("the matrix grew past {limit} entries"))
                    .with_help("leave out --exact")
            }
            mcl::Error::TooManyNodes { .. } => Self::limit(error),
            _ => Self::input(error),
        }
    }
}

fn named<'a>(
    clustering: &'a Clustering,
    labels: &'a [String],
) -> impl Iterator<Item = Vec<&'a str>> {
    clustering
        .clusters()
        .iter()
        .map(|cluster| cluster.iter().map(|&node| labels[node].as_str()).collect())
}

fn write_json(out: &mut dyn Write, clustering: &Clustering, labels: &[String]) -> io::Result<()> {
    let report = serde_json::json!({
        "format": 1,
        "nodes": labels.len(),
        "iterations": clustering.iterations(),
        "converged": clustering.converged(),
        "clusters": Vec::from_iter(named(clustering, labels)),
    });
    writeln!(out, "{report:#}")
}
