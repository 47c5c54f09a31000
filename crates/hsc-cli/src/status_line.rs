//! A line on the terminal that shows what a long run is doing.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use crate::messages::printable;

/// A run that ends sooner shows no progress.
const REDRAW_EVERY: Duration = Duration::from_millis(250);

/// The text of the line. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Status(Arc<Mutex<String>>);

impl Status {
    pub(crate) fn set(&self, text: fmt::Arguments<'_>) {
        _ = self.0.lock().map(|mut latest| *latest = text.to_string());
    }
}

/// Runs `work`, which gets a status to set if there is a terminal.
pub(crate) fn with_status_line<T>(work: impl FnOnce(Option<Status>) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(None);
    }
    let status = Status::default();
    let shown = status.clone();
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (start, mut is_drawn) = (Instant::now(), false);
            while ended.recv_timeout(REDRAW_EVERY) == Err(mpsc::RecvTimeoutError::Timeout) {
                let text = shown.0.lock().map(|it| printable(&it)).unwrap_or_default();
                _ = write!(io::stderr(), "\r\x1b[K{:4} s  {text:.70}", start.elapsed().as_secs());
                is_drawn = true;
            }
            if is_drawn {
                _ = write!(io::stderr(), "\r\x1b[K");
            }
        });
        let _until_the_work_ends = running;
        work(Some(status))
    })
}
