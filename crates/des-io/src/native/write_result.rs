//! Writing a result file.

use std::io::{self, Write};

use des_core::{Cluster, Component, Controller, ExprId, Level, Model, Solution};

use super::emitter::{Emitter, Shape};
use super::write_parts::Parts;
use super::{Syntax, VERSION};
use crate::expression::Printer;

/// Streams `solution`, which was found for `model`, to `out` as JSON. It needs no buffering.
///
/// # Errors
/// If `out` fails.
pub fn write_result(model: &Model, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let none;
    let controller = match &solution.outcome {
        Ok(controller) => controller,
        Err(_) => {
            none = Controller::new(model);
            &none
        }
    };
    let parts = Parts::new(model.events(), Printer::for_controller(model, controller));
    Emitter::document(out, Syntax::Json, |out| {
        out.key("format").literal(VERSION);
        out.key("model").text(model.name());
        out.key("status").text(if solution.outcome.is_ok() { "solved" } else { "empty" });
        if let Err(reason) = &solution.outcome {
            out.key("reason").text(reason);
        }
        out.key("method").text(&solution.method);
        out.key("maximally_permissive").literal(solution.maximally_permissive);
        if solution.partial_observation {
            out.key("partial_observation").literal(true);
        }
        super::findings::write(out, model, solution);
        out.key("peak_states").literal(solution.peak_states);
        out.key("levels").list(Shape::Sections, &solution.levels, level);
        parts.events(out);
        write_controller(out, model, controller, &parts);
        if let Some(proof) = &solution.proof {
            super::proof::write(out.key("proof"), model, controller, proof);
        }
    })
}

fn write_controller(
    out: &mut Emitter<'_>,
    model: &Model,
    controller: &Controller,
    parts: &Parts<'_>,
) {
    let automaton = |out: &mut Emitter<'_>, it: &Component| parts.automaton(out, it, true);
    let enforcers =
        [("supervisors", controller.supervisors()), ("coordinators", controller.coordinators())];
    for (key, components) in enforcers {
        out.key(key).list(Shape::Sections, components, automaton);
    }
    out.optional_list("observers", Shape::Sections, controller.observers(), automaton);
    parts.definitions(out);
    parts.conditions(out, "conditions", controller.conditions().iter());
    out.key("guards").list(Shape::Rows, controller.guards(), |out, &(event, guard)| {
        out.nest(Shape::Record, |out| {
            out.key("event").text(model.events().name(event));
            out.key("guard").text(&parts.printer.text(guard));
        });
    });
    if controller.initial() != ExprId::TRUE {
        out.key("initial").text(&parts.printer.text(controller.initial()));
    }
    let disables = |it: &&Component| !it.disabled().is_empty();
    out.key("disabled").nest(Shape::Section, |out| {
        for (key, components) in enforcers {
            out.optional_list(
                key,
                Shape::Section,
                components.iter().filter(disables),
                |out, it| {
                    parts.disabled(out.key(it.name()), it);
                },
            );
        }
    });
}

fn level(out: &mut Emitter<'_>, level: &Level) {
    out.nest(Shape::Section, |out| {
        out.key("beta").literal(serde_json::Value::from(level.beta));
        out.key("clusters").list(Shape::Sections, &level.clusters, cluster);
    });
}

fn cluster(out: &mut Emitter<'_>, cluster: &Cluster) {
    out.nest(Shape::Section, |out| {
        out.key("name").text(&cluster.name);
        out.key("members").names(&cluster.members);
        out.key("product_states").literal(cluster.product_states);
        out.key("abstraction_states").literal(cluster.abstraction_states);
        out.key("coordinators").names(&cluster.coordinators);
        out.key("symbolic").literal(cluster.symbolic);
    });
}
