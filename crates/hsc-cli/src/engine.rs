//! What the commands that call the driver share: its options, its progress and its errors.

use std::fmt;

use des_io::{Loaded, Place};
use hsc_driver::{Error, Options};

use crate::failure::Failure;
use crate::global::Global;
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
    let outcome = with_status_line(|status| match status {
        Some(status) => {
            work(&options.on_progress(move |text: fmt::Arguments<'_>| status.set(text)))
        }
        None => work(&options),
    });
    outcome.map_err(|error| failure(loaded, &error))
}

fn failure(loaded: &Loaded, error: &Error) -> Failure {
    match error {
        Error::StateLimit { .. } => Failure::limit(error).with_help(
            "raise --max-states, or leave out --method and --automata-only: \
             the default keeps automata small and turns to decision diagrams where it cannot",
        ),
        Error::NodeLimit { .. } => Failure::limit(error)
            .with_help("raise --max-nodes or --max-states, as far as the memory allows"),
        Error::SearchLimit => Failure::limit(error)
            .with_help("pick other coordinators with --only, or explain a smaller model"),
        Error::Nondeterministic { component, state, event, .. } => Failure::input(error)
            .at(place_of_choice(loaded, component, state, event))
            .with_help("give each outcome its own event, or guards that exclude each other"),
        Error::SeveralInitialStates => {
            Failure::input(error).with_help("leave out --method and --automata-only")
        }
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
