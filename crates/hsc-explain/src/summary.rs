//! A result in a screenful of text.

use std::path::Path;

use des_core::{Cluster, Component, Controller, Model, Obstacle, Solution};

use crate::Findings;
use crate::text::{clipped, count, quoted, shortened};

/// A list shows this many entries, and counts the rest.
const MAX_ROWS: usize = 12;
const MAX_MEMBERS: usize = 10;
const MAX_REASON_LENGTH: usize = 2000;
/// A rule with no name goes by its text, which may have any length.
const MAX_NAME_LENGTH: usize = 60;

fn name(name: &str) -> String {
    clipped(name, MAX_NAME_LENGTH).into_owned()
}

/// What `hsc synth` prints, but for the time: the verdict, the dead behaviour, the hierarchy and
/// the sizes. `file` is the path of the model, for commands that the reader can copy.
pub fn summary(model: &Model, file: Option<&Path>, solution: &Solution) -> String {
    let file = file.map_or("MODEL".to_owned(), |path| quoted(&path.display().to_string()));
    let mut blocks = Vec::new();
    match &solution.outcome {
        Err(reason) if !solution.maximally_permissive => blocks.push(format!(
            "{}: empty, no supervisor was found with these options\n  {}",
            name(model.name()),
            clipped(reason, MAX_REASON_LENGTH)
        )),
        Err(reason) => blocks.push(format!(
            "{}: empty, no supervisor exists\n  {}\n  `hsc explain {file}` names the requirements to blame",
            name(model.name()),
            clipped(reason, MAX_REASON_LENGTH)
        )),
        Ok(controller) => {
            let findings = (solution.dead.as_ref())
                .map(|dead| Findings::new(model, dead, &solution.reads_unobservable))
                .unwrap_or_default();
            blocks.push(format!("{}: {}", name(model.name()), verdict(solution, &findings)));
            blocks.push((findings.to_string() + &advice(model, &file, solution)).trim_end().to_owned());
            blocks.push(levels(solution).join("\n"));
            blocks.extend(parts(model, controller));
            blocks.push(served(model, solution).join("\n"));
        }
    }
    let largest = count(solution.peak_states, "state");
    blocks.push(format!("method: {}\nlargest automaton: {largest}", solution.method));
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n")
}

fn verdict(solution: &Solution, findings: &Findings) -> String {
    if findings.nothing_happens {
        return "solved, but NOTHING CAN EVER HAPPEN: the system never leaves its initial state"
            .into();
    }
    let permissive = if solution.maximally_permissive { "" } else { "perhaps not " };
    let mut verdict = format!("solved; safe, nonblocking and {permissive}maximally permissive");
    if solution.partial_observation {
        verdict += "; it needs no unobservable event";
    } else if !findings.reads_unobservable.is_empty() {
        verdict += ", but ONLY IF it can see unobservable events";
    }
    verdict
}

/// The lines that follow the findings: what to do about them.
fn advice(model: &Model, file: &str, solution: &Solution) -> String {
    let Some(dead) = &solution.dead else { return String::new() };
    let mut text = String::new();
    if !solution.always_disabled.is_empty() {
        let events = solution.always_disabled.iter().map(|&it| name(model.events().name(it)));
        text += &format!("always disabled: {}\n", shortened(events, MAX_MEMBERS, "").join(", "));
    }
    // The other dead events often just wait for one that is always disabled.
    let blamed = dead.events.iter().filter(|it| it.1 != Obstacle::Plant).map(|it| it.0);
    if let Some(event) = solution.always_disabled.iter().copied().chain(blamed).next() {
        // A name that is cut short would make the command fail.
        let event = model.events().name(event);
        let event = if event.len() <= MAX_REASON_LENGTH { quoted(event) } else { "EVENT".into() };
        text += &format!("`hsc explain {file} --why {event}` names the requirements to blame\n");
    }
    if !dead.undecided_events.is_empty() || !dead.undecided_states.is_empty() {
        text += "`hsc verify` searches longer for what is undecided\n";
    }
    if !solution.reads_unobservable.is_empty() {
        text += "--partial-observation gives a controller that needs none\n";
    }
    text
}

fn levels(solution: &Solution) -> Vec<String> {
    let clusters = solution.levels.iter().map(|it| it.clusters.len()).sum::<usize>();
    if solution.levels.len() > 2 * MAX_ROWS {
        let levels = count(solution.levels.len(), "level");
        return vec![format!("{levels} with {}", count(clusters, "cluster"))];
    }
    let mut lines = Vec::new();
    for (level, number) in solution.levels.iter().zip(1..) {
        let beta = level.beta.map(|beta| format!(", beta {beta}")).unwrap_or_default();
        lines.push(format!("level {number}: {}{beta}", count(level.clusters.len(), "cluster")));
        // A large hierarchy gets one line a level.
        if clusters <= 4 * MAX_ROWS {
            lines.extend(shortened(level.clusters.iter().map(cluster), MAX_ROWS, "  "));
        }
    }
    lines
}

fn served(model: &Model, solution: &Solution) -> Vec<String> {
    let row = |(event, requirements): &(_, Vec<String>)| {
        let requirements = requirements.iter().map(|it| format!("`{}`", name(it)));
        let requirements = shortened(requirements, 2, "").join(", ");
        format!("the guard of {} serves {requirements}", name(model.events().name(*event)))
    };
    shortened(solution.serves.iter().map(row), MAX_ROWS / 2, "")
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
    let needs = cluster.coordinators.iter().map(|it| format!("needs {}", name(it)));
    facts.extend(shortened(needs, MAX_MEMBERS, ""));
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
        let events = controller.guards().iter().map(|guard| name(model.events().name(guard.0)));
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
        let owner = it.owner().map(|plant| format!(", for {}", name(plant))).unwrap_or_default();
        format!(
            "  {:width$}  {}{owner}",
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
