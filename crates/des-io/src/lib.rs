//! Reads and writes models of discrete-event systems, in every [`Format`] that `hsc` knows, and
//! the results of synthesis.
//!
//! ```
//! use des_io::{Format, Reader};
//!
//! let text = "plant lamp: controllable press; location off: initial; marked; edge press; end";
//! let loaded = Reader::new().read_text(text, Format::Cif, "lamp.cif".as_ref())?;
//! let output = des_io::render(loaded.model(), Format::Json, "lamp.json")?;
//! assert_eq!(output.files().len(), 1);
//! # Ok::<(), des_io::Error>(())
//! ```

mod automata;
mod cif;
mod dot;
mod error;
pub mod expression;
mod faudes;
mod format;
mod fsm;
pub mod graph;
mod ides;
mod inputs;
pub mod io_table;
mod loaded;
mod nadzoru;
mod names;
mod native;
mod original_names;
mod output;
mod output_folder;
mod read;
pub mod schema;
mod source;
mod states;
mod supremica_xml;
mod tct;
mod terms;
mod wmod;
mod write;
mod xml;

pub use error::{Error, Place};
pub use format::Format;
pub use inputs::inputs;
pub use loaded::{Loaded, Note};
pub use names::{Identifiers, find_event, listing};
pub use native::{parse_result, read_result, write_result};
pub use output::{Output, write_atomically};
pub use output_folder::OutputFolder;
pub use read::{Reader, read};
pub use write::{render, write};
