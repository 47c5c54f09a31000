//! From a model to files.

use std::path::Path;

use des_core::Model;

use crate::native::{self, Syntax};
use crate::tct::{self, Numbering, TABLE_FILE};
use crate::{Error, Format, Note, Output, OutputFolder, dot, faudes, fsm, write_atomically};

/// Writes `model` in memory. A format that holds a whole model gives one file, called `file_name`.
/// One that [holds one automaton](Format::holds_one_automaton) gives `plants/...` and the like.
///
/// # Errors
/// If the format cannot hold the model.
pub fn render(model: &Model, format: Format, file_name: &str) -> Result<Output, Error> {
    match format {
        Format::Cif => crate::cif::write(model, file_name),
        Format::Toml => native::write(model, Syntax::Toml, file_name),
        Format::Json => native::write(model, Syntax::Json, file_name),
        Format::Gen => faudes::write(model),
        Format::Ads | Format::Des => tct::write(model, format),
        Format::Fsm => fsm::write(model),
        Format::Dot => Ok(dot::write(model, file_name)),
        Format::Wmod => crate::wmod::write(model, file_name),
        _ => Err(Error::new(format_args!("`.{format}` files cannot be written"))),
    }
}

/// Writes `model` to the file `path`, atomically, and gives the writer's remarks. In a format of
/// one automaton a file, `path` becomes a folder unless it has an extension and there is only one.
///
/// # Errors
/// If the format cannot hold the model, or the system fails.
pub fn write(model: &Model, format: Format, path: &Path) -> Result<Vec<Note>, Error> {
    let output = render(model, format, &path.file_name().unwrap_or_default().to_string_lossy())?;
    let mut notes = output.notes().to_vec();
    let is_table = |name: &str| format.holds_one_automaton() && name == TABLE_FILE;
    let (tables, files): (Vec<_>, Vec<_>) = output.files().partition(|file| is_table(file.0));
    let names_folder = path.is_dir() || path.extension().is_none();
    if format.holds_one_automaton() && (files.len() > 1 || names_folder) {
        let mut folder = OutputFolder::new(path)?;
        folder.add_output("", &output)?;
        folder.commit()?;
        if !names_folder {
            notes.push(Note::info(format_args!(
                "a `.{format}` file holds one automaton, so {} is a folder",
                path.display()
            )));
        }
        return Ok(notes);
    }
    let (name, bytes) = files[0];
    if format.holds_one_automaton() && !name.starts_with("plants/") {
        notes.push(Note::info(format_args!(
            "a `.{format}` file has no role: alone, it reads back as a plant"
        )));
    }
    if format == Format::Des && path.extension().is_some_and(|it| it != "DES") {
        notes.push(Note::info("on Linux, PiTCT finds only a file whose name ends in `.DES`"));
    }
    write_atomically(path, |out| out.write_all(bytes))?;
    for (_, table) in tables {
        write_atomically(&Numbering::beside(path), |out| out.write_all(table))?;
    }
    Ok(notes)
}
