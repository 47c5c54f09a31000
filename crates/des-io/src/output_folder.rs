//! Replacing what an earlier run wrote into a folder, all of it or none.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use des_core::Model;

use crate::output::drafts::{self, Draft};
use crate::output::write_buffered;
use crate::{Error, Format, Note, Output, render};

/// Lists the files that we wrote, so that the next run removes those and no others.
const MANIFEST: &str = ".hsc-files";

/// New content for a folder. Nothing in the folder changes until [`commit`](Self::commit), which
/// also removes the files of the earlier run, and leaves all others alone.
#[derive(Debug)]
pub struct OutputFolder {
    /// As the caller spelt it, for messages.
    shown: PathBuf,
    path: PathBuf,
    /// Holds `new/`, and during a commit `old/`. It is made for the first file, so that a run that
    /// is killed before then leaves nothing behind.
    stage: Option<Draft>,
    files: BTreeSet<String>,
}

impl OutputFolder {
    /// The result file. It is ours by its name, so a folder with nothing else needs no list.
    pub const RESULT: &str = "result.json";

    /// Starts new content for the folder `path`, which need not exist.
    ///
    /// # Errors
    /// If `path` is not a folder, or nothing can be written there.
    pub fn new(path: &Path) -> Result<Self, Error> {
        if path.exists() && !path.is_dir() {
            return Err(Error::in_file(
                path,
                format_args!("`{}` is a file, not a folder", path.display()),
            ));
        }
        let full = path.canonicalize().or_else(|_| std::path::absolute(path));
        let full = full.and_then(|full| make_stage(&full).map(|_| full));
        let full = full.map_err(|cause| Error::io(path, "write to", &cause))?;
        Ok(Self { shown: path.to_owned(), path: full, stage: None, files: BTreeSet::new() })
    }

    /// Removes what this process has written and not yet put in place, for every folder and for
    /// [`write_atomically`](crate::write_atomically). Call it just before the process is ended, as
    /// by a signal: a commit that is under way finishes first, and all later writing waits for ever.
    pub fn abandon_all() {
        drafts::abandon_all();
    }

    fn stage(&mut self) -> Result<PathBuf, Error> {
        let stage = self.stage.take().map_or_else(|| make_stage(&self.path), Ok);
        let stage = stage.map_err(|cause| Error::io(&self.shown, "write to", &cause))?;
        Ok(self.stage.insert(stage).path().to_owned())
    }

    /// Adds the file `name`, a relative path with `/` between folders, with what `write` writes.
    ///
    /// # Errors
    /// If `name` leaves the folder, or writing fails.
    pub fn add_file(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        if !is_inside(name) {
            return Err(Error::new(format_args!(
                "`{name}` is not a name for a file inside a folder"
            )));
        }
        let path = self.stage()?.join("new").join(name);
        self.files.insert(name.to_owned());
        let file =
            drafts::undisturbed(|| make_parent(&path).and_then(|()| fs::File::create(&path)));
        let written = file.and_then(|file| write_buffered(&file, write));
        written.map_err(|cause| Error::io(&self.shown.join(name), "write", &cause))
    }

    /// Adds `model` as `STEM.cif` and the like, or for a format of one automaton a file as
    /// `gen/plants/...` and the like. Gives the writer's remarks.
    ///
    /// # Errors
    /// If the format cannot hold the model, or writing fails.
    pub fn add_model(
        &mut self,
        model: &Model,
        format: Format,
        stem: &str,
    ) -> Result<Vec<Note>, Error> {
        let output = render(model, format, &format!("{stem}.{format}"))?;
        let prefix =
            if format.holds_one_automaton() { format!("{format}/") } else { String::new() };
        self.add_output(&prefix, &output).map(|()| output.notes().to_vec())
    }

    pub(crate) fn add_output(&mut self, prefix: &str, output: &Output) -> Result<(), Error> {
        for (name, bytes) in output.files() {
            let name = format!("{prefix}{name}");
            self.add_file(&name, |out| out.write_all(bytes))?;
            // PiTCT opens only `NAME.DES`, which is another file where letter case counts.
            if let Some(upper) = name.strip_suffix(".des").map(|stem| format!("{stem}.DES"))
                && !self.stage()?.join("new").join(&upper).exists()
            {
                self.add_file(&upper, |out| out.write_all(bytes))?;
            }
        }
        Ok(())
    }

