//! Tests of the `hsc` binary, run as a user runs it.

mod cluster;
mod control;
mod convert;
mod docs;
mod explain;
mod info;
mod plc;
mod report;
mod schema;
mod shell;
mod simulate;
mod support;
mod synth;
mod verify;
