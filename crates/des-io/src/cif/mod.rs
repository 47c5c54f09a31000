//! CIF, the language of Eclipse ESCET, with the meaning that its data-based synthesis gives it.

mod files;
mod meaning;
mod syntax;
mod write;

pub(crate) use write::write;

use crate::error::Errors;
use crate::source::Source;
use crate::{Error, Loaded};

/// Reads `mains` and the files that they import. Several are joined as `cifmerge` joins them.
pub(crate) fn read(mains: &[Source]) -> Result<Loaded, Error> {
    if mains.is_empty() {
        return Err(Error::new("no file is given"));
    }
    let files = files::Files::load(mains)?;
    let (mut trees, mut errors) = (Vec::new(), Errors::default());
    for source in files.sources() {
        trees.extend(errors.check(syntax::parse(source))?);
    }
    errors.finish()?;
    meaning::model_of(&files, &trees)
}
