//! The text matrix of `mcl`, and its file of labels.

use std::iter::Peekable;
use std::path::Path;

use super::Graph;
use crate::source::Source;
use crate::{Error, Note};

/// A line of a few bytes could otherwise ask for any amount of memory.
const MAX_NODES: usize = 1 << 24;

/// Where `(mclheader` starts a line.
pub(super) fn find_header(text: &str) -> Option<usize> {
    let starts_line = |&at: &usize| {
        text[..at].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|it| it == '\n')
    };
    memchr::memmem::find_iter(text.as_bytes(), "(mclheader").find(starts_line)
}

pub(super) fn read(
    source: &Source,
    start: usize,
    label_file: Option<&Path>,
) -> Result<Graph, Error> {
    let mut parser = Parser { source, tokens: tokens(&source.text()[start..]).peekable() };
    let nodes = parser.header()?;
    let ids = parser.domain(nodes)?;
    let mut graph = parser.columns(&ids)?;
    graph.labels = match label_file {
        Some(path) => labels(&Source::load(path)?, &ids)?,
        None => ids.iter().map(u64::to_string).collect(),
    };
    Ok(graph)
}

/// Words, and each `$`, `:` and `)` by itself.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    const MARKS: [char; 3] = ['$', ':', ')'];
    let lines = text.lines().map(|line| line.split_once('#').map_or(line, |it| it.0));
    let pieces =
        lines.flat_map(str::split_ascii_whitespace).flat_map(|word| word.split_inclusive(MARKS));
    let parts = pieces.map(|piece| piece.split_at(piece.trim_end_matches(MARKS).len()));
    parts.flat_map(<[_; 2]>::from).filter(|token| !token.is_empty())
}

struct Parser<'a, T: Iterator> {
    source: &'a Source,
    tokens: Peekable<T>,
}

