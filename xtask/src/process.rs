//! Building `hsc`, and running programs under a time limit.

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};

use crate::measure::measure;

/// Builds the release binary of `hsc`, and gives its path.
pub(crate) fn build_hsc() -> anyhow::Result<PathBuf> {
    let output = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args([
            "build",
            "--release",
            "--package",
            "hsc-cli",
            "--message-format",
            "json-render-diagnostics",
        ])
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")))
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "hsc does not build");
    let messages =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let path =
        messages.flatten().filter_map(|it| it["executable"].as_str().map(PathBuf::from)).last();
    path.context("cargo built no binary")
}

/// How a program ended.
pub(crate) struct Finished {
    /// `None` if a signal ended it.
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// Runs `command`, and ends it at `deadline`.
pub(crate) fn run_until(command: &mut Command, deadline: Instant) -> anyhow::Result<Finished> {
    // Files, unlike pipes, never fill up.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let usage = measure(command, deadline.saturating_duration_since(Instant::now()))?;
    let status = usage.context("no answer within the time limit")?.status.code();
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut text = String::new();
        file.rewind().and_then(|()| file.read_to_string(&mut text)).map(|_| text)
    });
    Ok(Finished { status, stdout: stdout?, stderr: stderr? })
}
