//! Small machines whose scans are worked out in advance.

use std::fmt::Write;

use des_io::io_table::{IoTable, first_table};
use hsc_emit::{Scan, ScanError};

use super::plc::Plc;
use super::{AMBIGUOUS, IMPOSSIBLE, OK, OUT_OF_RANGE, UNORDERED, UNSETTLED, scan_of};
use crate::code::as_it_stands;
use crate::models;
use crate::tools::text_of;

/// The inputs and the elapsed time of a scan, then its outcome, its culprit and its outputs.
type Case<'a> = (&'a [i32], i32, i32, i32, &'a [i32]);

/// Runs the scans in both languages.
#[track_caller]
fn check(scan: Scan, cases: &[Case<'_>]) -> Plc {
    let mut plc = Plc::new(scan);
    for (at, &(inputs, elapsed, outcome, culprit, outputs)) in cases.iter().enumerate() {
        let found = plc.scan(inputs, elapsed);
        assert_eq!(
            (found.outcome, found.culprit, &*found.outputs),
            (outcome, culprit, outputs),
            "scan {at}"
        );
    }
    plc.replay_in_c(&[]);
    plc
}

const BUTTON_AND_MOTOR: &str = "
    plant button:
      uncontrollable u_push, u_release;
      location up: initial; marked; edge u_push goto down;
      location down: edge u_release goto up;
    end
    plant motor:
      controllable c_on, c_off;
      location off: initial; marked; edge c_on goto on;
      location on: edge c_off goto off;
    end
    requirement motor.c_on needs button.down;";

const BUTTON_TABLE: &str = r#"
    inputs.button = { at = "%IX0.0", rise = "button.u_push", fall = "button.u_release" }
    outputs.motor = { at = "%QX0.0", value = "motor.on" }
"#;

#[test]
fn a_scan_that_never_settles_ends_at_its_bound_and_goes_on() {
    let scan = scan_of(BUTTON_AND_MOTOR, &format!("{BUTTON_TABLE}scan.max_events = 5"));
    assert!(scan.warnings()[0].contains("after 5 events"));
    assert!(text_of(&scan.c(), "controller.h").contains("#define M_MAX_EVENTS 5\n"));
    check(
        scan,
        &[(&[1], 0, UNSETTLED, 0, &[1]), (&[1], 0, UNSETTLED, 0, &[0]), (&[0], 0, OK, 0, &[0])],
    );
}

#[test]
fn a_scan_that_needs_exactly_its_bound_settles() {
    let model = format!("{BUTTON_AND_MOTOR} requirement motor.c_off needs button.up;");
    let scan = scan_of(&model, BUTTON_TABLE).with_longest(Some(1));
    assert_eq!((scan.max_events(), scan.warnings()), (1, Vec::new()));
    check(scan, &[(&[1], 0, OK, 0, &[1]), (&[0], 0, OK, 0, &[0])]);
}

/// Pulses `a`, `b0`, `b1`... and `z`, which all count in one variable, so that none is independent.
/// The table lists them in that order, but `z` is only possible where `guard` holds.
fn trap(count: usize, guard: &str, settings: &str) -> Scan {
    let names = ["a".to_owned()]
        .into_iter()
        .chain((0..count).map(|it| format!("b{it}")))
        .chain(["z".to_owned()]);
    let (mut model, mut table) = (
        format!(
            "plant p: disc bool late; disc int[0..{}] n; location: initial; marked;",
            count + 2
        ),
        String::new(),
    );
    for (at, name) in names.enumerate() {
        let (guard, update) = (
            if name == "z" { guard } else { "true" },
            if name == "a" { ", late := true" } else { "" },
        );
        model = format!(
            "uncontrollable {name}; {model} edge {name} when n < {} and {guard} do n := n + 1{update};",
            count + 2
        );
        _ = writeln!(table, "inputs.{name} = {{ at = '%IX0.{at}', rise = '{name}' }}");
    }
    scan_of(
        &(model + " end"),
        &format!("{table}outputs.n = {{ at = '%QW0', value = 'p.n', safe = -1 }}\n{settings}"),
    )
}

#[test]
fn an_input_that_had_to_come_early_is_found_among_many() {
    check(trap(20, "not late", ""), &[(&[1; 22], 0, OK, 0, &[22])]);
}

#[test]
fn an_input_that_fits_in_one_place_only_is_found() {
    check(trap(4, "not late and n = 2", ""), &[(&[1; 6], 0, OK, 0, &[6])]);
}

#[test]
fn a_search_for_an_order_says_whether_it_failed_or_gave_up() {
    check(trap(3, "n > 4", ""), &[(&[1; 5], 0, IMPOSSIBLE, 5, &[-1])]);
    check(trap(3, "n > 4", "scan.max_tries = 4"), &[(&[1; 5], 0, UNORDERED, 5, &[-1])]);
}

const GATE: &str = "
    plant gate:
      uncontrollable u_shut_on, u_shut_off, u_open_on, u_open_off;
      location shut: initial; marked; edge u_shut_off goto between;
      location between: edge u_shut_on goto shut; edge u_open_on goto open;
      location open: INITIAL edge u_open_off goto between;
    end";

const GATE_TABLE: &str = r#"
    inputs.open = { at = "%IX0.0", rise = "gate.u_open_on", fall = "gate.u_open_off" }
    inputs.shut = { at = "%IX0.1", rise = "gate.u_shut_on", fall = "gate.u_shut_off" }
    outputs.moving = { at = "%QX0.0", value = "gate.between", safe = true }
"#;

#[test]
fn a_sensor_starts_at_the_level_that_the_model_gives_it() {
    let shut = || scan_of(&GATE.replace("INITIAL", ""), GATE_TABLE);
    check(
        shut(),
        &[(&[0, 1], 0, OK, 0, &[0]), (&[1, 0], 0, OK, 0, &[0]), (&[1, 1], 0, IMPOSSIBLE, 2, &[1])],
    );
    check(shut(), &[(&[0, 0], 0, OK, 0, &[1])]);
    let open = scan_of(
        &GATE.replace("INITIAL", "initial;"),
        &format!("{GATE_TABLE}scan.start = 'gate.open'"),
    );
    check(open, &[(&[1, 0], 0, OK, 0, &[0]), (&[0, 0], 0, OK, 0, &[1])]);
}

#[test]
fn a_program_does_not_guess_where_the_plant_starts() {
    let scan = scan_of(&GATE.replace("INITIAL", "initial;"), GATE_TABLE);
    assert!(
        matches!(scan.structured_text(), Err(ScanError::OpenStart(names)) if names == ["gate"])
    );
}

#[test]
fn a_first_table_names_a_start_and_one_that_cannot_run_is_warned_of() {
    let model = GATE.replace("INITIAL", "initial;")
        + " plant p: disc int[0..9] n in any; location: initial; marked; end
            initial gate.open => p.n = 3;";
    let warns = |start: &str| {
        let scan = scan_of(&model, &format!("{GATE_TABLE}scan.start = '{start}'"));
        scan.warnings().iter().any(|it| it.contains("never run"))
    };
    assert!(warns("gate.open and p.n = 2") && !warns("gate.open and p.n = 3"));

    for model in (0..40).map(des_testkit::random::extended_model) {
        let table = IoTable::parse("io".as_ref(), &first_table(&model), &model, &[]).unwrap();
        let has_start =
            !des_core::Interpreter::new(&model).initial_states(1, 1000).unwrap().is_empty();
        assert!(!has_start || Scan::new(&model, &table).unwrap().structured_text().is_ok());
    }
}

#[test]
fn a_sensor_that_guards_describe_starts_at_its_level_too() {
    let model =
        "plant s: uncontrollable u_on, u_off; disc bool lit = true; location: initial; marked;
                 edge u_on when not lit do lit := true; edge u_off when lit do lit := false; end";
    let table = "inputs.s = { at = '%IX0.0', rise = 's.u_on', fall = 's.u_off' }
                 outputs.lit = { at = '%QX0.0', value = 's.lit' }";
    check(scan_of(model, table), &[(&[1], 0, OK, 0, &[1]), (&[0], 0, OK, 0, &[0])]);
}

/// A blinker whose timer runs from the start, for longer than the stopwatch of the program does.
pub(super) fn run_for_hours() -> Plc {
    let model = "plant t: controllable c_start; uncontrollable u_timeout; disc bool lit;
                 location running: initial; marked; edge u_timeout do lit := not lit goto idle;
                 location idle: edge c_start goto running; end";
    let table = "timers.t = { start = 't.c_start', timeout = 't.u_timeout', ms = 5000000 }
                 outputs.lit = { at = '%QX0.0', value = 't.lit' }";
    let times = [
        (0, &[0]),
        (2_500_000, &[0]),
        (2_499_999, &[0]),
        (1, &[1]),
        (3_000_000, &[1]),
        (2_000_000, &[0]),
    ];
    check(scan_of(model, table), &times.map(|(elapsed, lit)| (&[][..], elapsed, OK, 0, &lit[..])))
}

#[test]
fn a_timer_runs_out_to_the_millisecond() {
    run_for_hours();
}

fn level_scan(high: i32, more: &str) -> Scan {
    let model = format!(
        "input int[0..{high}] level; {more}
         plant pump: controllable c_on, c_off;
           location off: initial; marked; edge c_on goto on; location on: marked; edge c_off goto off; end
         requirement pump.c_on needs level < 2; requirement pump.c_off needs level > 2;"
    );
    let table = "inputs.level = { at = '%ID0', variable = 'level' }
                 outputs.pump = { at = '%QX0.0', value = 'pump.on' }";
    scan_of(&model, table)
}

#[test]
fn code_does_not_grow_with_the_range_of_an_input() {
    let sizes = [3, 1000, 1_000_000_000].map(|high| {
        let scan = level_scan(high, "");
        [scan.c(), scan.structured_text().unwrap()]
            .map(|it| it.files().map(|it| it.1.len()).sum::<usize>())
    });
    assert!(
        sizes.iter().all(|it| it[0] < sizes[0][0] + 100 && it[1] < sizes[0][1] + 100),
        "{sizes:?}"
    );
    check(
        level_scan(1000, ""),
        &[(&[1], 0, OK, 0, &[1]), (&[1000], 0, OK, 0, &[0]), (&[1001], 0, OUT_OF_RANGE, 1, &[0])],
    );
}

#[test]
fn an_automaton_that_follows_an_input_variable_is_told_of_each_change() {
    let model = r#"
        controllable = ["go"]
        uncontrollable = ["x=0", "x=1"]
        variables.x = { type = "0..1", initial = 0 }
        [[plants]]
        name = "x"
        initial = "0"
        marked = ["0"]
        transitions = [["0", "x=0", "0", "when x != 0 do x := 0"], ["0", "x=1", "0", "when x != 1 do x := 1"]]
        [[specs]]
        name = "seen"
        initial = "no"
        marked = ["no", "yes"]
        transitions = [["no", "x=1", "yes"], ["yes", "x=0", "yes"], ["yes", "x=1", "yes"]]
    "#;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.toml"), model).unwrap();
    let model = des_io::read(&folder.path().join("m.toml")).unwrap().into_model();
    let table = "inputs.x = { at = '%IB0', variable = 'x' }\noutputs.seen = { at = '%QX0.0', value = 'seen.yes' }";
    let table = IoTable::parse("io".as_ref(), table, &model, &[]).unwrap();
    // No controller has the specification, so the output alone keeps it in the code.
    let scan = Scan::new(&model, &table).unwrap();
    check(
        scan,
        &[
            (&[0], 0, OK, 0, &[0]),
            (&[1], 0, OK, 0, &[1]),
            (&[0], 0, OK, 0, &[1]),
            (&[2], 0, OUT_OF_RANGE, 1, &[0]),
        ],
    );
}

