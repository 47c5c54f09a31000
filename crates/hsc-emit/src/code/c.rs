//! C99 with constant tables and no heap.

use std::fmt::Write;

use des_core::{ExprId, Model};
use des_io::Output;

use super::program::Program;
use super::syntax::{Addition, Evaluation, Parts, Syntax, filled, harmless, integer, list};
use super::tables::{Table, read_by, tables};
use super::terms::Terms;

/// Optimisers take more than linear time in the length of a function.
const STATEMENTS_PER_FUNCTION: usize = 200;
/// C99 promises string literals of up to 4,095 bytes.
const MAX_STRING_LENGTH: usize = 4000;

pub(super) const C: Syntax = Syntax {
    comment: ["/*", "*/"],
    assign: "=",
    truth: ["false", "true"],
    not: "!",
    and: "&&",
    or: "||",
    equal: "==",
    not_equal: "!=",
    remainder: "%",
    wide: "(int32_t)",
    to_number: ["", ""],
    select: |test, then, otherwise| format!("{test} ? {then} : {otherwise}"),
    constant: |prefix, kind, name| format!("{}_{name}", format!("{prefix}_{kind}").to_uppercase()),
};

/// `controller.h` and `controller.c`, which decide as the [`Interpreter`](des_core::Interpreter)
/// does on the [deployed](Model::deployed) part of `closed_loop`.
///
/// ```
/// let model = des_testkit::families::transfer_line(1);
/// let closed_loop = des_core::Controller::of_specifications(&model).closed_loop(&model)?;
/// let output = hsc_emit::c(&closed_loop);
/// let names: Vec<_> = output.files().map(|(name, _)| name).collect();
/// assert_eq!(names, ["controller.h", "controller.c"]);
/// # Ok::<(), des_core::ModelError>(())
/// ```
pub fn c(closed_loop: &Model) -> Output {
    files(&Program::of(closed_loop), Addition::default())
}

/// The two files for `program`, with what a scan adds.
pub(super) fn files(program: &Program, scan: Addition) -> Output {
    const HEADER: &str = include_str!("templates/controller.h");
    let template = [include_str!("templates/controller.c"), scan.template].concat();
    let (model, prefix) = (&program.model, &program.names.prefix);
    let flags = [program.flags(), scan.flags].concat();
    let most_states = model.components().iter().map(|it| it.state_count()).max().unwrap_or(0);
    let tables: Vec<_> = tables(program).into_iter().chain(scan.tables).collect();
    let common = vec![
        ("title", harmless(model.name())),
        ("prefix", prefix.clone()),
        ("PREFIX", prefix.to_uppercase()),
        ("state type", narrowest_type(0, most_states as i64).to_owned()),
        ("tables", read_by(&template, &flags, &tables).map(table).collect()),
    ];
    let parts = [common, program.sizes(), header(program), source(program), scan.parts];
    let mut output = Output::default();
    output.add_file("controller.h", filled(HEADER, &flags, &parts));
    output.add_file("controller.c", filled(&template, &flags, &parts));
    output
}

fn header(program: &Program) -> Parts {
    let (names, events) = (&program.names, program.model.events());
    let mut enumerators = String::new();
    for &event in &program.events {
        let name = &names.events[event.index()];
        let identifier = (C.constant)(&names.prefix, "event", name);
        _ = writeln!(enumerators, "    {identifier},{}", C.remark(name, events.name(event)));
    }
    let mut constants = String::new();
    for group in names.constants(&program.model).chunk_by(|a, b| a.kind == b.kind) {
        constants.push_str("enum {\n");
        for it in group {
            let (identifier, remark) =
                (C.identifier(program, it), C.remark(&it.name, &it.original));
            _ = writeln!(constants, "    {identifier} = {},{remark}", it.value);
        }
        constants.push_str("};\n\n");
    }
    let fields = (program.start.choices.iter())
        .map(|choice| format!("    int32_t {}_{};\n", choice.kind, choice.name));
    vec![("events", enumerators), ("constants", constants), ("choices", fields.collect())]
}

fn source(program: &Program) -> Parts {
    let names = program.events.iter().map(|&event| string(program.model.events().name(event)));
    // One more entry than there are events, so that the array is not empty.
    let names: Vec<_> = names.chain(["NULL".to_owned()]).collect();
    vec![
        ("event names", list("    ", names.into_iter())),
        ("evaluate", evaluate(program)),
        ("keepsInvariants", predicate(program, "keepsInvariants", program.invariant)),
        ("isAcceptable", predicate(program, "isAcceptable", program.start.acceptable)),
        ("take choices", take_choices(program)),
    ]
}

