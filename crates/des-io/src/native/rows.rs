//! Keeps long lists of transitions away from the TOML parser, whose tree would take about 800
//! bytes for each. A row of plain strings and integers is also JSON, and is read as that.

use toml_parser::lexer::TokenKind;

use crate::Error;
use crate::source::Source;

/// The most tokens that the TOML parser is given, which bounds its memory to about 2 GB.
const MAX_TOKENS: usize = 25_000_000;
const MAX_DEPTH: usize = 80;

/// The text of `source` with each list of plain rows emptied, and everything else in its place.
pub(super) fn without_rows(source: &Source) -> Result<String, Error> {
    let text = source.text();
    let mut kept = String::with_capacity(text.len());
    let (mut tokens, mut depth) = (0, 0_usize);
    'lexing: loop {
        let (start, mut previous) = (kept.len(), TokenKind::Newline);
        for token in toml_parser::Source::new(&text[start..]).lex() {
            let at = start + token.span().start();
            if (previous, token.kind()) == (TokenKind::Equals, TokenKind::LeftSquareBracket)
                && let Some(length) = scan(&text[at..], |_| true)
            {
                kept += &text[start..=at];
                kept += &" ".repeat(length - 2);
                kept.push(']');
                continue 'lexing;
            }
            match token.kind() {
                TokenKind::Whitespace => continue,
                TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => depth += 1,
                TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                    depth = depth.saturating_sub(1)
                }
                _ => {}
            }
            (previous, tokens) = (token.kind(), tokens + 1);
            if depth > MAX_DEPTH {
                return Err(source.error(
                    at..at + 1,
                    format_args!("this nests deeper than the limit of {MAX_DEPTH}"),
                ));
            } else if tokens > MAX_TOKENS {
                return Err(source
                    .error(at..at, format_args!("the file passes the limit of {MAX_TOKENS} TOML tokens here"))
                    .with_help("transitions in double quotes and with no escapes do not count; JSON has no such limit"));
            }
        }
        return Ok(kept + &text[start..]);
    }
}

/// Visits the rows of the list that `text` starts with, and gives its length in bytes. It gives up
/// at anything but a plain row, and when `visit` returns false.
pub(super) fn scan<'a>(text: &'a str, mut visit: impl FnMut(&'a str) -> bool) -> Option<usize> {
    let mut rest = skip_comments(text.strip_prefix('[')?);
    while !rest.starts_with(']') {
        let (row, after) = rest.split_at(row_length(rest.as_bytes())?);
        visit(row).then_some(())?;
        rest = skip_comments(after);
        if !rest.starts_with(']') {
            rest = skip_comments(rest.strip_prefix(',')?);
        }
    }
    Some(text.len() - rest.len() + 1)
}

fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches([' ', '\t', '\n']);
        match text.strip_prefix('#') {
            Some(comment) => text = comment.split_once('\n').map_or("", |it| it.1),
            None => return text,
        }
    }
}

fn row_length(bytes: &[u8]) -> Option<usize> {
    let skip = |from: usize, passes: fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&it| passes(it)).count()
    };
    let blank = |byte| matches!(byte, b' ' | b'\t' | b'\n');
    let mut at = 0;
    while *bytes.get(at)? == if at == 0 { b'[' } else { b',' } {
        let start = skip(at + 1, blank);
        let end = match bytes.get(start)? {
            b'"' => {
                let end = skip(start + 1, |byte| !matches!(byte, b'"' | b'\\' | ..b' ' | 0x7f));
                (*bytes.get(end)? == b'"').then_some(end + 1)?
            }
            b'0' => start + 1,
            b'1'..=b'9' => skip(start, |byte| byte.is_ascii_digit()),
            _ => return None,
        };
        at = skip(end, blank);
    }
    (at > 0 && bytes[at] == b']').then_some(at + 1)
}
