//! One self-contained page about a synthesis.

mod automata;
mod guards;
mod markup;
mod structure;
mod verdict;

use des_core::{Model, ModelError, Role, Solution};
use des_io::Output;

use crate::picture::{STYLE, Tree};
use crate::subject::Subject;
use crate::template::fill;
use crate::text::name;

/// `report.html`: the verdict, the hierarchy, the dependency matrices, and each automaton and guard
/// of the controller. It loads nothing. Each section stops at a size limit and then says so.
///
/// # Errors
/// If `solution` is not one for `model`.
pub fn html(model: &Model, solution: &Solution) -> Result<Output, ModelError> {
    let subject = &Subject::new(model, solution)?;
    let (tree, printer) = (&Tree::of(subject), &subject.printer());
    let automata = |role| automata::section(subject, printer, role);
    let sections = [
        ("Hierarchy", structure::hierarchy(subject, tree)),
        ("Dependencies", structure::dependencies(subject, tree)),
        ("Coordinators", automata(Role::Coordinator)),
        ("Supervisors", automata(Role::Supervisor)),
        ("Observers", automata(Role::Observer)),
        ("Specifications", automata(Role::Specification)),
        ("Guards", guards::guards(subject, printer)),
        ("Conditions", guards::conditions(subject, printer)),
        ("Definitions", guards::definitions(printer)),
    ];
    let (mut links, mut body) = (String::new(), verdict::verdict(subject));
    for (heading, content) in sections {
        let (Some(content), id) = (content, heading.to_lowercase()) else { continue };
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
