//! The unfinished files and folders of this process, so that it can remove them if it must end.

use std::cell::Cell;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Every draft that exists. Its lock is held while anything is created in a draft or moved out.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

thread_local! {
    static HOLDS_THE_LOCK: Cell<bool> = const { Cell::new(false) };
}

/// A file or a folder with a hidden name, which is removed when this is dropped.
#[derive(Debug)]
pub(crate) struct Draft(PathBuf);

impl Draft {
    /// A draft in `folder`, which `create` makes. It must fail if the path is taken.
    pub(crate) fn new<T>(
        folder: &Path,
        create: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        with_drafts(|drafts| {
            let made = tempfile::Builder::new().prefix(".hsc-").make_in(folder, create)?;
            let (created, path) = made.keep().map_err(|failure| failure.error)?;
            drafts.push(path.clone());
            Ok((Self(path), created))
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        with_drafts(|drafts| {
            remove(&self.0);
            drafts.retain(|path| *path != self.0);
        });
    }
}

/// Runs `change`, which [`abandon_all`] either waits for or prevents.
pub(crate) fn undisturbed<T>(change: impl FnOnce() -> T) -> T {
    with_drafts(|_| change())
}

fn with_drafts<T>(task: impl FnOnce(&mut Vec<PathBuf>) -> T) -> T {
    let mut drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    HOLDS_THE_LOCK.set(true);
    let result = task(&mut drafts);
    HOLDS_THE_LOCK.set(false);
    result
}

/// Removes every draft, and keeps the lock for good.
pub(crate) fn abandon_all() {
    // The memory ran out in the middle of a change, and a draft may hold the earlier output.
    if HOLDS_THE_LOCK.get() {
        return;
    }
    // A thread that ran out of memory second never lets go, so the wait has an end.
    for _ in 0..1000 {
        match DRAFTS.try_lock() {
            Ok(drafts) => {
                drafts.iter().for_each(|path| remove(path));
                return std::mem::forget(drafts);
            }
            Err(_) => std::thread::sleep(std::time::Duration::from_millis(10)),
        }
    }
}

fn remove(path: &Path) {
    _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}
