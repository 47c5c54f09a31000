//! Beside libFAUDES and PiTCT, which synthesize monolithically.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::problems::Problem;
use super::trial::{Bench, Outcome, succeed};
use super::{Args, print_heading, print_row};

/// Each peer's package on PyPI, and the format that it reads.
const PEERS: [(&str, &str); 2] = [("faudes", "gen"), ("pitct", "des")];

pub(super) fn compare(bench: &Bench, problems: &[Problem], args: &Args) -> anyhow::Result<()> {
    let python = args.python.as_ref().map_or_else(|| install(bench), |it| Ok(runnable(it)?))?;
    succeed(Command::new(&python).args(["-c", "import faudes, pitct"]))?;
    let columns = [
        &["states", "hsc", "memory", "largest", "hsc monolithic", "memory"][..],
        &["libFAUDES", "memory", "largest", "÷ monolithic"],
        &["PiTCT", "memory", "largest", "÷ monolithic"],
    ];
    print_heading("libFAUDES and PiTCT", &columns.concat());
    for problem in problems.iter().filter(|it| it.is_plain) {
        let is_within =
            |states: &String| states.parse().is_ok_and(|it: u64| it <= args.monolithic_limit);
        let is_tried = problem.states.as_ref().is_none_or(is_within);
        let (_, ours) = bench.hsc_cells(problem, &[])?;
        let monolithic = match is_tried {
            true => bench.time_hsc(problem, &["--method", "monolithic"])?,
            false => Outcome::skipped(),
        };
        let (mut states, mut cells) =
            (problem.states.clone(), [&ours[..], &monolithic.cells()].concat());
        for (peer, format) in PEERS {
            let attempt = || match is_tried {
                true => time_peer(bench, &python, peer, format, problem),
                false => Ok(Outcome::skipped()),
            };
            let (outcome, mut largest) =
                (bench.unless_hopeless(peer, problem, attempt)?, String::new());
            if outcome.usage().is_some() {
                let printed = bench.answer()?;
                let (found, peak) =
                    printed.lines().last().and_then(|it| it.split_once(' ')).unwrap_or_default();
                largest = match states.get_or_insert_with(|| found.to_owned()) == found {
                    true => peak.to_owned(),
                    false => format!("{peak} (a supervisor of {found})"),
                };
            }
            cells.extend(
                outcome.cells().into_iter().chain([largest, outcome.ratio_cell(&monolithic)]),
            );
        }
        print_row(&problem.name, [states.unwrap_or_default()].into_iter().chain(cells));
    }
    Ok(())
}

/// A path to `program` that holds in any working folder.
fn runnable(program: &Path) -> std::io::Result<PathBuf> {
    if program.components().count() > 1 { std::path::absolute(program) } else { Ok(program.into()) }
}

fn install(bench: &Bench) -> anyhow::Result<PathBuf> {
    eprintln!("installing libFAUDES and PiTCT");
    let environment = bench.scratch.path().join("python");
    succeed(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    let python = environment.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" });
    succeed(Command::new(&python).args(["-m", "pip", "install"]).args(PEERS.map(|it| it.0)))?;
    Ok(python)
}

fn time_peer(
    bench: &Bench,
    python: &Path,
    peer: &str,
    format: &str,
    problem: &Problem,
) -> anyhow::Result<Outcome> {
    let folder = tempfile::tempdir_in(bench.scratch.path())?;
    let (script, automata) =
        (folder.path().join("peers.py"), folder.path().join(format!("model.{format}")));
    fs::write(&script, include_str!("peers.py"))?;
    // As a folder, it gets `plants/` and `specs/` even for one automaton.
    fs::create_dir(&automata)?;
    if succeed(Command::new(&bench.hsc).arg("convert").arg(&problem.path).arg(&automata)).is_err() {
        return Ok(Outcome::Failed("cannot hold it".to_owned()));
    }
    let mut command = Command::new(python);
    command.arg(script).arg(peer).arg(automata).current_dir(folder.path());
    bench.time(&mut command, bench.time_limit, |_| false)
}
