//! `cargo xtask corpus`

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use serde_json::Value;

use crate::process::{Finished, build_hsc, run_until};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder with `single.tsv`, `problems.tsv` and the files that they name
    folder: PathBuf,
    /// Check only the rows whose file has this in its path
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// The time limit of one row
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    time_limit: u32,
    /// Use this binary, and do not build one
    #[arg(long, value_name = "FILE")]
    hsc: Option<PathBuf>,
}

/// A row of a table, by the names of its columns.
type Row = HashMap<String, String>;
type Check = fn(&Trial<'_>, &Row) -> anyhow::Result<String>;

/// One model under test.
struct Trial<'a> {
    hsc: &'a Path,
    model: PathBuf,
    deadline: Instant,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let hsc = args.hsc.clone().map_or_else(build_hsc, Ok)?;
    let (mut passed, mut failed) = (0, 0);
    for (table, key, check) in
        [("single.tsv", "file", sizes as Check), ("problems.tsv", "model", solution)]
    {
        for row in read_table(&args.folder.join(table))? {
            let name = row.get(key).with_context(|| format!("{table} has no column `{key}`"))?;
            if !name.contains(&args.only) {
                continue;
            }
            let start = Instant::now();
            let deadline = start + Duration::from_secs(args.time_limit.into());
            let (word, tally, detail) =
                match check(&Trial { hsc: &hsc, model: args.folder.join(name), deadline }, &row) {
                    Ok(detail) => ("ok", &mut passed, detail),
                    Err(cause) => ("FAIL", &mut failed, format!("{cause:#}")),
                };
            *tally += 1;
            println!("{word:4} {:6.2} s  {name}  {detail}", start.elapsed().as_secs_f64());
        }
    }
    println!("{passed} passed, {failed} failed");
    if failed > 0 || passed == 0 {
        std::process::exit(1);
    }
    Ok(())
}

/// The rows of a tab-separated file whose first line names the columns.
pub(crate) fn read_table(path: &Path) -> anyhow::Result<Vec<Row>> {
    let text =
        std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut lines = text.lines().filter(|line| !line.is_empty());
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect::<Vec<_>>();
    let columns = cells(lines.next().unwrap_or_default());
    Ok(lines.map(|line| columns.iter().cloned().zip(cells(line)).collect()).collect())
}

impl Trial<'_> {
    /// Runs `hsc COMMAND MODEL ARGUMENTS`, which must give an answer: yes or no.
    fn hsc(&self, command: &str, arguments: &[&std::ffi::OsStr]) -> anyhow::Result<Finished> {
        let finished = run_until(
            Command::new(self.hsc).arg(command).arg(&self.model).args(arguments),
            self.deadline,
        );
        let finished = finished.context(command.to_owned())?;
        let error = finished.stderr.lines().rfind(|line| line.starts_with("error"));
        match finished.status {
            Some(0 | 1) => Ok(finished),
            Some(status) => {
                bail!("{command} exits {status}: {}", error.unwrap_or(finished.stderr.trim()))
            }
            None => bail!("{command} was ended by a signal"),
        }
    }
}

/// `hsc info` gives the counts of the row.
fn sizes(trial: &Trial<'_>, row: &Row) -> anyhow::Result<String> {
    let info: Value = serde_json::from_str(&trial.hsc("info", &["--json".as_ref()])?.stdout)?;
    for column in ["states", "transitions", "marked", "events", "controllable"] {
        let (found, expected) =
            (info["automata"][0][column].to_string(), row.get(column).map_or("?", String::as_str));
        ensure!(found == *expected, "{column}: {found}, not {expected}");
    }
    Ok(String::new())
}

/// `hsc verify` accepts what `hsc synth` finds, and counts the states of the row if it has them.
fn solution(trial: &Trial<'_>, row: &Row) -> anyhow::Result<String> {
    let expected = row.get("states").map_or("", String::as_str);
    let (out, start) = (tempfile::tempdir()?, Instant::now());
    if trial.hsc("synth", &["--out".as_ref(), out.path().as_os_str()])?.status == Some(1) {
        ensure!(
            matches!(expected, "" | "0"),
            "no supervisor, but the reference has {expected} states"
        );
        return Ok("no supervisor exists".to_owned());
    }
    let (seconds, result) = (start.elapsed().as_secs_f64(), out.path().join("result.json"));
    let verified = trial.hsc("verify", &[result.as_os_str(), "--json".as_ref()])?;
    let verdict: Value = serde_json::from_str(&verified.stdout)?;
    ensure!(verified.status == Some(0), "verify rejects the result: {verdict}");
    let states = verdict["states"].as_str().unwrap_or("uncounted");
    ensure!(expected.is_empty() || states == expected, "{states} states, not {expected}");
    Ok(format!("{states} states; synth took {seconds:.2} s"))
}
