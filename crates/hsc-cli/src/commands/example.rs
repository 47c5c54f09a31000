//! `hsc example`

use clap::ValueEnum;

use crate::failure::{Answer, Outcome};
use crate::stdout;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The model to print, as TOML. Without it, the models are listed
    name: Option<Example>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Example {
    /// Two machines and a buffer: the smallest place to start
    TwoMachines,
    /// Two machines, a tester and two buffers, with rework
    TransferLine,
    /// Five guided vehicles whose supervisors need a coordinator
    Agv,
    /// Conditions on states, and a variable
    CarPark,
}

/// The models are copies of the fixtures, since a package cannot reach those. A test compares them.
pub(super) fn run(args: &Args) -> Outcome {
    let text = match args.name {
        Some(Example::TwoMachines) => include_str!("examples/two-machines.toml"),
        Some(Example::TransferLine) => include_str!("examples/transfer-line.toml"),
        Some(Example::Agv) => include_str!("examples/agv.toml"),
        Some(Example::CarPark) => include_str!("examples/car-park.toml"),
        None => &(Example::value_variants().iter().filter_map(Example::to_possible_value))
            .map(|it| {
                format!("{:15}{}\n", it.get_name(), it.get_help().cloned().unwrap_or_default())
            })
            .collect::<String>(),
    };
    stdout::print(|out| out.write_all(text.as_bytes()))?;
    Ok(Answer::Done)
}
