//! The options that every command takes.

use std::num::NonZeroUsize;

use crate::commands::Command;
use crate::failure::Failure;
use crate::process::{self, Size};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Global {
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// The most memory to use, such as 500M or 4G [default: what the machine and its limits allow]
    #[arg(long, global = true, value_name = "SIZE")]
    max_memory: Option<Size>,
    /// The largest explicit automaton to build [default: 20000000, about 3 GB]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) max_states: Option<NonZeroUsize>,
    /// The most nodes of decision diagrams to hold [default: 50000000, about 2 GB]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) max_nodes: Option<NonZeroUsize>,
}

impl Global {
    /// Puts the limits in force for `command`.
    pub(crate) fn apply(&self, command: &Command) -> Result<(), Failure> {
        let advice = match command {
            Command::Synth(_) => "; the default method needs far less than --method monolithic",
            _ => "",
        };
        process::prepare(self.max_memory, self.threads, advice)
    }

    /// The bytes that an engine may plan with, so that it gives way before the memory runs out.
    pub(crate) fn engine_memory(&self) -> u64 {
        process::memory_for_engines().map_or(u64::MAX, |(_, bytes)| bytes)
    }
}
