//! Runs the commands of the manual.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::Scratch;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages.chain([root().join("README.md")]).collect()
}

/// The fenced blocks of `text`: what follows the opening fence, and the content.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap_or((block, "")))
}

/// A block whose fence has `file=NAME` is saved under that name. Each line of a `sh` block then
/// runs in a shell, and must exit 0 unless it ends in `# exits N`. A page has one folder.
#[test]
fn every_command_in_the_docs_runs() {
    let binary = Path::new(env!("CARGO_BIN_EXE_hsc"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for page in pages() {
        let (scratch, text) = (Scratch::new(), fs::read_to_string(&page).unwrap());
        for (fence, content) in blocks(&text) {
            if let Some((_, name)) = fence.split_once("file=") {
                scratch.write(name, format!("{content}\n"));
            }
            let script = if fence == "sh" { content.replace("\\\n", " ") } else { String::new() };
            for line in script.lines().filter(|line| !line.trim().is_empty()) {
                // Cargo cannot run inside its own test, so those lines are left to CI and xtask.
                let line = line.replace("cargo run --release --", "hsc");
                if line.starts_with("cargo ") || line.starts_with(".ci/") {
                    continue;
                }
                let status =
                    line.split_once("# exits ").map_or(0, |it| it.1.trim().parse().unwrap());
                let output = Command::new("sh")
                    .args(["-c", &line])
                    .env("PATH", &path)
                    .current_dir(scratch.path(""))
                    .stdin(Stdio::null())
                    .output()
                    .unwrap();
                let stderr = String::from_utf8_lossy(&output.stderr);
                assert_eq!(
                    output.status.code(),
                    Some(status),
                    "{}: {line}\n{stderr}",
                    page.display()
                );
                count += 1;
            }
        }
    }
    assert!(count > 40, "only {count} commands were found");
}

#[test]
fn every_link_in_the_docs_leads_to_a_file() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|it| !it.is_empty() && !it.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
}
