//! The generated C, compiled and run.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use des_core::Model;
use des_io::Output;

use super::script::Script;
use crate::models;
use crate::tools::{run, text_of, write_all};

pub(super) const STRICT: [&str; 5] = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"];
pub(super) const CHECKED: [&str; 3] =
    ["-O2", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"];

const ADAPTER: &str = r#"
#include <string.h>
#include "controller.h"
typedef MODEL_controller controller;
#define AUTOMATON(c, at) (c).now.automata[at]
#if N_VARIABLES
#define VARIABLE(c, at) (c).now.variables[at]
#else
#define VARIABLE(c, at) 0
#endif
static void create(controller *c) { memset(c, 0xAA, sizeof *c); }
static int is_running(controller *c) { return c->running; }
static int ask(controller *c, int event) { return MODEL_enabled(c, (MODEL_event)event); }
static int observe(controller *c, int event) { return MODEL_observe(c, (MODEL_event)event); }
static void expect(controller *c, int is_state, int which, int value)
{
#if EXPECTS
    (is_state ? MODEL_expect_state : MODEL_expect_value)(c, which, value);
#else
    (void)c, (void)is_state, (void)which, (void)value;
#endif
}
static int init(controller *c, const int32_t *choices)
{
#if CHOICES
    MODEL_start start;
    memcpy(&start, choices, sizeof start);
    return MODEL_init(c, &start);
#else
    (void)choices;
    return MODEL_init(c);
#endif
}
"#;

pub(super) fn compile(folder: &Path, flags: &[&str], sources: &[&str]) -> Command {
    run(Command::new("gcc").current_dir(folder).args(flags).args(sources).args(["-o", "program"]));
    Command::new(folder.join("program"))
}

/// Compiles `driver.c` with `adapter` and `sources`, and holds it to `script`.
pub(super) fn drive(
    folder: &Path,
    adapter: &str,
    flags: &[&str],
    sources: &[&str],
    script: &Script,
) {
    let sizes = format!(
        "#define N_AUTOMATA {}\n#define N_VARIABLES {}\n#define CHOICES {}\n",
        script.model.components().len(),
        script.model.exprs().variables().len(),
        u8::from(script.has_choices),
    );
    fs::write(folder.join("adapter.h"), sizes + adapter).unwrap();
    fs::write(folder.join("driver.c"), include_str!("driver.c")).unwrap();
    fs::write(folder.join("script"), script.input()).unwrap();
    let mut program = compile(folder, flags, &[sources, &["driver.c"]].concat());
    script.check(&run(program.stdin(File::open(folder.join("script")).unwrap())));
}

/// What the public names of the code start with.
pub(super) fn prefix(output: &Output) -> &str {
    let before_type = text_of(output, "controller.h").rsplit_once("_controller;").unwrap().0;
    before_type.rsplit(' ').next().unwrap()
}

pub(super) fn check(closed_loop: &Model, length: usize, flags: &[&str]) {
    let (output, folder) = (hsc_emit::c(closed_loop), tempfile::tempdir().unwrap());
    write_all(&output, folder.path());
    let expects = u8::from(text_of(&output, "controller.h").contains("_expect_state("));
    let adapter =
        format!("#define EXPECTS {expects}\n{}", ADAPTER.replace("MODEL", prefix(&output)));
    let script = Script::of(closed_loop, length);
    drive(folder.path(), &adapter, &[&STRICT, flags].concat(), &["controller.c"], &script);
}

/// Runs `main` beside the code for `closed_loop`.
fn output_of(closed_loop: &Model, main: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    write_all(&hsc_emit::c(closed_loop), folder.path());
    let main =
        format!("#include <stdio.h>\n#include \"controller.h\"\nint main(void) {{ {main} }}\n");
    fs::write(folder.path().join("main.c"), main).unwrap();
    run(&mut compile(folder.path(), &STRICT, &["controller.c", "main.c"]))
}

#[test]
fn decides_as_the_library_on_random_models() {
    super::random_loops(0..24).for_each(|it| check(&it, 1000, &[]));
}

#[test]
fn follows_the_outcome_that_it_is_told_and_assumes_none() {
    super::loops_with_outcomes(0..16).for_each(|it| check(&it, 1000, &[]));
}

#[test]
fn decides_as_the_library_on_synthesized_controllers() {
    super::synthesized_loops(0..6).iter().for_each(|it| check(it, 3000, &[]));
}

#[test]
fn decides_as_the_library_on_demanding_models() {
    super::demanding_loops().iter().for_each(|it| check(it, 3000, &CHECKED));
}

#[test]
fn compiles_for_degenerate_models() {
    super::degenerate_loops().iter().for_each(|it| check(it, 5, &["-O2"]));
}

#[test]
fn hostile_names_change_no_decision() {
    super::hostile_loops().iter().for_each(|it| check(it, 300, &[]));
}

#[test]
fn hostile_names_come_back_as_they_were() {
    let main = r#"for (int e = 0; e < 34; e++) printf("%s|", odd_event_name((odd_event)e));"#;
    let expected = models::HOSTILE.map(|name| format!("{}|", name.split('\0').next().unwrap()));
    assert_eq!(output_of(&models::hostile("odd"), main), expected.concat());
}

#[test]
fn constants_and_events_have_the_documented_names() {
    let main = r#"
        transfer_line_1_controller c;
        transfer_line_1_init(&c);
        transfer_line_1_observe(&c, TRANSFER_LINE_1_EVENT_start1_1);
        printf("%d", c.now.automata[TRANSFER_LINE_1_AUTOMATON_M1_1] == TRANSFER_LINE_1_STATE_M1_1_1);
        printf("%d", transfer_line_1_controllable(TRANSFER_LINE_1_EVENT_start1_1));
        printf("%d", transfer_line_1_controllable(TRANSFER_LINE_1_EVENT_done1_1));
        printf("%d", transfer_line_1_enabled(&c, TRANSFER_LINE_1_NUMBER_OF_EVENTS));
        printf("%d", transfer_line_1_event_name(TRANSFER_LINE_1_NUMBER_OF_EVENTS) == NULL);
        printf("%d", transfer_line_1_observe(&c, (transfer_line_1_event)-1) == TRANSFER_LINE_1_IMPOSSIBLE);
    "#;
    let closed_loop = super::as_it_stands(&des_testkit::families::transfer_line(1));
    assert_eq!(output_of(&closed_loop, main), "110011");
}

#[test]
fn the_example_of_the_manual_runs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let model = des_io::read(&root.join("fixtures/two-machines.toml")).unwrap().into_model();
    let solution = hsc_driver::synthesize(&model, &Default::default()).unwrap();
    let manual = fs::read_to_string(root.join("docs/code-generation.md")).unwrap();
    let main = manual.split("int main(void)").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(
        output_of(&solution.outcome.unwrap().closed_loop(&model).unwrap(), main),
        "start2\n"
    );
}

#[test]
fn shared_guards_stay_linear_in_size() {
    let (model, controller) = models::deep_guards(5000);
    let output = hsc_emit::c(&controller.closed_loop(&model).unwrap());
    assert!(text_of(&output, "controller.c").len() < 5000 * 500);
}
