//! Timing one program on one model.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use tempfile::TempDir;

use super::problems::Problem;
use crate::measure::{Usage, measure};

/// No further run of one command starts after this long.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct Bench {
    pub(super) hsc: PathBuf,
    pub(super) scratch: TempDir,
    pub(super) time_limit: Duration,
    pub(super) runs: u32,
    /// Each program that failed on a family, with that family.
    pub(super) given_up: RefCell<HashSet<(String, String)>>,
}

pub(super) enum Outcome {
    Answered(Usage),
    /// It was ended at this limit.
    TimedOut(Duration),
    /// What to show in place of a time.
    Failed(String),
}

impl Outcome {
    pub(super) fn skipped() -> Self {
        Self::Failed("skipped".to_owned())
    }

    pub(super) fn usage(&self) -> Option<Usage> {
        if let Self::Answered(usage) = self { Some(*usage) } else { None }
    }

    /// Time and memory.
    pub(super) fn cells(&self) -> [String; 2] {
        match self {
            Self::Answered(it) => {
                [seconds(it.wall), format!("{:.0} MB", it.peak_bytes as f64 / 1e6)]
            }
            Self::TimedOut(limit) => [format!("over {} s", limit.as_secs()), String::new()],
            Self::Failed(cause) => [cause.clone(), String::new()],
        }
    }

    /// How many times as long as `ours` it took. After a timeout that is a lower bound.
    pub(super) fn ratio_to(&self, ours: &Self) -> Option<f64> {
        let theirs = match self {
            Self::Answered(usage) => usage.wall,
            Self::TimedOut(limit) => *limit,
            Self::Failed(_) => return None,
        };
        Some(theirs.div_duration_f64(ours.usage()?.wall))
    }

    pub(super) fn ratio_cell(&self, ours: &Self) -> String {
        let bound = if self.usage().is_some() { "" } else { "over " };
        self.ratio_to(ours).map(|ratio| format!("{bound}{ratio:.1}")).unwrap_or_default()
    }
}

pub(super) fn seconds(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

/// Runs a step of preparation.
pub(super) fn succeed(command: &mut Command) -> anyhow::Result<()> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(())
}

impl Bench {
    fn stream(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// What the fastest run of the command that was last timed printed.
    pub(super) fn answer(&self) -> anyhow::Result<String> {
        self.printed("answer")
    }

    fn printed(&self, stream: &str) -> anyhow::Result<String> {
        Ok(String::from_utf8_lossy(&fs::read(self.stream(stream))?).into_owned())
    }

    fn once(&self, command: &mut Command, limit: Duration) -> anyhow::Result<Option<Usage>> {
        let [stdout, stderr] = ["stdout", "stderr"].map(|it| File::create(self.stream(it)));
        command.stdin(Stdio::null()).stdout(stdout?).stderr(stderr?);
        measure(command, limit).with_context(|| format!("cannot run {command:?}"))
    }

    /// The fastest of several runs. A run has answered if it succeeds, or if it ends with status 1
    /// and `says_no` to what it printed on standard error.
    pub(super) fn time(
        &self,
        command: &mut Command,
        limit: Duration,
        says_no: fn(&str) -> bool,
    ) -> anyhow::Result<Outcome> {
        let (start, mut best) = (Instant::now(), None::<Usage>);
        for _ in (0..self.runs.max(1)).take_while(|&run| run == 0 || start.elapsed() < PATIENCE) {
            let Some(usage) = self.once(command, limit)? else { break };
            match usage.status.code() {
                Some(0) => {}
                Some(1) if says_no(&self.printed("stderr")?) => {}
                Some(status) => return Ok(Outcome::Failed(format!("exit {status}"))),
                None => return Ok(Outcome::Failed("crashed".to_owned())),
            }
            if best.is_none_or(|best| usage.wall < best.wall) {
                fs::copy(self.stream("stdout"), self.stream("answer"))?;
                best = Some(usage);
            }
        }
        Ok(best.map_or(Outcome::TimedOut(limit), Outcome::Answered))
    }

    /// Gives what `attempt` gives, unless `program` has failed on a smaller member of the family.
    pub(super) fn unless_hopeless(
        &self,
        program: &str,
        problem: &Problem,
        attempt: impl FnOnce() -> anyhow::Result<Outcome>,
    ) -> anyhow::Result<Outcome> {
        let key = problem.family.clone().map(|family| (program.to_owned(), family));
        if key.as_ref().is_some_and(|key| self.given_up.borrow().contains(key)) {
            return Ok(Outcome::skipped());
        }
        let outcome = attempt()?;
        self.given_up.borrow_mut().extend(key.filter(|_| outcome.usage().is_none()));
        Ok(outcome)
    }

    pub(super) fn synth(&self, problem: &Problem, options: &[&str]) -> Command {
        let mut command = Command::new(&self.hsc);
        command.arg("synth").arg(&problem.path).args(options);
        command
    }

    pub(super) fn time_hsc(&self, problem: &Problem, options: &[&str]) -> anyhow::Result<Outcome> {
        let attempt = || self.time(&mut self.synth(problem, options), self.time_limit, |_| true);
        self.unless_hopeless(&options.join(" "), problem, attempt)
    }

    /// How `hsc synth` fares, and its time, memory and largest automaton as cells.
    pub(super) fn hsc_cells(
        &self,
        problem: &Problem,
        options: &[&str],
    ) -> anyhow::Result<(Outcome, [String; 3])> {
        #[derive(serde::Deserialize)]
        struct Summary {
            peak_states: u64,
        }
        let outcome = self.time_hsc(problem, options)?;
        let ([time, memory], mut largest) = (outcome.cells(), String::new());
        // Printing the whole result is no part of the timed runs.
        if outcome.usage().is_some()
            && self.once(self.synth(problem, options).arg("--json"), 2 * self.time_limit)?.is_some()
        {
            let printed = BufReader::new(File::open(self.stream("stdout"))?);
            largest = serde_json::from_reader::<_, Summary>(printed)?.peak_states.to_string();
        }
        Ok((outcome, [time, memory, largest]))
    }
}
