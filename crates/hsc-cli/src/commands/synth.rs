//! `hsc synth`

mod emit;
mod summary;

use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use hsc_driver::Options;

use self::emit::Emit;
use crate::failure::{Answer, Outcome};
use crate::global::Global;
use crate::input::Input;
use crate::{engine, messages, stdout, warnings};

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
pub(crate) struct Args {
    /// Write result.json, and what --emit names, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// What else to write
    #[arg(
        long,
        value_name = "FORMAT,...",
        value_delimiter = ',',
        requires = "out",
        ignore_case = true
    )]
    emit: Vec<Emit>,
    /// Print the result as JSON in place of the summary
    #[arg(long)]
    json: bool,
    /// Print the dependency matrices before the summary
    #[arg(long, conflicts_with = "json")]
    matrices: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    tuning: Tuning,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Method")]
struct Tuning {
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

pub(super) fn run(args: &Args, global: &Global) -> Outcome {
    let start = Instant::now();
    let loaded = args.input.load()?;
    let model = loaded.model();
    warnings::print(&warnings::assumptions(model), &loaded);
    // A folder that cannot be written should not cost a long synthesis first.
    let folder = args.out.as_deref().map(des_io::OutputFolder::new).transpose()?;
    let solution = engine::run(&loaded, global, args.tuning.options(), |it| {
        hsc_driver::synthesize(model, it)
    })?;
    let elapsed = start.elapsed();

    if solution.outcome.as_ref().is_ok_and(|it| it.initial() != des_core::ExprId::TRUE) {
        messages::warning(
            "the plant must not start in some of its initial states; `initial` in the result says which are safe",
            None,
        );
    }
    if let Some(folder) = folder {
        emit::write(folder, model, &solution, &args.emit)?;
    }
    stdout::print(|out| {
        if args.json {
            return des_io::write_result(model, &solution, out);
        } else if args.matrices {
            summary::matrices(model, out)?;
        }
        out.write_all(messages::printable(&summary::text(model, &solution, elapsed)).as_bytes())
    })?;
    Ok(if solution.outcome.is_ok() { Answer::Done } else { Answer::No })
}
