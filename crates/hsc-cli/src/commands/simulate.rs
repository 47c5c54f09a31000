//! `hsc simulate`

mod editor;
mod prompt;

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use des_core::Controller;
use hsc_explain::{Detail, End, Move, Simulation};

use crate::failure::{Answer, Failure, Outcome};
use crate::global::Global;
use crate::input::{Input, load_controller};
use crate::simulation::Replay;
use crate::{messages, stdout};

const MAX_PENDING_BYTES: usize = 1 << 16;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// A result of `hsc synth`, or its folder [default: the specifications as they stand]
    #[arg(value_name = "RESULT")]
    result: Option<PathBuf>,
    /// Leave out a coordinator, or with `guards` the guards
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    without: Vec<String>,
    /// Keep only this requirement in force, or with '' none; may be repeated
    #[arg(long, value_name = "REQUIREMENT", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Show every state, event and reason, however large the model is
    #[arg(long, conflicts_with = "json")]
    full: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    replay: Replay,
    /// Then take up to N steps at random
    #[arg(long, value_name = "N")]
    random: Option<u32>,
    /// The seed of the random steps
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Then go on at a prompt [default at a terminal, if there are no events or random steps]
    #[arg(long, conflicts_with = "json")]
    interactive: bool,
}

pub(super) fn run(mut args: Args, global: &Global) -> Outcome {
    let result = args.input.second_path(args.result.take());
    let mut model = args.input.load()?.into_model();
    if !args.only.is_empty() {
        if result.is_some() {
            return Err(Failure::input("--only takes no result").with_help("leave out RESULT"));
        }
        args.only.retain(|name| !name.is_empty());
        model = hsc_explain::with_only(&model, &args.only)?;
    }
    let mut controller = match result {
        Some(path) => load_controller(&path, &model)?,
        None => Controller::of_specifications(&model),
    };
    for part in &args.without {
        hsc_explain::leave_out(&mut controller, part)?;
    }
    let closed_loop = controller.closed_loop(&model)?;
    let mut session = Session {
        simulation: args.replay.begin(&closed_loop)?,
        random: fastrand::Rng::with_seed(args.seed),
        detail: if args.full { Detail::Full } else { Detail::Brief },
        is_cut_short: false,
        screen: Screen { is_quiet: args.json, pending: String::new() },
    };
    let moves = args.replay.moves(model.events())?;
    session.screen.say(|| session.simulation.show_start(session.detail))?;
    moves.into_iter().try_for_each(|it| session.take(it))?;
    session.walk(args.random.unwrap_or(0))?;
    let has_run = args.replay.has_events() || args.random.is_some();
    if args.interactive || (!has_run && !args.json && io::stdin().is_terminal()) {
        prompt::converse(&mut session)?;
    } else if !has_run {
        prompt::follow_script(&mut session)?;
    }

    let end = session.simulation.end(global.max_states.map(NonZeroUsize::get));
    if args.json {
        stdout::print_json(&session.simulation.snapshot(&end))?;
    }
    session.screen.say(|| session.simulation.show_end(&end, session.detail))?;
    session.screen.flush()?;
    let could_happen = !session.is_cut_short && !matches!(end, End::Rejected);
    Ok(if could_happen { Answer::Done } else { Answer::No })
}

/// A simulation, and what is said about it.
struct Session<'a> {
    simulation: Simulation<'a>,
    random: fastrand::Rng,
    detail: Detail,
    /// Whether an event was asked for that could not happen.
    is_cut_short: bool,
    screen: Screen,
}

impl Session<'_> {
    fn take(&mut self, wanted: Move) -> Result<(), Failure> {
        if self.simulation.take(wanted)? {
            return self.screen.say(|| self.simulation.show_last_step());
        }
        self.is_cut_short = true;
        Ok(())
    }

    fn walk(&mut self, steps: u32) -> Result<(), Failure> {
        let show = |it: &Simulation<'_>| self.screen.say(|| it.show_last_step());
        self.simulation.walk(steps as usize, &mut self.random, show)
    }
}

/// Standard output, written in large pieces.
struct Screen {
    is_quiet: bool,
    /// What is not printed yet.
    pending: String,
}

impl Screen {
    fn say(&mut self, text: impl FnOnce() -> String) -> Result<(), Failure> {
        if !self.is_quiet {
            self.pending += &messages::printable(&text());
        }
        if self.pending.len() > MAX_PENDING_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Failure> {
        stdout::print(|out| out.write_all(std::mem::take(&mut self.pending).as_bytes()))
    }
}
