//! The reader of each format that holds a whole model.

use crate::native::{self, Syntax};
use crate::source::Source;
use crate::{Error, Format, Loaded};

pub(crate) fn read_model(source: &Source, format: Format) -> Result<Loaded, Error> {
    match format {
        Format::Toml => native::read(source, Syntax::Toml),
        Format::Json => native::read(source, Syntax::Json),
        Format::Cif => crate::cif::read(source),
        Format::Wmod => crate::wmod::read(source),
        Format::SupremicaXml => crate::supremica_xml::read(source),
        _ => Err(Error::in_file(source.path(), format_args!("`.{format}` files cannot be read"))),
    }
}
