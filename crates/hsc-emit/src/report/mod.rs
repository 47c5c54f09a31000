//! One self-contained page about a synthesis.

mod automata;
mod dead;
mod guards;
mod markup;
mod structure;
mod verdict;

use des_core::{Model, ModelError, Role, Solution};
use des_io::Output;
use hsc_explain::Findings;

use crate::picture::{STYLE, Tree};
use crate::subject::Subject;
use crate::template::fill;
use crate::text::name;

/// `report.html`: the verdict, the dead behaviour, each automaton and guard of the controller, the
/// hierarchy and the dependency matrices. It loads nothing. Each section stops at a size limit and
/// then says so.
///
/// # Errors
/// If `solution` is not one for `model`.
pub fn html(model: &Model, solution: &Solution) -> Result<Output, ModelError> {
    let subject = &Subject::new(model, solution)?;
    let (tree, printer) = (&Tree::of(subject), &subject.printer());
    let findings = &(solution.dead.as_ref())
        .map(|dead| Findings::new(model, dead, &solution.reads_unobservable))
        .unwrap_or_default();
    let automata = |role| automata::section(subject, tree, printer, role);
    let sections = [
        ("Dead behaviour", dead::section(subject, findings)),
        ("Sizes", Some(verdict::sizes(subject))),
        ("Coordinators", automata(Role::Coordinator)),
        ("Supervisors", automata(Role::Supervisor)),
        ("Observers", automata(Role::Observer)),
        ("Specifications", automata(Role::Specification)),
        ("Guards", guards::guards(subject, printer)),
        ("Conditions", guards::conditions(subject, printer)),
        ("Definitions", guards::definitions(printer)),
        ("Hierarchy", structure::hierarchy(subject, tree)),
        ("Dependencies", structure::dependencies(subject, tree)),
    ];
    let (mut links, mut body) = (String::new(), verdict::verdict(subject, findings));
    for (heading, content) in sections {
        let (Some(content), id) = (content, heading.to_lowercase().replace(' ', "-")) else {
            continue;
        };
        links += &format!("<a href=\"#{id}\">{heading}</a>\n");
        body += &format!("<section id=\"{id}\">\n<h2>{heading}</h2>\n{content}</section>\n");
    }
    let values = [
        ("name", &*name(model.name())),
        ("style", &[include_str!("style.css"), STYLE].concat()),
        ("links", &links),
        ("body", &body),
    ];
    let mut output = Output::default();
    output.add_file("report.html", fill(include_str!("page.html"), &[], &values));
    Ok(output)
}