fn narrowest_type(low: i64, high: i64) -> &'static str {
    match (low, high) {
        (-0x8000..0, ..0x8000) => "int16_t",
        (..0, _) => "int32_t",
        (_, ..0x100) => "uint8_t",
        (_, ..0x1_0000) => "uint16_t",
        _ => "int32_t",
    }
}

fn table(Table { name, meaning, values }: &Table) -> String {
    let (low, high) = values.iter().fold((0, 0), |(low, high), &it| (it.min(low), it.max(high)));
    let items = list("    ", values.iter().map(|&value| integer(value as i32)));
    let item_type = narrowest_type(low, high);
    format!("/* {meaning} */\nstatic const {item_type} {name}[] = {{\n{items}\n}};\n\n")
}

/// A string literal with the bytes of `text`.
pub(super) fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text[..text.floor_char_boundary(MAX_STRING_LENGTH)].bytes() {
        match byte {
            b'"' | b'\\' | b'?' => literal.extend(['\\', byte.into()]),
            b' '..=b'~' => literal.push(byte.into()),
            _ => _ = write!(literal, "\\{byte:03o}"),
        }
    }
    literal + "\""
}

const ARRAYS: [&str; 3] = ["s->automata", "s->variables", "term"];

/// The function `evaluate`, which gives the value of one term.
fn evaluate(program: &Program) -> String {
    let evaluation = Evaluation { syntax: &C, program, terms: &program.terms, arrays: ARRAYS };
    let cases = evaluation.statements("    ", |at| format!("case {at}: return"));
    let function = |name: &str, selector: &str, cases: &[String]| {
        let (prefix, cases) = (&program.names.prefix, cases.join("\n"));
        format!(
            "static int32_t {name}(const {prefix}_state *s, const int32_t *term, int32_t at)\n{{\n    \
             (void)s;\n    (void)term;\n    switch ({selector}) {{\n{cases}\n    default: return 0;\n    }}\n}}\n"
        )
    };
    if cases.len() <= STATEMENTS_PER_FUNCTION {
        return function("evaluate", "at", &cases);
    }
    let (mut text, mut calls) = (String::new(), Vec::new());
    for (number, part) in cases.chunks(STATEMENTS_PER_FUNCTION).enumerate() {
        _ = writeln!(text, "{}", function(&format!("evaluate{number}"), "at", part));
        calls.push(format!("    case {number}: return evaluate{number}(s, term, at);"));
    }
    text + &function("evaluate", &format!("at / {STATEMENTS_PER_FUNCTION}"), &calls)
}

/// The function `name`, which fills an array with all of `terms`.
fn evaluation(program: &Program, name: &str, terms: &Terms) -> String {
    let statements = Evaluation { syntax: &C, program, terms, arrays: ARRAYS }.assignments("    ");
    let function = |name: &str, body: &[String]| {
        let (prefix, body) = (&program.names.prefix, body.join("\n"));
        format!(
            "static void {name}(const {prefix}_state *s, int32_t *term)\n{{\n    (void)s;\n{body}\n}}\n"
        )
    };
    if statements.len() <= STATEMENTS_PER_FUNCTION {
        return function(name, &statements);
    }
    let (mut text, mut calls) = (String::new(), Vec::new());
    for (part, number) in statements.chunks(STATEMENTS_PER_FUNCTION).zip(1..) {
        _ = writeln!(text, "{}", function(&format!("{name}{number}"), part));
        calls.push(format!("    {name}{number}(s, term);"));
    }
    text + &function(name, &calls)
}

/// The function `name`, which says whether `holds` does in a state.
fn predicate(program: &Program, name: &str, holds: ExprId) -> String {
    let terms = Terms::of_predicate(&program.exprs, holds);
    let (prefix, count, root) = (&program.names.prefix, terms.exprs().len(), terms.root(holds));
    let mut text = evaluation(program, &format!("{name}Terms"), &terms);
    _ = writeln!(text, "\nstatic bool {name}(const {prefix}_state *s)\n{{");
    _ = writeln!(text, "    int32_t term[{count}];\n    {name}Terms(s, term);");
    _ = writeln!(text, "    return term[{root}] != 0;\n}}");
    text
}

fn take_choices(program: &Program) -> String {
    let (prefix, mut text) = (&program.names.prefix, String::new());
    for choice in &program.start.choices {
        let input = format!("start->{}_{}", choice.kind, choice.name);
        if let Some(is_outside) = C.is_outside(&input, choice) {
            _ = writeln!(text, "    if ({is_outside}) {{\n        return false;\n    }}");
        }
        let cast = if choice.array == "automata" { "(stateNumber)" } else { "" };
        let index = (C.constant)(prefix, choice.kind, &choice.name);
        _ = writeln!(text, "    c->now.{}[{index}] = {cast}{input};", choice.array);
    }
    text
}
