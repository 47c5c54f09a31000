//! `hsc cluster`, which is also what runs when the program is started under the name `mcl`.

mod input;
mod process;
mod report;
mod spelling;
mod stand_in;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use hsc_explain::text::count;
use input::{Input, InputArgs};
use mcl::{Graph, Mcl, Progress};
use process::ProcessArgs;
use report::Run;
pub(crate) use spelling::respell_mcl_options;

use crate::failure::{Answer, Failure, Outcome};
use crate::global::Global;
use crate::status_line::with_status_line;
use crate::{messages, stdout};

#[derive(Debug, clap::Args)]
#[command(args_override_self = true)]
#[command(
    override_usage = "hsc cluster [OPTIONS] [GRAPH]\n       mcl <GRAPH> [OPTIONS]    (through a link of that name)"
)]
#[command(
    after_help = "The spellings of mcl also work, such as -te 2, -scheme 7 and -abc-tf 'ceil(200)'."
)]
pub(crate) struct Args {
    /// Edges, an adjacency matrix, SIF, Pajek, Matrix Market or an mcl matrix; `-` or nothing for standard input
    #[arg(value_name = "GRAPH")]
    graph: Option<PathBuf>,
    /// Higher values give smaller clusters; 1.2 to 6 is the useful range. Several, as in 1.4,2,4, are compared
    #[arg(short = 'I', long, value_name = "X", default_value = "2", value_delimiter = ',', action = clap::ArgAction::Set)]
    inflation: Vec<f64>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write JSON instead of one cluster a line
    #[arg(long)]
    json: bool,
    /// Print the release of mcl for which this stands in
    #[arg(long)]
    version: bool,
    /// The options that steer the log of mcl, of which there is none here
    #[arg(long = "log", short = 'V', short_aliases = ['v', 'q'], hide = true)]
    _log: Option<String>,
    /// The program was started as `mcl` with these arguments
    #[arg(long, hide = true)]
    as_mcl: Option<String>,
    #[command(flatten)]
    name: stand_in::NameArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    process: ProcessArgs,
}

pub(super) fn run(args: &Args, global: &Global) -> Outcome {
    let out = args.out_file();
    if args.version {
        stdout::print(|out| out.write_all(stand_in::VERSION.as_bytes()))?;
    } else if args.as_mcl.as_deref() == Some("") {
        // With standard error gone there is nobody left to tell.
        _ = writeln!(io::stderr(), "{}", stand_in::USAGE);
    } else if args.name.only_show {
        stdout::print(|to| write!(to, "{}", out.display()))?;
    } else {
        cluster(args, global, &out)?;
    }
    Ok(Answer::Done)
}

impl Args {
    /// Where the output goes; `-` is standard output.
    fn out_file(&self) -> PathBuf {
        let standard = Path::new("-");
        match (&self.out, self.inflation.as_slice()) {
            (Some(path), _) => path.clone(),
            (None, &[inflation]) if self.as_mcl.is_some() || self.name.are_given() => {
                self.name.file(self.graph.as_deref().unwrap_or(standard), inflation, &self.process)
            }
            (None, _) => standard.to_owned(),
        }
    }
}

fn cluster(args: &Args, global: &Global, out: &Path) -> Result<(), Failure> {
    let options = args.process.options().threads(global.threads.map_or(0, usize::from));
    // Trying the options on an empty graph finds a mistake before a long read or run.
    for &inflation in &args.inflation {
        options.clone().inflation(inflation).cluster_graph(Graph::from_edges(0, [])?)?;
    }
    let Input { graph, labels, is_numbered } = args.input.read(args.graph.as_deref())?;
    let runs = match args.inflation.as_slice() {
        &[inflation] => vec![run_at(inflation, &options, graph)?],
        several => {
            let compared = |&inflation: &f64| {
                let run = run_at(inflation, &options, graph.clone())?;
                Ok(Run { modularity: graph.modularity(&run.clustering), ..run })
            };
            several.iter().map(compared).collect::<Result<_, Failure>>()?
        }
    };

    let write = |out: &mut dyn Write| match (&args.as_mcl, runs.as_slice()) {
        _ if args.json => report::write_json(out, &runs, &labels),
        (Some(command_line), [run]) if is_numbered => {
            stand_in::write_matrix(out, command_line, &run.clustering, &labels)
        }
        _ => report::write_text(out, &runs, &labels),
    };
    match out == Path::new("-") {
        true => stdout::print(write)?,
        false => des_io::write_atomically(out, write)?,
    }
    let at = |run: &Run| {
        if runs.len() > 1 { format!("at inflation {}, ", run.inflation) } else { String::new() }
    };
    for run in runs.iter().filter(|run| run.clustering.overlapping() > 0) {
        let nodes = count(run.clustering.overlapping(), "node");
        let outcome = args.process.overlap_outcome();
        messages::note(&format!(
            "{}clusters overlap in {nodes}; each such node {outcome} (see --overlap)",
            at(run)
        ));
    }
    runs.iter().find(|run| !run.clustering.converged()).map_or(Ok(()), |run| {
        let (at, iterations) = (at(run), run.clustering.iterations());
        Err(Failure::limit(format_args!(
            "{at}no convergence in {iterations} iterations; the clusters are those of the last"
        ))
        .with_help("raise the inflation, or leave out --exact"))
    })
}

fn run_at(inflation: f64, options: &Mcl, graph: Graph) -> Result<Run, Failure> {
    let options = options.clone().inflation(inflation);
    let clustering = with_status_line(|status| {
        options.cluster_graph_with_progress(graph, |Progress { iteration, fraction, .. }| {
            if let Some(status) = &status {
                let percent = 100.0 * fraction;
                status.set(format_args!(
                    "inflation {inflation}, iteration {iteration}: {percent:.0}%"
                ));
            }
            ControlFlow::Continue(())
        })
    })?;
    Ok(Run { inflation, clustering, modularity: None })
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
