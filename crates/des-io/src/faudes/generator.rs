//! Reading one `<Generator>` section.

use std::ops::{Range, RangeInclusive};

use des_core::{EventId, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{children, events};
use super::lexer::{Lexer, Tag, Token, decoded};
use super::states::{Reference, StateTable, index};
use crate::automata::{Assembly, Part};
use crate::error::Errors;
use crate::{Error, Note};

/// So many kinds of unknown section get a warning each.
const MAX_WARNINGS: usize = 10;

struct Generator<'a, 'b> {
    lexer: &'b mut Lexer<'a>,
    assembly: &'b mut Assembly,
    part: Part,
    states: StateTable<'a>,
    /// Each event by name, with its position in the flags of `part`.
    events: FxHashMap<String, (EventId, usize)>,
    has_alphabet: bool,
    is_legacy: bool,
    skipped: FxHashSet<&'a str>,
    errors: Errors,
}

/// Reads the generator that begins here with `tag`, and stops on its end tag.
pub(super) fn read<'a>(
    lexer: &mut Lexer<'a>,
    tag: Tag<'a>,
    assembly: &mut Assembly,
    is_legacy: bool,
) -> Result<Part, Error> {
    let mut part = Part::new(lexer.source, lexer.span.clone());
    (part.name, part.has_flags) = (tag.get("name").map(|it| decoded(it).into_owned()), false);
    lexer.advance()?;
    if let Token::Word(name) | Token::Integer(name) = lexer.token {
        part.name = Some(decoded(name).into_owned());
        lexer.advance()?;
    }
    let (states, events, skipped, errors) = Default::default();
    let mut generator = Generator {
        lexer,
        assembly,
        part,
        states,
        events,
        has_alphabet: false,
        is_legacy,
        skipped,
        errors,
    };
    let outcome = generator.sections();
    generator.errors.attempt(outcome)?;
    generator.errors.finish().map(|()| generator.part)
}

