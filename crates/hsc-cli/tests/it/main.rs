//! Tests of the `hsc` binary, run as a user runs it.

mod cluster;
mod convert;
mod info;
mod shell;
mod simulate;
mod support;
