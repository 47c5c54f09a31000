//! The flags that give a run.

use std::fs;
use std::path::PathBuf;

use des_core::{Events, Model};
use hsc_explain::{Error, Move, Simulation, find_start};

use crate::failure::Failure;
use crate::messages;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The run")]
pub(crate) struct Replay {
    /// Events that happen one after another; EVENT#2 takes the second of several outcomes
    #[arg(long, value_name = "EVENT,...", allow_hyphen_values = true)]
    events: Vec<String>,
    /// The same from a file, one event a line
    #[arg(long, value_name = "FILE", conflicts_with = "events")]
    events_from: Option<PathBuf>,
    /// Where there are several initial states, the states of automata and the values of variables
    #[arg(long, value_name = "NAME=VALUE,...", allow_hyphen_values = true)]
    start: Vec<String>,
}

impl Replay {
    pub(crate) fn has_events(&self) -> bool {
        !self.events.is_empty() || self.events_from.is_some()
    }

    /// A simulation of `closed_loop` in the first initial state that fits `--start`.
    pub(crate) fn begin<'a>(&self, closed_loop: &'a Model) -> Result<Simulation<'a>, Failure> {
        let start = find_start(closed_loop, &self.start).map_err(|error| match error {
            Error::StartLimit(_) => Failure::from(error).with_help("give more of it with --start"),
            Error::Start(_) if !self.start.is_empty() => Failure::from(error).within("--start"),
            _ => error.into(),
        })?;
        if start.is_one_of_several {
            messages::note(
                "there are several initial states; --start NAME=VALUE,... picks another",
            );
        }
        Ok(Simulation::new(closed_loop, start.state))
    }

    /// The moves of `--events` or `--events-from`.
    pub(crate) fn moves(&self, events: &Events) -> Result<Vec<Move>, Failure> {
        let Some(path) = &self.events_from else {
            let lists = self.events.iter().map(|text| Move::parse_list(events, text));
            return Ok(lists.collect::<Result<Vec<_>, _>>()?.concat());
        };
        let text = fs::read_to_string(path).map_err(|cause| {
            Failure::input(format_args!("cannot read {}: {cause}", path.display()))
        })?;
        let lines = text.trim_start_matches('\u{feff}').lines().zip(1..);
        let parse = |(line, number)| {
            Move::parse(events, line).map_err(|error| {
                Failure::from(error).within(format_args!("{}:{number}", path.display()))
            })
        };
        lines.filter(|(line, _)| !line.trim().is_empty()).map(parse).collect()
    }
}
