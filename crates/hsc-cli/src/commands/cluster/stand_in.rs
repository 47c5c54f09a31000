//! What the program writes when it stands in for `mcl`, where scripts depend on the form.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use mcl::Clustering;

use super::process::ProcessArgs;

/// Scripts look for the release of `mcl` in the first line.
pub(super) const VERSION: &str = concat!(
    "mcl 22-282\nThis is hsc ",
    env!("CARGO_PKG_VERSION"),
    ", which stands in for that release of Stijn van Dongen's mcl.\n"
);

pub(super) const USAGE: &str =
    "[mcl] usage: mcl <-|file name> [options]; `mcl -h` lists the options";

/// A line of the matrix is broken after the number that takes it past this, less the indentation.
const LINE_WIDTH: usize = 70;

#[derive(Debug, clap::Args)]
pub(super) struct NameArgs {
    /// `-odir`: the folder of the output
    #[arg(long, hide = true)]
    name_folder: Option<PathBuf>,
    /// `-aa`: the end of its name
    #[arg(long, hide = true)]
    name_suffix: Option<OsString>,
    /// `-az`: print the name, and do nothing else
    #[arg(long = "az", hide = true)]
    pub(super) only_show: bool,
}

impl NameArgs {
    pub(super) fn are_given(&self) -> bool {
        self.name_folder.is_some() || self.name_suffix.is_some() || self.only_show
    }

    /// The file to which `mcl` writes if it is given none, such as `out.graph.abc.I20`.
    pub(super) fn file(&self, graph: &Path, inflation: f64, process: &ProcessArgs) -> PathBuf {
        let settings = [("I", Some(inflation)), ("pi", process.pi), ("c", process.loop_factor)];
        let settings = settings.map(|(tag, value)| {
            value.map_or_else(String::new, |value| {
                format!("{tag}{:.1}", value as f32).replace('.', "")
            })
        });
        let mut name = OsString::from("out.");
        name.push(graph.file_name().unwrap_or_default());
        name.push(format!(".{}", settings.concat()));
        name.extend(self.name_suffix.clone());
        self.name_folder.clone().unwrap_or_default().join(name)
    }
}

/// Writes the clusters as a matrix with a column for each. `labels` are the nodes' numbers, ascending.
pub(super) fn write_matrix(
    out: &mut dyn Write,
    command_line: &str,
    clustering: &Clustering,
    labels: &[String],
) -> io::Result<()> {
    let (nodes, clusters) = (labels.len(), clustering.clusters());
    writeln!(out, "# cline: mcl {command_line}")?;
    writeln!(out, "(mclheader\nmcltype matrix\ndimensions {nodes}x{}\n)", clusters.len())?;
    let end = labels
        .last()
        .and_then(|last| last.parse::<u64>().ok())
        .map_or(0, |last| last.saturating_add(1));
    let indent = end.max(1).ilog10() as usize + 2;
    if end != nodes as u64 {
        writeln!(out, "(mclrows")?;
        write_vector(out, None, labels.iter(), indent)?;
        writeln!(out, ")")?;
    }
    writeln!(out, "(mclmatrix\nbegin")?;
    for (number, cluster) in clusters.iter().enumerate() {
        write_vector(out, Some(number), cluster.iter().map(|&node| &labels[node]), indent)?;
    }
    writeln!(out, ")")
}

fn write_vector<'a>(
    out: &mut dyn Write,
    number: Option<usize>,
    nodes: impl Iterator<Item = &'a String>,
    indent: usize,
) -> io::Result<()> {
    let mut line = number.map_or_else(String::new, |number| format!("{number:<0$}", indent - 1));
    let mut nodes = nodes.peekable();
    while let Some(node) = nodes.next() {
        line.extend([" ", node]);
        if line.len() + indent > LINE_WIDTH && nodes.peek().is_some() {
            writeln!(out, "{line}")?;
            line = " ".repeat(number.map_or(0, |_| indent + 1));
        }
    }
    writeln!(out, "{line} $")
}
