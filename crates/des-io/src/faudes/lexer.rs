//! The tokens of libFAUDES, which serve all its dialects.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

use crate::Error;
use crate::source::Source;

pub(super) const ENTITIES: [(&str, char); 5] =
    [("&amp;", '&'), ("&lt;", '<'), ("&gt;", '>'), ("&quot;", '"'), ("&apos;", '\'')];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// `<X>`, or the first half of `<X/>`.
    Begin(Tag<'a>),
    End(&'a str),
    /// A string, with its entities.
    Word(&'a str),
    /// Digits: the index of a state, or the name of an event.
    Integer(&'a str),
    /// The letters of `+letters+`.
    Letters(&'a str),
    Bits(u64),
    Eof,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tag<'a> {
    pub(super) name: &'a str,
    attributes: &'a str,
}

impl<'a> Tag<'a> {
    /// The value of an attribute, with its entities.
    pub(super) fn get(self, wanted: &str) -> Option<&'a str> {
        let mut rest = self.attributes;
        loop {
            let (key, after) = rest.split_once('=')?;
            let after = after.trim_start();
            let value;
            (value, rest) = match after.chars().next()? {
                quote @ ('"' | '\'') => after[1..].split_once(quote)?,
                _ => after.split_once(char::is_whitespace).unwrap_or((after, "")),
            };
            if key.trim() == wanted {
                return Some(value);
            }
        }
    }
}

/// `text` without its entities.
pub(super) fn decoded(text: &str) -> Cow<'_, str> {
    match text.contains('&') {
        false => text.into(),
        true => (ENTITIES.iter().rev())
            .fold(text.to_owned(), |text, &(entity, sign)| {
                text.replace(entity, sign.encode_utf8(&mut [0; 4]))
            })
            .into(),
    }
}

/// Stands on one token at a time.
pub(super) struct Lexer<'a> {
    pub(super) source: &'a Source,
    pub(super) token: Token<'a>,
    pub(super) span: Range<usize>,
    /// The name of an empty tag whose end comes next.
    closing: Option<&'a str>,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, token: Token::Eof, span: 0..0, closing: None }
    }

    pub(super) fn error(&self, message: impl Display) -> Error {
        self.source.error(self.span.clone(), message)
    }

    pub(super) fn expected(&self, what: impl Display) -> Error {
        match self.token {
            Token::Eof => self.error(format_args!("expected {what}, but the file ends")),
            _ => self.error(format_args!("expected {what}")),
        }
    }

    /// Moves to the next tag, past free text that need not be made of tokens.
    pub(super) fn seek_tag(&mut self) -> Result<(), Error> {
        while self.closing.is_none() {
            let rest = &self.source.text()[self.skip_blanks()?..];
            if rest.is_empty() || rest.starts_with('<') {
                break;
            }
            let word = rest.find(|it: char| it <= ' ' || it == '<').unwrap_or(rest.len());
            self.span.end = self.source.span_of(&rest[..word]).end;
        }
        self.advance()
    }

    #[inline]
    pub(super) fn advance(&mut self) -> Result<(), Error> {
        if let Some(name) = self.closing.take() {
            self.token = Token::End(name);
            return Ok(());
        }
        let start = self.skip_blanks()?;
        let rest = &self.source.text()[start..];
        self.span = start..start + 1;
        let (token, length) = match rest.as_bytes().first() {
            None => (Token::Eof, 0),
            Some(b'<') => self.tag(rest)?,
            Some(b'>') => {
                return Err(self.error("unexpected `>`").with_help("in a name, write `&gt;`"));
            }
            Some(&quote @ (b'"' | b'\'')) => match memchr::memchr(quote, &rest.as_bytes()[1..]) {
                Some(length) if !rest[1..=length].contains("\n<") => {
                    (Token::Word(&rest[1..=length]), length + 2)
                }
                _ => return Err(self.error("this quote is not closed")),
            },
            Some(_) => {
                let end =
                    rest.bytes().position(|byte| byte <= b' ' || byte == b'<' || byte == b'>');
                let word = &rest[..end.unwrap_or(rest.len())];
                (bare(word), word.len())
            }
        };
        (self.token, self.span) = (token, start..start + length);
        Ok(())
    }

    /// Where the next token starts, after white space and comments.
    #[inline]
    fn skip_blanks(&self) -> Result<usize, Error> {
        let (text, mut at) = (self.source.text().as_bytes(), self.span.end);
        loop {
            let ending: &[u8] = match &text[at..] {
                [..=b' ', ..] => {
                    at += 1;
                    continue;
                }
                [b'%', ..] => b"\n",
                [b'<', b'!', b'-', b'-', ..] => b"-->",
                [b'<', b'!', b'[', ..] => return Ok(at),
                [b'<', b'!' | b'?', ..] => b">",
                _ => return Ok(at),
            };
            at = match memchr::memmem::find(&text[at..], ending) {
                Some(length) => at + length + ending.len(),
                None if ending == b"\n" => text.len(),
                None => return Err(self.source.error(at..at + 2, "this is not closed")),
            };
        }
    }

    fn tag(&mut self, rest: &'a str) -> Result<(Token<'a>, usize), Error> {
        let unclosed = || self.error("this tag is not closed");
        if let Some(data) = rest.strip_prefix("<![CDATA[") {
            let text = data.split_once("]]>").ok_or_else(unclosed)?.0;
            return Ok((Token::Word(text), text.len() + "<![CDATA[]]>".len()));
        }
        let mut quote = None;
        let ends = |&byte: &u8| {
            match (quote, byte) {
                (None, b'"' | b'\'') => quote = Some(byte),
                (Some(open), _) if open == byte => quote = None,
                _ => {}
            }
            quote.is_none() && matches!(byte, b'>' | b'<')
        };
        let length = rest.as_bytes()[1..].iter().position(ends).ok_or_else(unclosed)? + 2;
        let inside = rest[1..length].strip_suffix('>').ok_or_else(unclosed)?.trim();
        if let Some(name) = inside.strip_prefix('/') {
            return Ok((Token::End(name.trim()), length));
        }
        let content = inside.strip_suffix('/').unwrap_or(inside);
        let (name, attributes) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
        self.closing = (content.len() < inside.len()).then_some(name);
        Ok((Token::Begin(Tag { name, attributes }), length))
    }

    /// Whether this is the end of section `name`, which is then passed.
    #[inline]
    pub(super) fn leave(&mut self, name: &str) -> Result<bool, Error> {
        match self.token {
            Token::End(found) if found == name => self.advance().map(|()| true),
            Token::End(_) | Token::Eof => Err(self.expected(format_args!("`</{name}>`"))),
            _ => Ok(false),
        }
    }

    /// Passes the section that begins here.
    pub(super) fn skip_section(&mut self) -> Result<(), Error> {
        let (start, mut depth) = (self.span.clone(), 0_usize);
        loop {
            match self.token {
                Token::Begin(_) => depth += 1,
                Token::End(_) if depth <= 1 => return self.advance(),
                Token::End(_) => depth -= 1,
                _ => return Err(self.source.error(start, "this section is not closed")),
            }
            self.seek_tag()?;
        }
    }

    /// Whether a flag such as `<Marked/>` is set, which `value="false"` denies.
    pub(super) fn is_set(&self, flag: Tag<'a>) -> Result<bool, Error> {
        match flag.get("value") {
            None | Some("true" | "True" | "1") => Ok(true),
            Some("false" | "False" | "0") => Ok(false),
            Some(_) => Err(self.error("the value is `true` or `false`")),
        }
    }

    /// The value of an attribute that the current tag must have.
    pub(super) fn attribute(&self, tag: Tag<'a>, key: &str) -> Result<&'a str, Error> {
        tag.get(key)
            .ok_or_else(|| self.error(format_args!("`<{}>` needs the attribute `{key}`", tag.name)))
    }
}

fn bare(word: &str) -> Token<'_> {
    if word.bytes().all(|byte| byte.is_ascii_digit()) {
        Token::Integer(word)
    } else if let Some(letters) = word.strip_prefix('+').and_then(|it| it.strip_suffix('+')) {
        Token::Letters(letters)
    } else {
        bits(word).map_or(Token::Word(word), Token::Bits)
    }
}

pub(super) fn bits(word: &str) -> Option<u64> {
    u64::from_str_radix(word.strip_prefix("0x")?, 16).ok()
}
