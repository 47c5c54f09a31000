//! From a format to its writer.

use des_core::Model;

use crate::{Error, Format, Output};

/// Writes `model` in memory. A format that holds a whole model gives one file, called `file_name`.
///
/// # Errors
/// If the format cannot hold the model.
pub fn render(model: &Model, format: Format, file_name: &str) -> Result<Output, Error> {
    match format {
        Format::Cif => crate::cif::write(model, file_name),
        _ => Err(Error::new(format_args!("`.{format}` files cannot be written"))),
    }
}
