//! Code generation. A closed loop is lowered once, to a [`program::Program`] of tables and terms.
//! Each language then spells that out around a fixed run time, which stands in `templates/`.

mod c;
mod names;
mod program;
mod start;
mod structured_text;
mod syntax;
mod tables;
mod terms;

pub use c::c;
pub use structured_text::structured_text;
