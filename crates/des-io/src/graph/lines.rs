//! The lines of a graph file. It is read in pieces, because its text may take more memory than
//! its clustering.

use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use super::rows::{Dialect, Field};
use crate::source::{Source, read_stream};
use crate::{Error, Place};

/// The bytes that are read at a time.
const PIECE: u64 = 1 << 18;

/// The first piece holds at least so many lines, however long they are.
const HEAD_LINES: usize = 16;

/// The longest line: 2 GiB.
const MAX_LINE: usize = 2 << 30;

/// A line without its ending.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    path: &'a Path,
    /// Counted from 1.
    pub(super) number: usize,
    pub(super) text: &'a str,
}

impl Line<'_> {
    /// The place of `part`, a slice of the text.
    pub(super) fn place(&self, part: &str) -> Place {
        let offset = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        let (before, rest) = self.text.split_at(self.text.floor_char_boundary(offset));
        let (marked, after) = rest.split_at(rest.floor_char_boundary(part.len()));
        Place::on_line(self.path, self.number, [before, marked, after])
    }

    pub(super) fn error(&self, part: &str, message: impl Display) -> Error {
        Error::new(message).at(self.place(part))
    }

    /// An error about the whole line.
    pub(super) fn fault(&self, message: impl Display) -> Error {
        self.error(self.text.trim_ascii(), message)
    }
}

pub(super) struct Lines<'a> {
    pub(super) path: &'a Path,
    stream: &'a mut dyn Read,
    /// The whole lines that are in memory.
    piece: Source,
    /// The number of lines before `piece`.
    passed: usize,
    /// What has been read of the line after `piece`.
    rest: Vec<u8>,
    is_at_end: bool,
    /// Lines up to this number are left out.
    skipped: usize,
    /// Whether any bytes so far were not UTF-8.
    pub(super) is_guessed: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(path: &'a Path, stream: &'a mut dyn Read) -> Result<Self, Error> {
        let piece = Source::decode(path, Vec::new())?;
        let (passed, rest, is_at_end, skipped, is_guessed) = Default::default();
        let mut lines = Self { path, stream, piece, passed, rest, is_at_end, skipped, is_guessed };
        lines.read_piece(HEAD_LINES)?;
        Ok(lines)
    }

    /// Leaves out the lines up to this number.
    pub(super) fn skip_to(&mut self, number: usize) {
        self.skipped = self.skipped.max(number);
    }

    /// The lines that are in memory. At first they are the start of the file.
    pub(super) fn in_memory(&self) -> impl Iterator<Item = Line<'_>> {
        let (text, mut start) = (self.piece.text(), 0);
        let last = (!text.is_empty() && !text.ends_with('\n')).then_some(text.len());
        let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain(last);
        let lines = (self.passed + 1..).zip(ends).map(move |(number, end)| {
            let line = &text[std::mem::replace(&mut start, end + 1)..end];
            // Files that were joined keep their byte-order marks.
            Line { path: self.path, number, text: line.strip_prefix('\u{feff}').unwrap_or(line) }
        });
        lines.filter(|line| line.number > self.skipped)
    }

    /// Whether no line follows those in memory.
    pub(super) fn is_at_end(&self) -> bool {
        self.is_at_end
    }

    /// Visits all lines that are not blank, and gives the place where the text ends.
    pub(super) fn for_each(
        &mut self,
        mut visit: impl FnMut(Line) -> Result<(), Error>,
    ) -> Result<Place, Error> {
        let mut end = Place::whole(self.path);
        loop {
            let mut last = None;
            for line in self.in_memory().filter(|line| !line.text.trim_ascii_start().is_empty()) {
                visit(line)?;
                last = Some(line);
            }
            end = last.map_or(end, |line| line.place(&line.text[line.text.len()..]));
            if self.is_at_end {
                return Ok(end);
            }
            self.passed += memchr::memchr_iter(b'\n', self.piece.text().as_bytes()).count();
            self.read_piece(1)?;
        }
    }

    /// As [`for_each`](Self::for_each), for the lines that have fields.
    pub(super) fn for_each_row(
        &mut self,
        dialect: Dialect,
        mut visit: impl FnMut(&Line, &[Field]) -> Result<(), Error>,
    ) -> Result<Place, Error> {
        let mut spare: Vec<Field<'static>> = Vec::new();
        self.for_each(|line| {
            let mut fields = std::mem::take(&mut spare);
            dialect.split(&line, &mut fields)?;
            if !fields.is_empty() {
                visit(&line, &fields)?;
            }
            // This hands the memory on to the next line, whose fields have another lifetime.
            spare = fields.into_iter().map_while(|_| None).collect();
            Ok(())
        })
    }

    fn read_piece(&mut self, mut wanted_lines: usize) -> Result<(), Error> {
        let mut bytes = std::mem::take(&mut self.rest);
        while wanted_lines > 0 && !self.is_at_end {
            let start = bytes.len();
            let read = self.stream.take(PIECE).read_to_end(&mut bytes);
            self.is_at_end =
                read.map_err(|cause| Error::io(self.path, "read", &cause))? < PIECE as usize;
            if let Some(zero) = memchr::memchr(0, &bytes[start..]) {
                if self.passed > 0 {
                    let line =
                        self.passed + memchr::memchr_iter(b'\n', &bytes[..start + zero]).count();
                    let place = Place::on_line(self.path, line + 1, [""; 3]);
                    return Err(
                        Error::new("this is not a text file: it holds a zero byte").at(place)
                    );
                }
                // If it is text at all it is UTF-16, which cannot be cut at any line feed.
                bytes.extend(read_stream(self.path, &mut self.stream, 0)?);
                self.is_at_end = true;
            } else if bytes.len() > MAX_LINE {
                return Err(Error::in_file(self.path, "a line is longer than the limit of 2 GiB"));
            }
            let found = memchr::memchr_iter(b'\n', &bytes[start..]).count();
            wanted_lines = wanted_lines.saturating_sub(found);
        }
        if !self.is_at_end {
            self.rest = bytes.split_off(memchr::memrchr(b'\n', &bytes).map_or(0, |at| at + 1));
        }
        self.piece = Source::decode(self.path, bytes)?;
        self.is_guessed |= self.piece.encoding_note().is_some();
        Ok(())
    }
}