    /// Puts the new content in place. That is one atomic step if the folder holds only our files,
    /// and otherwise a quick series of renames that is undone if one fails.
    ///
    /// # Errors
    /// If a file that we did not write is in the way, or the system fails. The folder is then as
    /// it was.
    pub fn commit(mut self) -> Result<(), Error> {
        if self.files.iter().any(|name| name != Self::RESULT) {
            let list: String = self.files.iter().flat_map(|name| [name, "\n"]).collect();
            self.add_file(MANIFEST, |out| out.write_all(list.as_bytes()))?;
        }
        let earlier = self.earlier_files();
        let is_in_the_way = |name: &&String| {
            !earlier.contains(*name) && self.path.join(name).symlink_metadata().is_ok()
        };
        if let Some(name) = self.files.iter().find(is_in_the_way) {
            return Err(Error::in_file(
                &self.shown.join(name),
                "this file is in the way, and hsc did not write it",
            )
            .with_help("move it away, or choose another folder"));
        }
        let stage = self.stage()?;
        let new = stage.join("new");
        let outcome = drafts::undisturbed(|| match self.path.exists() {
            false => fs::rename(&new, &self.path),
            true if self.may_be_swapped(&earlier) && swap(&new, &self.path).is_ok() => Ok(()),
            true => self.replace_one_by_one(&stage, &earlier),
        });
        outcome.map_err(|cause| Error::io(&self.shown, "write to", &cause))
    }

    /// The files of the earlier run that are still there, and are not reached through a link.
    fn earlier_files(&self) -> BTreeSet<String> {
        let list = fs::read_to_string(self.path.join(MANIFEST)).unwrap_or_default();
        let result = self.files.contains(Self::RESULT).then_some(Self::RESULT);
        let is_there = |name: &&str| {
            let path = self.path.join(name);
            is_inside(name) && path.is_file() && path.canonicalize().is_ok_and(|it| it == path)
        };
        list.lines().chain([MANIFEST]).chain(result).filter(is_there).map(str::to_owned).collect()
    }

    /// Whether the folder holds the `earlier` files alone, and we are not working in it.
    fn may_be_swapped(&self, earlier: &BTreeSet<String>) -> bool {
        let ours: BTreeSet<_> =
            earlier.iter().flat_map(|name| Path::new(name).ancestors()).collect();
        let holds_only_ours = |folder: &&Path| {
            fs::read_dir(self.path.join(folder)).is_ok_and(|mut entries| {
                entries.all(|entry| {
                    entry.is_ok_and(|it| ours.contains(folder.join(it.file_name()).as_path()))
                })
            })
        };
        !earlier.is_empty()
            && ours.iter().filter(|it| self.path.join(it).is_dir()).all(holds_only_ours)
            && std::env::current_dir().is_ok_and(|it| !it.starts_with(&self.path))
    }

    fn replace_one_by_one(&self, stage: &Path, earlier: &BTreeSet<String>) -> io::Result<()> {
        let (old, new) = (stage.join("old"), stage.join("new"));
        // The list leaves last and arrives first, so that none of our files is ever without it.
        let by_list = |names: &BTreeSet<String>| {
            let mut names: Vec<_> = names.iter().cloned().collect();
            names.sort_by_key(|name| (name != MANIFEST, name == Self::RESULT));
            names
        };
        let out = by_list(earlier).into_iter().rev().map(|it| (self.path.join(&it), old.join(it)));
        let moves: Vec<_> = out
            .chain(by_list(&self.files).into_iter().map(|it| (new.join(&it), self.path.join(it))))
            .collect();
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(cause) = make_parent(to).and_then(|()| fs::rename(from, to)) {
                moves[..done].iter().rev().for_each(|(from, to)| _ = fs::rename(to, from));
                return Err(cause);
            }
        }
        // This removes only folders that are now empty.
        let folders = earlier.iter().flat_map(|name| Path::new(name).ancestors().skip(1));
        folders
            .filter(|it| !it.as_os_str().is_empty())
            .for_each(|it| _ = fs::remove_dir(self.path.join(it)));
        Ok(())
    }
}

/// A scratch folder from which files can be renamed into `folder`. It lies beside it if it can, so
/// that a run that is killed leaves no litter inside.
fn make_stage(folder: &Path) -> io::Result<Draft> {
    let parent = folder.parent().unwrap_or(folder);
    fs::create_dir_all(parent)?;
    let stage_in = |place: &Path| Draft::new(place, |it| fs::create_dir(it)).map(|made| made.0);
    let beside = is_same_device(folder, parent).and_then(|()| stage_in(parent));
    let stage =
        beside.or_else(|cause| if folder.exists() { stage_in(folder) } else { Err(cause) })?;
    drafts::undisturbed(|| fs::create_dir(stage.path().join("new"))).map(|()| stage)
}

fn is_inside(name: &str) -> bool {
    let is_plain = |part| matches!(part, Component::Normal(_));
    !name.is_empty() && !name.contains('\n') && Path::new(name).components().all(is_plain)
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// A rename cannot leave its device, as it would if `folder` were a mount point.
fn is_same_device(folder: &Path, parent: &Path) -> io::Result<()> {
    #[cfg(unix)]
    if let Ok(inner) = folder.metadata() {
        use std::os::unix::fs::MetadataExt;
        if inner.dev() != parent.metadata()?.dev() {
            return Err(io::ErrorKind::CrossesDevices.into());
        }
    }
    Ok(())
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn swap(new: &Path, old: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    fs::set_permissions(new, old.metadata()?.permissions())?;
    Ok(renameat_with(CWD, new, CWD, old, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn swap(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
