//! C99 with constant tables and no heap.

use std::fmt::Write;

use des_core::{ExprId, Model};
use des_io::Output;

use super::program::Program;
use super::syntax::{Evaluation, Syntax, harmless, integer, list};
use super::tables::{Table, tables};
use super::terms::Terms;
use crate::template::fill;

/// Optimisers take more than linear time in the length of a function.
const STATEMENTS_PER_FUNCTION: usize = 200;
/// C99 promises string literals of up to 4,095 bytes.
const MAX_STRING_LENGTH: usize = 4000;

const C: Syntax = Syntax {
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
    let program = Program::of(closed_loop);
    let (flags, model) = (program.flags(), &program.model);
    let (title, upper_prefix) = (harmless(model.name()), program.names.prefix.to_uppercase());
    let most_states = model.components().iter().map(|it| it.state_count()).max().unwrap_or(0);
    let state_type = narrowest_type(0, most_states as i64);
    let common = [
        ("title", &*title),
        ("prefix", &program.names.prefix),
        ("PREFIX", &upper_prefix),
        ("state type", state_type),
    ];
    let file = |template, parts: &[(&str, String)]| {
        let parts = parts.iter().map(|(name, text)| (*name, text.as_str()));
        fill(template, &flags, &parts.chain(common).collect::<Vec<_>>())
    };
    let mut output = Output::default();
    output
        .add_file("controller.h", file(include_str!("templates/controller.h"), &header(&program)));
    output
        .add_file("controller.c", file(include_str!("templates/controller.c"), &source(&program)));
    output
}

fn header(program: &Program) -> Vec<(&'static str, String)> {
    let (names, events) = (&program.names, program.model.events());
    let mut enumerators = String::new();
    for (event, name) in events.ids().zip(&names.events) {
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
    vec![
        ("events", enumerators),
        ("constants", constants),
        ("choices", fields.collect()),
        ("automaton count", names.automata.len().max(1).to_string()),
        ("variable count", names.variables.len().to_string()),
        ("term count", program.terms.exprs().len().to_string()),
    ]
}

fn source(program: &Program) -> Vec<(&'static str, String)> {
    let events = program.model.events();
    // One more entry than there are events, so that neither array is empty.
    let names = events.ids().map(|event| string(events.name(event))).chain(["NULL".to_owned()]);
    let controllable = events.ids().map(|event| events.is_controllable(event)).chain([false]);
    let [names, controllable] = [names.collect(), controllable.map(|it| it.to_string()).collect()]
        .map(|items: Vec<_>| list("    ", items.into_iter()));
    vec![
        ("tables", tables(program).iter().map(table).collect()),
        ("event names", names),
        ("controllable", controllable),
        ("evaluate", evaluation(program, "evaluate", &program.terms)),
        ("keepsInvariants", predicate(program, "keepsInvariants", program.invariant)),
        ("isAcceptable", predicate(program, "isAcceptable", program.start.acceptable)),
        ("take choices", take_choices(program)),
    ]
}

fn narrowest_type(low: i64, high: i64) -> &'static str {
    match (low, high) {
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
fn string(text: &str) -> String {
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

/// The function `name`, which fills an array with `terms`.
fn evaluation(program: &Program, name: &str, terms: &Terms) -> String {
    let arrays = ["s->automata", "s->variables", "term"];
    let statements = Evaluation { syntax: &C, program, terms, arrays }.statements("    ");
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
