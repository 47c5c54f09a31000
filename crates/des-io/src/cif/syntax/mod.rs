//! From text to a syntax tree.

mod annotations;
mod automata;
mod expressions;
mod items;
mod lexer;
mod parser;
pub(super) mod tree;
mod types;

pub(super) use lexer::is_keyword;
use lexer::{Kind, Lexer};
use parser::Parser;

use crate::Error;
use crate::source::Source;

/// Parses one file.
pub(super) fn parse(source: &Source) -> Result<tree::File<'_>, Error> {
    let mut parser = Parser::new(source)?;
    let file = parser.file();
    let file = parser.errors.check(file)?;
    parser.errors.finish().map(|()| file.expect("there was no error"))
}

/// The string literals that name the files which `source` imports.
pub(super) fn imports(source: &Source) -> Result<Vec<&str>, Error> {
    let last = memchr::memmem::rfind(source.text().as_bytes(), b"import").unwrap_or(0);
    let (mut lexer, mut found, mut in_import) = (Lexer::new(source), Vec::new(), false);
    loop {
        let token = lexer.next()?;
        match (token.kind, token.text) {
            (Kind::Keyword, "import") => in_import = true,
            (Kind::String, literal) if in_import => found.push(literal),
            (Kind::Symbol, ",") => {}
            (kind, text) if kind == Kind::End || source.span_of(text).start > last => {
                return Ok(found);
            }
            _ => in_import = false,
        }
    }
}

/// The text of a string literal that holds a path.
pub(super) fn unquote(literal: &str) -> String {
    literal[1..literal.len() - 1].replace("\\\\", "\\").replace("\\\"", "\"")
}

/// The value of a string literal in an expression.
pub(super) fn string_value(literal: &str) -> String {
    let parts = literal[1..literal.len() - 1].split("\\\\");
    let unescaped =
        |part: &str| part.replace("\\\"", "\"").replace("\\n", "\n").replace("\\t", "\t");
    parts.map(unescaped).collect::<Vec<_>>().join("\\")
}