impl<'a, T: Iterator<Item = &'a str>> Parser<'a, T> {
    /// The number of nodes.
    fn header(&mut self) -> Result<usize, Error> {
        self.expect(&["(mclheader", "mcltype", "matrix", "dimensions"])?;
        let size = self.next("the dimensions")?;
        let sides = size.split_once('x').and_then(|(rows, columns)| {
            rows.parse::<usize>().ok().zip(columns.parse::<usize>().ok())
        });
        let fault = match sides {
            None => "the dimensions should read like `12x12`".to_owned(),
            Some((rows, columns)) if rows != columns => {
                format!("the matrix has {rows} rows and {columns} columns, but must be square")
            }
            Some((rows, _)) if rows > MAX_NODES => {
                format!("the matrix has more than the limit of {MAX_NODES} nodes")
            }
            Some((rows, _)) => return self.expect(&[")"]).map(|()| rows),
        };
        Err(self.error(size, fault))
    }

    /// The nodes' numbers in the file, ascending.
    fn domain(&mut self, nodes: usize) -> Result<Vec<u64>, Error> {
        let mut sides = [None, None];
        let mut last = "";
        while let Some(keyword) =
            self.tokens.next_if(|it| ["(mcldoms", "(mclrows", "(mclcols"].contains(it))
        {
            let mut ids = Vec::new();
            while !self.skip("$") {
                ids.push(self.number()?.0);
            }
            self.expect(&[")"])?;
            ids.sort_unstable();
            ids.dedup();
            if ids.len() != nodes {
                let found = ids.len();
                return Err(self.error(
                    keyword,
                    format_args!("this lists {found} nodes, but the dimensions say {nodes}"),
                ));
            }
            match keyword {
                "(mclrows" => sides[0] = Some(ids),
                "(mclcols" => sides[1] = Some(ids),
                _ => sides = [Some(ids.clone()), Some(ids)],
            }
            last = keyword;
        }
        let [rows, columns] = sides.map(|ids| ids.unwrap_or_else(|| (0..nodes as u64).collect()));
        match rows == columns {
            true => Ok(rows),
            false => Err(self.error(
                last,
                "the rows and the columns are different nodes, but the matrix must be square",
            )),
        }
    }

    fn columns(&mut self, ids: &[u64]) -> Result<Graph, Error> {
        self.expect(&["(mclmatrix", "begin"])?;
        let mut arcs = Vec::new();
        while !self.skip(")") {
            let (from, ..) = self.entry(ids)?;
            while !self.skip("$") {
                let (to, weight, token) = self.entry(ids)?;
                arcs.push(((from, to), weight, token));
            }
        }
        if let Some(token) = self.tokens.next() {
            return Err(self.error(token, "the file goes on after the `)` that ends the matrix"));
        }
        // The sort is stable, so of repeated entries the first stays.
        arcs.sort_by_key(|arc| arc.0);
        let repeat = arcs.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].2);
        let note = |token| {
            Note::warning("this entry is repeated; the first counts")
                .at(self.source.place(self.source.span_of(token)))
        };
        arcs.dedup_by_key(|arc| arc.0);
        let edges = arcs.into_iter().map(|((from, to), weight, _)| (from, to, weight)).collect();
        Ok(Graph {
            labels: Vec::new(),
            edges,
            is_directed: true,
            notes: repeat.map(note).into_iter().collect(),
        })
    }

    /// A node, its weight and the token of the node.
    fn entry(&mut self, ids: &[u64]) -> Result<(u32, f64, &'a str), Error> {
        let (id, token) = self.number()?;
        let in_place = usize::try_from(id).ok().filter(|&at| ids.get(at) == Some(&id));
        let node = in_place.or_else(|| ids.binary_search(&id).ok());
        let node = node.ok_or_else(|| {
            self.error(token, format_args!("{id} is not one of the matrix's {} nodes", ids.len()))
        })?;
        let weight = match self.skip(":") {
            true => {
                self.next("a weight").and_then(|field| super::weight(self.source, field, field))?
            }
            false => 1.0,
        };
        Ok((node as u32, weight, token))
    }

    fn number(&mut self) -> Result<(u64, &'a str), Error> {
        let token = self.next("the rest of the matrix")?;
        let unreadable = |_| {
            self.error(token, format_args!("expected the number of a node, found `{token:.60}`"))
        };
        Ok((token.parse().map_err(unreadable)?, token))
    }

    fn expect(&mut self, words: &[&str]) -> Result<(), Error> {
        words.iter().try_for_each(|word| match self.next(&format!("`{word}`"))? {
            token if token == *word => Ok(()),
            token => Err(self.error(token, format_args!("expected `{word}`, found `{token:.60}`"))),
        })
    }

    fn skip(&mut self, token: &str) -> bool {
        self.tokens.next_if_eq(&token).is_some()
    }

    fn next(&mut self, wanted: &str) -> Result<&'a str, Error> {
        self.tokens.next().ok_or_else(|| {
            let end = self.source.text().trim_end().len();
            self.source.error(end..end, format_args!("the file ends before {wanted}"))
        })
    }

    fn error(&self, token: &str, message: impl std::fmt::Display) -> Error {
        self.source.error(self.source.span_of(token), message)
    }
}

/// The label of each of `ids`, from lines of `number TAB label`.
fn labels(source: &Source, ids: &[u64]) -> Result<Vec<String>, Error> {
    let mut labels = vec![None; ids.len()];
    for line in source
        .text()
        .lines()
        .map(str::trim_ascii)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let error = |message| source.error(source.span_of(line), message);
        let parts = line
            .split_once(['\t', ' '])
            .and_then(|(id, label)| Some((id.parse().ok()?, label.trim_ascii())));
        let (id, label) = parts
            .filter(|it| !it.1.contains('\t'))
            .ok_or_else(|| error("expected a number, a tab and a label"))?;
        if ids.binary_search(&id).is_ok_and(|node| labels[node].replace(label).is_some()) {
            return Err(error("this node already has a label"));
        }
    }
    let labelled = |(label, id): (Option<&str>, &u64)| {
        label
            .map(str::to_owned)
            .ok_or_else(|| Error::in_file(source.path(), format_args!("node {id} has no label")))
    };
    labels.into_iter().zip(ids).map(labelled).collect()
}
