//! Pajek's `.net`: `*Vertices`, and then sections of edges between nodes numbered from 1.

use rustc_hash::FxHashSet;

use super::builder::{Builder, Comma, check_label, node_from_one, side_of};
use super::lines::{Line, Lines};
use super::{Graph, Reader};
use crate::{Error, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    /// Before `*Vertices`.
    Start,
    Vertices,
    /// Lines of two nodes, a weight and drawing attributes.
    Pairs,
    /// Lines of a node and its neighbours.
    Lists,
    /// A matrix, of which so many cells have been read.
    Matrix(usize),
}

struct Parser {
    builder: Builder,
    labels: Vec<String>,
    section: Section,
    /// Whether the section is one of arcs, and whether any such had a line.
    is_in_arcs: bool,
    has_arcs: bool,
}

pub(super) fn read(lines: &mut Lines, reader: &Reader) -> Result<Graph, Error> {
    let (builder, labels) = (Builder::new(reader), Vec::new());
    let mut parser =
        Parser { builder, labels, section: Section::Start, is_in_arcs: false, has_arcs: false };
    let end = lines.for_each(|line| match line.text.trim_ascii_start().as_bytes()[0] {
        b'%' | b'#' => Ok(()),
        b'*' => parser.start_section(&line),
        _ => parser.row(&line),
    })?;
    parser.end_section(end)?;

    let Parser { mut builder, labels, has_arcs, .. } = parser;
    if has_arcs {
        builder.note_direction(lines.path);
    }
    let mut seen = FxHashSet::default();
    if let Some(label) = labels.iter().find(|&label| !seen.insert(label)) {
        builder.warn(
            Place::whole(lines.path),
            format_args!("several nodes have the label `{label:.60}`"),
        );
    }
    builder.finish_with(labels)
}

impl Parser {
    fn start_section(&mut self, line: &Line) -> Result<(), Error> {
        self.end_section(line.place(line.text))?;
        let mut words = line.text.split_ascii_whitespace();
        let keyword = words.next().unwrap_or_default().to_lowercase();
        self.is_in_arcs = !keyword.starts_with("*edges") && keyword != "*vertices";
        self.section = match (keyword.as_str(), self.section == Section::Start) {
            ("*network", true) => Section::Start,
            ("*vertices", true) => {
                let count = words.next().and_then(|it| it.parse().ok());
                let count = count.ok_or_else(|| line.fault("expected the number of vertices"))?;
                let nodes = side_of(count, count).map_err(|fault| line.fault(fault))?;
                self.labels = (1..=nodes).map(|node| node.to_string()).collect();
                Section::Vertices
            }
            ("*edges" | "*arcs", false) => Section::Pairs,
            ("*edgeslist" | "*arcslist", false) => Section::Lists,
            ("*matrix", false) => Section::Matrix(0),
            (_, true) => return Err(line.fault("a Pajek network starts with `*Vertices`")),
            (_, false) => {
                return Err(line.fault("this section is not part of one Pajek network").with_help(
                    "after `*Vertices` may come `*Edges`, `*Arcs`, `*Edgeslist`, `*Arcslist` and `*Matrix`",
                ));
            }
        };
        Ok(())
    }

    fn end_section(&self, place: Place) -> Result<(), Error> {
        match (self.section, self.labels.len().pow(2)) {
            (Section::Matrix(cells), all) if cells != all => {
                Err(Error::new(format_args!("the matrix ends after {cells} of its {all} cells"))
                    .at(place))
            }
            _ => Ok(()),
        }
    }

    fn row(&mut self, line: &Line) -> Result<(), Error> {
        let (nodes, mut fields) = (self.labels.len(), line.text.split_ascii_whitespace());
        let mut node = || {
            node_from_one(
                line,
                fields.next().ok_or_else(|| line.fault("this edge lacks a node"))?,
                nodes,
            )
        };
        self.has_arcs |= self.is_in_arcs;
        match &mut self.section {
            Section::Start => return Err(line.fault("a Pajek network starts with `*Vertices`")),
            Section::Vertices => {
                let node = node()? as usize;
                if let Some(label) = label(line)?.filter(|it| !it.is_empty()) {
                    check_label(line, label, label)?;
                    self.labels[node] = label.to_owned();
                }
            }
            Section::Pairs => {
                let (from, to) = (node()?, node()?);
                // An attribute is a word and a value.
                let weight = match (fields.next(), fields.next()) {
                    (Some(word), Some(_)) if is_attribute(word) => 1.0,
                    (Some(field), _) => self.builder.weight(line, field, Comma::Fault)?,
                    (None, _) => 1.0,
                };
                self.builder.edges.push((from, to, weight));
            }
            Section::Lists => {
                let from = node()?;
                for field in fields {
                    self.builder.edges.push((from, node_from_one(line, field, nodes)?, 1.0));
                }
            }
            Section::Matrix(cells) => {
                for field in fields {
                    if *cells == nodes * nodes {
                        return Err(line
                            .error(field, format_args!("the matrix has more than {cells} cells")));
                    }
                    let weight = self.builder.weight(line, field, Comma::Fault)?;
                    let edge = ((*cells / nodes) as u32, (*cells % nodes) as u32, weight);
                    self.builder.edges.extend((weight != 0.0).then_some(edge));
                    *cells += 1;
                }
            }
        }
        Ok(())
    }
}

fn is_attribute(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err()
}

/// The label after the number of a vertex.
fn label<'a>(line: &Line<'a>) -> Result<Option<&'a str>, Error> {
    let rest = line.text.trim_ascii().trim_start_matches(|it: char| !it.is_ascii_whitespace());
    match rest.trim_ascii_start().strip_prefix('"').map(|quoted| quoted.split_once('"')) {
        None => Ok(rest.split_ascii_whitespace().next()),
        Some(None) => Err(line.error(rest, "this quote is not closed on its line")),
        Some(Some((label, _))) => Ok(Some(label)),
    }
}
