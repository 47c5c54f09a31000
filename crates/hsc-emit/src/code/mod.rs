//! Code generation. A closed loop is lowered once, to a [`program::Program`] of tables and terms.
//! Each language then spells that out around a fixed run time, which stands in `templates/`.
//! With an I/O table, `scan` adds the loop that reads inputs and writes outputs.

mod c;
mod inputs;
mod names;
mod plcopen;
mod program;
mod scan;
mod start;
mod structured_text;
mod syntax;
mod tables;
mod terms;

pub use c::c;
pub use plcopen::plcopen;
pub use scan::{Scan, ScanError};
pub use structured_text::structured_text;
