//! Scan code must follow the plant, keep every requirement, and always end.

pub(super) mod cases;
mod closed_loop;
mod oracle;
mod plc;

use std::fs;

use des_core::{Interpreter, Model};
use des_io::io_table::IoTable;
use hsc_driver::synthesize;
use hsc_emit::Scan;

use self::closed_loop::{Machine, Tally};
use self::plc::Plc;
use super::c::CHECKED;
use crate::tools::text_of;

const OK: i32 = 0;
const IMPOSSIBLE: i32 = 1;
const OUT_OF_RANGE: i32 = 3;
const STOPPED: i32 = 4;
const AMBIGUOUS: i32 = 5;
const UNORDERED: i32 = 6;
const UNSETTLED: i32 = 7;

/// The synthesized closed loop of a CIF model called `m`, and its table.
fn solved(cif: &str, table: &str) -> (Model, IoTable) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.cif"), cif).unwrap();
    let loaded = des_io::read(&folder.path().join("m.cif")).unwrap();
    let model = loaded.model();
    let table = IoTable::parse("io".as_ref(), table, model, loaded.definitions()).unwrap();
    let controller = synthesize(model, &Default::default()).unwrap().outcome.unwrap();
    (controller.closed_loop(model).unwrap(), table)
}

fn scan_of(cif: &str, table: &str) -> Scan {
    let (closed_loop, table) = solved(cif, table);
    Scan::new(&closed_loop, &table).unwrap()
}

/// Every kind of input, with plant invariants on some, and an event with two outcomes.
const TANK: &str = "
    enum Colour = red, green; enum Mode = manual, automatic, service;
    input int[0..1000] level; input int[-5..40000] flow; input bool low, high; input Mode mode;
    plant invariant not (low and high);
    plant invariant level < 100 or level > 200 or mode = service;
    plant pump:
      controllable c_on, c_off; disc Colour lamp = red;
      location off: initial; marked; edge c_on do lamp := green goto on;
      location on: marked; edge c_off do lamp := red goto off;
    end
    plant timer:
      controllable c_start, c_stop; uncontrollable u_timeout;
      location idle: initial; marked; edge c_start goto running;
      location running: marked; edge c_stop goto idle; edge u_timeout goto done;
      location done: marked; edge c_stop goto idle;
    end
    plant probe:
      uncontrollable u_done; disc int[0..2] grade = 0;
      location good: initial; marked; edge u_done; edge u_done do grade := 1 goto bad; edge u_done do grade := 2 goto bad;
      location bad: marked; edge u_done do grade := 0 goto good; edge u_done do grade := 1; edge u_done do grade := 2;
    end
    alg bool wanted = level < 600 and flow < 30000 and not high and mode != manual and probe.good;
    requirement timer.c_start needs wanted;
    requirement timer.c_stop needs not wanted;
    requirement pump.c_on needs timer.done and wanted;
    requirement pump.c_off needs not wanted;";

const TANK_TABLE: &str = r#"
    [inputs]
    level = { at = "%IW0", variable = "level" }
    flow = { at = "%ID4", variable = "flow" }
    low = { at = "%IX8.0", variable = "low" }
    high = { at = "%IX8.1", variable = "high" }
    mode = { at = "%IB9", variable = "mode" }
    good = { at = "%IX8.2", rise = { event = "probe.u_done", to = "probe.good and probe.grade = 0" }, initial = false }
    poor = { at = "%IX8.3", rise = { event = "probe.u_done", to = "probe.bad and probe.grade = 1" }, initial = false }
    [outputs]
    pump = { at = "%QX0.0", value = "pump.on" }
    lamp = { at = "%QB1", value = "pump.lamp", safe = 9 }
    room = { at = "%QW2", value = "500 - level", safe = -1 }
    wanted = { at = "%QX0.1", value = "wanted", safe = true }
    [timers]
    delay = { start = "timer.c_start", cancel = "timer.c_stop", timeout = "timer.u_timeout", ms = 30 }
"#;

pub(super) fn tank_scan() -> Scan {
    scan_of(TANK, TANK_TABLE)
}

fn run_tank() -> Plc {
    let (closed_loop, table) = solved(TANK, TANK_TABLE);
    let start = Interpreter::new(&closed_loop).initial_states(1, 1000).unwrap().remove(0);
    let mut tally = Tally::default();
    let plc = Machine { closed_loop, table, start }.run(1500, &mut tally);
    assert!(
        tally.outcomes[OK as usize] > 1000 && tally.outcomes[IMPOSSIBLE as usize] > 0,
        "{tally:?}"
    );
    plc
}

#[test]
fn input_variables_and_outcomes_in_closed_loop() {
    run_tank().replay_in_c(&CHECKED);
}

#[test]
#[ignore = "needs the variable MATIEC to name a folder with a built MATIEC compiler"]
fn matiec_scans_as_the_library() {
    let random = (0..60).filter_map(Machine::random).map(|it| it.run(200, &mut Tally::default()));
    for plc in [run_tank(), cases::run_for_hours(), cases::run_hostile()].into_iter().chain(random)
    {
        plc.replay_in_matiec(text_of(&plc.scan.structured_text().unwrap(), "controller.st"));
    }
}
