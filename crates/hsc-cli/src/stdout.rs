//! Standard output, which `println!` would make a panic when a pipe closes.

use std::io::{self, BufWriter, Write};

use crate::failure::Failure;

/// Sends what `write` writes to standard output. A reader that has left, as `head` does, is no
/// failure: the command goes on to its own exit status.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::input(format_args!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints `value` as indented JSON.
pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}
