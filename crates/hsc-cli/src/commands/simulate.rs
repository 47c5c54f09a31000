//! `hsc simulate`

mod prompt;
mod view;

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use des_core::{EventId, Run};

use crate::failure::{Answer, Failure, Outcome};
use crate::global::Global;
use crate::input::Input;
use crate::simulation::{self, End, Replay, Simulation};
use crate::stdout;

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
    let model = args.input.load()?.into_model();
    let mut controller = simulation::load_controller(&model, result.as_deref())?;
    for part in &args.without {
        simulation::without(&mut controller, part)?;
    }
    let closed_loop = controller.closed_loop(&model)?;
    let run = args.replay.run(&closed_loop)?;
    let mut session = Session {
        simulation: Simulation::replay(&closed_loop, &Run::new(run.start, Vec::new())),
        random: fastrand::Rng::with_seed(args.seed),
        is_quiet: args.json,
        is_cut_short: false,
        pending: String::new(),
    };
    session.say(view::start(&session.simulation))?;
    run.events.into_iter().try_for_each(|event| session.take(event))?;
    session.walk(args.random.unwrap_or(0))?;
    let has_run = args.replay.has_events() || args.random.is_some();
    if args.interactive || (!has_run && !args.json && io::stdin().is_terminal()) {
        prompt::converse(&mut session)?;
    } else if !has_run {
        prompt::follow_script(&mut session)?;
    }

    let end = session.simulation.end(global.max_states.map(NonZeroUsize::get));
    if args.json {
        stdout::print_json(&view::Report::new(&mut session.simulation, &end))?;
    } else {
        let summary = view::summary(&mut session.simulation, &end);
        session.say(summary)?;
        session.flush()?;
    }
    let could_happen = !session.is_cut_short && !matches!(end, End::Rejected);
    Ok(if could_happen { Answer::Done } else { Answer::No })
}

/// A simulation, and what is said about it.
struct Session<'a> {
    simulation: Simulation<'a>,
    random: fastrand::Rng,
    is_quiet: bool,
    /// Whether an event was asked for that could not happen.
    is_cut_short: bool,
    /// What is not printed yet.
    pending: String,
}

impl Session<'_> {
    fn say(&mut self, text: String) -> Result<(), Failure> {
        if !self.is_quiet {
            self.pending += &text;
        }
        if self.pending.len() > MAX_PENDING_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Failure> {
        stdout::print(|out| out.write_all(std::mem::take(&mut self.pending).as_bytes()))
    }

    fn take(&mut self, event: EventId) -> Result<(), Failure> {
        let before = (!self.is_quiet).then(|| self.simulation.state().clone());
        if !self.simulation.take(event) {
            self.is_cut_short = true;
        } else if let Some(before) = before {
            self.say(view::last_step(&self.simulation, &before))?;
        }
        Ok(())
    }

    /// Takes up to `steps` steps. Each event that can happen is as likely as any other.
    fn walk(&mut self, steps: u32) -> Result<(), Failure> {
        let mut events: Vec<_> = self.simulation.model().events().ids().collect();
        for _ in 0..steps {
            // Shuffling only as far as the first such event keeps a step cheap in a large model.
            let chosen = (0..events.len()).find_map(|at| {
                let other = self.random.u32(at as u32..events.len() as u32);
                events.swap(at, other as usize);
                self.simulation.ruling(events[at]).can_happen().then_some(events[at])
            });
            match chosen.filter(|_| self.simulation.fault().is_none()) {
                Some(event) => self.take(event)?,
                None => break,
            }
        }
        Ok(())
    }
}
