//! I/O tables: ours, ESCET's, and the first one that is written for a model.

use des_io::io_table::{IoTable, first_table};
use des_io::{Error, Loaded};
use des_testkit::random;

const MODEL: &str = "
    enum Colour = red, green;
    plant button:
      uncontrollable u_push, u_release;
      location up: initial; marked; edge u_push goto down;
      location down: edge u_release goto up;
    end
    plant timer:
      controllable c_start, c_stop; uncontrollable u_timeout;
      location idle: initial; marked; edge c_start goto running;
      location running: edge c_stop goto idle; edge u_timeout goto idle;
    end
    plant motor:
      controllable c_on, c_off; disc int[0..9] speed = 0;
      location off: initial; marked; edge c_on goto on;
      location on: edge c_off goto off;
    end
    group tank: input int[0..1000] level; end";

const TABLE: &str = r#"[inputs]
button = { at = "%IX0.0", rise = "button.u_push", fall = "button.u_release" }
level = { at = "%IW0", variable = "tank.level" }
[outputs]
motor = { at = "%QX0.0", value = "motor.on" }
[timers]
dwell = { start = "timer.c_start", cancel = "timer.c_stop", timeout = "timer.u_timeout", ms = 2000 }
"#;

fn load(cif: &str) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.cif"), cif).unwrap();
    des_io::read(&folder.path().join("m.cif")).unwrap()
}

fn parse(name: &str, text: &str, loaded: &Loaded) -> Result<IoTable, Error> {
    IoTable::parse(name.as_ref(), text, loaded.model(), loaded.definitions())
}

fn ports(table: &IoTable) -> Vec<String> {
    let ports =
        table.inputs().iter().map(|it| &it.port).chain(table.outputs().iter().map(|it| &it.port));
    ports.map(|it| format!("{} {} {}", it.name, it.address, it.plc_type)).collect()
}

/// Each case replaces a text of `table`, and gives the line and a part of the error that follows.
#[track_caller]
fn check_errors(name: &str, table: &str, loaded: &Loaded, cases: &[(&str, &str, usize, &str)]) {
    for &(old, new, line, message) in cases {
        assert!(table.contains(old), "{old}");
        let error = parse(name, &table.replacen(old, new, 1), loaded).expect_err(new);
        assert!(error.to_string().contains(message), "{new}: {error}");
        assert_eq!(error.place().unwrap().line(), Some(line), "{new}: {error}");
    }
}

#[test]
fn reads_inputs_outputs_and_timers() {
    let loaded = load(MODEL);
    let table = parse("io.toml", TABLE, &loaded).unwrap();
    assert_eq!(ports(&table), ["button %IX0.0 BOOL", "level %IW0 INT", "motor %QX0.0 BOOL"]);
    let event = |name| loaded.model().events().find(name).unwrap();
    assert_eq!(table.inputs()[0].fall.unwrap().event, event("button.u_release"));
    assert_eq!(table.inputs()[1].variable, loaded.model().exprs().find_variable("tank.level"));
    let timer = &table.timers()[0];
    assert_eq!((&*timer.cancel, timer.ms), (&[event("timer.c_stop")][..], 2000));
}

#[test]
fn errors_name_the_line() {
    let motor = r#"at = "%QX0.0", value = "motor.on""#;
    let cases = [
        (
            "[timers]",
            "lamp = { at = '%q00.0', value = true }\n[timers]",
            6,
            "used twice: first on line 5",
        ),
        ("%IX0.0", "%IW4", 2, "wrong type: `button` is a boolean"),
        ("%IW0", "%IX4.0", 3, "wrong type: `tank.level` is a number"),
        ("%IW0", "%IB4", 3, "does not fit in USINT"),
        ("\"%IW0\"", "'%IW0', type = 'DINT'", 3, "does not have the size of DINT"),
        ("\"%IW0\"", "'%ID0', type = 'REAL'", 3, "`REAL` is not a type"),
        ("%IW0", "%QW0", 3, "starts with `%I` or `%M`"),
        ("%IW0", "IW0", 3, "not an address"),
        ("%IW0", "%IW0.", 3, "not an address"),
        ("motor.on", "motor.speed", 5, "wrong type"),
        ("motor.on", "motor.of", 5, "did you mean `off`"),
        (motor, "at = '%QX0.0', value = true, safe = 0", 5, "expected"),
        (motor, "at = '%QB0', value = 3, safe = -1", 5, "does not fit in USINT"),
        (
            ", fall = \"button.u_release\"",
            "",
            2,
            "no source for the uncontrollable event `button.u_release`",
        ),
        ("level =", "#", 1, "no source for the input variable `tank.level`"),
        ("dwell =", "#", 1, "`timer.u_timeout`"),
        ("button.u_push", "motor.c_on", 2, "is controllable"),
        ("button.u_push", "button.u_posh", 2, "did you mean `button.u_push`"),
        ("button.u_push", "timer.u_timeout", 7, "already stands as `rise` on line 2"),
        ("tank.level", "motor.speed", 3, "not an input variable"),
        (
            "[outputs]",
            "again = { at = '%IW2', variable = 'tank.level' }\n[outputs]",
            4,
            "already stands",
        ),
        (
            "[outputs]",
            "spare = { at = '%IX2' }\n[outputs]",
            4,
            "needs `rise`, `fall` or `variable`",
        ),
        ("ms = 2000", "ms = 0", 7, "from 1 to"),
        ("timer.c_stop", "timer.c_start", 7, "both start and cancel"),
        ("[timers]", "[timer]", 6, "did you mean `timers`"),
        ("[timers]", "[scan]\nstart = 'motor.on'\n[timers]", 7, "does not let `motor` start"),
        ("[timers]", "[scan]\nstart = 'motor.speed < 3'\n[timers]", 7, "joined by `and`"),
        ("[timers]", "[scan]\norder = ['button.u_push']\n[timers]", 7, "is uncontrollable"),
    ];
    check_errors("io.toml", TABLE, &load(MODEL), &cases);
}

