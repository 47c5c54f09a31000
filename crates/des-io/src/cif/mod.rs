//! CIF, the language of Eclipse ESCET, with the meaning that its data-based synthesis gives it.

mod files;
mod meaning;
mod syntax;
mod write;

pub(crate) use write::write;

use crate::source::Source;
use crate::{Error, Loaded};

/// Reads `main` and the files that it imports.
pub(crate) fn read(mains: &[Source]) -> Result<Loaded, Error> {
    let [main] = mains else { return Err(Error::new("give exactly one CIF file")) };
    let files = files::Files::load(main)?;
    let trees: Vec<_> = files.sources().iter().map(syntax::parse).collect::<Result<_, _>>()?;
    meaning::model_of(&files, &trees)
}
