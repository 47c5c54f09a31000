//! The `PROGRAM` that runs a scan, around an instance of the function block.

use std::fmt::Write;

use des_io::io_table::Port;

use super::plan::Plan;
use super::{Scan, ScanError};
use crate::code::names::scope;
use crate::code::program::Slot;
use crate::code::structured_text::{ST, block, declarations};
use crate::code::syntax::{filled, integer};

/// The types, the function block and the program.
pub(super) fn text(scan: &Scan) -> Result<String, ScanError> {
    const TEMPLATE: &str = include_str!("../templates/scan.st");
    let (plan, program) = (&scan.plan, &scan.plan.program);
    let words = Words::for_prefix(&program.names.prefix);
    let (mut ports, mut constants) = (String::new(), String::new());
    let names = plan.source_names();
    for ((source, name), number) in plan.sources.iter().zip(&names).zip(1..) {
        let remark = ST.remark(name, &source.name);
        _ = writeln!(constants, "        {}_{name} : DINT := {number};{remark}", words.culprit);
    }
    let reads = read_inputs(plan, words.input, &names, &mut ports);
    let writes = write_outputs(plan, words.output, &mut ports);
    let (start, checks) = start(plan)?;
    let addition = scan.addition(
        TEMPLATE,
        vec![
            ("prefix", program.names.prefix.clone()),
            ("ports", ports),
            ("sources", constants),
            ("read inputs", reads),
            ("write outputs", writes),
            ("start", start),
            ("check readings", checks),
        ],
    );
    let flags = [program.flags(), addition.flags].concat();
    let tables = vec![("tables", declarations(TEMPLATE, &flags, &addition.tables))];
    let own = filled(TEMPLATE, &flags, &[addition.parts, program.sizes(), tables]);
    Ok(block(program, &addition.tables) + &own)
}

/// The words in front of the table's names, which keep them clear of keywords.
struct Words {
    input: &'static str,
    output: &'static str,
    culprit: &'static str,
}

impl Words {
    /// The types and their values start with `prefix`, so the words must differ from it.
    fn for_prefix(prefix: &str) -> Self {
        match prefix.split('_').next() {
            Some("in" | "out" | "input") => Self { input: "i", output: "q", culprit: "source" },
            _ => Self { input: "in", output: "out", culprit: "input" },
        }
    }
}

fn declare(port: &Port, identifier: &str, ports: &mut String) {
    let (address, plc_type, remark) =
        (&port.address, port.plc_type, ST.remark(identifier, &port.name));
    _ = writeln!(ports, "        {identifier} AT {address} : {plc_type};{remark}");
}

fn read_inputs(plan: &Plan, word: &str, names: &[String], ports: &mut String) -> String {
    let mut text = String::new();
    for (at, ((source, port), name)) in plan.inputs().zip(names).enumerate() {
        let name = format!("{word}_{name}");
        declare(port, &name, ports);
        let value = match &*port.plc_type.to_string() {
            "DINT" => name,
            "LINT" => format!("LINT_TO_DINT(LIMIT(LINT#{}, {name}, LINT#{}))", i32::MIN, i32::MAX),
            narrow => format!("{narrow}_TO_DINT({name})"),
        };
        let Some(literals) = plan.literals(source) else {
            _ = writeln!(text, "    reading[{at}] := {value};");
            continue;
        };
        _ = writeln!(text, "    reading[{at}] := -1;\n    CASE {value} OF");
        for (position, (literal, value)) in literals.iter().enumerate() {
            _ = writeln!(
                text,
                "        {position}: reading[{at}] := {value}; {}",
                ST.comment(literal)
            );
        }
        text += "    END_CASE;\n";
    }
    text
}

/// One assignment for each output, so that each is written once in a scan.
fn write_outputs(plan: &Plan, word: &str, ports: &mut String) -> String {
    let mut text = String::new();
    let names = scope().assign_all(plan.outputs.iter().map(|it| &it.port.name));
    for (output, name) in plan.outputs.iter().zip(names) {
        let name = format!("{word}_{name}");
        declare(&output.port, &name, ports);
        let term = format!("control.term[{}]", plan.program.terms.root(output.value));
        let number = format!("SEL(running, {}, {term})", integer(output.safe));
        let value = match &*output.port.plc_type.to_string() {
            "BOOL" => format!("SEL(running, {}, {term} <> 0)", ST.truth[output.safe as usize]),
            "DINT" => number,
            other => format!("DINT_TO_{other}({number})"),
        };
        _ = writeln!(text, "    {name} := {value};");
    }
    text
}

/// The arguments that say where the plant starts, and the statements that blame an input whose
/// first reading is out of range.
fn start(plan: &Plan) -> Result<(String, String), ScanError> {
    let program = &plan.program;
    let (mut arguments, mut checks, mut open) = (String::new(), String::new(), Vec::new());
    for choice in &program.start.choices {
        let input =
            plan.inputs().position(|it| it.0.variable.map(Slot::Variable) == Some(choice.slot));
        let given = plan.start.iter().find(|it| it.0 == choice.slot).map(|it| integer(it.1));
        let Some(value) = input.map(|at| format!("reading[{at}]")).or(given) else {
            open.push(match choice.slot {
                Slot::Automaton(id) => program.model.component(id).name().to_owned(),
                Slot::Variable(id) => program.exprs.variable(id).name().to_owned(),
            });
            continue;
        };
        _ = write!(arguments, ",\n            start_{}_{} := {value}", choice.kind, choice.name);
        let is_number =
            |&at: &usize| plan.sources[at].port.as_ref().is_some_and(|it| it.plc_type.bits() > 1);
        if let (Some(at), Some(is_outside)) =
            (input.filter(is_number), ST.is_outside(&value, choice))
        {
            let (prefix, culprit) = (&program.names.prefix, at + 1);
            _ = writeln!(checks, "        IF {is_outside} THEN");
            _ = writeln!(checks, "            outcome := {prefix}_out_of_range;");
            _ = writeln!(checks, "            culprit := {culprit};\n        END_IF;");
        }
    }
    if open.is_empty() { Ok((arguments, checks)) } else { Err(ScanError::OpenStart(open)) }
}
