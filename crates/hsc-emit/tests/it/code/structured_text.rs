//! The generated Structured Text, run by the interpreter of these tests and by MATIEC.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use des_core::Model;

use super::script::{Command, Script};
use super::st_machine::{Block, Memory, Symbol};
use crate::tools::{run, text_of, write_all};

/// Commands and events are numbered from 1, after the values that mean none.
const INIT: i32 = 1;
const ASK: i32 = 2;
const OBSERVE: i32 = 3;

pub(super) fn start_inputs(block: &Block) -> impl Iterator<Item = &Symbol> {
    block.symbols.iter().filter(|it| it.section == "VAR_INPUT" && it.name.starts_with("START_"))
}

pub(super) fn check(closed_loop: &Model, length: usize) {
    let block = Block::parse(text_of(&hsc_emit::structured_text(closed_loop), "controller.st"));
    let script = Script::of(closed_loop, length);
    assert_eq!(start_inputs(&block).count() > 0, script.has_choices);
    let slot = |name| block.slot("CONTROLLER", name);
    let [command, event, running, enabled, outcome, automata] =
        ["COMMAND", "EVENT", "RUNNING", "ENABLED", "OUTCOME", "AUTOMATA"]
            .map(|it| slot(it).unwrap());
    let variables = slot("VARIABLES");
    let call = |memory: &mut Memory, what: i32, number: usize, answer: usize| {
        (memory[command], memory[event]) = (Rc::new(vec![what]), Rc::new(vec![number as i32 + 1]));
        block.call(memory);
        vec![memory[answer][0]]
    };
    let with_state = |mut answer: Vec<i32>, memory: &Memory| {
        if memory[running][0] == 1 {
            answer.extend(&memory[automata][..script.model.components().len()]);
            answer.extend(variables.iter().flat_map(|&slot| memory[slot].iter()));
        }
        answer
    };
    let memory = &mut block.initial.clone();
    for (at, (step, expected)) in script.steps.iter().enumerate() {
        let found = match *step {
            Command::Init(ref choices) => {
                for (input, &choice) in start_inputs(&block).zip(choices) {
                    memory[input.slot] = Rc::new(vec![choice]);
                }
                with_state(call(memory, INIT, 0, running), memory)
            }
            Command::Expect { is_state, which, value } => {
                let name = ["_EXPECT_VALUE", "_EXPECT_STATE"][usize::from(is_state)];
                // Code for a model that needs no expectations has no such command.
                if let Some(what) = block.symbols.iter().find(|it| it.name.ends_with(name)) {
                    for (name, number) in [("WHICH", which as i32), ("VALUE", value)] {
                        memory[slot(name).unwrap()] = Rc::new(vec![number]);
                    }
                    call(memory, block.initial[what.slot][0], 0, running);
                }
                Vec::new()
            }
            Command::Ask(number) => call(memory, ASK, number, enabled),
            Command::Probe(number) => {
                let copy = &mut memory.clone();
                [call(copy, OBSERVE, number, outcome)[0], copy[running][0]].into()
            }
            Command::Observe(number) => with_state(call(memory, OBSERVE, number, outcome), memory),
        };
        assert_eq!(&found, expected, "command {at}, {step:?}");
    }
}

#[test]
fn decides_as_the_library_on_random_models() {
    super::random_loops(0..240).for_each(|it| check(&it, 60));
}

#[test]
fn follows_the_outcome_that_it_is_told_and_assumes_none() {
    super::loops_with_outcomes(0..200).for_each(|it| check(&it, 60));
}

#[test]
fn decides_as_the_library_on_synthesized_controllers() {
    super::synthesized_loops(0..20).iter().for_each(|it| check(it, 200));
}

#[test]
fn decides_as_the_library_on_demanding_models() {
    super::demanding_loops().iter().for_each(|it| check(it, 200));
}

#[test]
fn runs_for_degenerate_models() {
    super::degenerate_loops().iter().for_each(|it| check(it, 5));
}

#[test]
fn hostile_names_change_no_decision() {
    super::hostile_loops().iter().for_each(|it| check(it, 100));
}

const MATIEC_ADAPTER: &str = r#"
#include "POUS.h"
#include "POUS.c"
TIME __CURRENT_TIME;
typedef BLOCK controller;
#define AUTOMATON(c, at) (c).AUTOMATA.value.table[at]
#if N_VARIABLES
#define VARIABLE(c, at) (c).VARIABLES.value.table[at]
#else
#define VARIABLE(c, at) 0
#endif
static void create(controller *c) { BLOCK_init__(c, 0); }
static void call(controller *c, int command, int event)
{
    c->COMMAND.value = command;
    c->EVENT.value = event + 1;
    BLOCK_body__(c);
}
static int is_running(controller *c) { return c->RUNNING.value; }
static int ask(controller *c, int event) { call(c, 2, event); return c->ENABLED.value; }
static int observe(controller *c, int event) { call(c, 3, event); return c->OUTCOME.value; }
static void expect(controller *c, int is_state, int which, int value)
{
#ifdef COMMAND_EXPECT_STATE
    c->WHICH.value = which;
    c->VALUE.value = value;
    call(c, COMMAND_EXPECT_STATE + !is_state, 0);
#endif
}
static int init(controller *c, const int32_t *choices) { INPUTS call(c, 1, 0); return is_running(c); }
"#;

/// Translates `controller.st` in `folder` to C, and gives the flag that compiling that needs.
pub(super) fn run_matiec(folder: &Path) -> String {
    let matiec = PathBuf::from(std::env::var_os("MATIEC").expect("MATIEC is not set"));
    let mut compiler = std::process::Command::new(matiec.join("iec2c"));
    run(compiler.current_dir(folder).arg("-I").arg(matiec.join("lib")).arg("controller.st"));
    format!("-I{}", matiec.join("lib/C").display())
}

fn check_with_matiec(closed_loop: &Model) {
    let (output, folder) = (hsc_emit::structured_text(closed_loop), tempfile::tempdir().unwrap());
    write_all(&output, folder.path());
    let headers = run_matiec(folder.path());
    let block = Block::parse(text_of(&output, "controller.st"));
    let set_input = |(at, it): (usize, &Symbol)| format!("c->{}.value = choices[{at}];", it.name);
    let inputs: String = start_inputs(&block).enumerate().map(set_input).collect();
    let adapter = MATIEC_ADAPTER.replace("BLOCK", &block.name).replace("INPUTS", &inputs);
    let expect = block.symbols.iter().find(|it| it.name.ends_with("_EXPECT_STATE"));
    let define =
        |it: &Symbol| format!("#define COMMAND_EXPECT_STATE {}", block.initial[it.slot][0]);
    let adapter = expect.map(define).unwrap_or_default() + &adapter;
    let script = Script::of(closed_loop, 1000);
    super::c::drive(folder.path(), &adapter, &["-w", &headers], &[], &script);
}

#[test]
#[ignore = "needs the variable MATIEC to name a folder with a built MATIEC compiler"]
fn matiec_decides_as_the_library() {
    let special = [
        super::demanding_loops(),
        super::degenerate_loops(),
        super::hostile_loops(),
        super::loops_with_outcomes(0..12).collect(),
        super::synthesized_loops(0..10),
    ];
    for closed_loop in special.into_iter().flatten().chain(super::random_loops(0..40)) {
        check_with_matiec(&closed_loop);
    }
}
