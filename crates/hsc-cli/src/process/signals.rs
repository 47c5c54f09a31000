//! Removing unfinished output before a signal ends the process.

use std::sync::{Once, mpsc};

use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::machine;

/// What terminals, `timeout` and batch systems send to end a run.
const ENDING: [i32; 8] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2];
const STACK: usize = 256 << 10;

/// Starts a thread that waits for a signal, cleans up, and lets the signal take its course.
/// If there can be no such thread, signals act as they did.
pub(super) fn watch() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let (sender, receiver) = mpsc::channel::<Signals>();
        let wait = move || {
            let Ok(mut signals) = receiver.recv() else { return };
            // With SIGXFSZ caught, writing past `ulimit -f` fails like any other write.
            for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
                des_io::OutputFolder::abandon_all();
                _ = emulate_default_handler(signal);
            }
        };
        let caught = ENDING.into_iter().chain([SIGXFSZ]).filter(|&it| !machine::ignores(it));
        if std::thread::Builder::new().stack_size(STACK).spawn(wait).is_ok()
            && let Ok(signals) = Signals::new(caught)
        {
            _ = sender.send(signals);
        }
    });
}
