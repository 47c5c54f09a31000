//! The options that every command takes.

use std::num::NonZeroUsize;

use crate::failure::Failure;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Global {
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// The largest explicit automaton to build [default: 20000000, about 3 GB]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) max_states: Option<NonZeroUsize>,
    /// The most nodes of decision diagrams to hold [default: 50000000, about 2 GB]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) max_nodes: Option<NonZeroUsize>,
}

impl Global {
    /// Sizes the pool that all parallel work runs on.
    pub(crate) fn apply(&self) -> Result<(), Failure> {
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|cause| {
            Failure::limit(format_args!("cannot start {threads} threads: {cause}"))
                .with_help("lower --threads")
        })
    }
}
