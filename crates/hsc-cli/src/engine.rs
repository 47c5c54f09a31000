//! What the commands that call the driver share: its options, its progress and its errors.

use std::fmt;
use std::num::NonZero;

use des_io::{Loaded, Place};
use hsc_driver::{Error, Options};

use crate::failure::Failure;
use crate::global::Global;
use crate::process;
use crate::status_line::with_status_line;

/// Runs `work` under the limits of the command line, with a status line if there is a terminal.
pub(crate) fn run<T>(
    loaded: &Loaded,
    global: &Global,
    mut options: Options,
    work: impl FnOnce(&Options) -> Result<T, Error>,
) -> Result<T, Failure> {
    if let Some(max_states) = global.max_states {
        options = options.max_states(max_states.get());
    }
    if let Some(max_nodes) = global.max_nodes {
        options = options.max_nodes(max_nodes.get());
    }
    options = options.max_memory(global.engine_memory());
    let outcome = with_status_line(|status| match status {
        Some(status) => {
            work(&options.on_progress(move |text: fmt::Arguments<'_>| status.set(text)))
        }
        None => work(&options),
    });
    outcome.map_err(|error| failure(loaded, global, &error))
}

/// What to try instead of a method that builds large automata.
const OTHER_METHOD: &str = "leave out --method and --automata-only: \
    the default keeps automata small and turns to decision diagrams where it cannot";
/// What the default limit on nodes takes.
const DEFAULT_DIAGRAM_MEMORY: u64 = 50_000_000 * BYTES_PER_NODE;
/// What the diagrams plan with for each node.
const BYTES_PER_NODE: u64 = 64;

/// The limit on memory, if that and not a limit on states or nodes is what `error` met.
fn lacking_memory(global: &Global, error: &Error) -> Option<process::MemoryLimit> {
    let (memory, bytes) = process::memory_for_engines()?;
    let is_lacking = match error {
        Error::StateLimit { limit, .. } => {
            *limit < global.max_states.map_or(Options::DEFAULT_MAX_STATES, NonZero::get)
        }
        Error::NodeLimit { .. } => {
            let needed = |nodes: NonZero<usize>| BYTES_PER_NODE.saturating_mul(nodes.get() as u64);
            bytes < global.max_nodes.map_or(DEFAULT_DIAGRAM_MEMORY, needed)
        }
        _ => false,
    };
    is_lacking.then_some(memory)
}

fn failure(loaded: &Loaded, global: &Global, error: &Error) -> Failure {
    if let Some(memory) = lacking_memory(global, error) {
        let failure = Failure::limit(format_args!("out of memory: within {memory}, {error}"));
        return match error {
            Error::StateLimit { .. } => {
                failure.with_help(format_args!("{}, or {OTHER_METHOD}", memory.remedy()))
            }
            _ => failure.with_help(memory.remedy()),
        };
    }
    match error {
        Error::StateLimit { .. } => {
            Failure::limit(error).with_help(format_args!("raise --max-states, or {OTHER_METHOD}"))
        }
        Error::NodeLimit { .. } => Failure::limit(error)
            .with_help("raise --max-nodes or --max-states, as far as the memory allows"),
        Error::SearchLimit => Failure::limit(error)
            .with_help("pick other coordinators with --only, or explain a smaller model"),
        Error::Nondeterministic { component, state, event, .. } => Failure::input(error)
            .at(place_of_choice(loaded, component, state, event))
            .with_help("give each outcome its own event, or guards that exclude each other"),
        Error::SeveralInitialStates | Error::ReachableGoal(_) => {
            Failure::input(error).with_help("leave out --method and --automata-only")
        }
        _ if error.is_limit() => Failure::limit(error),
        _ => Failure::input(error),
    }
}

fn place_of_choice(loaded: &Loaded, component: &str, state: &str, event: &str) -> Option<Place> {
    let model = loaded.model();
    let id = model.component_ids().find(|&id| model.component(id).name() == component)?;
    let state =
        model.component(id).states().find(|&it| model.component(id).state_name(it) == state)?;
    loaded.place_of_choice(id, state, model.events().find(event)?)
}
