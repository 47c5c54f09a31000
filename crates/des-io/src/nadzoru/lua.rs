//! The part of Lua that writes data: tables, strings and plain values. Nothing is executed.

use std::ops::Range;

use crate::Error;
use crate::source::Source;

/// An automaton needs three levels.
const MAX_DEPTH: usize = 16;

pub(super) struct Value<'a> {
    pub(super) kind: Kind<'a>,
    /// Of a table, only the opening brace.
    pub(super) span: Range<usize>,
}

pub(super) enum Kind<'a> {
    /// A number, a boolean or `nil`, as it is written.
    Word(&'a str),
    Text(String),
    Table(Vec<(Key, Value<'a>)>),
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    /// Counted from 1.
    Position(usize),
    Name(String),
}

/// The one value that `source` holds.
pub(super) fn parse(source: &Source) -> Result<Value<'_>, Error> {
    let mut parser = Parser { source, rest: source.text() };
    let value = parser.value(0)?;
    parser.skip_blanks();
    if parser.rest.is_empty() { Ok(value) } else { Err(parser.expected("the end of the file")) }
}

struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn at(&self) -> usize {
        self.source.text().len() - self.rest.len()
    }

    fn expected(&self, what: &str) -> Error {
        let ending = if self.rest.is_empty() { ", but the file ends" } else { "" };
        self.source.error(self.at()..self.at() + 1, format_args!("expected {what}{ending}"))
    }

    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_start();
        // A comment of the form `--[[ ]]` may span lines, and is refused.
        while self.rest.starts_with("--") && !self.rest.starts_with("--[") {
            self.rest = self.rest.split_once('\n').unwrap_or_default().1.trim_start();
        }
    }

    fn eat(&mut self, sign: char) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: char) -> Result<(), Error> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn value(&mut self, depth: usize) -> Result<Value<'a>, Error> {
        self.skip_blanks();
        let start = self.at();
        if depth == MAX_DEPTH {
            let message = format!("this nests deeper than the limit of {MAX_DEPTH} levels");
            return Err(self.source.error(start..start + 1, message));
        } else if self.eat('{') {
            return Ok(Value {
                kind: Kind::Table(self.entries(depth + 1)?),
                span: start..start + 1,
            });
        }
        let kind = match ['"', '\''].into_iter().find(|&quote| self.eat(quote)) {
            Some(quote) => Kind::Text(self.text(quote)?),
            None => {
                let ends = |it: char| !it.is_ascii_alphanumeric() && !"_.+-#".contains(it);
                let (word, rest) =
                    self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
                if word.is_empty() {
                    return Err(self.expected("a value"));
                }
                self.rest = rest;
                Kind::Word(word)
            }
        };
        Ok(Value { kind, span: start..self.at() })
    }

    /// The rest of a table, after its opening brace.
    fn entries(&mut self, depth: usize) -> Result<Vec<(Key, Value<'a>)>, Error> {
        let (mut entries, mut unkeyed) = (Vec::new(), 0);
        while !self.eat('}') {
            let is_bracketed = self.eat('[');
            let first = self.value(depth)?;
            if is_bracketed {
                self.expect(']')?;
                self.expect('=')?;
            }
            entries.push(if is_bracketed || self.eat('=') {
                let key = match first.kind {
                    Kind::Text(name) if is_bracketed => Some(Key::Name(name)),
                    Kind::Word(digits) if is_bracketed => digits.parse().ok().map(Key::Position),
                    Kind::Word(name) => Some(Key::Name(name.to_owned())),
                    _ => None,
                };
                (
                    key.ok_or_else(|| self.source.error(first.span, "expected a key"))?,
                    self.value(depth)?,
                )
            } else {
                unkeyed += 1;
                (Key::Position(unkeyed), first)
            });
            if !self.eat(',') && !self.eat(';') {
                self.expect('}')?;
                break;
            }
        }
        Ok(entries)
    }

    /// The rest of a string, after its opening quote.
    fn text(&mut self, quote: char) -> Result<String, Error> {
        let mut bytes = Vec::new();
        loop {
            let (plain, rest) =
                self.rest.split_at(self.rest.find([quote, '\\', '\n']).unwrap_or(self.rest.len()));
            bytes.extend(plain.bytes());
            self.rest = rest;
            let Some(escape) = rest.strip_prefix('\\') else { break };
            let digits = escape.bytes().take(3).take_while(u8::is_ascii_digit).count();
            let byte = match escape.bytes().next() {
                Some(b'n') => Some(b'\n'),
                Some(b'r') => Some(b'\r'),
                Some(b't') => Some(b'\t'),
                Some(byte @ (b'\\' | b'"' | b'\'' | b'\n')) => Some(byte),
                _ => escape[..digits].parse().ok(),
            };
            bytes.push(byte.ok_or_else(|| self.expected("an escape such as `\\\\` or `\\n`"))?);
            self.rest = &escape[digits.max(1)..];
        }
        self.rest =
            self.rest.strip_prefix(quote).ok_or_else(|| self.expected("a closing quote"))?;
        String::from_utf8(bytes).map_err(|_| self.expected("the string before this to be UTF-8"))
    }
}
