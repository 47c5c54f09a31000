//! Weighted graphs, for clustering: `mcl`'s abc and native matrix formats, and CSV.
//!
//! ```
//! use std::path::Path;
//!
//! let text = "source,target,weight\nAnn,Bob,2\nBob,Cy,0.5\n";
//! let graph = des_io::graph::Reader::new().read_from(Path::new("friends.csv"), text.as_bytes())?;
//! assert_eq!(graph.labels(), ["Ann", "Bob", "Cy"]);
//! assert_eq!(graph.edges().collect::<Vec<_>>(), [(0, 1, 2.0), (1, 2, 0.5)]);
//! # Ok::<(), des_io::Error>(())
//! ```

mod edge_list;
mod header;
mod native;
mod rows;

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::source::{Source, read_bytes, read_stream};
use crate::{Error, Note, Place};

/// A graph that was read from a file. Its nodes are numbered as `mcl` numbers them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    labels: Vec<String>,
    edges: Vec<(u32, u32, f64)>,
    is_directed: bool,
    notes: Vec<Note>,
}

impl Graph {
    /// The label of each node. None holds a tab or a line break.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The labels alone, which frees the edges.
    pub fn into_labels(self) -> Vec<String> {
        self.labels
    }

    /// The edges as `(from, to, weight)`, repeats included. Weights are finite and not negative.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + Clone {
        self.edges.iter().map(|&(from, to, weight)| (from as usize, to as usize, weight))
    }

    /// Whether an edge runs one way only, as in a matrix, or both ways, as in a list.
    pub fn is_directed(&self) -> bool {
        self.is_directed
    }

    /// What the reader has to say.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// A format of graph files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Lines of `label label [weight]`, split at tabs or, in a line with none, at spaces.
    Abc,
    /// The same fields between commas or semicolons, perhaps in double quotes.
    Csv,
    /// The text matrix of `mcl`, which starts with `(mclheader`.
    Matrix,
}

/// Reads graphs. What it is not told, it takes from the file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    format: Option<Format>,
    has_header: Option<bool>,
    label_file: Option<PathBuf>,
}

impl Reader {
    /// A reader that has been told nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The format of the file.
    pub fn format(self, format: Option<Format>) -> Self {
        Self { format, ..self }
    }

    /// Whether the first row of an edge list names its columns.
    pub fn header(self, has_header: Option<bool>) -> Self {
        Self { has_header, ..self }
    }

    /// A file of `number TAB label` lines that names the nodes of a matrix.
    pub fn label_file(self, label_file: Option<PathBuf>) -> Self {
        Self { label_file, ..self }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read or is not well formed, a weight is negative or not a finite number, or
    /// a matrix is not square.
    pub fn read(&self, path: &Path) -> Result<Graph, Error> {
        self.decode(path, read_bytes(path)?)
    }

    /// Reads a stream, which messages call `name`.
    ///
    /// # Errors
    /// As [`Reader::read`].
    pub fn read_from(&self, name: &Path, stream: impl Read) -> Result<Graph, Error> {
        self.decode(name, read_stream(name, stream, 0)?)
    }

    fn decode(&self, name: &Path, bytes: Vec<u8>) -> Result<Graph, Error> {
        // Text with zero bytes is UTF-16, which needs no guess.
        let is_guessed = str::from_utf8(&bytes).is_err() && !bytes.contains(&0);
        let mut graph = self.parse(&Source::decode(name, bytes)?)?;
        if is_guessed {
            let message = "the file is not UTF-8, so its labels are read as Windows-1252";
            graph.notes.push(Note::warning(message).at(Place::whole(name)));
        }
        Ok(graph)
    }

    fn parse(&self, source: &Source) -> Result<Graph, Error> {
        let matrix = native::find_header(source.text());
        match (self.format, matrix) {
            (None | Some(Format::Matrix), Some(start)) => {
                native::read(source, start, self.label_file.as_deref())
            }
            (Some(Format::Matrix), None) => Err(Error::in_file(
                source.path(),
                "this is not an mcl matrix: no line starts with `(mclheader`",
            )),
            (Some(_), Some(start)) => {
                Err(source.error(start..start, "this is an mcl matrix, not a list of edges"))
            }
            _ if self.label_file.is_some() => Err(Error::in_file(
                source.path(),
                "a list of edges has its own labels, and takes no file of them",
            )),
            _ => edge_list::read(source, rows::Dialect::of(source, self.format)?, self.has_header),
        }
    }
}

/// The weight that `number` spells. It stands in `source` as `field`.
fn weight(source: &Source, field: &str, number: &str) -> Result<f64, Error> {
    let fault = match number.parse::<f64>() {
        Ok(weight) if weight.is_finite() && weight >= 0.0 => return Ok(weight),
        Ok(weight) if weight < 0.0 => "is negative",
        Ok(weight) if weight > 0.0 => "is infinite",
        _ => "is not a number",
    };
    Err(source.error(source.span_of(field), format_args!("the weight `{field:.60}` {fault}")))
}
