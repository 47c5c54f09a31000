//! `hsc._native`, the half of the Python package that calls the Rust crates.
//!
//! It only translates. Defaults, docstrings and the classes that users see are in `python/hsc`,
//! and `_native.pyi` there gives the types of what is defined here.
#![cfg(feature = "python")]

mod automaton;
mod cluster;
mod error;
mod job;
mod languages;
mod model;
mod operands;
mod simulation;
mod solution;
mod supervision;

use std::ffi::OsString;

use pyo3::prelude::*;

/// It only counts, until `hsc --max-memory` gives it a limit.
#[global_allocator]
static ALLOCATOR: hsc_cli::Allocator = hsc_cli::Allocator;

/// Runs the `hsc` command, which takes over the process, and gives its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| hsc_cli::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        automaton::Automaton, cluster::cluster, job::Job, languages::Languages, model::Model,
        model::example, run_command, simulation::Simulation, solution::Solution,
        supervision::Supervision,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
