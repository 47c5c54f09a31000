//! The options of the clustering itself.

use mcl::{Mcl, Overlap, Pruning, SelfLoops};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Process")]
pub(super) struct ProcessArgs {
    /// The textbook process, for small graphs: no added loops and no pruning
    #[arg(long, conflicts_with_all = ["scheme", "prune", "select", "recover", "pct"])]
    exact: bool,
    /// The power to which the matrix is raised
    #[arg(long, value_name = "N", default_value_t = 2)]
    expansion: u32,
    /// Where a node goes that several clusters attract [default: cut, or merge with --exact]
    #[arg(long, value_name = "RULE")]
    overlap: Option<OverlapRule>,
    /// Replace the graph's loops by ones as heavy as each node's heaviest edge [default: y]
    #[arg(long, value_name = "y|n", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    discard_loops: Option<bool>,
    /// Multiply the weight of each loop by X
    #[arg(short = 'c', long, value_name = "X")]
    pub(super) loop_factor: Option<f64>,
    /// Raise all weights to this power first
    #[arg(long, value_name = "X")]
    pub(super) pi: Option<f64>,
    /// Preset the next four, from 1 (quickest) to 7 (most careful) [default: 6]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=7))]
    scheme: Option<u8>,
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

impl ProcessArgs {
    /// What becomes of the nodes that several clusters attract, in words.
    pub(super) fn overlap_outcome(&self) -> &'static str {
        match self.overlap {
            Some(OverlapRule::Keep) => "is in all of them",
            Some(OverlapRule::Split) => "is in a cluster of such nodes",
            _ => "is in only one, which may depend on the order of the file",
        }
    }

    pub(super) fn options(&self) -> Mcl {
        let pruning = self.scheme.and_then(Pruning::scheme).unwrap_or_default();
        let pruning = self
            .prune
            .map_or(pruning, |n| pruning.threshold(if n == 0 { 0.0 } else { 1.0 / f64::from(n) }));
        let pruning = self.select.map_or(pruning, |n| pruning.select(n));
        let pruning = self.recover.map_or(pruning, |n| pruning.recover(n));
        let pruning = self.pct.map_or(pruning, |n| pruning.mass(f64::from(n) / 100.0));
        let preset = if self.exact { Mcl::exact() } else { Mcl::default().pruning(pruning) };
        let options = preset
            .expansion(self.expansion)
            .loop_factor(self.loop_factor.unwrap_or(1.0))
            .pre_inflation(self.pi.unwrap_or(1.0));
        let options = match self.discard_loops {
            None => options,
            Some(true) => options.self_loops(SelfLoops::Heaviest),
            Some(false) => options.self_loops(SelfLoops::AsGiven),
        };
        match self.overlap {
            None => options,
            Some(OverlapRule::Cut) => options.overlap(Overlap::Cut),
            Some(OverlapRule::Keep) => options.overlap(Overlap::Keep),
            Some(OverlapRule::Split) => options.overlap(Overlap::Split),
            Some(OverlapRule::Merge) => options.overlap(Overlap::Merge),
        }
    }
}
