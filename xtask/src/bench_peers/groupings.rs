//! The three ways to group the members of a hierarchy.

use super::problems::Problem;
use super::trial::Bench;
use super::{geometric_mean, print_heading, print_row};

const GROUPINGS: [&str; 3] = ["mcl", "shared-event", "sequential"];

pub(super) fn compare(bench: &Bench, problems: &[Problem]) -> anyhow::Result<()> {
    let columns = GROUPINGS.map(|it| [it, "memory", "largest"]);
    print_heading("Groupings", columns.as_flattened());
    let (mut solved, mut times, mut sizes) =
        ([0; 3], [const { Vec::new() }; 3], [const { Vec::new() }; 3]);
    let mut gains = Vec::new();
    for problem in problems.iter().filter(|it| it.is_plain) {
        let run = |grouping: &&str| bench.hsc_cells(problem, &["--grouping", grouping]);
        let runs: Vec<_> = GROUPINGS.iter().map(run).collect::<Result<_, _>>()?;
        let is_solved_by_all = runs.iter().all(|run| run.0.usage().is_some());
        for (at, (outcome, [.., largest])) in runs.iter().enumerate() {
            let Some(usage) = outcome.usage() else { continue };
            solved[at] += 1;
            if is_solved_by_all {
                times[at].push(usage.wall.as_secs_f64() * 1e3);
                sizes[at].push(largest.parse().unwrap_or(1.0f64).max(1.0));
            }
        }
        let seconds =
            |at: usize| runs[at].0.usage().map_or(bench.time_limit, |it| it.wall).as_secs_f64();
        gains.extend((seconds(0).max(seconds(1)) > 0.1).then(|| seconds(1) / seconds(0)));
        print_row(&problem.name, runs.into_iter().flat_map(|run| run.1));
    }
    if !times[0].is_empty() {
        let means = |at: usize| {
            let [time, size] = [&times[at], &sizes[at]].map(|it| geometric_mean(it));
            [format!("{time:.1} ms"), String::new(), format!("{size:.0}")]
        };
        let name = format!("geometric mean of the {} that all solve", times[0].len());
        print_row(&name, (0..GROUPINGS.len()).flat_map(means));
    }
    print_row(
        "solved",
        solved.into_iter().flat_map(|it| [it.to_string(), String::new(), String::new()]),
    );
    if let Some(least) = gains.iter().copied().reduce(f64::min) {
        println!(
            "\nOn the {} models over 0.1 s, mcl is {:.1} times as fast as shared-event, and {least:.2} \
             at worst. A run with no answer counts as the time limit.",
            gains.len(),
            geometric_mean(&gains)
        );
    }
    Ok(())
}
