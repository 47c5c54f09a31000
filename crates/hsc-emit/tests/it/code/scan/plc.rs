//! Runs scan code. The Structured Text runs here, one scan at a time, and what it was given and
//! answered is kept, so that compiled code can be held to the same.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;
use std::rc::Rc;

use hsc_emit::Scan;

use crate::code::c::{STRICT, compile, prefix};
use crate::code::st_machine::{Block, Memory};
use crate::code::structured_text::{run_matiec, start_inputs};
use crate::tools::{run, text_of, write_all};

/// What a scan has done.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Answer {
    pub(super) outcome: i32,
    /// The position of an input, from 1.
    pub(super) culprit: i32,
    pub(super) outputs: Vec<i32>,
    /// Both are empty once it has stopped.
    pub(super) automata: Vec<i32>,
    pub(super) variables: Vec<i32>,
}

pub(super) struct Plc {
    pub(super) scan: Scan,
    block: Block,
    memory: Memory,
    restarts: bool,
    /// A line for each scan, as `scan_driver.c` reads and prints them.
    given: String,
    answered: String,
}

fn line(numbers: &[&[i32]]) -> String {
    numbers.concat().iter().map(|it| format!("{it} ")).collect::<String>() + "\n"
}

impl Plc {
    pub(super) fn new(scan: Scan) -> Self {
        let block = Block::parse(text_of(&scan.structured_text().unwrap(), "controller.st"));
        let (memory, given, answered) = (block.initial.clone(), String::new(), String::new());
        Self { scan, block, memory, restarts: true, given, answered }
    }

    /// Makes the next scan start from the initial state. It must not follow another that did.
    pub(super) fn restart(&mut self) {
        self.restarts = true;
    }

    fn located(&self, area: &str) -> Vec<(String, usize)> {
        let located = self.block.symbols.iter().filter(|it| it.section == area);
        located.map(|it| (it.name.clone(), it.slot)).collect()
    }

    fn read(&self, unit: &str, name: &str) -> &[i32] {
        self.block.slot(unit, name).map_or(&[], |slot| &self.memory[slot])
    }

    pub(super) fn initial_values(&self) -> &[i32] {
        self.read("CONTROLLER", "INITIALVALUE")
    }

    pub(super) fn scan(&mut self, readings: &[i32], elapsed: i32) -> Answer {
        let restarts = i32::from(std::mem::take(&mut self.restarts));
        let [now, restart] =
            [("TON", "NOW"), ("SCAN", "RESTART")].map(|it| self.block.slot(it.0, it.1).unwrap());
        let inputs = self.located("%I").into_iter().map(|it| it.1).zip(readings.iter().copied());
        for (slot, value) in
            inputs.chain([(now, self.memory[now][0] + elapsed), (restart, restarts)])
        {
            self.memory[slot] = Rc::new(vec![value]);
        }
        self.block.call(&mut self.memory);
        let state = |name| {
            if self.read("SCAN", "RUNNING") == [1] { self.read("CONTROLLER", name) } else { &[] }
        };
        let answer = Answer {
            outcome: self.read("SCAN", "OUTCOME")[0],
            culprit: self.read("SCAN", "CULPRIT")[0],
            outputs: self.located("%Q").iter().map(|it| self.memory[it.1][0]).collect(),
            automata: state("AUTOMATA").to_vec(),
            variables: state("VARIABLES").to_vec(),
        };
        let start: Vec<_> = start_inputs(&self.block).map(|it| self.memory[it.slot][0]).collect();
        self.given += &line(&[&[restarts, elapsed], &start, readings]);
        let Answer { outcome, culprit, outputs, automata, variables } = &answer;
        self.answered += &line(&[&[*outcome, *culprit], outputs, automata, variables]);
        answer
    }

    /// Compiles `scan_driver.c` with `adapter`, and holds it to the scans so far.
    fn replay(&self, folder: &Path, adapter: &str, flags: &[&str], sources: &[&str]) {
        let sizes = [
            ("CHOICES", start_inputs(&self.block).count()),
            ("INPUTS", self.located("%I").len()),
            ("AUTOMATA", self.read("CONTROLLER", "AUTOMATA").len()),
            ("VARIABLES", self.read("CONTROLLER", "VARIABLES").len()),
        ];
        let sizes = sizes.map(|(name, size)| format!("#define N_{name} {size}\n")).concat();
        fs::write(folder.join("adapter.h"), sizes + adapter).unwrap();
        fs::write(folder.join("driver.c"), include_str!("scan_driver.c")).unwrap();
        fs::write(folder.join("script"), &self.given).unwrap();
        let mut program = compile(folder, flags, &[sources, &["driver.c"]].concat());
        let printed = run(program.stdin(File::open(folder.join("script")).unwrap()));
        assert_eq!(printed.lines().count(), self.answered.lines().count());
        for (at, (found, expected)) in printed.lines().zip(self.answered.lines()).enumerate() {
            assert_eq!(found, expected, "scan {at}");
        }
    }

