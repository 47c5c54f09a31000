//! `cargo xtask bench-peers`

mod escet;
mod explicit;
mod groupings;
mod problems;
mod scale;
mod trial;

use std::path::PathBuf;
use std::time::Duration;

use trial::Bench;

use crate::process::build_hsc;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder with `problems.tsv` and the models that it names
    folder: Option<PathBuf>,
    /// Run only these sections [default: all but `scale`, and `escet` only with --escet]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    section: Vec<Section>,
    /// Run only the models that have one of these in their name
    #[arg(long, value_name = "TEXT,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave out the models that have one of these in their name
    #[arg(long, value_name = "TEXT,...", value_delimiter = ',')]
    except: Vec<String>,
    /// The members of the families, each family in ascending size [default: some that suit the section]
    #[arg(long, value_name = "FAMILY-N,...")]
    families: Option<String>,
    /// An installation of ESCET, or its `cifdatasynth`
    #[arg(long, value_name = "PATH")]
    escet: Option<PathBuf>,
    /// Options for ESCET, between spaces, on the models that have TEXT in their name
    #[arg(long, value_name = "TEXT=OPTIONS")]
    escet_options: Vec<String>,
    /// A Python that has `faudes` and `pitct` [default: install them in a scratch environment]
    #[arg(long, value_name = "FILE")]
    python: Option<PathBuf>,
    /// Try monolithic synthesis only where the supervisor is not known to be larger
    #[arg(long, value_name = "STATES", default_value_t = 5_000_000)]
    monolithic_limit: u64,
    /// The time limit of one run
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    time_limit: u32,
    /// Take the fastest of this many runs, or of those that start within three seconds
    #[arg(long, value_name = "N", default_value_t = 5)]
    runs: u32,
    /// Use this binary, and do not build one
    #[arg(long, value_name = "FILE")]
    hsc: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Section {
    /// Beside libFAUDES and PiTCT, on plain models
    Explicit,
    /// Markov clustering beside the two other groupings
    Groupings,
    /// Beside ESCET's data-based synthesis, on CIF models
    Escet,
    /// Synthesis and verification of large systems
    Scale,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let is_wanted = |section| args.section.is_empty() || args.section.contains(&section);
    let escet = match &args.escet {
        Some(path) => Some(escet::Escet::new(path, &args.escet_options)?),
        None if args.section.contains(&Section::Escet) => anyhow::bail!("that needs --escet"),
        None => None,
    };
    let bench = Bench {
        hsc: args.hsc.clone().map_or_else(build_hsc, Ok)?,
        scratch: tempfile::tempdir()?,
        time_limit: Duration::from_secs(args.time_limit.into()),
        runs: args.runs,
        given_up: Default::default(),
    };
    let problems = problems::gather(args, &bench)?;
    println!(
        "Whole processes, by the wall clock and the largest resident set, with a limit of {} s. \
         A program that fails on a member of a family skips the larger ones.",
        args.time_limit
    );
    if is_wanted(Section::Explicit) {
        explicit::compare(&bench, &problems, args)?;
    }
    if is_wanted(Section::Groupings) {
        groupings::compare(&bench, &problems)?;
    }
    if args.section.contains(&Section::Scale) {
        scale::compare(&bench, &problems)?;
    }
    match escet.filter(|_| is_wanted(Section::Escet)) {
        Some(escet) => escet.compare(&bench, &problems),
        None => Ok(()),
    }
}

fn print_heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| model | {} |", columns.join(" | "));
    println!("|---|{}", "---:|".repeat(columns.len()));
}

fn print_row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", Vec::from_iter(cells).join(" | "));
}

/// The geometric mean of one or more numbers.
fn geometric_mean(numbers: &[f64]) -> f64 {
    (numbers.iter().map(|it| it.ln()).sum::<f64>() / numbers.len() as f64).exp()
}
