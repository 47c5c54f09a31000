//! The tokens of an expression.

use std::borrow::Cow;
use std::ops::Range;

use super::Fault;
use crate::Error;

const KEYWORDS: [&str; 12] =
    ["and", "or", "not", "true", "false", "if", "then", "else", "needs", "disables", "when", "do"];
/// Longer signs come before their prefixes.
const SIGNS: [&str; 18] = [
    ":=", "=>", "==", "!=", "<=", ">=", "=", "<", ">", "+", "-", "*", "/", "%", "(", ")", ",", "#",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A keyword or a sign.
    Fixed(&'static str),
    Digits(&'a str),
    Name(Name<'a>),
    End,
}

/// Parts with dots between them, each a word or quoted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Name<'a> {
    /// The parts without their quotes, joined by dots.
    pub(super) text: Cow<'a, str>,
    /// Where the last of those dots is.
    pub(super) last_dot: Option<usize>,
    /// Whether it has several parts and quotes, and so can only be a state.
    pub(super) is_state: bool,
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether `text` needs no quotes as one part of a name.
pub(super) fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_word_character)
}

/// Whether `text` reads as a name without quotes.
pub(super) fn is_bare(text: &str) -> bool {
    text.split('.').all(is_word) && !KEYWORDS.contains(&text) && !is_number(text)
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The tokens of `text` with their spans. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, Fault> {
    let mut tokens = Vec::with_capacity(text.len().min(1024) / 4 + 2);
    let mut start = 0;
    loop {
        let rest = text[start..].trim_start();
        start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, start..start));
            return Ok(tokens);
        };
        let (token, end) = if first == '\'' || is_word_character(first) {
            let (name, end) = name(text, start)?;
            let written = &text[start..end];
            match KEYWORDS.iter().find(|&&keyword| keyword == written) {
                Some(keyword) => (Token::Fixed(keyword), end),
                None if is_number(written) => (Token::Digits(written), end),
                None => (Token::Name(name), end),
            }
        } else if let Some(sign) = SIGNS.iter().find(|&sign| rest.starts_with(sign)) {
            (Token::Fixed(sign), start + sign.len())
        } else {
            let help = match first {
                '&' | '|' | '!' | '~' => "write `and`, `or` and `not`",
                _ => "put a name with other signs than letters, digits and `_` in single quotes",
            };
            let error = Error::new(format_args!("unexpected `{first}`")).with_help(help);
            return Err(Fault { span: start..start + first.len_utf8(), error });
        };
        tokens.push((token, start..end));
        start = end;
    }
}

fn name(text: &str, start: usize) -> Result<(Name<'_>, usize), Fault> {
    // Nearly every name is plain ASCII, and needs no copy.
    let rest = &text[start..];
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
    let (plain, after) = rest.split_at(rest.bytes().take_while(is_plain).count());
    let ends = after.bytes().next().is_none_or(|it| it.is_ascii() && it != b'\'');
    if ends && !plain.ends_with('.') && !plain.as_bytes().windows(2).any(|it| it == b"..") {
        let last_dot = plain.bytes().rposition(|it| it == b'.');
        return Ok((Name { text: plain.into(), last_dot, is_state: false }, start + plain.len()));
    }
    let (mut joined, mut last_dot, mut has_quotes) = (String::new(), None, false);
    let mut rest = &text[start..];
    let fault = |message| Fault { span: start..text.len(), error: Error::new(message) };
    loop {
        if rest.starts_with('\'') {
            has_quotes = true;
            // Two quotes in a row stand for one.
            while let Some(inside) = rest.strip_prefix('\'') {
                let part;
                (part, rest) =
                    inside.split_once('\'').ok_or_else(|| fault("a quote is not closed"))?;
                joined.push_str(part);
                joined.extend(rest.starts_with('\'').then_some('\''));
            }
        } else {
            let part;
            (part, rest) =
                rest.split_at(rest.find(|it| !is_word_character(it)).unwrap_or(rest.len()));
            if part.is_empty() {
                return Err(fault("expected a name after the dot"));
            }
            joined.push_str(part);
        }
        let Some(after_dot) = rest.strip_prefix('.') else {
            let is_state = has_quotes && last_dot.is_some();
            return Ok((Name { text: joined.into(), last_dot, is_state }, text.len() - rest.len()));
        };
        last_dot = Some(joined.len());
        joined.push('.');
        rest = after_dot;
    }
}
