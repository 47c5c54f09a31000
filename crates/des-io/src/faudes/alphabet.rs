//! Reading a list of events with their flags.

use std::borrow::Cow;
use std::ops::Range;

use super::lexer::{Lexer, Tag, Token, bits, decoded};
use crate::Error;

pub(super) struct Declared<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) span: Range<usize>,
    pub(super) controllable: bool,
    pub(super) observable: bool,
    /// Whether it has any flag, and not only the defaults.
    pub(super) has_flags: bool,
}

impl Declared<'_> {
    fn set_bits(&mut self, bits: u64) {
        (self.controllable, self.observable, self.has_flags) = (bits & 1 != 0, bits & 2 != 0, true);
    }
}

/// Reads the events of the section that begins here, in either dialect. `unknown` is told the
/// name of each section of a plug-in that is passed over.
pub(super) fn events<'a>(
    lexer: &mut Lexer<'a>,
    section: &str,
    mut unknown: impl FnMut(&Lexer<'a>, &'a str),
) -> Result<Vec<Declared<'a>>, Error> {
    let mut events: Vec<Declared<'a>> = Vec::new();
    let declared = |name, span| Declared {
        name: decoded(name),
        span,
        controllable: false,
        observable: true,
        has_flags: false,
    };
    lexer.advance()?;
    while !lexer.leave(section)? {
        // Only the first option after an event counts.
        match (lexer.token, events.last_mut().filter(|event| !event.has_flags)) {
            (Token::Word(name) | Token::Integer(name), _) => {
                events.push(declared(name, lexer.span.clone()))
            }
            (Token::Letters(letters), Some(event)) => {
                let is_controllable = letters.contains('C') && !letters.contains('c');
                event.set_bits(u64::from(is_controllable) | u64::from(!letters.contains('o')) << 1);
            }
            (Token::Bits(bits), Some(event)) => event.set_bits(bits),
            (Token::Begin(tag), _) if tag.name == "Event" => {
                let mut event = declared(lexer.attribute(tag, "name")?, lexer.span.clone());
                children(lexer, tag, |lexer, flag| {
                    if !xml_flag(lexer, flag, &mut event)? {
                        unknown(lexer, flag.name);
                    }
                    Ok(())
                })?;
                events.push(event);
                continue;
            }
            (Token::Begin(tag), _) => {
                unknown(lexer, tag.name);
                lexer.skip_section()?;
                continue;
            }
            _ => {}
        }
        lexer.advance()?;
    }
    Ok(events)
}

/// Passes the element `parent`, which begins here, and visits the tags directly inside it.
pub(super) fn children<'a>(
    lexer: &mut Lexer<'a>,
    parent: Tag<'a>,
    mut visit: impl FnMut(&Lexer<'a>, Tag<'a>) -> Result<(), Error>,
) -> Result<(), Error> {
    lexer.advance()?;
    while !lexer.leave(parent.name)? {
        match lexer.token {
            Token::Begin(child) => visit(lexer, child).and_then(|()| lexer.skip_section())?,
            _ => lexer.advance()?,
        }
    }
    Ok(())
}

/// Takes one child of an `<Event>`, and tells whether it is known.
fn xml_flag<'a>(lexer: &Lexer<'a>, flag: Tag<'a>, event: &mut Declared<'_>) -> Result<bool, Error> {
    match flag.name {
        "Controllable" => event.controllable = lexer.is_set(flag)?,
        "Observable" => event.observable = lexer.is_set(flag)?,
        "Flags" => {
            let value = lexer.attribute(flag, "value")?;
            event.set_bits(
                bits(value)
                    .or(value.parse().ok())
                    .ok_or_else(|| lexer.error("the value is a number"))?,
            );
        }
        // Only libFAUDES's timed and hierarchical algorithms read these.
        "Forcible" | "Preemptible" | "Abstraction" => return Ok(true),
        _ => return Ok(false),
    }
    event.has_flags = true;
    Ok(true)
}
