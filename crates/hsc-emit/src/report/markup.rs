//! Pieces of a page. What these functions take is markup already.

use crate::picture::Drawing;
use crate::text::grouped;

/// The first of `pieces` that fit in about `max_bytes`, and the number of the others.
pub(super) fn within(
    max_bytes: usize,
    mut pieces: impl ExactSizeIterator<Item = String>,
) -> (Vec<String>, usize) {
    let (mut kept, mut bytes) = (Vec::new(), 0);
    while bytes < max_bytes
        && let Some(piece) = pieces.next()
    {
        bytes += piece.len();
        kept.push(piece);
    }
    (kept, pieces.len())
}

/// The remark that something is missing, if it is.
pub(super) fn left_out(count: usize) -> String {
    match count {
        0 => String::new(),
        _ => format!("<p class=\"cut\">Left out for size: {} more.</p>\n", grouped(count)),
    }
}

pub(super) fn lead(text: &str) -> String {
    format!("<p class=\"lead\">{text}</p>\n")
}

pub(super) fn figure(drawing: &Drawing) -> String {
    format!("<div class=\"figure\">{}</div>\n", drawing.element())
}

/// Content that shows when its summary is clicked.
pub(super) fn folded(summary: &str, content: &str) -> String {
    format!("<details><summary>{summary}</summary>\n{content}</details>\n")
}

/// The first `most` of `items`, with commas between them.
pub(super) fn some_of(most: usize, items: impl ExactSizeIterator<Item = String>) -> String {
    let rest = items.len().saturating_sub(most);
    let list = items.take(most).collect::<Vec<_>>().join(", ");
    if rest == 0 { list } else { format!("{list} <i>and {} more</i>", grouped(rest)) }
}

/// A table of as many of `rows` as fit in `max_bytes`.
pub(super) fn table<const N: usize>(
    headings: [&str; N],
    max_bytes: usize,
    rows: impl ExactSizeIterator<Item = [String; N]>,
) -> String {
    let rows = rows.map(|cells| format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>")));
    let (rows, rest) = within(max_bytes, rows);
    format!(
        "<div class=\"rows\"><table>\n<thead><tr><th>{}</th></tr></thead>\n<tbody>\n{}</tbody></table></div>\n{}",
        headings.join("</th><th>"),
        rows.concat(),
        left_out(rest)
    )
}
