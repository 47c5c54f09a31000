//! Table I of Liu, Cai and Cai (arXiv 2504.09884) beside ours.

use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use des_core::Model;
use hsc_driver::{Grouping, Method, Options, synthesize, verify};

/// The paper's rows from β = 2.5 in steps of 0.5: clusters, coordinator states and seconds.
const TABLE_I: [(usize, usize, f64); 16] = [
    (2, 64, 13.164),
    (3, 51, 17.938),
    (3, 27, 17.876),
    (4, 10, 19.120),
    (4, 10, 24.806),
    (4, 10, 30.135),
    (5, 10, 22.143),
    (5, 10, 22.070),
    (5, 10, 22.225),
    (5, 10, 22.581),
    (5, 10, 22.220),
    (6, 10, 90.650),
    (6, 10, 98.517),
    (6, 10, 106.299),
    (6, 10, 115.805),
    (6, 10, 123.901),
];
const RUNS: usize = 5;

pub(crate) fn run() -> Result<()> {
    let model = des_testkit::families::agv(1);
    println!(
        "| grouping | clusters (paper) | clusters | coordinator (paper) | coordinator \
         | time (paper) | time | ratio | largest automaton | equals monolithic |"
    );
    println!("|---|{}", "--:|".repeat(9));
    let paper = Options::default().method(Method::Paper);
    let mut all_equal = true;
    for (theirs, half_steps) in TABLE_I.into_iter().zip(5u8..) {
        let beta = f64::from(half_steps) / 2.0;
        all_equal &= row(&model, &format!("β = {beta}"), &paper.clone().beta(beta), Some(theirs))?;
    }
    let others = [
        ("shared-event", paper.clone().grouping(Grouping::SharedEvent)),
        ("sequential", paper.grouping(Grouping::Sequential)),
        ("adaptive method", Options::default()),
    ];
    for (name, options) in others {
        all_equal &= row(&model, name, &options, None)?;
    }
    ensure!(all_equal, "a closed loop differs from the monolithic supervisor");
    Ok(())
}

/// Prints one row, with the median time, and says whether the result passed verification.
fn row(
    model: &Model,
    name: &str,
    options: &Options,
    paper: Option<(usize, usize, f64)>,
) -> Result<bool> {
    let mut times = Vec::new();
    let solution = loop {
        let start = Instant::now();
        let solution = synthesize(model, options)?;
        times.push(start.elapsed().as_secs_f64());
        if times.len() == RUNS {
            break solution;
        }
    };
    times.sort_by(f64::total_cmp);
    let seconds = times[RUNS / 2];
    let controller = solution.outcome.map_err(|reason| anyhow!(reason))?;
    let verdict = verify(model, &controller, &Options::default())?;
    let sizes: Vec<_> =
        controller.coordinators().iter().map(|it| it.state_count().to_string()).collect();
    let [clusters, coordinator, time, ratio] =
        paper.map_or_else(Default::default, |(clusters, states, time)| {
            [
                clusters.to_string(),
                states.to_string(),
                format!("{time:.1} s"),
                format!("1/{:.0}", time / seconds),
            ]
        });
    println!(
        "| {name} | {clusters} | {} | {coordinator} | {} | {time} | {:.1} ms | {ratio} | {} | {} |",
        solution.levels[0].clusters.len(),
        sizes.join(" + "),
        seconds * 1e3,
        solution.peak_states,
        if verdict.passes() { format!("yes, {}", verdict.states()) } else { "NO".to_owned() },
    );
    Ok(verdict.passes())
}
