//! Reading a whole file: a generator, a legacy wrapper, a vector or an alphabet.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::alphabet::{Declared, events};
use super::generator;
use super::lexer::{Lexer, Tag, Token, decoded};
use crate::automata::{Assembly, Part};
use crate::source::{Source, find_file};
use crate::{Error, Note};

/// The generator in `source`, or those of a vector.
pub(crate) fn read(source: &Source, assembly: &mut Assembly) -> Result<Vec<Part>, Error> {
    read_file(source, assembly, true)
}

fn read_file(
    source: &Source,
    assembly: &mut Assembly,
    may_be_vector: bool,
) -> Result<Vec<Part>, Error> {
    let mut lexer = Lexer::new(source);
    lexer.seek_tag()?;
    while lexer.token != Token::Eof {
        let Token::Begin(tag) = lexer.token else {
            lexer.seek_tag()?;
            continue;
        };
        let parts = match automaton(&mut lexer, tag, assembly)? {
            Some(part) => vec![part],
            None if may_be_vector => vector(&mut lexer, tag, assembly)?,
            None => {
                return Err(lexer.error("a file that a vector names must hold one `<Generator>`"));
            }
        };
        if parts.is_empty() {
            continue;
        }
        while lexer.seek_tag().is_ok() && lexer.token != Token::Eof {
            if matches!(lexer.token, Token::Begin(Tag { name: "Generator", .. })) {
                let message = "only the first generator is read; put several in a `<SystemVector>`";
                assembly.note_at(source, lexer.span.clone(), Note::warning(message));
                break;
            }
        }
        return Ok(parts);
    }
    Err(Error::in_file(source.path(), "this file has no `<Generator>` section"))
}

/// Reads the generator that begins here, if one does, and stops on its end tag.
fn automaton<'a>(
    lexer: &mut Lexer<'a>,
    tag: Tag<'a>,
    assembly: &mut Assembly,
) -> Result<Option<Part>, Error> {
    match tag.name {
        "Generator" => generator::read(lexer, tag, assembly, false).map(Some),
        "cGenerator" | "aGenerator" => legacy(lexer, tag.name, assembly).map(Some),
        _ => Ok(None),
    }
}

/// Reads the section that begins here as a vector, and stops on its end tag.
fn vector<'a>(
    lexer: &mut Lexer<'a>,
    root: Tag<'a>,
    assembly: &mut Assembly,
) -> Result<Vec<Part>, Error> {
    let (mut parts, mut files) = (Vec::new(), FxHashSet::default());
    let is_file =
        |name: &str| root.name.ends_with("Vector") || name.to_lowercase().ends_with(".gen");
    lexer.advance()?;
    while lexer.token != Token::End(root.name) {
        match lexer.token {
            Token::Begin(tag) => match automaton(lexer, tag, assembly)? {
                Some(part) => parts.push(part),
                None if root.name.ends_with("Vector") => {
                    return Err(lexer.expected("a `<Generator>`"));
                }
                None => {
                    lexer.skip_section()?;
                    continue;
                }
            },
            Token::Word(name) if is_file(name) => {
                parts.push(member(lexer, &decoded(name), &mut files, assembly)?)
            }
            Token::End(_) | Token::Eof => {
                return Err(lexer.expected(format_args!("`</{}>`", root.name)));
            }
            _ => {}
        }
        lexer.advance()?;
    }
    Ok(parts)
}

/// The generator in the file that a vector names here.
fn member(
    lexer: &Lexer<'_>,
    name: &str,
    seen: &mut FxHashSet<PathBuf>,
    assembly: &mut Assembly,
) -> Result<Part, Error> {
    let path = find_file(lexer.source, name).map_err(|it| lexer.error(it.message()))?;
    if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
        return Err(lexer.error("this file is in the vector twice"));
    }
    let source = Source::load(&path)?;
    assembly.open_file(source.text().len());
    let mut part = read_file(&source, assembly, false)?.remove(0);
    part.name = Some(source.stem());
    Ok(part)
}

/// Reads a wrapper whose flags follow its generator, and stops on its end tag.
fn legacy(lexer: &mut Lexer<'_>, wrapper: &str, assembly: &mut Assembly) -> Result<Part, Error> {
    let mut part = None;
    loop {
        lexer.seek_tag()?;
        while let (Token::Begin(tag), Some(part)) = (lexer.token, &mut part) {
            match tag.name {
                "Controllable" | "Observable" => {
                    legacy_flags(&events(lexer, tag.name, |_, _| {})?, tag.name, part, assembly)
                }
                _ => break,
            }
        }
        match (lexer.token, part.take()) {
            (Token::Begin(tag), None) if tag.name == "Generator" => {
                part = Some(generator::read(lexer, tag, assembly, true)?);
            }
            (Token::End(name), Some(part)) if name == wrapper => return Ok(part),
            (Token::Eof, _) => {
                return Err(lexer.expected(format_args!("a `<Generator>`, then `</{wrapper}>`")));
            }
            (_, so_far) => part = so_far,
        }
    }
}

fn legacy_flags(listed: &[Declared<'_>], section: &str, part: &mut Part, assembly: &mut Assembly) {
    let listed: FxHashSet<_> = listed.iter().map(|it| assembly.event(&it.name)).collect();
    for (event, controllable, _) in &mut part.flags {
        match section {
            "Controllable" => *controllable |= listed.contains(event),
            _ if !listed.is_empty() && !listed.contains(event) => assembly.set_unobservable(*event),
            _ => {}
        }
    }
    part.has_flags = true;
}

/// The controllable events of an `.alph` file: those flagged so, or all if none has flags.
pub(crate) fn read_controllable(path: &Path) -> Result<Vec<String>, Error> {
    let source = Source::load(path)?;
    let mut lexer = Lexer::new(&source);
    lexer.seek_tag()?;
    let Token::Begin(tag) = lexer.token else {
        return Err(lexer.expected("a section such as `<Alphabet>`"));
    };
    if tag.name.ends_with("Generator") {
        return Err(lexer.error("expected an alphabet, found a generator"));
    }
    let events = events(&mut lexer, tag.name, |_, _| {})?;
    let has_flags = events.iter().any(|event| event.has_flags);
    Ok(events
        .into_iter()
        .filter(|it| it.controllable || !has_flags)
        .map(|it| it.name.into_owned())
        .collect())
}
