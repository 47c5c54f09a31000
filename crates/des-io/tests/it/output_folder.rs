//! Replacing the content of an output folder.

use std::path::Path;
use std::{fs, io};

use des_io::{Error, OutputFolder};

use crate::files::put;

fn staged(path: &Path, names: &[&str], content: &str) -> OutputFolder {
    let mut folder = OutputFolder::new(path).unwrap();
    names
        .iter()
        .for_each(|name| folder.add_file(name, |out| out.write_all(content.as_bytes())).unwrap());
    folder
}

fn run(path: &Path, names: &[&str], content: &str) -> Result<(), Error> {
    staged(path, names, content).commit()
}

/// Every file but our list, as `name=content`, and every empty folder.
fn content(path: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for entry in
        fs::read_dir(path).unwrap().map(Result::unwrap).filter(|it| it.file_name() != ".hsc-files")
    {
        let name = entry.file_name().into_string().unwrap();
        match fs::read_to_string(entry.path()) {
            Ok(text) => found.push(format!("{name}={text}")),
            Err(_) if content(&entry.path()).is_empty() => found.push(name),
            Err(_) => found.extend(content(&entry.path()).iter().map(|it| format!("{name}/{it}"))),
        }
    }
    found.sort();
    found
}

#[test]
fn stale_files_go_and_the_users_stay() {
    let scratch = tempfile::tempdir().unwrap();
    let out = scratch.path().join("deep/out");
    run(&out, &["result.json", "gen/a.gen", "gen/b.gen"], "1").unwrap();
    run(&out, &["result.json", "gen/a.gen", "fsm/a.fsm"], "2").unwrap();
    assert_eq!(content(&out), ["fsm/a.fsm=2", "gen/a.gen=2", "result.json=2"]);
    put(&out, "gen/notes.txt", "mine");
    run(&out, &["result.json"], "3").unwrap();
    assert_eq!(content(scratch.path()), ["deep/out/gen/notes.txt=mine", "deep/out/result.json=3"]);
}

#[test]
fn a_run_that_does_not_finish_changes_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let out = scratch.path().join("out");
    run(&out, &["result.json", "a.cif"], "1").unwrap();
    put(&out, "model.cif", "mine");
    put(&out, "z", "mine");
    let before = content(scratch.path());

    let mut failing = staged(&out, &["result.json"], "2");
    assert!(failing.add_file("a.cif", |_| Err(io::ErrorKind::StorageFull.into())).is_err());
    assert!(failing.add_file("../escape", |_| Ok(())).is_err());
    assert_eq!(content(&out).len(), before.len());
    drop(failing);
    assert!(
        run(&out, &["result.json", "model.cif"], "2").unwrap_err().message().contains("in the way")
    );
    // This fails halfway through the renames, since `z` is no folder.
    assert!(run(&out, &["result.json", "b.cif", "z/a.gen"], "2").is_err());
    assert_eq!(content(scratch.path()), before);
}

#[test]
fn the_list_cannot_reach_outside_the_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let outside = put(scratch.path(), "other/precious", "mine");
    put(
        scratch.path(),
        "out/.hsc-files",
        format!("../other/precious\nlink/precious\n{}\n", outside.display()),
    );
    #[cfg(unix)]
    std::os::unix::fs::symlink("../other", scratch.path().join("out/link")).unwrap();
    run(&scratch.path().join("out"), &["result.json"], "1").unwrap();
    assert!(outside.exists());
}
