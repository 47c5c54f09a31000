//! What the commands that call the driver share: its options, its progress and its errors.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use des_io::{Loaded, Place};
use hsc_driver::{Error, Options};

use crate::failure::Failure;
use crate::global::Global;
use crate::messages::printable;

/// A run that ends sooner shows no progress.
const REDRAW_EVERY: Duration = Duration::from_millis(250);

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
    let outcome =
        if io::stderr().is_terminal() { with_status_line(options, work) } else { work(&options) };
    outcome.map_err(|error| failure(loaded, &error))
}

fn with_status_line<T>(options: Options, work: impl FnOnce(&Options) -> T) -> T {
    let status = Arc::new(Mutex::new(String::new()));
    let latest = Arc::clone(&status);
    let options = options.on_progress(move |text: fmt::Arguments<'_>| {
        _ = latest.lock().map(|mut latest| *latest = text.to_string());
    });
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (start, mut is_drawn) = (Instant::now(), false);
            while ended.recv_timeout(REDRAW_EVERY) == Err(mpsc::RecvTimeoutError::Timeout) {
                let text = status.lock().map(|it| printable(&it)).unwrap_or_default();
                _ = write!(io::stderr(), "\r\x1b[K{:4} s  {text:.70}", start.elapsed().as_secs());
                is_drawn = true;
            }
            if is_drawn {
                _ = write!(io::stderr(), "\r\x1b[K");
            }
        });
        let _until_the_work_ends = running;
        work(&options)
    })
}

fn failure(loaded: &Loaded, error: &Error) -> Failure {
    match error {
        Error::StateLimit { .. } => Failure::limit(error).with_help(
            "raise --max-states, or leave out --method and --automata-only: \
             the default keeps automata small and turns to decision diagrams where it cannot",
        ),
        Error::NodeLimit { .. } => Failure::limit(error)
            .with_help("raise --max-nodes or --max-states, as far as the memory allows"),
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
