//! Files and other programs.

use std::fs;
use std::path::Path;
use std::process::Command;

use des_io::Output;

pub(crate) fn write_all(output: &Output, folder: &Path) {
    for (name, bytes) in output.files() {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
}

pub(crate) fn text_of<'a>(output: &'a Output, name: &str) -> &'a str {
    let file = output.files().find(|file| file.0 == name);
    std::str::from_utf8(file.unwrap_or_else(|| panic!("there is no {name}")).1).unwrap()
}

/// Runs a program that must succeed, and gives what it printed.
pub(crate) fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [printed, errors] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success(), "{command:?} failed:\n{errors}\n{printed:.2000}");
    printed.into_owned()
}
