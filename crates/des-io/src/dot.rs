//! Drawing a model for Graphviz.

use std::collections::BTreeMap;
use std::fmt::Write;

use des_core::{Component, ExprId, Model, Role, StateId};

use crate::Output;
use crate::expression::Printer;

/// One graph with a box for each automaton. Marked states have two outlines, forbidden ones are
/// red, and uncontrollable events are dashed.
pub(crate) fn write(model: &Model, file_name: &str) -> Output {
    let printer = Printer::new(model, model.all_exprs());
    let mut text =
        format!("digraph {} {{\n  rankdir=LR;\n  node [shape=ellipse];\n", quoted(model.name()));
    for (number, component) in model.components().iter().enumerate() {
        automaton(&mut text, model, component, number, &printer);
    }
    let rules = rules(model, &printer);
    if !rules.is_empty() {
        _ = writeln!(text, "  rules [shape=note, label={}];", quoted(&rules.join("\n")));
    }
    Output::of_file(file_name, text + "}\n")
}

fn automaton(
    text: &mut String,
    model: &Model,
    component: &Component,
    number: usize,
    printer: &Printer<'_>,
) {
    let node = |state: StateId| format!("a{number}_{}", state.index());
    let mut title = format!("{} {}", noun(component.role()), component.name());
    let blocked: Vec<_> = crate::automata::blocked_events(component)
        .into_iter()
        .map(|it| model.events().name(it))
        .collect();
    if !blocked.is_empty() {
        title += &format!("\nblocks {}", blocked.join(", "));
    }
    _ = writeln!(text, "  subgraph cluster_{number} {{\n    label={};", quoted(&title));
    for state in component.states() {
        let (mut label, marking) =
            (component.state_name(state).into_owned(), component.marking(state));
        if marking != ExprId::TRUE && marking != ExprId::FALSE {
            label += &format!("\nmarked when {}", printer.text(marking));
        }
        let marked = if marking == ExprId::FALSE { "" } else { ", peripheries=2" };
        let forbidden =
            if component.is_forbidden(state) { ", color=red, fontcolor=red" } else { "" };
        _ = writeln!(text, "    {} [label={}{marked}{forbidden}];", node(state), quoted(&label));
    }
    for &(state, when) in component.initial_states() {
        let label = if when == ExprId::TRUE {
            String::new()
        } else {
            format!(" [label={}]", quoted(&printer.text(when)))
        };
        _ = writeln!(
            text,
            "    start_{0} [shape=point];\n    start_{0} -> {0}{label};",
            node(state)
        );
    }
    for state in component.states() {
        let mut arrows: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for edge in component.edges_from(state) {
            let (name, action) = (model.events().name(edge.event), printer.action(&edge));
            let label =
                if action.is_empty() { name.to_owned() } else { format!("{name} {action}") };
            arrows
                .entry((edge.target, model.events().is_controllable(edge.event)))
                .or_default()
                .push(label);
        }
        for ((target, controllable), labels) in arrows {
            let style = if controllable { "" } else { ", style=dashed" };
            _ = writeln!(
                text,
                "    {} -> {} [label={}{style}];",
                node(state),
                node(target),
                quoted(&labels.join("\n"))
            );
        }
    }
    *text += "  }\n";
}

fn rules(model: &Model, printer: &Printer<'_>) -> Vec<String> {
    let predicates = |what: &'static str, exprs: &[ExprId]| -> Vec<_> {
        exprs
            .iter()
            .filter(|&&it| it != ExprId::TRUE)
            .map(|&it| format!("{what}: {}", printer.text(it)))
            .collect()
    };
    let reachable: Vec<_> = model.reachable().iter().map(|it| it.predicate()).collect();
    (printer.definitions().map(|(name, text)| format!("{name} = {text}")))
        .chain(
            model
                .conditions()
                .iter()
                .map(|it| format!("{}: {}", noun(it.role()), printer.condition(it))),
        )
        .chain(
            model
                .invariants()
                .iter()
                .map(|it| format!("{}: always {}", noun(it.role()), printer.text(it.holds()))),
        )
        .chain(predicates("stays reachable", &reachable))
        .chain(predicates("initial", model.initial_predicates()))
        .chain(predicates("initial for the controller", &[model.controller_initial()]))
        .chain(predicates("marked", model.marked_predicates()))
        .collect()
}

/// A drawing of a closed loop shows what controls it, so an enforced specification is a supervisor.
fn noun(role: Role) -> &'static str {
    if role == Role::EnforcedSpecification { Role::Supervisor } else { role }.noun()
}

/// Graphviz reads escapes and entities even inside quotes, and old versions limit a string's length.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (at, character) in text.chars().enumerate() {
        if at % 2000 == 1999 {
            quoted += "\" + \"";
        }
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '&' => quoted += "&amp;",
            '\n' => quoted += "\\n",
            _ if character.is_control() => quoted.push(' '),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