    /// The C must answer as the Structured Text has.
    pub(super) fn replay_in_c(&self, flags: &[&str]) {
        let (output, folder) = (self.scan.c(), tempfile::tempdir().unwrap());
        write_all(&output, folder.path());
        let fields = |end: &str| {
            let declaration = text_of(&output, "controller.h").split_once(end).unwrap().0;
            let lines = declaration.rsplit_once("typedef struct {").unwrap().1.lines();
            lines.filter_map(|it| Some(it.split_once("; /*")?.0.rsplit_once(' ')?.1))
        };
        let reads =
            fields("_inputs;").enumerate().map(|(at, it)| format!("inputs.{it} = readings[{at}];"));
        let prints = fields("_outputs;").map(|it| format!("print(outputs.{it});"));
        let adapter = (C_ADAPTER.replace("MODEL", prefix(&output)))
            .replace("READS", &reads.collect::<String>())
            .replace("PRINTS", &prints.collect::<String>());
        self.replay(folder.path(), &adapter, &[&STRICT, flags].concat(), &["controller.c"]);
    }

    /// So must the Structured Text in `text`, when MATIEC compiles it.
    pub(super) fn replay_in_matiec(&self, text: &str) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("controller.st"), text).unwrap();
        let headers = run_matiec(folder.path());
        let (mut reads, mut prints) = (String::new(), String::new());
        for (at, (name, _)) in self.located("%I").iter().enumerate() {
            _ = write!(reads, "*plc.{name}.value = readings[{at}];");
        }
        self.located("%Q").iter().for_each(|it| _ = write!(prints, "print(*plc.{}.value);", it.0));
        let adapter = MATIEC_ADAPTER.replace("BLOCK", &self.block.name);
        let adapter = adapter.replace("READS", &reads).replace("PRINTS", &prints);
        self.replay(folder.path(), &adapter, &["-w", &headers], &[]);
    }
}

const C_ADAPTER: &str = r#"
#include <string.h>
#include "controller.h"
static MODEL_controller controller;
#define RUNNING controller.running
#define AUTOMATON(at) controller.now.automata[at]
#define VARIABLE(at) controller.now.variables[at]
static void scan(int restart, int32_t elapsed, const int32_t *choices, const int32_t *readings)
{
    MODEL_inputs inputs = {0};
    MODEL_outputs outputs;
    if (restart) {
        memset(&controller, 0xAA, sizeof controller);
#if N_CHOICES
        MODEL_start start;
        memcpy(&start, choices, sizeof start);
        MODEL_init(&controller, &start);
#else
        MODEL_init(&controller);
#endif
    }
    (void)choices, (void)readings;
    READS
    print(MODEL_scan(&controller, &inputs, &outputs, restart ? 0 : (uint32_t)elapsed));
    print(controller.culprit);
    PRINTS
}
"#;

const MATIEC_ADAPTER: &str = r#"
#include "POUS.h"
#define __LOCATED_VAR(type, name, ...) type name##_place; type *name = &name##_place;
#include "LOCATED_VARIABLES.h"
#include "POUS.c"
TIME __CURRENT_TIME;
BOOL __DEBUG;
static BLOCK plc;
#define RUNNING plc.RUNNING.value
#define AUTOMATON(at) plc.CONTROL.AUTOMATA.value.table[at]
#define VARIABLE(at) plc.CONTROL.VARIABLES.value.table[at]
static void scan(int restart, int32_t elapsed, const int32_t *choices, const int32_t *readings)
{
    static long now = -1;
    if (now < 0) {
        BLOCK_init__(&plc, 0);
        now = 0;
    }
    now += elapsed;
    __CURRENT_TIME.tv_sec = now / 1000;
    __CURRENT_TIME.tv_nsec = now % 1000 * 1000000;
    plc.RESTART.value = restart;
    READS
    BLOCK_body__(&plc);
    print(plc.OUTCOME.value);
    print(plc.CULPRIT.value);
    PRINTS
}
"#;
