//! PLCopen XML must say what the Structured Text says.

use std::fmt::Write;
use std::process::Command;

use des_io::Output;
use roxmltree::{Document, Node};

use super::scan::{cases, tank_scan};
use super::st_tokens::Tokens;
use crate::tools::{run, text_of, write_all};

fn children<'a, 'b>(node: Node<'a, 'b>) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children().filter(Node::is_element)
}

fn all<'a, 'b>(node: Node<'a, 'b>, name: &'a str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.descendants().filter(move |it| it.tag_name().name() == name)
}

fn attributes(node: Node<'_, '_>, element: &str, name: &str) -> String {
    all(node, element).map(|it| it.attribute(name).unwrap()).collect::<Vec<_>>().join(", ")
}

fn type_text(node: Node<'_, '_>) -> String {
    match node.tag_name().name() {
        "array" => {
            let [low, high] = ["lower", "upper"].map(|it| attributes(node, "dimension", it));
            format!("ARRAY[{low}..{high}] OF {}", type_text(children(node).last().unwrap()))
        }
        "type" | "baseType" => type_text(children(node).next().unwrap()),
        "derived" => node.attribute("name").unwrap().to_owned(),
        elementary => elementary.to_owned(),
    }
}

/// The Structured Text that an importer gets from `xml`.
fn imported(xml: &str) -> String {
    let (document, mut text) = (Document::parse(xml).unwrap(), String::from("TYPE\n"));
    let name = |node: Node<'_, '_>| node.attribute("name").unwrap().to_owned();
    for data_type in all(document.root(), "dataType") {
        _ = writeln!(text, "{} : ({});", name(data_type), attributes(data_type, "value", "name"));
    }
    text += "END_TYPE\n";
    for unit in all(document.root(), "pou") {
        let keyword =
            if unit.attribute("pouType") == Some("program") { "PROGRAM" } else { "FUNCTION_BLOCK" };
        _ = writeln!(text, "{keyword} {}", name(unit));
        for section in children(children(unit).next().unwrap()) {
            text += match (section.tag_name().name(), section.attribute("constant")) {
                ("inputVars", None) => "VAR_INPUT\n",
                ("outputVars", None) => "VAR_OUTPUT\n",
                ("localVars", None) => "VAR\n",
                _ => "VAR CONSTANT\n",
            };
            for variable in children(section) {
                let address =
                    variable.attribute("address").map(|it| format!("AT {it}")).unwrap_or_default();
                _ = write!(
                    text,
                    "{} {address} : {}",
                    name(variable),
                    type_text(children(variable).next().unwrap())
                );
                _ = match attributes(variable, "simpleValue", "value") {
                    values if values.is_empty() => writeln!(text, ";"),
                    values if all(variable, "arrayValue").count() > 0 => {
                        writeln!(text, " := [{values}];")
                    }
                    value => writeln!(text, " := {value};"),
                };
            }
            text += "END_VAR\n";
        }
        let body = children(all(unit, "ST").next().unwrap()).next().unwrap();
        _ = writeln!(text, "{}\nEND_{keyword}", body.text().unwrap());
    }
    text
}

/// The tokens of `text`, with `a, b : T;` spelt `a : T; b : T;`.
fn tokens(text: &str) -> Vec<String> {
    let lines = text.lines().map(|line| match line.split_once(" : ") {
        Some((names, rest))
            if names.contains(',') && rest.contains(';') && !names.contains("(*") =>
        {
            names.split(',').map(|name| format!("{name} : {rest}\n")).collect()
        }
        _ => format!("{line}\n"),
    });
    let mut tokens = Tokens::of(&lines.collect::<String>());
    std::iter::from_fn(|| (!tokens.peek().is_empty()).then(|| tokens.next())).collect()
}

/// Each project with its Structured Text.
fn projects() -> Vec<(Output, Output)> {
    let loops = [
        super::hostile_loops(),
        super::degenerate_loops(),
        super::loops_with_outcomes(0..10).collect(),
    ];
    let blocks =
        loops.iter().flatten().map(|it| (hsc_emit::plcopen(it), hsc_emit::structured_text(it)));
    let scans = [tank_scan(), cases::hostile_scan("</xhtml> END_TYPE")];
    blocks.chain(scans.map(|it| (it.plcopen().unwrap(), it.structured_text().unwrap()))).collect()
}

#[test]
fn a_project_holds_the_structured_text() {
    for (project, text) in projects() {
        let imported = imported(text_of(&project, "plcopen.xml"));
        assert_eq!(tokens(&imported), tokens(text_of(&text, "controller.st")));
    }
}

#[test]
fn a_task_runs_the_scan() {
    let project = tank_scan().plcopen().unwrap();
    let document = Document::parse(text_of(&project, "plcopen.xml")).unwrap();
    let task = all(document.root(), "task").next().unwrap();
    assert_eq!(attributes(task, "pouInstance", "typeName"), "m_scan");
}

#[test]
#[ignore = "needs xmllint, and the variable PLCOPEN_SCHEMA to name tc6_xml_v201.xsd"]
fn projects_are_valid_under_the_schema() {
    let schema = std::env::var_os("PLCOPEN_SCHEMA").expect("PLCOPEN_SCHEMA is not set");
    for (project, _) in projects() {
        let folder = tempfile::tempdir().unwrap();
        write_all(&project, folder.path());
        let mut validator = Command::new("xmllint");
        run(validator
            .args(["--noout", "--nonet", "--schema"])
            .arg(&schema)
            .arg(folder.path().join("plcopen.xml")));
    }
}
