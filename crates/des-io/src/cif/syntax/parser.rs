//! The parser's state, and the steps that every rule of the grammar is made of.

use std::fmt::Display;

use super::lexer::{Kind, Lexer, Token};
use super::tree::{Identifier, Name};
use crate::Error;
use crate::error::Errors;
use crate::source::Source;

/// How deep groups, expressions and conditional updates may nest, together.
const MAX_NESTING: usize = 200;

pub(super) struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    pub(super) token: Token<'a>,
    previous: &'a str,
    depth: usize,
    pub(super) errors: Errors,
    pub(super) unknown_annotation: Option<&'a str>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self, Error> {
        let mut lexer = Lexer::new(source);
        let (token, previous, errors) = (lexer.next()?, &source.text()[..0], Errors::default());
        Ok(Self { source, token, lexer, previous, depth: 0, errors, unknown_annotation: None })
    }

    /// Moves on, and gives the text that it passed.
    pub(super) fn advance(&mut self) -> Result<&'a str, Error> {
        self.previous = self.token.text;
        self.token = self.lexer.next()?;
        Ok(self.previous)
    }

    /// The token that comes `ahead` tokens after the current one.
    pub(super) fn peek(&self, ahead: usize) -> Result<Token<'a>, Error> {
        let mut lexer = self.lexer.clone();
        (0..ahead).try_fold(self.token, |_, _| lexer.next())
    }

    /// The tokens after the current one, up to the first that cannot be read.
    pub(super) fn upcoming(&self) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let mut lexer = self.lexer.clone();
        std::iter::from_fn(move || lexer.next().ok().filter(|it| it.kind != Kind::End))
    }

    /// Passes the keyword or symbol `text`, if it comes next.
    #[inline]
    pub(super) fn eat(&mut self, text: &str) -> Result<bool, Error> {
        let found = self.token.text == text;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    #[inline]
    pub(super) fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(format_args!("`{text}`"))) }
    }

    pub(super) fn identifier(&mut self) -> Result<Identifier<'a>, Error> {
        match self.token.kind {
            Kind::Path => Err(self.expected("a name without dots")),
            _ => Ok(self.name()?.trim_start_matches('$')),
        }
    }

    pub(super) fn at_name(&self) -> bool {
        matches!(self.token.kind, Kind::Identifier | Kind::Path)
    }

    pub(super) fn name(&mut self) -> Result<Name<'a>, Error> {
        match self.token.kind {
            Kind::Identifier | Kind::Path => self.advance(),
            Kind::Keyword => Err(self.expected("a name").with_help(format_args!(
                "to use this keyword as a name, write `${}`",
                self.token.text
            ))),
            _ => Err(self.expected("a name")),
        }
    }

    /// One or more of `rule`, between commas.
    pub(super) fn list<T>(
        &mut self,
        mut rule: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut found = vec![rule(self)?];
        while self.eat(",")? {
            found.push(rule(self)?);
        }
        Ok(found)
    }

    /// Any number of `rule` between commas, and then `closing`.
    pub(super) fn list_until<T>(
        &mut self,
        closing: &str,
        rule: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let found = if self.token.text == closing { Vec::new() } else { self.list(rule)? };
        self.expect(closing).map(|()| found)
    }

    /// Applies a rule that may recurse.
    pub(super) fn nested<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth == MAX_NESTING {
            let message = format!("this nests deeper than the limit of {MAX_NESTING} levels");
            return Err(self.error(self.token.text, message));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Applies a rule that reads up to a `;`. If it fails, the error is kept and parsing goes on
    /// after that `;`, unless the structure of the file is in doubt.
    pub(super) fn statement(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let first = self.token.text;
        let Err(error) = rule(self) else { return Ok(()) };
        let has_begun = !std::ptr::eq(first, self.token.text);
        let is_structure =
            |it: &str| matches!(it, "" | "location" | "edge" | "end" | "automaton" | "group");
        while has_begun && !is_structure(self.token.text) {
            match self.advance() {
                Ok(";") => return self.errors.add(error),
                Ok(_) => {}
                Err(_) => break,
            }
        }
        Err(error)
    }

    /// The text from the token `first` to the last one that was passed.
    pub(super) fn since(&self, first: &'a str) -> &'a str {
        &self.source.text()
            [self.source.span_of(first).start..self.source.span_of(self.previous).end]
    }

    pub(super) fn error(&self, text: &str, message: impl Display) -> Error {
        self.source.error(self.source.span_of(text), message)
    }

    pub(super) fn expected(&self, what: impl Display) -> Error {
        let text = self.token.text;
        match &text[..text.floor_char_boundary(60)] {
            "" => self.error(self.previous, format_args!("expected {what}, but the file ends")),
            found => self.error(text, format_args!("expected {what}, found `{found}`")),
        }
    }

    /// Refuses the construct at the current token. `what` is a plural.
    pub(super) fn unsupported(&self, what: impl Display) -> Error {
        self.error(self.token.text, format_args!("{what} are not supported"))
    }
}
