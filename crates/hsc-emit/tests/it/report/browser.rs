//! The report in headless Chromium. `.ci/browser` runs these tests.
//!
//! `CHROMIUM` may name the browser. If `SCREENSHOTS` names a folder, a picture of each page goes
//! there.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use des_core::{Component, Controller, Role, Solution};
use des_testkit::{Sketch, families, random};
use hsc_driver::{Method, Options};

use super::{Case, grouped, page, solved};
use crate::tools::run;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --enable-logging=stderr";

fn chromium(folder: &Path) -> Command {
    let mut command = Command::new(env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    command
        .args(FLAGS.split(' '))
        .arg(format!("--user-data-dir={}", folder.join("profile").display()));
    // Chromium's sandbox refuses to start as root.
    if cfg!(unix) && run(Command::new("id").arg("-u")).trim() == "0" {
        command.arg("--no-sandbox");
    }
    command
}

/// What `inspect.js` and the console have to say about `page`.
fn faults(name: &str, page: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("report.html");
    if let Some(screenshots) = env::var_os("SCREENSHOTS") {
        fs::write(&file, page).unwrap();
        let picture = Path::new(&screenshots).join(format!("{name}.png"));
        let flags =
            [format!("--screenshot={}", picture.display()), "--window-size=1320,4000".into()];
        run(chromium(folder.path()).args(flags).arg(&file));
    }
    fs::write(&file, format!("{page}<script>{}</script>", include_str!("inspect.js"))).unwrap();
    let mut browser = chromium(folder.path());
    let output =
        browser.args(["--window-size=1320,900", "--dump-dom"]).arg(&file).output().unwrap();
    let [dom, log] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    let found = dom.split_once("<pre id=\"faults\">").unwrap_or_else(|| panic!("{name}: {log}")).1;
    let console = log.lines().filter(|line| line.contains(":CONSOLE"));
    found.split("</pre>").next().unwrap().lines().chain(console).map(str::to_owned).collect()
}

fn check(name: &str, case: &Case) {
    let faults = faults(name, &page(case));
    assert!(faults.is_empty(), "{name}:\n{}", faults.join("\n"));
}

#[test]
#[ignore = "needs Chromium"]
fn real_results_are_legible() {
    let default = Options::default;
    check("agv", &solved(families::agv(1), &default()));
    check("agv-paper", &solved(families::agv(1), &default().method(Method::Paper)));
    check("transfer-line-100", &solved(families::transfer_line(100), &default()));
    check("philosophers", &solved(families::philosophers(5), &default().method(Method::Symbolic)));
    check("tunnel", &solved(families::tunnel(40), &default()));
    check("dead", &super::dead());
    check("empty", &super::empty());
}

#[test]
#[ignore = "needs Chromium"]
fn hostile_names_and_wide_clusters_are_legible() {
    check("hostile", &super::hostile());
    check("wide", &grouped(families::tunnel(1000), 1000, false));
}

#[test]
#[ignore = "needs Chromium"]
fn tangled_automata_are_legible() {
    let mut sketch = Sketch::new("tangled");
    for at in 0..12 {
        sketch.controllable(&format!("{}{at}", "long_name.".repeat(at % 4)));
    }
    let model = sketch.build();
    let (mut controller, random) = (Controller::new(&model), &mut fastrand::Rng::with_seed(0));
    for at in 0..60 {
        let automaton = random::automaton(random, 2 + at / 4, if at % 2 == 0 { 3 } else { 12 });
        controller.add_coordinator(Component::from_automaton(
            &format!("A{at}"),
            Role::Plant,
            automaton,
        ));
    }
    check("tangled", &(model, Solution::new("adaptive", Ok(controller))));
}

#[test]
#[ignore = "needs Chromium"]
fn the_inspection_finds_faults() {
    let faulty = "<img src=\"missing.png\"><script>console.error('boom')</script>\
        <svg class=\"hsc\" width=\"60\" height=\"40\"><path class=\"line\" d=\"M12 0V40\"/>\
        <text x=\"5\" y=\"20\">one</text><text x=\"9\" y=\"22\">another label</text></svg></main>";
    let faults = faults("faulty", &page(&super::empty()).replace("</main>", faulty)).join("\n");
    for expected in ["boom", "missing.png", "overlaps", "is cut off", "is crossed", "element IMG"] {
        assert!(faults.contains(expected), "{expected} is not in:\n{faults}");
    }
}
