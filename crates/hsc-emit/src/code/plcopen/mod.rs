//! PLCopen XML (TC6 2.01). It is made from the Structured Text, so the two always say the same.

mod declarations;

use std::fmt::Write;

use des_core::Model;
use des_io::Output;

use self::declarations::{Enumeration, Source, Unit, Variable};
use super::program::Program;
use super::structured_text::block;
use crate::template::fill;
use crate::text::escaped;

/// The elementary types that generated code uses. XML has an element for each.
const ELEMENTARY: [&str; 8] = ["BOOL", "SINT", "USINT", "INT", "UINT", "DINT", "LINT", "TIME"];

/// `plcopen.xml`: the types and the function block of [`structured_text`](crate::structured_text),
/// as a project that PLC environments import.
pub fn plcopen(closed_loop: &Model) -> Output {
    let program = Program::of(closed_loop);
    project(&program, &block(&program, &[]))
}

/// The project with the Structured Text `text`. If that has a `PROGRAM`, a task runs it.
pub(super) fn project(program: &Program, text: &str) -> Output {
    let Source { types, units } = Source::of(text);
    let main = units.iter().find(|unit| unit.is_program).map(|unit| unit.name);
    let xml = fill(
        include_str!("../templates/plcopen.xml"),
        &[("program", main.is_some())],
        &[
            ("version", env!("CARGO_PKG_VERSION")),
            ("prefix", &program.names.prefix),
            ("types", &types.iter().map(data_type).collect::<String>()),
            ("units", &units.iter().map(unit).collect::<String>()),
            ("program", main.unwrap_or_default()),
        ],
    );
    let mut output = Output::default();
    output.add_file("plcopen.xml", xml);
    output
}

fn formatted(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(escaped).collect();
    format!("<xhtml xmlns=\"http://www.w3.org/1999/xhtml\">{}</xhtml>", lines.join("\n"))
}

fn documentation(text: &str) -> String {
    match text.trim() {
        "" => String::new(),
        text => format!("<documentation>{}</documentation>", formatted(text)),
    }
}

fn data_type(Enumeration { name, values, comments }: &Enumeration<'_>) -> String {
    let mut xml = format!("      <dataType name=\"{name}\">\n        <baseType><enum><values>\n");
    values.iter().for_each(|value| _ = writeln!(xml, "          <value name=\"{value}\"/>"));
    let documentation = documentation(&comments.join("\n"));
    xml + &format!("        </values></enum></baseType>{documentation}\n      </dataType>\n")
}

fn unit(unit: &Unit<'_>) -> String {
    let kind = if unit.is_program { "program" } else { "functionBlock" };
    let mut xml =
        format!("      <pou name=\"{}\" pouType=\"{kind}\">\n        <interface>\n", unit.name);
    for (keywords, variables) in &unit.sections {
        let (element, attribute) = match *keywords {
            "VAR_INPUT" => ("inputVars", ""),
            "VAR_OUTPUT" => ("outputVars", ""),
            "VAR CONSTANT" => ("localVars", " constant=\"true\""),
            _ => ("localVars", ""),
        };
        let variables: String = variables.iter().map(variable).collect();
        _ = writeln!(xml, "          <{element}{attribute}>\n{variables}          </{element}>");
    }
    let (body, documentation) = (formatted(unit.body), documentation(unit.comment));
    _ = writeln!(xml, "        </interface>\n        <body><ST>{body}</ST></body>");
    xml + &format!("        {documentation}\n      </pou>\n")
}

fn variable(variable: &Variable<'_>) -> String {
    let Variable { name, type_name, .. } = variable;
    let address = variable.address.map(|it| format!(" address=\"{it}\"")).unwrap_or_default();
    let mut data_type = match ELEMENTARY.contains(type_name) {
        true => format!("<{type_name}/>"),
        false => format!("<derived name=\"{type_name}\"/>"),
    };
    let values = variable.initial.iter().map(|value| format!("<simpleValue value=\"{value}\"/>"));
    let mut initial: String = values.clone().collect();
    if let Some(last) = variable.last_index {
        let dimension = format!("<dimension lower=\"0\" upper=\"{last}\"/>");
        data_type = format!("<array>{dimension}<baseType>{data_type}</baseType></array>");
        let items: String = values.map(|value| format!("\n<value>{value}</value>")).collect();
        initial = format!("<arrayValue>{items}</arrayValue>");
    }
    let mut xml =
        format!("            <variable name=\"{name}\"{address}><type>{data_type}</type>");
    if !variable.initial.is_empty() {
        _ = write!(xml, "<initialValue>{initial}</initialValue>");
    }
    xml + &documentation(variable.comment) + "</variable>\n"
}