impl<'a> Generator<'a, '_> {
    fn sections(&mut self) -> Result<(), Error> {
        let mut has_transitions = false;
        while self.lexer.token != Token::End("Generator") {
            let Token::Begin(Tag { name, .. }) = self.lexer.token else {
                return Err(self.lexer.expected("a section or `</Generator>`"));
            };
            match name {
                "Alphabet" | "A" => self.alphabet(name)?,
                "States" | "S" | "StateSet" => self.state_set(name)?,
                "TransRel" | "T" | "TransitionRelation" => {
                    has_transitions = true;
                    self.transitions(name)?;
                }
                "InitStates" | "I" => {
                    self.flag_states(name, |it, state| it.states.builder.set_initial(state, true))?
                }
                "MarkedStates" | "M" => {
                    self.flag_states(name, |it, state| it.states.builder.set_marked(state, true))?
                }
                _ => self.skip_attribute()?,
            }
        }
        if has_transitions {
            Ok(())
        } else {
            Err(self.lexer.error("this generator has no `<TransRel>` section"))
        }
    }

    fn alphabet(&mut self, section: &str) -> Result<(), Error> {
        let unknown =
            |lexer: &Lexer<'a>, name| warn_once(lexer, name, &mut self.skipped, self.assembly);
        for declared in events(self.lexer, section, unknown)? {
            let (event, at) = self.add_event(&declared.name, declared.span.clone());
            self.part.flags[at] = (event, declared.controllable, declared.span);
            self.part.has_flags |= declared.has_flags;
            self.has_alphabet = true;
            if !declared.observable {
                self.assembly.set_unobservable(event);
            }
        }
        Ok(())
    }

    fn add_event(&mut self, name: &str, span: Range<usize>) -> (EventId, usize) {
        *self.events.entry(name.to_owned()).or_insert_with(|| {
            let event = self.assembly.event(name);
            self.part.states.builder.add_event(event);
            self.part.flags.push((event, false, span));
            (event, self.part.flags.len() - 1)
        })
    }

    fn event(&mut self, written: &str) -> Result<EventId, Error> {
        let name = decoded(written);
        if let Some(&(event, _)) = self.events.get(&*name) {
            return Ok(event);
        } else if self.has_alphabet {
            let error = self.lexer.error(format_args!("event `{name}` is not in the alphabet"));
            self.errors.add(error.suggesting(&name, self.events.keys()))?;
        }
        Ok(self.add_event(&name, self.lexer.span.clone()).0)
    }

    fn state_set(&mut self, section: &str) -> Result<(), Error> {
        self.lexer.advance()?;
        while !self.lexer.leave(section)? {
            let (token, span, listed) =
                (self.lexer.token, self.lexer.span.clone(), self.part.states.count());
            let source = self.lexer.source;
            let here = |error: Error| error.at(source.place(span.clone()));
            match token {
                Token::Begin(tag) if tag.name == "State" => self.xml_state(tag).map_err(here)?,
                Token::Begin(tag) if tag.name == "Consecutive" => {
                    let range = self.range(tag).map_err(here)?;
                    self.assembly
                        .declare_states(u64::from(range.end() - range.start()) + 1)
                        .map_err(here)?;
                    range
                        .into_iter()
                        .try_for_each(|it| self.declare(it, None).map(drop))
                        .map_err(here)?;
                }
                Token::Integer(digits) => {
                    self.lexer.advance()?;
                    let is_count =
                        self.is_legacy && listed == 0 && self.lexer.token == Token::End(section);
                    if !is_count {
                        index(digits).and_then(|it| self.declare(it, None)).map_err(here)?;
                    }
                }
                Token::Word(word) => {
                    let (name, number) = match word.rsplit_once('#') {
                        Some((name, digits)) => (name, index(digits).map_err(here)?),
                        None => (word, listed as u32 + 1),
                    };
                    let declared = self.declare(number, Some(name)).map_err(here);
                    self.errors.check(declared)?;
                    self.lexer.advance()?;
                }
                _ => self.skip_attribute()?,
            }
        }
        Ok(())
    }

    fn declare(&mut self, index: u32, name: Option<&'a str>) -> Result<StateId, Error> {
        let name = name.filter(|name| !name.is_empty()).map(decoded);
        self.states.declare(&mut self.part.states.builder, index, name)
    }

    fn xml_state(&mut self, tag: Tag<'a>) -> Result<(), Error> {
        let state = self.declare(index(self.lexer.attribute(tag, "id")?)?, tag.get("name"))?;
        children(self.lexer, tag, |lexer, child| {
            match child.name {
                "Initial" => self.part.states.builder.set_initial(state, lexer.is_set(child)?),
                "Marked" => self.part.states.builder.set_marked(state, lexer.is_set(child)?),
                other => warn_once(lexer, other, &mut self.skipped, self.assembly),
            }
            Ok(())
        })
    }

    /// Reads `<Consecutive> 1 9 </Consecutive>` or `<Consecutive from="1" to="9"/>`.
    fn range(&mut self, tag: Tag<'a>) -> Result<RangeInclusive<u32>, Error> {
        let mut bounds: Vec<_> =
            ["from", "to"].into_iter().filter_map(|key| tag.get(key)).collect();
        self.lexer.advance()?;
        while !self.lexer.leave(tag.name)? {
            match self.lexer.token {
                Token::Integer(digits) if bounds.len() < 2 => bounds.push(digits),
                _ => return Err(self.lexer.expected("the first and the last index of a range")),
            }
            self.lexer.advance()?;
        }
        match bounds[..] {
            [first, last] if index(first)? <= index(last)? => Ok(index(first)?..=index(last)?),
            _ => Err(Error::new("a range needs its first and its last index, in that order")),
        }
    }

    fn transitions(&mut self, section: &str) -> Result<(), Error> {
        self.lexer.advance()?;
        while !self.lexer.leave(section)? {
            let start = self.lexer.span.start;
            match self.lexer.token {
                Token::Begin(tag) if tag.name == "Transition" => {
                    let source = self.errors.check(self.xml_end(tag, "x1"))?;
                    let event = self.event(self.lexer.attribute(tag, "event")?)?;
                    let target = self.errors.check(self.xml_end(tag, "x2"))?;
                    if let Some((source, target)) = source.zip(target) {
                        self.edge(source, event, target, start);
                    }
                    children(self.lexer, tag, |lexer, child| {
                        warn_once(lexer, child.name, &mut self.skipped, self.assembly);
                        Ok(())
                    })?;
                }
                Token::Word(_) | Token::Integer(_) => {
                    let source = self.end(self.reference()?)?;
                    self.lexer.advance()?;
                    let (Token::Word(name) | Token::Integer(name)) = self.lexer.token else {
                        return Err(self.lexer.expected("the event of a transition"));
                    };
                    let event = self.event(name)?;
                    self.lexer.advance()?;
                    let target = self.end(self.reference()?)?;
                    self.edge(source, event, target, start);
                    self.lexer.advance()?;
                }
                _ => self.skip_attribute()?,
            }
        }
        Ok(())
    }

    fn edge(&mut self, source: StateId, event: EventId, target: StateId, start: usize) {
        self.part.add_edge(source, event, target, start..self.lexer.span.end);
    }

    fn here(&self, error: Error) -> Error {
        error.at(self.lexer.source.place(self.lexer.span.clone()))
    }

    fn reference(&self) -> Result<Reference<'a>, Error> {
        match self.lexer.token {
            Token::Integer(digits) => {
                index(digits).map(Reference::Index).map_err(|it| self.here(it))
            }
            Token::Word(name) => Ok(Reference::Name(decoded(name))),
            _ => Err(self.lexer.expected("a state")),
        }
    }

    fn end(&mut self, reference: Reference<'a>) -> Result<StateId, Error> {
        self.states.introduce(&mut self.part.states.builder, reference).map_err(|it| self.here(it))
    }

    fn xml_end(&self, tag: Tag<'a>, key: &str) -> Result<StateId, Error> {
        let value = self.lexer.attribute(tag, key)?;
        let reference =
            value.parse().map_or_else(|_| Reference::Name(decoded(value)), Reference::Index);
        self.states.find(&reference).map_err(|it| self.here(it))
    }

    /// Reads the initial or the marked states.
    fn flag_states(&mut self, section: &'a str, flag: fn(&mut Part, StateId)) -> Result<(), Error> {
        // Else each of many long ranges would cost as much as all the states.
        if !self.skipped.insert(section) {
            return Err(self.lexer.error(format_args!("`<{section}>` stands twice")));
        }
        let mut in_ranges = 0;
        self.lexer.advance()?;
        while !self.lexer.leave(section)? {
            let (source, span) = (self.lexer.source, self.lexer.span.clone());
            let here = |error: Error| error.at(source.place(span.clone()));
            match self.lexer.token {
                Token::Begin(tag) if tag.name == "Consecutive" => {
                    for index in self.range(tag).map_err(here)? {
                        flag(
                            &mut self.part,
                            self.states.find(&Reference::Index(index)).map_err(here)?,
                        );
                        in_ranges += 1;
                    }
                    if in_ranges > 4 * self.part.states.count() {
                        return Err(here(Error::new(
                            "these ranges name the same states again and again",
                        )));
                    }
                }
                Token::Word(_) | Token::Integer(_) => {
                    let state = match self.is_legacy {
                        true => self.end(self.reference()?),
                        false => self.states.find(&self.reference()?).map_err(here),
                    };
                    self.errors.check(state)?.into_iter().for_each(|it| flag(&mut self.part, it));
                    self.lexer.advance()?;
                }
                _ => self.skip_attribute()?,
            }
        }
        Ok(())
    }

    /// Passes the options or the section that a plug-in has put here.
    fn skip_attribute(&mut self) -> Result<(), Error> {
        let Token::Begin(tag) = self.lexer.token else { return self.lexer.advance() };
        warn_once(self.lexer, tag.name, &mut self.skipped, self.assembly);
        self.lexer.skip_section()
    }
}

fn warn_once<'a>(
    lexer: &Lexer<'a>,
    section: &'a str,
    seen: &mut FxHashSet<&'a str>,
    assembly: &mut Assembly,
) {
    if seen.len() < MAX_WARNINGS && seen.insert(section) {
        let message = format!("`<{section}>` is ignored: only the bare automaton is read");
        assembly.note_at(lexer.source, lexer.span.clone(), Note::warning(message));
    }
}