#[test]
fn an_event_with_two_outcomes_needs_an_input_for_each() {
    let loaded = load(
        "plant p: uncontrollable u; location good: initial; marked; edge u; edge u goto bad; location bad; end",
    );
    let error = parse("io.toml", "inputs.u = { at = '%IX0', rise = 'p.u' }", &loaded).unwrap_err();
    assert!(error.message().contains("several outcomes"), "{error}");
    let table = parse("io.toml", &first_table(loaded.model()), &loaded).unwrap();
    assert_eq!(ports(&table), ["p_good %IX0.0 BOOL", "p_bad %IX0.1 BOOL"]);
}

const MAPPED: &str = "
    plant p:
      uncontrollable u; controllable c; input bool bit; input int[0..70000] big; disc bool lamp;
      alg bool dark = not lamp; alg bool unlit = not lamp; alg int[0..5] five = 5;
      location: initial; marked; edge u when bit and not lamp do lamp := true; edge c do lamp := false;
    end";

const CSV: &str = "%I15.5,bool,p.bit\n%i18,int,p.big,big/one\n%Q16.6,,p.lamp,\n%MX1,BOOL,p.dark\n%Q2,,p.five\n%Q3,,p.unlit\n";

#[test]
fn reads_the_table_of_escet_also_from_a_spreadsheet() {
    let loaded = load(MAPPED);
    let quoted: String =
        CSV.lines().map(|it| format!("\"{}\"\r\n", it.replace(',', "\",\""))).collect();
    let with_title = format!(
        "\u{feff}Line 2, hall 4\nAddress;Type;Variable;Name\n{};;;\n",
        CSV.replace(',', " ; ")
    );
    for text in [CSV, &quoted, &with_title, &CSV.replace(',', "\t")] {
        let table = parse("io.csv", text, &loaded).unwrap();
        let expected = "p.bit %I15.5 BOOL, big/one %I18 INT, p.lamp %Q16.6 BOOL, p.dark %MX1 BOOL, \
                        p.five %Q2 DINT, p.unlit %Q3 BOOL";
        assert_eq!(ports(&table).join(", "), expected);
        assert_eq!(table.settings().immediate, [loaded.model().events().find("p.u").unwrap()]);
    }
}

#[test]
fn errors_in_the_table_of_escet_name_the_line() {
    let cases = [
        ("%Q2,", "%QX16.6,", 5, "used twice: first on line 3"),
        ("bool,p.bit", "dint,p.bit", 1, "wrong type"),
        ("int,p.big", "real,p.big", 2, "`real` is not a type"),
        ("%I15.5", "%Q15.5", 1, "is an input"),
        ("%I15.5", "I15.5", 1, "not an address"),
        ("%Q16.6", "%I16.6", 3, "not an input variable"),
        ("p.dark", "p.drak", 4, "`p` has no state `drak`"),
        (",,p.five", ",p.five", 5, "expected 3 or 4 fields, found 2"),
        ("%I15.5,bool,p.bit\n", "", 1, "no source for the input variable `p.bit`"),
    ];
    check_errors("io.csv", CSV, &load(MAPPED), &cases);
    let unmapped = [("", "", 1, "no source for the uncontrollable event `p.u`")];
    check_errors("io.csv", CSV, &load(&MAPPED.replace("bit and ", "")), &unmapped);
}

#[test]
fn a_first_table_finds_switches_variables_timers_and_outputs() {
    let loaded = load(MODEL);
    let table = parse("io.toml", &first_table(loaded.model()), &loaded).unwrap();
    assert_eq!(
        ports(&table),
        ["tank_level %IW100 INT", "button %IX0.0 BOOL", "motor_on %QX0.0 BOOL"]
    );
    assert_eq!(
        loaded.model().events().name(table.inputs()[1].rise.unwrap().event),
        "button.u_push"
    );
    assert_eq!((table.timers()[0].start.len(), table.timers()[0].cancel.len()), (1, 1));
}

#[test]
fn a_first_table_fits_its_model() {
    for seed in 0..200 {
        let model = [random::plain_model, random::extended_model][seed as usize % 2](seed);
        let text = first_table(&random::with_outcomes(&model, seed));
        let table =
            IoTable::parse("io.toml".as_ref(), &text, &random::with_outcomes(&model, seed), &[]);
        assert!(table.is_ok(), "{table:?}\n{text}");
    }
}
