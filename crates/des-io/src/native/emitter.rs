//! Streams a document as TOML or JSON, laid out for people.

use std::fmt::Display;
use std::io::{self, Write};

use super::Syntax;

const LINE_WIDTH: usize = 100;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A list that fills its lines.
    Row,
    /// A list with one item a line.
    Rows,
    /// A table on one line.
    Record,
    /// A table with one key a line. In TOML it must follow all plain keys, and not nest.
    Section,
    /// A list of sections.
    Sections,
}

struct Frame {
    shape: Shape,
    key: String,
    is_empty: bool,
}

pub(super) struct Emitter<'a> {
    out: &'a mut dyn Write,
    syntax: Syntax,
    buffer: Vec<u8>,
    line_start: usize,
    indent: usize,
    open: Vec<Frame>,
    /// The key of the next value.
    key: Option<String>,
    /// The first failure. Nothing is written after it.
    outcome: io::Result<()>,
}

/// Appends `text` as a string that both TOML and JSON read.
pub(super) fn quote(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            ..b' ' | 0x7f => out.extend(format!("\\u{byte:04x}").bytes()),
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}

impl<'a> Emitter<'a> {
    /// Writes the document whose top table `fill` writes.
    pub(super) fn document(
        out: &'a mut dyn Write,
        syntax: Syntax,
        fill: impl FnOnce(&mut Self),
    ) -> io::Result<()> {
        let (buffer, open) = (Vec::new(), Vec::new());
        let mut emitter = Self {
            out,
            syntax,
            buffer,
            line_start: 0,
            indent: 0,
            open,
            key: None,
            outcome: Ok(()),
        };
        emitter.nest(Shape::Section, fill);
        emitter.buffer.push(b'\n');
        emitter.outcome.and_then(|()| emitter.out.write_all(&emitter.buffer))
    }

    /// Gives the next value a key.
    pub(super) fn key(&mut self, key: &str) -> &mut Self {
        self.key = Some(key.to_owned());
        self
    }

    pub(super) fn text(&mut self, text: &str) {
        quote(text, self.value(text.len() + 2));
    }

    /// A number, a boolean or `null`.
    pub(super) fn literal(&mut self, literal: impl Display) {
        self.value(0).extend(literal.to_string().bytes());
    }

    pub(super) fn names<S: AsRef<str>>(&mut self, names: impl IntoIterator<Item = S>) {
        self.list(Shape::Row, names, |emitter, name| emitter.text(name.as_ref()));
    }

    pub(super) fn list<T>(
        &mut self,
        shape: Shape,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.nest(shape, |emitter| items.into_iter().for_each(|item| write(emitter, item)));
    }

    /// A list under `key`, unless it is empty.
    pub(super) fn optional_list<T>(
        &mut self,
        key: &str,
        shape: Shape,
        items: impl IntoIterator<Item = T>,
        write: impl FnMut(&mut Self, T),
    ) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.key(key).list(shape, items, write);
        }
    }

    pub(super) fn nest(&mut self, shape: Shape, fill: impl FnOnce(&mut Self)) {
        let key = self.key.clone().unwrap_or_default();
        let is_header =
            self.syntax == Syntax::Toml && matches!(shape, Shape::Section | Shape::Sections);
        let brackets = match shape {
            Shape::Record | Shape::Section => b"{}",
            _ => b"[]",
        };
        if !is_header {
            self.value(0).push(brackets[0]);
        } else if let Some(parent) = self.open.last().filter(|_| shape == Shape::Section) {
            let header = match parent.shape {
                Shape::Sections => format!("\n\n[[{}]]", parent.key),
                _ => format!("\n\n[{key}]"),
            };
            self.buffer.extend(header.bytes());
        }
        let step = if is_header { 0 } else { 2 };
        self.key = None;
        self.indent += step;
        self.open.push(Frame { shape, key, is_empty: true });
        fill(self);
        let is_empty = self.open.pop().is_some_and(|frame| frame.is_empty);
        self.indent -= step;
        match (shape, self.syntax) {
            _ if is_header => return,
            _ if is_empty => {}
            (Shape::Record, Syntax::Toml) => self.buffer.push(b' '),
            (Shape::Row | Shape::Record, _) => {}
            (_, Syntax::Toml) => {
                self.buffer.push(b',');
                self.new_line();
            }
            (_, Syntax::Json) => self.new_line(),
        }
        self.buffer.push(brackets[1]);
    }

    /// Starts a value of about `width` bytes, which the caller then appends.
    #[inline]
    pub(super) fn value(&mut self, width: usize) -> &mut Vec<u8> {
        let is_toml = self.syntax == Syntax::Toml;
        if let Some(frame) = self.open.last_mut() {
            let (shape, is_first) = (frame.shape, std::mem::replace(&mut frame.is_empty, false));
            if !(is_first || is_toml && shape == Shape::Section) {
                self.buffer.push(b',');
            }
            let is_full = self.buffer.len() - self.line_start + width + 2 > LINE_WIDTH;
            match shape {
                Shape::Row if is_full && !is_first => self.new_line(),
                Shape::Record if is_toml => self.buffer.push(b' '),
                Shape::Row | Shape::Record => self.buffer.extend((!is_first).then_some(b' ')),
                _ if self.buffer.is_empty() => {}
                _ => self.new_line(),
            }
        }
        if let Some(key) = self.key.take() {
            let is_bare =
                !key.is_empty() && key.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
            match is_toml && is_bare {
                true => self.buffer.extend(key.bytes()),
                false => quote(&key, &mut self.buffer),
            }
            self.buffer.extend(if is_toml { " = " } else { ": " }.bytes());
        }
        &mut self.buffer
    }

    fn new_line(&mut self) {
        if self.buffer.len() >= BUFFER_BYTES {
            if self.outcome.is_ok() {
                self.outcome = self.out.write_all(&self.buffer);
            }
            self.buffer.clear();
        }
        self.buffer.push(b'\n');
        self.line_start = self.buffer.len();
        self.buffer.resize(self.line_start + self.indent, b' ');
    }
}
