//! From a file and the options about it to a graph.

use std::f64::consts::E;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use des_io::graph::{Format, Reader};
use hsc_explain::text::count;
use mcl::{Graph, Transform};

use crate::failure::Failure;
use crate::messages;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputArgs {
    /// Lines are edges, with tabs or spaces between the fields
    #[arg(long, group = "format")]
    abc: bool,
    /// Fields are separated by commas or semicolons
    #[arg(long, group = "format")]
    csv: bool,
    /// The file is a square table of weights
    #[arg(long, group = "format")]
    adjacency: bool,
    /// Lines are `node interaction neighbour...`
    #[arg(long, group = "format")]
    sif: bool,
    /// Lines are `node neighbour...`
    #[arg(long, group = "format")]
    etc: bool,
    /// With --sif or --etc, a neighbour may be `label:weight`
    #[arg(long)]
    expect_values: bool,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is an edge
    #[arg(long)]
    no_header: bool,
    /// Leave out the first N lines
    #[arg(long, value_name = "N")]
    skip: Option<usize>,
    /// A comma in a weight is a decimal mark
    #[arg(long)]
    decimal_comma: bool,
    /// Name the nodes of a matrix by the `number TAB label` lines of this file
    #[arg(long, value_name = "FILE")]
    use_tab: Option<PathBuf>,
    /// Weights are E-values: take minus their logarithm to base 10
    #[arg(long)]
    abc_neg_log10: bool,
    /// The same to base e
    #[arg(long)]
    abc_neg_log: bool,
    /// Then transform each weight as it is read, as in 'gq(0.7),add(-0.7)'
    #[arg(long, value_name = "STEPS", value_parser = steps_for_edges)]
    abc_tf: Option<Steps>,
    /// Transform the weights once repeated edges are merged, as in 'ceil(200),#knn(80)'
    #[arg(long, value_name = "STEPS", value_parser = Transform::parse_list)]
    tf: Option<Steps>,
}

/// Under this name, clap takes the list for one value.
type Steps = Vec<Transform>;

fn steps_for_edges(text: &str) -> Result<Steps, String> {
    let steps = Transform::parse_list(text).map_err(|error| error.to_string())?;
    match steps.iter().any(|step| step.needs_graph()) {
        true => Err("steps that start with `#` need the whole graph; give them to -tf".to_owned()),
        false => Ok(steps),
    }
}

pub(super) struct Input {
    pub(super) graph: Graph,
    pub(super) labels: Vec<String>,
    /// Whether the labels are the numbers of an mcl matrix.
    pub(super) is_numbered: bool,
}

impl InputArgs {
    pub(super) fn read(&self, path: Option<&Path>) -> Result<Input, Failure> {
        let reader = self.reader();
        let (name, mut file) = match path {
            Some(path) if path != Path::new("-") => (path, reader.read(path)?),
            None if io::stdin().is_terminal() => {
                return Err(
                    Failure::input("no graph to cluster").with_help("name a file, or pipe one in")
                );
            }
            _ => {
                (Path::new("<stdin>"), reader.read_from(Path::new("<stdin>"), io::stdin().lock())?)
            }
        };
        messages::notes(file.notes());
        let warn =
            |message: &str| messages::warning(&format!("{}: {message}", name.display()), None);
        self.transform_edges(&mut file, warn);

        let (labels, steps) = (file.labels(), self.tf.as_deref().unwrap_or_default());
        let graph = match file.is_directed() {
            true => Graph::from_arcs_with(labels.len(), file.edges(), steps),
            false => Graph::from_edges_with(labels.len(), file.edges(), steps),
        };
        let graph = graph.map_err(|error| match error {
            mcl::Error::Weight { from, to, weight, .. } => {
                let (from, to, weight) = (&labels[from], &labels[to], weight as f32);
                Failure::input(format_args!("once transformed, the edge from `{from}` to `{to}` weighs {weight}"))
                    .within(name.display())
                    .with_help("a weight must be finite and not negative; a last step `gq(0)` drops negative ones")
            }
            _ => error.into(),
        })?;
        match (labels.is_empty(), graph.has_edges()) {
            (true, _) => warn("the graph is empty, so there are no clusters"),
            (false, false) => warn("the graph has no edges, so each node is a cluster of its own"),
            (false, true) => {}
        }
        let is_numbered = file.is_directed() && self.use_tab.is_none();
        Ok(Input { graph, labels: file.into_labels(), is_numbered })
    }

    fn reader(&self) -> Reader {
        let formats = [
            (self.abc, Format::Abc),
            (self.csv, Format::Csv),
            (self.adjacency, Format::Adjacency),
            (self.sif, Format::Sif),
            (self.etc, Format::Etc),
        ];
        let has_steps =
            [&self.abc_tf, &self.tf].into_iter().flatten().any(|steps| !steps.is_empty());
        Reader::new()
            .format(formats.into_iter().find_map(|(is_stated, format)| is_stated.then_some(format)))
            .header((self.header || self.no_header).then_some(self.header))
            .skip(self.skip.unwrap_or(0))
            .decimal_comma(self.decimal_comma)
            .expect_values(self.expect_values)
            .label_file(self.use_tab.clone())
            .negative_weights(has_steps && self.log_base().is_none())
    }

    fn log_base(&self) -> Option<f64> {
        self.abc_neg_log10.then_some(10.0).or(self.abc_neg_log.then_some(E))
    }

    /// Applies the options that start with `--abc-`.
    fn transform_edges(&self, file: &mut des_io::graph::Graph, warn: impl Fn(&str)) {
        let log = self.log_base().map(Transform::NegLog);
        let steps: Steps = log.into_iter().chain(self.abc_tf.iter().flatten().copied()).collect();
        if steps.is_empty() {
            return;
        }
        if file.is_directed() {
            return warn("as in mcl, -abc-tf and --abc-neg-log leave an mcl matrix alone; use -tf");
        }
        // BLAST reports E-values up to 10 unless told otherwise, and those above 1 mean no hit.
        let mut dropped = 0;
        file.map_weights(|weight| match Transform::apply_all(&steps, weight) {
            ..0.0 if log.is_some() && weight > 1.0 => {
                dropped += 1;
                0.0
            }
            changed => changed,
        });
        if dropped > 0 {
            warn(&format!(
                "left out {} above 1, whose logarithm gives a negative weight",
                count(dropped, "value")
            ));
        }
    }
}
