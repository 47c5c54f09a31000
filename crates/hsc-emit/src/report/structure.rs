//! The sections on the hierarchy and on the dependency matrices.

use des_core::Cluster;

use super::markup::{figure, folded, lead, left_out, some_of, table, within};
use crate::picture::{self, Link, Matrices, Tree};
use crate::subject::Subject;
use crate::text::{counted, grouped, name};

const MAX_PICTURE_BYTES: usize = 2_500_000;
const MAX_TABLE_BYTES: usize = 500_000;
const MAX_MEMBERS: usize = 100;

pub(super) fn hierarchy(subject: &Subject<'_>, tree: &Tree<'_>) -> Option<String> {
    if !tree.did_work() {
        return None;
    }
    let address = |link| match link {
        Link::Part(part) => Some(format!("#part-{}", part + 1)),
        Link::Automaton(at) => Some(format!("#automaton-{at}")),
    };
    let mut drawings = picture::hierarchy(subject, tree, &address);
    let mut text = lead(
        "Each cluster joins its members in a product. Where they conflict, a coordinator or a \
         guard resolves it. The cluster then passes up an abstraction, which keeps only what the \
         rest of the system must know.",
    ) + &figure(&drawings.next()?);

    let parts = drawings.enumerate().map(|(at, drawing)| {
        let content = format!("<div id=\"part-{}\">{}</div>\n", at + 2, figure(&drawing));
        folded(&name(drawing.title()), &content)
    });
    let (parts, rest) = within(MAX_PICTURE_BYTES, parts);
    if !parts.is_empty() {
        let summary = counted(parts.len() + rest, "further part");
        text += &folded(&summary, &(parts.concat() + &left_out(rest)));
    }

    let levels = subject.solution.levels.iter().zip(1..);
    let clusters =
        levels.flat_map(|(level, number)| level.clusters.iter().map(move |it| (number, it)));
    let clusters: Vec<_> = clusters.collect();
    let headings = ["Level", "Cluster", "Members", "Product", "Abstraction", "Resolved by"];
    let rows = table(headings, MAX_TABLE_BYTES, clusters.iter().map(|&(level, it)| row(level, it)));
    Some(text + &folded(&format!("{} as a table", counted(clusters.len(), "cluster")), &rows))
}

fn row(level: usize, cluster: &Cluster) -> [String; 6] {
    let names = |all: &[String]| some_of(MAX_MEMBERS, all.iter().map(|it| name(it)));
    let size = |states: usize| if states == 0 { String::new() } else { grouped(states) };
    let guards = if cluster.symbolic { " <i>guards</i>" } else { "" };
    [
        level.to_string(),
        name(&cluster.name),
        names(&cluster.members),
        size(cluster.product_states),
        size(cluster.abstraction_states),
        names(&cluster.coordinators) + guards,
    ]
}

pub(super) fn dependencies(subject: &Subject<'_>, tree: &Tree<'_>) -> Option<String> {
    if subject.parts().filter(|it| it.0.is_specification()).count() < 2 {
        return None;
    }
    let Matrices { structure, mapping } = Matrices::of(subject.model, tree);
    let mapping = mapping?;
    let mut text = lead(match !tree.did_work() {
        true => "Requirements that touch the same plants may conflict.",
        false => {
            "Requirements that touch the same plants may conflict. They stand in the order of the \
             hierarchy, so each cluster is a block on the diagonal."
        }
    });
    if structure.is_none() {
        text += "<p class=\"cut\">Left out for size: the plants that two requirements share.</p>\n";
    }
    text += "<div class=\"cards\">\n";
    for drawing in structure.iter().chain([&mapping]) {
        text += &format!("<article><h3>{}</h3>\n{}</article>\n", drawing.title(), figure(drawing));
    }
    Some(text + "</div>\n")
}
