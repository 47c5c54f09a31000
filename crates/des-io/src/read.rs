//! From a path to its reader.

use std::path::Path;

use crate::source::Source;
use crate::{Error, Format, Loaded};

/// Reads the model in a file. Its extension gives the format, and failing that its content.
///
/// # Errors
/// If it cannot be read, is not well formed, or uses something that a model cannot hold.
pub fn read(path: &Path) -> Result<Loaded, Error> {
    let source = Source::load(path)?;
    let format = Format::of_path(path).or_else(|| Format::of_text(source.text()));
    let format =
        format.ok_or_else(|| Error::in_file(path, "cannot tell the format of this file"))?;
    crate::readers::read_model(&source, format)
}
