//! What `hsc synth` prints for a person.

use std::io::{self, Write};
use std::time::Duration;

use des_core::{Cluster, Component, Controller, Model, Solution};
use hsc_driver::Dependencies;
use hsc_explain::text::{clipped, count, shortened};

use crate::messages::printable;

/// A list shows this many entries, and counts the rest.
const MAX_ROWS: usize = 12;
const MAX_MEMBERS: usize = 10;
/// A rule with no name goes by its text, which may have any length.
const MAX_NAME_LENGTH: usize = 60;

fn name(name: &str) -> String {
    clipped(name, MAX_NAME_LENGTH).into_owned()
}

pub(super) fn text(model: &Model, solution: &Solution, elapsed: Duration) -> String {
    let mut blocks = Vec::new();
    match &solution.outcome {
        Err(reason) => {
            let verdict = format!("{}: empty, no supervisor exists", model.name());
            blocks.push(format!(
                "{verdict}\n  {reason}\n  `hsc explain` shows a run that goes wrong"
            ));
        }
        Ok(controller) => {
            let permissive = if solution.maximally_permissive { "" } else { "perhaps not " };
            blocks.push(format!(
                "{}: solved; safe, nonblocking and {permissive}maximally permissive",
                model.name()
            ));
            blocks.push(levels(solution).join("\n"));
            blocks.extend(parts(model, controller));
        }
    }
    let seconds = elapsed.as_secs_f64();
    let time =
        if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") };
    let largest = count(solution.peak_states, "state");
    blocks
        .push(format!("method: {}\nlargest automaton: {largest}\ntime: {time}\n", solution.method));
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n")
}

fn levels(solution: &Solution) -> Vec<String> {
    // A large hierarchy gets one line a level.
    let is_small =
        solution.levels.iter().map(|it| it.clusters.len()).sum::<usize>() <= 4 * MAX_ROWS;
    let mut lines = Vec::new();
    for (level, number) in solution.levels.iter().zip(1..) {
        let beta = level.beta.map(|beta| format!(", beta {beta}")).unwrap_or_default();
        lines.push(format!("level {number}: {}{beta}", count(level.clusters.len(), "cluster")));
        if is_small {
            lines.extend(shortened(level.clusters.iter().map(cluster), MAX_ROWS, "  "));
        }
    }
    lines
}

fn cluster(cluster: &Cluster) -> String {
    let mut line = format!("  {}", name(&cluster.name));
    if cluster.members != [cluster.name.as_str()] {
        line += &format!(
            " = {}",
            shortened(cluster.members.iter().map(|it| name(it)), MAX_MEMBERS, "").join(", ")
        );
    }
    let mut facts = vec![match cluster.symbolic {
        true => "decision diagrams".to_owned(),
        false => count(cluster.product_states, "state"),
    }];
    facts.extend(
        (cluster.abstraction_states > 0)
            .then(|| format!("abstracted to {}", cluster.abstraction_states)),
    );
    facts.extend(cluster.coordinators.iter().map(|name| format!("needs {name}")));
    format!("{line}  ({})", facts.join(", "))
}

fn parts(model: &Model, controller: &Controller) -> Vec<String> {
    let mut blocks = vec![
        automata("supervisor", controller.supervisors()),
        automata("coordinator", controller.coordinators()),
    ];
    if !controller.observers().is_empty() {
        blocks.push(automata("observer", controller.observers()));
    }
    if !controller.conditions().is_empty() {
        blocks.push(format!(
            "{} enforced as written",
            count(controller.conditions().len(), "condition")
        ));
    }
    if !controller.guards().is_empty() {
        let events =
            controller.guards().iter().map(|guard| model.events().name(guard.0).to_owned());
        let events = shortened(events, MAX_MEMBERS, "").join(", ");
        blocks.push(format!("{}, on {events}", count(controller.guards().len(), "guard")));
    }
    blocks
}

fn automata(noun: &str, automata: &[Component]) -> String {
    let width = automata
        .iter()
        .take(MAX_ROWS + 1)
        .map(|it| name(it.name()).chars().count())
        .max()
        .unwrap_or(0);
    let row = |it: &Component| {
        let sizes = [
            (it.state_count(), "state"),
            (it.edge_count(), "transition"),
            (it.alphabet().len(), "event"),
        ];
        format!(
            "  {:width$}  {}",
            name(it.name()),
            sizes.map(|(size, noun)| count(size, noun)).join(", ")
        )
    };
    let mut heading = count(automata.len(), noun);
    if let Some(largest) =
        automata.iter().map(Component::state_count).max().filter(|_| automata.len() > MAX_ROWS)
    {
        heading += &format!(", the largest of {}", count(largest, "state"));
    }
    [vec![heading], shortened(automata.iter().map(row), MAX_ROWS, "  ")].concat().join("\n")
}

/// The DMM, the DSM and the stochastic matrix, with tabs between columns.
pub(super) fn matrices(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let dependencies = Dependencies::of(model);
    let (rows, dmm, dsm) = (dependencies.requirements(), dependencies.dmm(), dependencies.dsm());
    // The DSM is symmetric, so a row adds up to the same as its column.
    let sums: Vec<f64> = dsm.outer_iterator().map(|row| row.data().iter().sum()).collect();
    let mut table = |title: &str, columns: &[String], cell: &dyn Fn(usize, usize) -> String| {
        let heading: Vec<_> = columns.iter().map(|name| printable(name)).collect();
        writeln!(out, "{title}\n\t{}", heading.join("\t"))?;
        for (row, name) in rows.iter().enumerate() {
            let cells: Vec<_> = (0..columns.len()).map(|column| cell(row, column)).collect();
            writeln!(out, "{}\t{}", printable(name), cells.join("\t"))?;
        }
        writeln!(out)
    };
    let shared = |row, column| dsm.get(row, column).copied().unwrap_or(0.0);
    table("domain mapping matrix P", dependencies.plants(), &|row, column| {
        dmm.get(row, column).unwrap_or(&0.0).to_string()
    })?;
    table("dependency structure matrix P x P'", rows, &|row, column| {
        shared(row, column).to_string()
    })?;
    table("stochastic matrix M", rows, &|row, column| {
        format!("{:.4}", shared(row, column) / sums[column].max(1.0))
    })
}