#[test]
fn an_outcome_that_the_table_leaves_open_stops_the_controller() {
    let model = "plant p: uncontrollable u; disc int[0..2] n; location: initial; marked;
                 edge u when n < 2 do n := n + 1; edge u when n > 0 do n := 0; end";
    let scan = scan_of(model, "inputs.u = { at = '%IX0.0', rise = 'p.u' }");
    assert!(scan.warnings().iter().any(|it| it.starts_with("`p.u` may have several outcomes")));
    check(scan, &[(&[1], 0, OK, 0, &[]), (&[0], 0, OK, 0, &[]), (&[1], 0, AMBIGUOUS, 1, &[])]);
}

#[test]
fn the_table_of_escet_drives_a_model_with_a_hardware_mapping() {
    let model = format!(
        "{BUTTON_AND_MOTOR} requirement motor.c_off needs button.up;
         plant hw: input bool bit; alg bool run = motor.on; location: initial; marked;
           edge button.u_push when bit; edge button.u_release when not bit; end"
    );
    let scan = scan_of(&model, "%IX0.0,bool,hw.bit\n%QX0.0,,hw.run,drive\n");
    check(scan, &[(&[0], 0, OK, 0, &[0]), (&[1], 0, OK, 0, &[1]), (&[0], 0, OK, 0, &[0])]);
}

