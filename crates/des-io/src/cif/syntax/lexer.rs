//! CIF's tokens.

use crate::Error;
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier, perhaps after `$`.
    Identifier,
    /// A name with dots, or one that starts with `^`.
    Path,
    Keyword,
    Symbol,
    Integer,
    Real,
    String,
    /// `@name` or `@@name`.
    Annotation,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
}

/// Whether `word` needs a `$` to be an identifier.
#[rustfmt::skip]
pub(in crate::cif) fn is_keyword(word: &str) -> bool {
    // Most names have a digit, a capital or an underscore.
    if !word.bytes().all(|it| it.is_ascii_lowercase()) {
        return false;
    }
    is_library_function(word) || matches!(word,
        "alg" | "alphabet" | "and" | "any" | "attr" | "automaton" | "bool" | "break" | "case"
        | "const" | "cont" | "continue" | "controllable" | "def" | "der" | "dict" | "disables"
        | "disc" | "dist" | "div" | "do" | "edge" | "elif" | "else" | "end" | "enum" | "equation"
        | "event" | "false" | "file" | "final" | "for" | "func" | "goto" | "group" | "id" | "if"
        | "import" | "in" | "initial" | "input" | "int" | "invariant" | "list" | "location"
        | "marked" | "mod" | "monitor" | "namespace" | "needs" | "not" | "now" | "or" | "plant"
        | "post" | "pre" | "print" | "printfile" | "real" | "requirement" | "return" | "sample"
        | "self" | "set" | "string" | "sub" | "supervisor" | "svgcopy" | "svgfile" | "svgin"
        | "svgmove" | "svgout" | "switch" | "tau" | "text" | "time" | "to" | "true" | "tuple"
        | "type" | "uncontrollable" | "urgent" | "value" | "void" | "when" | "while")
}

#[rustfmt::skip]
pub(super) fn is_library_function(word: &str) -> bool {
    matches!(word,
        "abs" | "acos" | "acosh" | "asin" | "asinh" | "atan" | "atanh" | "bernoulli" | "beta"
        | "binomial" | "cbrt" | "ceil" | "constant" | "cos" | "cosh" | "del" | "empty" | "erlang"
        | "exp" | "exponential" | "floor" | "fmt" | "gamma" | "geometric" | "ln" | "log"
        | "lognormal" | "max" | "min" | "normal" | "poisson" | "pop" | "pow" | "random" | "round"
        | "scale" | "sign" | "sin" | "sinh" | "size" | "sqrt" | "tan" | "tanh" | "triangle"
        | "uniform" | "weibull")
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    source: &'a Source,
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, text: source.text(), at: 0 }
    }

    pub(super) fn next(&mut self) -> Result<Token<'a>, Error> {
        self.skip_blanks()?;
        let start = self.at;
        let kind = match &self.text.as_bytes()[start..] {
            [] => Kind::End,
            _ if self.starts_identifier(0) => self.name(),
            [b'.' | b'^', ..] if self.starts_identifier(1) => {
                self.at += 1;
                self.name();
                Kind::Path
            }
            [b'0'..=b'9', ..] => self.number(),
            [b'"', ..] => self.string()?,
            [b'@', ..] => {
                self.skip_while(|it| is_word_byte(it) || b"@:".contains(&it));
                Kind::Annotation
            }
            [b'<', b'=', b'>', ..] => self.symbol(3),
            [b':' | b'<' | b'>' | b'!', b'=', ..] | [b'=', b'>', ..] | [b'.', b'.', ..] => {
                self.symbol(2)
            }
            [byte, ..] if b",;:'!?~*/<=>+-{}()[]".contains(byte) => self.symbol(1),
            _ => {
                let found = self.text[start..].chars().next().unwrap_or_default();
                let message = format!("unexpected character `{}`", found.escape_debug());
                return Err(self.source.error(start..start + found.len_utf8(), message));
            }
        };
        Ok(Token { kind, text: &self.text[start..self.at] })
    }

    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn skip_while(&mut self, accepts: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest.iter().position(|&it| !accepts(it)).unwrap_or(rest.len());
    }

    fn skip_blanks(&mut self) -> Result<(), Error> {
        loop {
            self.skip_while(|it| it.is_ascii_whitespace());
            match [self.byte(0), self.byte(1)] {
                [b'/', b'/'] => self.skip_while(|it| it != b'\n'),
                [b'/', b'*'] => {
                    let length = self.text[self.at + 2..].find("*/").ok_or_else(|| {
                        self.source.error(self.at..self.at + 2, "this comment is never closed")
                    })?;
                    self.at += length + 4;
                }
                // A no-break space, as pasted from a web page.
                [0xc2, 0xa0] => self.at += 2,
                _ => return Ok(()),
            }
        }
    }

    fn starts_identifier(&self, ahead: usize) -> bool {
        let first = self.byte(ahead + usize::from(self.byte(ahead) == b'$'));
        first.is_ascii_alphabetic() || first == b'_'
    }

    fn name(&mut self) -> Kind {
        let (start, mut kind) = (self.at, Kind::Identifier);
        loop {
            self.at += 1;
            self.skip_while(is_word_byte);
            if self.byte(0) != b'.' || !self.starts_identifier(1) {
                return if is_keyword(&self.text[start..self.at]) { Kind::Keyword } else { kind };
            }
            self.at += 1;
            kind = Kind::Path;
        }
    }

    fn number(&mut self) -> Kind {
        let mut kind = Kind::Integer;
        loop {
            self.skip_while(|it| it.is_ascii_digit());
            match [self.byte(0), self.byte(1), self.byte(2)] {
                [b'.' | b'e' | b'E', b'0'..=b'9', _] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9'] => {
                    self.at += 2;
                    kind = Kind::Real;
                }
                _ => return kind,
            }
        }
    }

    fn string(&mut self) -> Result<Kind, Error> {
        let start = self.at;
        loop {
            self.at += 1;
            match [self.byte(0), self.byte(1)] {
                [b'"', _] => break,
                [b'\\', b'"' | b'\\'] => self.at += 1,
                [b'\n' | 0, _] => {
                    return Err(self.source.error(start..self.at, "this string is never closed"));
                }
                _ => {}
            }
        }
        self.at += 1;
        Ok(Kind::String)
    }

    fn symbol(&mut self, length: usize) -> Kind {
        self.at += length;
        Kind::Symbol
    }
}
