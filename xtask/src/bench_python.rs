//! The Python package beside `faudes` and `pitct`: the same answers, and how much sooner.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The interpreter of a virtual environment that has the packages `faudes` and `pitct`
    #[arg(long, value_name = "FILE", default_value = "python3")]
    python: PathBuf,
    /// Use the `hsc` that it has, and do not install a release build into it
    #[arg(long)]
    installed: bool,
    /// How many random inputs each operation gets
    #[arg(long, value_name = "N", default_value_t = 300)]
    inputs: u32,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let finish = |command: &mut Command| {
        let status =
            command.status().with_context(|| format!("cannot run {}", args.python.display()))?;
        ensure!(status.success(), "{command:?} failed");
        Ok(())
    };
    let python = || {
        let mut command = Command::new(&args.python);
        command.arg("-B");
        command
    };
    if !args.installed {
        finish(
            python().args(["-m", "pip", "install", "--quiet"]).arg(here.join("../crates/hsc-py")),
        )?;
    }
    finish(python().arg(here.join("src/bench_python/agreement.py")).arg(args.inputs.to_string()))?;
    finish(python().arg(here.join("src/bench_python/speed.py")))
}
