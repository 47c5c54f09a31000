//! Finding the files of a model in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use des_core::Role;

use super::FOLDERS;
use crate::tct::TABLE_FILE;
use crate::{Error, Note};

/// The files under `plants/`, `specs/` and the like. Beside specifications, a controller is an
/// earlier result, and is left out.
pub(crate) fn list(folder: &Path, notes: &mut Vec<Note>) -> Result<Vec<(PathBuf, Role)>, Error> {
    let mut files: Vec<(PathBuf, Role)> = Vec::new();
    let entries = visible_entries(folder)?;
    let is_called =
        |path: &Path, name: &str| path.file_name().is_some_and(|it| it.eq_ignore_ascii_case(name));
    for (name, role) in FOLDERS {
        for inner in entries.iter().filter(|it| is_called(it, name)) {
            if role.is_controller() && files.iter().any(|file| file.1 == Role::Specification) {
                notes.push(Note::info(format_args!(
                    "{} is left out: it holds an earlier result",
                    inner.display()
                )));
            } else {
                files.extend(visible_entries(inner)?.into_iter().map(|file| (file, role)));
            }
        }
    }
    // A folder of specifications under another name must not pass for "no specification".
    let is_stray =
        |path: &&PathBuf| path.is_dir() && !FOLDERS.iter().any(|it| is_called(path, it.0));
    if let Some(stray) =
        entries.iter().find(is_stray).filter(|_| files.iter().all(|it| it.1 == Role::Plant))
    {
        notes.push(Note::warning(format_args!(
            "{} is not read: specifications go in `specs/`",
            stray.display()
        )));
    }
    if files.is_empty() {
        return Err(Error::in_file(folder, "this folder has no files under `plants/` or `specs/`")
            .with_help("put the automata there, or name them with --plant and --spec"));
    }
    Ok(files)
}

/// The entries of a folder, with `M2` before `M10`, without tables of event numbers and what
/// editors and systems leave.
fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut named: Vec<_> = (entries.map_err(|cause| Error::io(folder, "read", &cause))?.iter())
        .map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path()))
        .filter(|(name, _)| !name.starts_with('.') && !name.ends_with('~'))
        .filter(|(name, _)| {
            name != "thumbs.db" && name != "desktop.ini" && !name.ends_with(TABLE_FILE)
        })
        .collect();
    named.sort_by_cached_key(|(name, path)| {
        let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let by_value = |run: &[u8]| {
            (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec())
        };
        (runs.map(by_value).collect::<Vec<_>>(), path.clone())
    });
    Ok(named.into_iter().map(|it| it.1).collect())
}