/// Every input and output has a name that means something in one of the languages.
pub(in crate::code) fn hostile_scan(model_name: &str) -> Scan {
    let mut sketch = des_testkit::Sketch::new(model_name);
    sketch.automaton("G", des_core::Role::Plant, "0 u 0", "0");
    let (model, mut table) = (sketch.build(), String::new());
    for (at, name) in
        models::HOSTILE.into_iter().chain(["event", "ok", "scan", "NULL", "class"]).enumerate()
    {
        let name: String = name.chars().map(|it| format!("\\U{:08x}", u32::from(it))).collect();
        _ = writeln!(table, "inputs.\"{name}\" = {{ at = '%IX0.{at}', rise = 'u' }}");
        _ = writeln!(table, "outputs.\"{name}\" = {{ at = '%QX0.{at}', value = true }}");
    }
    Scan::new(&model, &IoTable::parse("io".as_ref(), &table, &model, &[]).unwrap()).unwrap()
}

pub(super) fn run_hostile() -> Plc {
    check(hostile_scan("in"), &[(&[1; 39], 0, OK, 0, &[1; 39])])
}

#[test]
fn hostile_names_stay_text() {
    run_hostile();
}

#[test]
fn first_tables_give_code_that_compiles() {
    let (deep, guards) = models::deep_guards(300);
    let loops = crate::code::degenerate_loops().into_iter().skip(4).map(|it| (it.clone(), it));
    let agv = des_testkit::families::agv(1);
    for (closed_loop, model) in
        loops.chain([(guards.closed_loop(&deep).unwrap(), deep), (as_it_stands(&agv), agv)])
    {
        let table = IoTable::parse("io".as_ref(), &first_table(&model), &model, &[]).unwrap();
        let mut plc = Plc::new(Scan::new(&closed_loop, &table).unwrap());
        assert_eq!(plc.scan(&vec![0; table.inputs().len()], 0).outcome, OK);
        plc.replay_in_c(&["-O2"]);
    }
}

#[test]
fn a_table_for_another_model_is_refused() {
    let [one, other] = [1, 2].map(des_testkit::families::transfer_line);
    let table = IoTable::parse("io".as_ref(), &first_table(&one), &one, &[]).unwrap();
    assert!(matches!(Scan::new(&other, &table), Err(ScanError::OtherModel)));
}
