//! The `hsc` command.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: hsc_cli::Allocator = hsc_cli::Allocator;

fn main() -> ExitCode {
    hsc_cli::run(std::env::args_os()).into()
}
