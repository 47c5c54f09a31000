//! Formats that show in the first bytes or lines of a file, whether we read them or not.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::lines::{Line, Lines};
use super::rows::{Field, Row, Sample};
use super::{Format, has_extension};
use crate::Error;

/// The format that the file declares, and the line where it does.
pub(super) fn find<'a>(lines: &'a Lines) -> Option<(Format, Line<'a>)> {
    let starts = |line: &Line, word: &str| {
        line.text
            .trim_ascii_start()
            .get(..word.len())
            .is_some_and(|it| it.eq_ignore_ascii_case(word))
    };
    lines.in_memory().find_map(|line| {
        let format = match line.text.trim_ascii_start().bytes().next()? {
            b'(' if starts(&line, "(mclheader") => Format::Matrix,
            b'%' if starts(&line, "%%MatrixMarket") || starts(&line, "%MatrixMarket") => {
                Format::MatrixMarket
            }
            b'*' if starts(&line, "*Vertices") => Format::Pajek,
            _ => return None,
        };
        Some((format, line))
    })
}

/// The number of the last of the `% ...` lines with which some collections start their files.
pub(super) fn leading_comments(lines: &Lines) -> usize {
    let is_comment = |line: &Line| {
        line.text == "%" || line.text.starts_with("% ") || line.text.starts_with("%%")
    };
    lines.in_memory().take_while(is_comment).last().map_or(0, |line| line.number)
}

/// Fails if a file that starts with these bytes is compressed.
pub(super) fn refuse_packed(path: &Path, start: &[u8]) -> Result<(), Error> {
    let what = match start {
        [0x1f, 0x8b, ..] => "compressed with gzip",
        [0x28, 0xb5, 0x2f, 0xfd] => "compressed with zstd",
        [0xfd, b'7', b'z', b'X'] => "compressed with xz",
        [b'P', b'K', 3, 4] => "a zip archive or a spreadsheet",
        _ => return Ok(()),
    };
    let error = Error::in_file(path, format_args!("this file is {what}"));
    Err(error.with_help("unpack it, or save it as CSV; `-` reads a graph from a pipe"))
}

/// Fails on formats whose words would otherwise become nodes.
pub(super) fn refuse_foreign(lines: &Lines) -> Result<(), Error> {
    let is_remark = |line: &Line| {
        let text = line.text.trim_ascii();
        ["#", "//", "c ", "Creator ", "Version "].iter().any(|it| text.starts_with(it))
            || ["", "c"].contains(&text)
    };
    let Some(line) = lines.in_memory().find(|line| !is_remark(line)) else { return Ok(()) };
    let text = line.text.to_lowercase();
    let is_tuple = |first: &str| {
        first.starts_with(['(', '['])
            && first.ends_with(',')
            && text.matches([')', ']']).count() == 1
            && text.trim_end_matches([',', ' ']).ends_with([')', ']'])
    };
    let name = match *text.split_ascii_whitespace().take(5).collect::<Vec<_>>() {
        ["graph" | "digraph" | "strict" | "graph{" | "digraph{", ..] if text.contains('{') => {
            "Graphviz"
        }
        ["graph" | "graph["] | ["graph", "[", ..] => "GML",
        ["p", "edge" | "edges" | "col" | "sp" | "max", _, _] => "DIMACS",
        ["dl"] => "UCINET",
        ["dl", size, ..] if size == "n" || size.starts_with("n=") => "UCINET",
        [first, ..] if first.starts_with("nodedef>") => "GDF",
        ["*edges" | "*arcs" | "*edgeslist" | "*arcslist"] => "Pajek with no `*Vertices`",
        [first, _] | [first, _, _] if is_tuple(first) => "a printed list of tuples",
        ["{" | "[" | "[{"] => "JSON",
        [first, ..] if ["{\"", "[{", "[["].iter().any(|it| first.starts_with(it)) => "JSON",
        [first, ..] if ["<?xml", "<graphml", "<gexf"].iter().any(|it| first.starts_with(it)) => {
            "XML"
        }
        _ if has_extension(lines.path, "tgf") => "TGF",
        _ if has_extension(lines.path, "lgl") => "LGL",
        _ if has_extension(lines.path, "metis") => "METIS",
        _ => return Ok(()),
    };
    Err(line.fault(format_args!("this seems to be {name}, which is not read as a graph")).with_help(
        "export a list of edges, Pajek or Matrix Market; if these are edges, add --abc or --csv",
    ))
}

/// Fails on rows such as `1 pp 2`, which would pass for weighted edges to a node `pp`.
pub(super) fn refuse_numbered_sif(sample: &Sample) -> Result<(), Error> {
    let is_whole = |field: &Field| field.text.parse::<u64>().is_ok();
    let kinds =
        sample.rows.iter().filter(|row| row.fields.len() > 1).map(|Row { fields, .. }| {
            let is_sif =
                fields.len() > 2 && is_whole(&fields[0]) && fields[2..].iter().all(is_whole);
            (is_sif && !fields[1].is_number()).then_some(fields[1].text)
        });
    match kinds.collect::<Option<FxHashSet<_>>>().map(|kinds| kinds.len()) {
        Some(kinds @ 1..=8) if 2 * kinds <= sample.rows.len() => {
            let error = sample.rows[0]
                .line
                .fault("this seems to be SIF with numbered nodes, but could be weighted edges");
            Err(error.with_help("add --sif, or for edges --abc or --csv"))
        }
        _ => Ok(()),
    }
}
