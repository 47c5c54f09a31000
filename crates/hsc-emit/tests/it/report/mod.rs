//! The report and its pictures.

mod browser;
mod content;
mod pictures;

use des_core::{Cluster, Controller, Level, Model, Role, Solution};
use des_testkit::Sketch;
use hsc_driver::{Options, synthesize};

use crate::models;
use crate::tools::text_of;

type Case = (Model, Solution);

fn solved(model: Model, options: &Options) -> Case {
    let mut solution = synthesize(&model, options).unwrap();
    hsc_explain::analyse(&model, &mut solution, options).unwrap();
    (model, solution)
}

fn page((model, solution): &Case) -> String {
    text_of(&hsc_emit::html(model, solution).unwrap(), "report.html").to_owned()
}

/// The specifications as they stand, under a hierarchy that joins `width` members at a time.
/// A `chain` makes only one cluster in each level.
fn grouped(model: Model, width: usize, chain: bool) -> Case {
    let mut solution = Solution::new("adaptive", Ok(Controller::of_specifications(&model)));
    let mut members: Vec<_> = model.components().iter().map(|it| it.name().to_owned()).collect();
    while members.len() > 1 {
        let rest = members.split_off(if chain { width.min(members.len()) } else { members.len() });
        let name = |at| format!("C{}.{at}", solution.levels.len() + 1);
        let clusters: Vec<_> = members
            .chunks(width)
            .zip(1..)
            .map(|(it, at)| Cluster::new(name(at), it.to_vec()))
            .collect();
        members = clusters.iter().map(|it| it.name.clone()).chain(rest).collect();
        solution.levels.push(Level::new(Some(2.0), clusters));
    }
    (model, solution)
}

/// Hostile names everywhere, in coordinators and clusters too.
fn hostile() -> Case {
    let (model, mut solution) = grouped(models::hostile(models::HOSTILE[1]), 6, false);
    let controller = solution.outcome.as_mut().unwrap();
    for (at, name) in models::HOSTILE[..5].iter().enumerate() {
        let mut sketch = Sketch::new("");
        sketch.automaton(name, Role::Plant, "0 e 0", "0");
        let disabled = vec![(des_core::StateId::new(0), des_core::EventId::new(at))];
        controller.add_coordinator(sketch.build().components()[0].clone().with_disabled(disabled));
        solution.levels[0].clusters[0].coordinators.push((*name).to_owned());
    }
    controller.add_guard(des_core::EventId::new(0), model.conditions()[0].needs());
    solution.levels[1].clusters[0].name = models::HOSTILE[2].to_owned();
    solution.method = models::HOSTILE[0].to_owned();
    (model, solution)
}

/// Painting is never safe, since the oven may cool at any time.
fn dead() -> Case {
    let mut sketch = Sketch::new("paint shop");
    sketch.controllable("paint heat");
    sketch.automaton("Painter", Role::Plant, "idle paint busy, busy painted idle", "idle");
    sketch.automaton("Oven", Role::Plant, "cold heat hot, hot cool cold", "cold");
    sketch.automaton(
        "DRY",
        Role::Specification,
        "cold heat hot, hot cool cold, hot painted hot",
        "cold",
    );
    solved(sketch.build(), &Options::default())
}

/// A problem with no supervisor.
fn empty() -> Case {
    let mut sketch = Sketch::new("leaking tank");
    sketch.automaton("Tank", Role::Plant, "full leak empty", "full empty");
    sketch.automaton("<b>Dry</b>", Role::Specification, "leak", "dry");
    solved(sketch.build(), &Options::default())
}
