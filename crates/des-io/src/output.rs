//! Files that are ready to be written, and writing them so that a failure loses nothing.

pub(crate) mod drafts;

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use drafts::Draft;

use crate::{Error, Note};

/// The files that a writer made, in memory, and its remarks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Output {
    files: Vec<(String, Vec<u8>)>,
    notes: Vec<Note>,
}

impl Output {
    /// A single file.
    pub(crate) fn of_file(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let mut output = Self::default();
        output.add_file(name, bytes);
        output
    }

    /// Adds a file under a relative path, with `/` between folders.
    pub fn add_file(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.files.push((name.to_owned(), bytes.into()));
    }

    /// Adds a remark.
    pub fn add_note(&mut self, note: Note) {
        self.notes.push(note);
    }

    /// Each file's relative path, with `/` between folders, and its content.
    pub fn files(&self) -> impl ExactSizeIterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice()))
    }

    /// What the writer has to say, such as the names it had to change.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Replaces the file at `path` with what `write` writes, entirely or not at all.
///
/// # Errors
/// If `write` or the system fails.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    replace(path, write).map_err(|cause| Error::io(path, "write", &cause))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        // A pipe or a device cannot be replaced, only written to.
        return write_buffered(&fs::OpenOptions::new().write(true).open(path)?, write);
    }
    // Through a link, it is the file behind it that changes.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (draft, file) = Draft::new(folder, |it| fs::File::create_new(it))?;
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    write_buffered(&file, write)?;
    drop(file);
    drafts::undisturbed(|| fs::rename(draft.path(), &path))
}

pub(crate) fn write_buffered(
    file: &fs::File,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, file);
    write(&mut buffered)?;
    buffered.flush()
}
