//! Turns a controller into code for a machine, and a synthesis into pictures and a report.
//!
//! Every function gives files in memory, as a [`des_io::Output`], and the same bytes for the same
//! input.

mod code;
mod export;
mod picture;
mod report;
mod subject;
mod svg;
mod template;
mod text;

pub use code::{Scan, ScanError, c, plcopen, structured_text};
pub use export::{Export, ExportError, Exported, Target};
pub use report::html;
pub use svg::{automaton_svg, svg};

/// Runs the examples of the manual, which need this crate's dependencies. The file is a link to
/// `docs/library.md`.
#[cfg(doctest)]
#[doc = include_str!("manual.md")]
struct Manual;
