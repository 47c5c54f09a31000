//! The options that choose how to synthesize.

use clap::ValueEnum;
use des_core::Solution;
use des_io::Loaded;
use hsc_driver::Options;

use crate::engine;
use crate::failure::Failure;
use crate::global::Global;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Method {
    /// A hierarchy that needs no tuning, with decision diagrams where automata grow too large
    Adaptive,
    /// Algorithm 1 of Liu, Cai and Cai
    Paper,
    /// One supervisor for the whole product
    Monolithic,
    /// Guards from decision diagrams
    Symbolic,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Grouping {
    /// Markov clustering
    Mcl,
    /// Everything that shares an event
    SharedEvent,
    /// One member at a time, in the order of the model
    Sequential,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Consistency {
    /// Local control consistency
    Lcc,
    /// Output control consistency
    Occ,
    /// Bare observers: the result may restrict more than it must
    None,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Method")]
pub(super) struct Tuning {
    /// How to synthesize; every method gives the same behaviour
    #[arg(long, default_value = "adaptive")]
    method: Method,
    /// How a hierarchy groups its members
    #[arg(long, default_value = "mcl")]
    grouping: Grouping,
    /// The inflation of Markov clustering, at least 1; larger gives smaller clusters [default:
    /// chosen for each level, or 4 with --method paper]
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    beta: Option<f64>,
    /// The expansion of Markov clustering
    #[arg(long, value_name = "A", default_value_t = 2)]
    alpha: u32,
    /// What abstractions preserve
    #[arg(long, default_value = "lcc")]
    consistency: Consistency,
    /// Give supervisors and coordinators in full, not reduced
    #[arg(long)]
    full: bool,
    /// Reduce the monolithic supervisor too
    #[arg(long, conflicts_with = "full")]
    reduce: bool,
    /// Give automata or stop at --max-states, and never give guards
    #[arg(long)]
    automata_only: bool,
}

impl Tuning {
    pub(super) fn synthesize(&self, loaded: &Loaded, global: &Global) -> Result<Solution, Failure> {
        engine::run(loaded, global, self.options(), |it| hsc_driver::synthesize(loaded.model(), it))
    }

    fn options(&self) -> Options {
        let mut options = Options::default()
            .alpha(self.alpha)
            .method(match self.method {
                Method::Adaptive => hsc_driver::Method::Adaptive,
                Method::Paper => hsc_driver::Method::Paper,
                Method::Monolithic => hsc_driver::Method::Monolithic,
                Method::Symbolic => hsc_driver::Method::Symbolic,
            })
            .grouping(match self.grouping {
                Grouping::Mcl => hsc_driver::Grouping::Markov,
                Grouping::SharedEvent => hsc_driver::Grouping::SharedEvent,
                Grouping::Sequential => hsc_driver::Grouping::Sequential,
            })
            .consistency(match self.consistency {
                Consistency::Lcc => hsc_driver::Consistency::Local,
                Consistency::Occ => hsc_driver::Consistency::Output,
                Consistency::None => hsc_driver::Consistency::None,
            });
        if let Some(beta) = self.beta {
            options = options.beta(beta);
        }
        if self.full || self.reduce {
            options = options.reduce(self.reduce);
        }
        if self.automata_only { options.automata_only() } else { options }
    }
}
