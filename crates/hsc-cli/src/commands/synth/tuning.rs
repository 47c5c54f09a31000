//! The options that choose how to synthesize.

use clap::ValueEnum;
use des_core::{Model, Solution};
use des_io::Loaded;
use hsc_control::Ownership;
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
    /// Split the controller by plant: each part disables events of one plant only
    #[arg(long)]
    localize: bool,
    /// Give a controller that needs no unobservable event; it may allow less
    #[arg(long)]
    partial_observation: bool,
}

impl Tuning {
    pub(super) fn synthesize(&self, loaded: &Loaded, global: &Global) -> Result<Solution, Failure> {
        let model = loaded.model();
        let outcome = engine::run(loaded, global, self.options(), |options| {
            match self.solve(model, options) {
                Err(hsc_control::Error::Driver(error)) => Err(error),
                outcome => Ok(outcome),
            }
        })?;
        outcome.map_err(|error| match error.is_limit() {
            true => Failure::limit(error).with_help("raise --max-states, or hide fewer events"),
            false => Failure::input(error),
        })
    }

    pub(super) fn is_partial_observation(&self) -> bool {
        self.partial_observation
    }

    /// What the summary says about the plants of a localized controller.
    pub(super) fn ownership(&self, model: &Model, solution: &Solution) -> Option<Ownership> {
        Some(Ownership::of(model, solution.outcome.as_ref().ok().filter(|_| self.localize)?))
    }

    fn solve(&self, model: &Model, options: &Options) -> Result<Solution, hsc_control::Error> {
        let mut solution = match self.partial_observation {
            true => hsc_control::synthesize_blind(model, options)?,
            false => hsc_driver::synthesize(model, options)?,
        };
        if self.localize {
            hsc_control::localize(model, &mut solution)?;
        }
        Ok(solution)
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
