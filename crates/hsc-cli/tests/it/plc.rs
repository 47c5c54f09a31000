//! `hsc io`, and `hsc synth` with `--io` and with formats that cannot hold its result.

use crate::support::Scratch;

const CHATTER: &str = "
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

fn with_first_table(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.cif", model);
    scratch.write("io.toml", scratch.hsc("io m.cif").exits(0).stdout);
    scratch
}

#[test]
fn a_first_table_gives_scan_code_in_each_language() {
    let scratch = with_first_table(&format!("{CHATTER} requirement motor.c_off needs button.up;"));
    let run = scratch.hsc("synth m.cif --io io.toml --out o --emit c,st,plcopen").exits(0);
    assert_eq!(run.stderr, "");
    assert!(scratch.read("o/controller.h").contains("#define M_MAX_EVENTS 1\n"));
    assert!(scratch.read("o/controller.h").contains("m_outcome m_scan("));
    assert!(scratch.read("o/controller.st").contains("in_button AT %IX0.0 : BOOL;"));
    assert!(
        scratch
            .read("o/plcopen.xml")
            .contains(r#"<variable name="out_motor_on" address="%QX0.0">"#)
    );
}

#[test]
fn a_scan_that_may_not_settle_is_warned_of() {
    let scratch = with_first_table(CHATTER);
    let run = scratch.hsc("synth m.cif --io io.toml --out o --emit c").exits(0);
    assert!(run.stderr.contains("warning: controllable events can go on for ever"), "{run:?}");
    assert!(run.stderr.contains("warning: a scan may be cut short: after 100 events"), "{run:?}");
}

#[test]
fn a_wrong_table_is_refused_with_its_line_and_nothing_is_written() {
    let scratch = with_first_table(CHATTER);
    scratch.write("io.toml", "[inputs]\nb = { at = '%IX0.0', rise = 'button.u_push' }");
    let run = scratch.hsc("synth m.cif --io io.toml --out o --emit c").exits(2);
    assert!(
        run.stderr.contains("`button.u_release`") && run.stderr.contains("io.toml:2:"),
        "{run:?}"
    );
    assert!(!scratch.path("o").exists());
}

#[test]
fn what_the_model_rules_out_is_refused_before_synthesis() {
    let scratch = with_first_table(
        &CHATTER
            .replace("c_off;", "c_off; disc bool used in any;")
            .replace("c_on goto", "c_on do used := true goto"),
    );
    let table = scratch.hsc("io m.cif").stdout;
    scratch.write("io.toml", table.replace("\nstart = ", "\n# start = "));
    for (arguments, cause) in [
        ("--emit c,gen", "cannot hold the variable"),
        ("--emit st --io io.toml", "lacks `motor.used`"),
    ] {
        let run = scratch.hsc(&format!("synth m.cif --out o {arguments}")).exits(2);
        assert!(run.stderr.contains(cause) && run.stdout.is_empty(), "{run:?}");
        assert!(!scratch.path("o").exists());
    }
}

#[test]
fn what_only_the_result_rules_out_costs_no_other_file() {
    let scratch = Scratch::new();
    let run =
        scratch.hsc("synth fixtures/agv.toml --method symbolic --out o --emit gen,c,ads").exits(2);
    assert!(run.stderr.contains("--emit gen: ") && run.stderr.contains("--emit ads: "), "{run:?}");
    assert!(scratch.path("o/controller.c").exists() && !scratch.path("o/gen").exists());
    scratch.hsc("verify fixtures/agv.toml o").exits(0);
}
