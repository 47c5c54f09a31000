//! Weighted graphs, for clustering: lists of edges, adjacency matrices, SIF, Pajek, Matrix Market
//! and the matrices of `mcl`.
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

mod adjacency;
mod binary;
mod builder;
mod edge_list;
mod header;
mod likeness;
mod lines;
mod market;
mod native;
mod pajek;
mod preamble;
mod rows;
mod sif;
mod signature;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use lines::Lines;
use rows::{Dialect, Sample};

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

    /// The edges as `(from, to, weight)`, repeats included. Weights are finite, and not
    /// negative unless the reader [allows that](Reader::negative_weights).
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + Clone {
        self.edges.iter().map(|&(from, to, weight)| (from as usize, to as usize, weight))
    }

    /// Replaces each weight by what `change` makes of it, which is not checked.
    pub fn map_weights(&mut self, mut change: impl FnMut(f64) -> f64) {
        self.edges.iter_mut().for_each(|edge| edge.2 = change(edge.2));
    }

    /// Whether an edge runs one way only, as in a matrix of `mcl`, or both ways, as in all other formats.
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
    /// The matrix of `mcl`: binary, or text that starts with `(mclheader`.
    Matrix,
    /// A square table of weights, with or without the names of its rows and columns.
    Adjacency,
    /// Lines of a node, a kind of interaction and any number of neighbours.
    Sif,
    /// Lines of a node and any number of neighbours.
    Etc,
    /// Pajek's network, which starts with `*Vertices`.
    Pajek,
    /// A matrix that starts with `%%MatrixMarket`.
    MatrixMarket,
}

impl Format {
    fn described(self) -> &'static str {
        match self {
            Self::Abc | Self::Csv => "a list of edges",
            Self::Matrix => "an mcl matrix",
            Self::Adjacency => "a table of weights",
            Self::Sif => "a SIF file",
            Self::Etc => "a list of neighbours",
            Self::Pajek => "a Pajek network",
            Self::MatrixMarket => "a Matrix Market file",
        }
    }
}

/// Reads graphs. What it is not told, it takes from the file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    format: Option<Format>,
    has_header: Option<bool>,
    label_file: Option<PathBuf>,
    skipped_lines: usize,
    has_decimal_comma: bool,
    expects_values: bool,
    allows_negative: bool,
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

    /// How many lines at the start of the file are left out.
    pub fn skip(self, skipped_lines: usize) -> Self {
        Self { skipped_lines, ..self }
    }

    /// Whether a comma in a weight is a decimal mark even where it could be something else.
    pub fn decimal_comma(self, has_decimal_comma: bool) -> Self {
        Self { has_decimal_comma, ..self }
    }

    /// Whether a neighbour in [`Format::Sif`] and [`Format::Etc`] may read `label:weight`.
    pub fn expect_values(self, expects_values: bool) -> Self {
        Self { expects_values, ..self }
    }

    /// Whether weights may be negative, for a caller that will transform them.
    pub fn negative_weights(self, allows_negative: bool) -> Self {
        Self { allows_negative, ..self }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read or is not well formed, a weight is negative or not a finite number, a
    /// matrix is not square, or the file can be read in two ways.
    pub fn read(&self, path: &Path) -> Result<Graph, Error> {
        self.read_from(path, File::open(path).map_err(|cause| Error::io(path, "read", &cause))?)
    }

    /// Reads a stream, which messages call `name`.
    ///
    /// # Errors
    /// As [`Reader::read`].
    pub fn read_from(&self, name: &Path, mut stream: impl Read) -> Result<Graph, Error> {
        self.read_stream(name, &mut stream)
    }

    fn read_stream(&self, name: &Path, stream: &mut dyn Read) -> Result<Graph, Error> {
        let mut start = Vec::new();
        let read = stream.take(binary::MAGIC.len() as u64).read_to_end(&mut start);
        read.map_err(|cause| Error::io(name, "read", &cause))?;
        let mut stream = start.as_slice().chain(stream);
        if start == binary::MAGIC {
            self.check_stated(Format::Matrix, Place::whole(name))?;
            return binary::read(name, &mut stream, self);
        }
        signature::refuse_packed(name, &start)?;

        let mut lines = Lines::new(name, &mut stream)?;
        lines.skip_to(self.skipped_lines);
        let mut graph = self.read_text(&mut lines)?;
        if lines.is_guessed {
            let message = "the file is not UTF-8, so its labels are read as Windows-1252";
            graph.notes.push(Note::warning(message).at(Place::whole(name)));
        }
        Ok(graph)
    }

    fn read_text(&self, lines: &mut Lines) -> Result<Graph, Error> {
        let format = match (signature::find(lines), self.format) {
            (Some((format, line)), _) => {
                self.check_stated(format, line.place(line.text))?;
                lines.skip_to(line.number - 1);
                Some(format)
            }
            (None, Some(stated @ (Format::Matrix | Format::Pajek | Format::MatrixMarket))) => {
                let message = format!("this does not start as {} does", stated.described());
                return Err(Error::in_file(lines.path, message));
            }
            (None, None) if has_extension(lines.path, "sif") => Some(Format::Sif),
            (None, stated) => stated,
        };
        match format {
            Some(Format::Matrix) => native::read(lines, self),
            Some(Format::MatrixMarket) => market::read(lines, self),
            _ if self.label_file.is_some() => Err(Error::in_file(
                lines.path,
                "this graph has its own labels, and takes no file of them",
            )),
            Some(Format::Pajek) => pajek::read(lines, self),
            Some(format @ (Format::Sif | Format::Etc)) => sif::read(lines, self, format),
            _ => self.read_table(lines),
        }
    }

    /// Reads rows of fields, which are edges or an adjacency matrix.
    fn read_table(&self, lines: &mut Lines) -> Result<Graph, Error> {
        if self.format.is_none() {
            signature::refuse_foreign(lines)?;
        }
        lines.skip_to(signature::leading_comments(lines));
        let dialect = Dialect::of(lines, self.format)?;
        let sample = Sample::of(lines, dialect)?;
        if let Some(layout) = adjacency::Layout::of(&sample, self)? {
            return adjacency::read(lines, dialect, layout, self);
        }
        if self.format.is_none() {
            signature::refuse_numbered_sif(&sample)?;
        }
        let mut preamble = preamble::Preamble::of(&sample, dialect, self.has_header);
        if self.format.is_none() && self.has_header.is_none() && preamble.header.is_none() {
            preamble.notes.extend(adjacency::small_square(&sample));
        }
        edge_list::read(lines, dialect, preamble, self)
    }

    /// Fails if the reader was told another format than the file shows.
    fn check_stated(&self, found: Format, place: Place) -> Result<(), Error> {
        let Some(stated) = self.format.filter(|&stated| stated != found) else { return Ok(()) };
        let error =
            Error::new(format_args!("this is {}, not {}", found.described(), stated.described()));
        Err(error.at(place).with_help("leave out the option that names the format"))
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}
