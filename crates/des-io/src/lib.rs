//! Reads and writes models of discrete-event systems, in every format that `hsc` knows.
#![allow(dead_code)]

mod cif;
mod error;
mod format;
mod loaded;
mod names;
mod original_names;
mod output;
mod read;
mod readers;
mod source;
mod terms;
mod write;

pub use error::{Error, Place};
pub use format::Format;
pub use loaded::{Loaded, Note};
pub use names::Identifiers;
pub use output::{Output, write_atomically};
pub use read::read;
pub use write::render;
