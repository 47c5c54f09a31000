//! A function block in the Structured Text of IEC 61131-3. It keeps to the second edition, so it
//! has no methods and no references. Nor has it a `FOR` loop: some versions of MATIEC skip one
//! that should run once.

use std::fmt::Write;

use des_core::{ExprId, Model};
use des_io::Output;

use super::program::Program;
use super::syntax::{Evaluation, Syntax, filled, harmless, list};
use super::tables::{Table, read_by, tables};
use super::terms::Terms;

/// Some compilers try the labels of a `CASE` one by one, so long ones are nested.
const LABELS_PER_CASE: usize = 16;

pub(super) const ST: Syntax = Syntax {
    comment: ["(*", "*)"],
    assign: ":=",
    truth: ["FALSE", "TRUE"],
    not: "NOT ",
    and: "AND",
    or: "OR",
    equal: "=",
    not_equal: "<>",
    remainder: "MOD",
    wide: "DINT#",
    to_number: ["BOOL_TO_DINT(", ")"],
    select: |test, then, otherwise| format!("SEL({test}, {otherwise}, {then})"),
    constant: |_, kind, name| format!("{kind}_{name}"),
};

/// `controller.st`: a function block that decides as the [`Interpreter`](des_core::Interpreter)
/// does on the [deployed](Model::deployed) part of `closed_loop`.
pub fn structured_text(closed_loop: &Model) -> Output {
    file(block(&Program::of(closed_loop), &[]))
}

pub(super) fn file(text: String) -> Output {
    let mut output = Output::default();
    output.add_file("controller.st", text);
    output
}

/// The types and the function block for `program`, which may read the `tables` of a scan too.
pub(super) fn block(program: &Program, scan_tables: &[Table]) -> String {
    const TEMPLATE: &str = include_str!("templates/controller.st");
    let [invariant, acceptable] = [program.invariant, program.start.acceptable]
        .map(|holds| (holds, Terms::of_predicate(&program.exprs, holds)));
    let scratch_count = invariant.1.exprs().len().max(acceptable.1.exprs().len());
    let (enumerators, numbering) = events(program);
    let (inputs, take_choices) = choices(program);
    let flags = program.flags();
    let tables = [&tables(program), scan_tables].map(|it| declarations(TEMPLATE, &flags, it));
    let parts = vec![
        ("title", harmless(program.model.name())),
        ("prefix", program.names.prefix.clone()),
        ("events", enumerators),
        ("number events", numbering),
        ("choices", inputs),
        ("take choices", take_choices),
        ("last scratch", (scratch_count - 1).to_string()),
        ("constants", constants(program)),
        ("tables", tables.concat()),
        ("evaluate", evaluate(program)),
        ("check invariants", check(program, invariant.0, &invariant.1)),
        ("check start", check(program, acceptable.0, &acceptable.1)),
    ];
    filled(TEMPLATE, &flags, &[parts, program.sizes()])
}

/// The values of the type of events, and the cases that give each its number.
fn events(program: &Program) -> (String, String) {
    let (names, events) = (&program.names, program.model.events());
    let (mut enumerators, mut cases) = (String::new(), String::new());
    for (number, &event) in program.events.iter().enumerate() {
        let name = &names.events[event.index()];
        let identifier = format!("{}_event_{name}", names.prefix);
        _ = write!(enumerators, ",\n        {identifier}{}", ST.remark(name, events.name(event)));
        _ = writeln!(cases, "            {identifier}: number := {number};");
    }
    (enumerators, cases)
}

/// The inputs that say where the plant starts, and the statements that read them.
fn choices(program: &Program) -> (String, String) {
    let (mut inputs, mut statements) = (String::new(), String::new());
    for choice in &program.start.choices {
        let index = (ST.constant)("", choice.kind, &choice.name);
        let (input, (low, high)) = (format!("start_{index}"), choice.bounds);
        _ = writeln!(inputs, "        {input} : DINT; (* {low} to {high} *)");
        if let Some(is_outside) = ST.is_outside(&input, choice) {
            _ = writeln!(statements, "        possible := possible AND NOT ({is_outside});");
        }
        _ = writeln!(statements, "        {}Next[{index}] := {input};", choice.array);
    }
    (inputs, statements)
}

fn constants(program: &Program) -> String {
    let mut text = String::new();
    for it in &program.names.constants(&program.model) {
        let (identifier, remark) = (ST.identifier(program, it), ST.remark(&it.name, &it.original));
        _ = writeln!(text, "        {identifier} : DINT := {};{remark}", it.value);
    }
    text
}

/// The declarations of the `tables` that `template` reads.
pub(super) fn declarations(template: &str, flags: &[(&str, bool)], tables: &[Table]) -> String {
    read_by(template, flags, tables).map(table).collect()
}

fn table(Table { name, meaning, values }: &Table) -> String {
    let items = list("            ", values.iter().map(i64::to_string));
    let last = values.len() - 1;
    format!(
        "\n        (* {meaning} *)\n        {name} : ARRAY[0..{last}] OF DINT := [\n{items}];\n"
    )
}

/// The statement that sets `result` to the value of the term `firstStale`.
fn evaluate(program: &Program) -> String {
    const INDENT: &str = "            ";
    let arrays = ["automata", "variables", "term"];
    let evaluation = Evaluation { syntax: &ST, program, terms: &program.terms, arrays };
    let mut cases = evaluation.statements(INDENT, |at| format!("{at}: result :="));
    let mut width = 1;
    loop {
        let selector =
            if width == 1 { "firstStale".into() } else { format!("firstStale / {width}") };
        let choice = |cases: &[String]| {
            format!("CASE {selector} OF\n{}\n{INDENT}END_CASE;", cases.join("\n"))
        };
        if cases.len() <= LABELS_PER_CASE {
            return format!("{INDENT}{}", choice(&cases));
        }
        let parts = cases.chunks(LABELS_PER_CASE).enumerate();
        cases = parts.map(|(at, part)| format!("{INDENT}{at}: {}", choice(part))).collect();
        width *= LABELS_PER_CASE;
    }
}

/// Statements that set `possible` to whether `holds` does in the next state.
fn check(program: &Program, holds: ExprId, terms: &Terms) -> String {
    let arrays = ["automataNext", "variablesNext", "scratch"];
    let mut statements = Evaluation { syntax: &ST, program, terms, arrays }.assignments("        ");
    statements.push(format!("        possible := scratch[{}] <> 0;", terms.root(holds)));
    statements.join("\n")
}
