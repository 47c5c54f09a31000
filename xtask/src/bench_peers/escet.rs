//! Beside the data-based synthesis of Eclipse ESCET. Both programs read CIF and write CIF.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::Context;

use super::problems::Problem;
use super::trial::{Bench, Outcome, seconds};
use super::{geometric_mean, print_heading, print_row};

/// The lines of ESCET's timing table that are neither start-up nor reading and writing.
const SYNTHESIS_STEPS: [&str; 4] =
    ["Convert input model", "Pre synthesis", "Main synthesis loop", "Post synthesis"];

pub(super) struct Escet<'a> {
    program: PathBuf,
    /// A part of a model's name, and the options for it.
    tuned: Vec<(&'a str, &'a str)>,
}

/// ESCET's best run on one model.
struct Run {
    outcome: Outcome,
    setting: &'static str,
    synthesis: Option<Duration>,
}

impl<'a> Escet<'a> {
    pub(super) fn new(path: &Path, options: &'a [String]) -> anyhow::Result<Self> {
        let places = [path.to_owned(), path.join("bin/cifdatasynth"), path.join("cifdatasynth")];
        let program = places.into_iter().find(|it| it.is_file());
        let split =
            |it: &'a String| it.split_once('=').context("--escet-options takes TEXT=OPTIONS");
        Ok(Self {
            program: program.with_context(|| format!("no cifdatasynth at {}", path.display()))?,
            tuned: options.iter().map(split).collect::<Result<_, _>>()?,
        })
    }

    pub(super) fn compare(&self, bench: &Bench, problems: &[Problem]) -> anyhow::Result<()> {
        for (title, is_family) in [("ESCET", false), ("ESCET on the families", true)] {
            let is_chosen = |it: &&Problem| it.is_cif() && it.family.is_some() == is_family;
            let chosen: Vec<_> = problems.iter().filter(is_chosen).collect();
            if !chosen.is_empty() {
                self.table(bench, title, &chosen)?;
            }
        }
        Ok(())
    }

    fn table(&self, bench: &Bench, title: &str, problems: &[&Problem]) -> anyhow::Result<()> {
        let columns = [
            &["hsc", "memory", "largest", "ESCET", "memory", "options"][..],
            &["÷ hsc", "its synthesis alone", "÷ hsc"],
        ];
        print_heading(title, &columns.concat());
        let out = bench.scratch.path().join("result");
        let options = ["--out", &*out.to_string_lossy(), "--emit", "cif"].map(str::to_owned);
        let (mut ratios, mut synthesis_ratios, mut slower, mut larger) =
            (Vec::new(), Vec::new(), 0, 0);
        let mut cpu_ratios = Vec::new();
        for problem in problems {
            let (ours, cells) =
                bench.hsc_cells(problem, &options.each_ref().map(String::as_str))?;
            let Run { outcome: theirs, setting, synthesis } = self.best_run(bench, problem)?;
            let synthesis_ratio =
                synthesis.zip(ours.usage()).map(|it| it.0.div_duration_f64(it.1.wall));
            ratios.extend(theirs.ratio_to(&ours));
            synthesis_ratios.extend(synthesis_ratio.filter(|&it| it > 0.0));
            if let Some(theirs) = theirs.usage() {
                let our_cpu = ours.usage().map(|it| it.cpu).filter(|it| !it.is_zero());
                cpu_ratios.extend(our_cpu.map(|it| theirs.cpu.div_duration_f64(it)));
                slower += usize::from(ours.usage().is_none_or(|it| it.wall > theirs.wall));
                larger +=
                    usize::from(ours.usage().is_some_and(|it| it.peak_bytes > theirs.peak_bytes));
            }
            let rest = [
                setting.to_owned(),
                theirs.ratio_cell(&ours),
                synthesis.map(seconds).unwrap_or_default(),
                synthesis_ratio.map(|it| format!("{it:.1}")).unwrap_or_default(),
            ];
            print_row(&problem.name, cells.into_iter().chain(theirs.cells()).chain(rest));
        }
        println!();
        for (what, ratios) in [
            ("ESCET's whole process", ratios),
            ("its synthesis alone", synthesis_ratios),
            ("its processor time", cpu_ratios),
        ] {
            if !ratios.is_empty() {
                let (mean, count, all) = (geometric_mean(&ratios), ratios.len(), problems.len());
                println!(
                    "- Geometric mean of {what} ÷ hsc: **{mean:.1}**, over {count} of {all} models."
                );
            }
        }
        println!("- Where ESCET gives no answer, its time counts as the limit.");
        println!(
            "- hsc is slower or fails on {slower} of ESCET's answers, and takes more memory on {larger}."
        );
        Ok(())
    }

    /// With its tuned options, or else the faster of forward reachability off and on.
    fn best_run(&self, bench: &Bench, problem: &Problem) -> anyhow::Result<Run> {
        let settings = match self.tuned.iter().find(|it| problem.name.contains(it.0)) {
            Some(&(_, options)) => vec![("tuned", options)],
            None => vec![("default", "--forward-reach=no"), ("forward", "--forward-reach=yes")],
        };
        let mut best: Option<Run> = None;
        for (setting, options) in settings {
            let to_beat = best.as_ref().and_then(|it| it.outcome.usage()).map(|it| it.wall);
            let attempt = || {
                let mut command = self.command(bench, problem, options);
                let limit = to_beat.unwrap_or(bench.time_limit);
                bench.time(&mut command, limit, |it| it.contains("Empty supervisor"))
            };
            // Losing to the other setting is no failure.
            let outcome = match to_beat {
                Some(_) => attempt()?,
                None => bench.unless_hopeless(&format!("ESCET {setting}"), problem, attempt)?,
            };
            if outcome.usage().is_some() {
                best = Some(Run { outcome, setting, synthesis: synthesis_time(&bench.answer()?) });
            } else if best.is_none() {
                best = Some(Run { outcome, setting: "", synthesis: None });
            }
        }
        best.context("there is always a setting")
    }

    fn command(&self, bench: &Bench, problem: &Problem, options: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.arg(&problem.path).args(options.split_whitespace()).arg("--stats=timing");
        // Its default, guards in normal form, takes minutes where this takes seconds.
        command.arg("--bdd-output=nodes");
        command.arg(format!("--output={}", bench.scratch.path().join("escet.cif").display()));
        // It is a script, and the Java that it starts must end with it at the time limit.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command
    }
}

fn synthesis_time(printed: &str) -> Option<Duration> {
    let time_of = |step: &&str| {
        let rest = printed.lines().find_map(|line| line.trim().strip_prefix(step))?;
        let digits: String =
            rest.strip_suffix(" ms")?.chars().filter(char::is_ascii_digit).collect();
        digits.parse().ok().map(Duration::from_millis)
    };
    SYNTHESIS_STEPS.iter().map(time_of).sum()
}

#[test]
fn synthesis_time_leaves_out_reading_and_writing() {
    let printed = "Total 9,000 ms\n Read input model 5 ms\n Convert input model 1,200 ms\n \
                   Pre synthesis 30 ms\n Main synthesis loop 4 ms\n Post synthesis 0 ms\n";
    assert_eq!(synthesis_time(printed), Some(Duration::from_millis(1234)));
    assert_eq!(synthesis_time("Total 5 ms"), None);
}
