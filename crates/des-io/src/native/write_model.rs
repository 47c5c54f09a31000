//! Writing a model file.

use des_core::{Domain, ExprId, Exprs, Model, Role, SymbolId, Variable};

use super::emitter::{Emitter, Shape};
use super::write_parts::{Parts, rules};
use super::{AUTOMATA, CONDITIONS, NEWEST_VERSION, Syntax, VERSION};
use crate::expression::Printer;
use crate::{Error, Output};

pub(crate) fn write(model: &Model, syntax: Syntax, file_name: &str) -> Result<Output, Error> {
    let parts = Parts::new(model.events(), Printer::new(model, model.all_exprs()));
    let mut bytes = Vec::new();
    let written = Emitter::document(&mut bytes, syntax, |out| {
        out.key("format").literal(if model.reachable().is_empty() {
            VERSION
        } else {
            NEWEST_VERSION
        });
        out.key("name").text(model.name());
        parts.events(out);
        write_rules(out, model, &parts);
        out.optional_list("variables", Shape::Section, model.exprs().variables(), |out, it| {
            out.key(it.name()).nest(Shape::Record, |out| variable(out, it, model.exprs()));
        });
        parts.definitions(out);
        for (key, role) in AUTOMATA {
            let components = model.components().iter().filter(|it| it.role() == role);
            out.optional_list(key, Shape::Sections, components, |out, it| {
                parts.automaton(out, it, false)
            });
        }
    });
    written.map(|()| Output::of_file(file_name, bytes)).map_err(Error::new)
}

fn write_rules(out: &mut Emitter<'_>, model: &Model, parts: &Parts<'_>) {
    let printer = &parts.printer;
    for (key, listed) in CONDITIONS {
        let acts_as_listed = |role: Role| match listed {
            Role::Plant => role == Role::Plant,
            Role::Specification => role.is_specification(),
            _ => role.is_controller(),
        };
        parts.conditions(
            out,
            key,
            model.conditions().iter().filter(|it| acts_as_listed(it.role())),
        );
    }
    for (key, role) in [("plant_invariants", Role::Plant), ("invariants", Role::Specification)] {
        let invariants = model.invariants().iter().filter(|it| it.role() == role);
        rules(out, key, invariants.map(|it| (it.name(), printer.text(it.holds()))));
    }
    let reachable = model.reachable().iter();
    rules(out, "reachable", reachable.map(|it| (it.name(), printer.text(it.predicate()))));
    for (key, predicates) in
        [("initial", model.initial_predicates()), ("marked", model.marked_predicates())]
    {
        out.optional_list(key, Shape::Rows, predicates, |out, &it| out.text(&printer.text(it)));
    }
    if model.controller_initial() != ExprId::TRUE {
        out.key("controller_initial").text(&printer.text(model.controller_initial()));
    }
}

fn variable(out: &mut Emitter<'_>, variable: &Variable, exprs: &Exprs) {
    match variable.domain() {
        Domain::Bool => out.key("type").text("bool"),
        Domain::Int(low, high) => out.key("type").text(&format!("{low}..{high}")),
        Domain::Enum(symbols) => {
            out.key("type").names(symbols.iter().map(|&it| exprs.symbol_name(it)))
        }
    }
    let Some(value) = variable.initial() else { return };
    match variable.domain() {
        Domain::Bool => out.key("initial").literal(value != 0),
        Domain::Int(..) => out.key("initial").literal(value),
        Domain::Enum(_) => {
            out.key("initial").text(exprs.symbol_name(SymbolId::new(value as usize)))
        }
    }
}
