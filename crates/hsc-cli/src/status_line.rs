//! A line on the terminal that shows what a long run is doing.

use std::fmt;
use std::io::{self, IsTerminal};
use std::sync::mpsc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::messages::printable;

/// A run that ends sooner shows no progress.
const REDRAW_EVERY: Duration = Duration::from_millis(250);

/// The text of the line. Clones share it.
#[derive(Clone)]
pub(crate) struct Status(ProgressBar);

impl Status {
    pub(crate) fn set(&self, text: fmt::Arguments<'_>) {
        self.0.set_message(printable(&text.to_string()).replace('\n', " "));
    }
}

/// Runs `work`, which gets a status to set if there is a terminal.
pub(crate) fn with_status_line<T>(work: impl FnOnce(Option<Status>) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(None);
    }
    let style =
        ProgressStyle::with_template("{elapsed:>4}  {wide_msg}").expect("it is well formed");
    let line = &ProgressBar::hidden().with_style(style);
    let (running, ended) = mpsc::channel::<()>();
    let draw = move || {
        while ended.recv_timeout(REDRAW_EVERY) == Err(mpsc::RecvTimeoutError::Timeout) {
            if line.is_hidden() {
                line.set_draw_target(ProgressDrawTarget::stderr());
            }
            line.tick();
        }
        line.finish_and_clear();
    };
    std::thread::scope(|scope| {
        // If no thread can be had, the work goes on unseen.
        _ = std::thread::Builder::new().spawn_scoped(scope, draw);
        let _until_the_work_ends = running;
        work(Some(Status(line.clone())))
    })
}
