//! The pictures of a report, each in a file of its own.

use des_core::{ComponentId, Model, ModelError, Solution};
use des_io::expression::Printer;
use des_io::{Identifiers, Note, Output};
use rustc_hash::FxHashMap;

use crate::picture::{Link, Matrices, Room, Tree, hierarchy, state_diagram};
use crate::subject::{Subject, noun};
use crate::text::counted;

/// The state diagram of one automaton of `model`, as the text of an SVG file. It is `None` if the
/// automaton has no state, more than 64, or more than 200 pairs of states with a transition.
pub fn automaton_svg(model: &Model, id: ComponentId) -> Option<String> {
    let automaton = model.component(id);
    let printer = Printer::new(model, automaton.exprs());
    Some(state_diagram(automaton, model.events(), &printer, Room::ALONE)?.file())
}

/// The pictures of `solution`, in the folder `svg`: the hierarchy (`hierarchy.svg`, and
/// `hierarchy-2.svg` and so on if it needs several parts), the matrices (`dependencies.svg` and
/// `mapping.svg`) and each small automaton (such as `supervisors/NAME.svg`).
///
/// # Errors
/// If `solution` is not one for `model`.
pub fn svg(model: &Model, solution: &Solution) -> Result<Output, ModelError> {
    let subject = Subject::new(model, solution)?;
    let (tree, printer) = (Tree::of(&subject), subject.printer());
    let mut output = Output::default();

    let part_file = |part: usize| match part {
        0 => "hierarchy.svg".to_owned(),
        _ => format!("hierarchy-{}.svg", part + 1),
    };
    let address = |link| if let Link::Part(part) = link { Some(part_file(part)) } else { None };
    for (part, drawing) in hierarchy(&subject, &tree, &address).enumerate() {
        output.add_file(&format!("svg/{}", part_file(part)), drawing.file());
    }
    let Matrices { structure, mapping } = Matrices::of(model, &tree);
    for (name, drawing) in [("dependencies", structure), ("mapping", mapping)] {
        if let Some(drawing) = drawing {
            output.add_file(&format!("svg/{name}.svg"), drawing.file());
        }
    }

    let (mut scopes, mut too_large) = (FxHashMap::default(), 0);
    for automaton in &subject.automata {
        let folder = noun(automaton.role());
        let name =
            scopes.entry(folder).or_insert_with(Identifiers::file_names).assign(automaton.name());
        match state_diagram(automaton, model.events(), &printer, Room::BESIDE_A_TABLE) {
            Some(drawing) => output.add_file(&format!("svg/{folder}s/{name}.svg"), drawing.file()),
            None => too_large += 1,
        }
    }
    if too_large > 0 {
        let diagrams = counted(too_large, "state diagram");
        output.add_note(Note::info(format_args!("left out {diagrams} as too large to read")));
    }
    Ok(output)
}
