//! The time and memory that a child process takes.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

/// How a process ended, and what it used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usage {
    pub(crate) status: ExitStatus,
    pub(crate) wall: Duration,
    /// In the program and in the kernel, over all threads. Zero except on Unix.
    pub(crate) cpu: Duration,
    /// The largest resident set. Linux starts it at the peak of *this* process, so measure small
    /// programs before holding much. Zero except on Unix.
    pub(crate) peak_bytes: u64,
}

/// Runs `command`, or kills it and gives `None` at the timeout. Nothing reads its pipes, so send
/// its output to files.
pub(crate) fn measure(command: &mut Command, timeout: Duration) -> io::Result<Option<Usage>> {
    let start = Instant::now();
    let mut child = command.spawn()?;
    while start.elapsed() < timeout {
        if let Some(usage) = try_wait(&mut child, start)? {
            return Ok(Some(usage));
        }
        // The end is seen within about half a percent of the time.
        std::thread::sleep(start.elapsed() / 200);
    }
    kill_group(&child);
    child.kill()?;
    child.wait().map(|_| None)
}

/// Ends what `child` started, if it was made the leader of a process group.
#[allow(unsafe_code)]
fn kill_group(child: &Child) {
    // SAFETY: no memory is involved, and the id is still the child's since it was not waited for.
    #[cfg(unix)]
    unsafe {
        libc::killpg(child.id() as libc::pid_t, libc::SIGKILL);
    }
    #[cfg(not(unix))]
    let _ = child;
}

/// The standard library does not tell what a child used.
#[cfg(unix)]
#[allow(unsafe_code)]
fn try_wait(child: &mut Child, start: Instant) -> io::Result<Option<Usage>> {
    use std::os::unix::process::ExitStatusExt;

    let mut status = 0;
    // SAFETY: `rusage` is integers, for which zero is valid, and both pointers outlive the call.
    let (found, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, libc::WNOHANG, &mut usage), usage)
    };
    let duration =
        |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    match found {
        -1 => Err(io::Error::last_os_error()),
        0 => Ok(None),
        _ => Ok(Some(Usage {
            status: ExitStatus::from_raw(status),
            wall: start.elapsed(),
            cpu: duration(usage.ru_utime) + duration(usage.ru_stime),
            peak_bytes: usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 },
        })),
    }
}

#[cfg(not(unix))]
fn try_wait(child: &mut Child, start: Instant) -> io::Result<Option<Usage>> {
    let usage =
        |status| Usage { status, wall: start.elapsed(), cpu: Duration::ZERO, peak_bytes: 0 };
    Ok(child.try_wait()?.map(usage))
}
