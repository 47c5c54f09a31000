//! The default method on large systems, beside `verify`, a shuffled copy and the other methods.

use std::process::Command;

use super::problems::{self, Problem};
use super::trial::{Bench, Outcome};
use super::{print_heading, print_row};

/// The families whose size has a target, each also at a tenth of that size where it should scale.
pub(super) const FAMILIES: &str = "transfer-line-1000,transfer-line-10000,philosophers-500,\
    philosophers-5000,agv-16,agv-160,shop-200,shop-2000,cluster-tool-60,tree-1023,track-11-6,\
    track-14-6,grid-5";

pub(super) fn compare(bench: &Bench, problems: &[Problem]) -> anyhow::Result<()> {
    let columns = ["synth", "memory", "verify", "ratio", "shuffled", "symbolic", "monolithic"];
    print_heading("Large systems, on one thread", &columns);
    for problem in problems.iter().filter(|it| it.is_plain && it.family.is_some()) {
        let out = bench.scratch.path().join("result");
        let writing = ["--threads", "1", "--out", &out.to_string_lossy()].map(String::from);
        let writing = writing.each_ref().map(String::as_str);
        let synth = bench.time_hsc(problem, &writing)?;
        let Some(usage) = synth.usage() else {
            print_row(&problem.name, synth.cells());
            continue;
        };
        let mut verify = Command::new(&bench.hsc);
        verify.arg("verify").arg(&problem.path).arg(&out).args(["--threads", "1"]);
        let verify = bench.time(&mut verify, bench.time_limit, |_| false)?;
        let shuffled =
            bench.time_hsc(&problems::member(&problem.name, Some(1), bench)?, &writing)?;
        // Another method matters only if it is faster, so it gets little more than the same time.
        let other = |method| {
            let mut command = bench.synth(problem, &["--threads", "1", "--method", method]);
            let limit = std::time::Duration::from_secs(usage.wall.as_secs() + 1);
            bench.time(&mut command, limit, |_| false)
        };
        let time = |outcome: &Outcome| outcome.cells().into_iter().take(1);
        let cells =
            synth.cells().into_iter().chain(time(&verify)).chain([verify.ratio_cell(&synth)]);
        let others = [shuffled, other("symbolic")?, other("monolithic")?];
        print_row(&problem.name, cells.chain(others.iter().flat_map(time)));
    }
    Ok(())
}
