//! TCT's text format.

use std::fmt::Write;

use super::{Filler, Numbered, Numbering};
use crate::automata::{Assembly, Part};
use crate::error::Errors;
use crate::source::Source;
use crate::{Error, Identifiers};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Name,
    Size,
    Markers,
    Vocal,
    Transitions,
}

const HEADINGS: [(&str, Section); 4] = [
    ("State size", Section::Size),
    ("Marker states", Section::Markers),
    ("Vocal states", Section::Vocal),
    ("Transitions", Section::Transitions),
];

pub(crate) fn read(
    source: &Source,
    numbering: &Numbering,
    assembly: &mut Assembly,
) -> Result<Part, Error> {
    let mut reader = Reader {
        source,
        filler: Filler::new(source, numbering, assembly),
        section: Section::Name,
        numbers: Vec::new(),
        has_size: false,
        all_marked: false,
        errors: Errors::default(),
    };
    let outcome = reader.lines();
    reader.errors.attempt(outcome)?;
    reader.errors.finish().map(|()| reader.filler.part)
}

struct Reader<'a> {
    source: &'a Source,
    filler: Filler<'a>,
    section: Section,
    /// The numbers of the item under way, and where each starts.
    numbers: Vec<(u64, usize)>,
    has_size: bool,
    all_marked: bool,
    errors: Errors,
}

impl Reader<'_> {
    fn lines(&mut self) -> Result<(), Error> {
        let source = self.source;
        for line in source.text().lines() {
            let mut line = line.split('#').next().unwrap_or_default().trim();
            let starts = |heading: &str| {
                line.get(..heading.len()).is_some_and(|it| it.eq_ignore_ascii_case(heading))
            };
            let heading = HEADINGS.iter().find(|it| starts(it.0));
            match heading.filter(|it| self.section > Section::Name || it.1 == Section::Size) {
                Some(&(_, section)) => {
                    self.enter(section, line)?;
                    line = line.rsplit_once(':').map_or("", |it| it.1);
                }
                None if self.section == Section::Name && !line.is_empty() => {
                    self.filler.part.name.get_or_insert_with(|| line.to_owned());
                    continue;
                }
                None => {}
            }
            line.split_whitespace().try_for_each(|word| self.word(word))?;
        }
        let end = source.text().trim_end().len();
        match (self.section, self.numbers.first()) {
            (Section::Name, _) => {
                Err(Error::in_file(source.path(), "this file has no heading `State size`"))
            }
            (Section::Transitions, None) => Ok(()),
            (Section::Transitions, Some(&(_, start))) => {
                Err(source
                    .error(start..end, "this transition needs a source, an event and a target"))
            }
            _ => Err(source.error(end..end, "the file ends before the heading `Transitions`")),
        }
    }

    fn enter(&mut self, section: Section, line: &str) -> Result<(), Error> {
        let problem = match self.section {
            before if before >= section => "this heading is repeated or out of order",
            Section::Size if !self.has_size => "the number of states is missing above",
            Section::Size if section != Section::Markers => {
                "the heading `Marker states` is missing above"
            }
            _ if !self.numbers.is_empty() => "a vocal state above lacks its output",
            _ => {
                self.section = section;
                return Ok(());
            }
        };
        Err(self.source.error(self.source.span_of(line), problem))
    }

    fn word(&mut self, word: &str) -> Result<(), Error> {
        let span = self.source.span_of(word);
        if self.section == Section::Markers && word == "*" {
            let count = if std::mem::replace(&mut self.all_marked, true) {
                0
            } else {
                self.filler.part.states.count()
            };
            return (0..count as u64).try_for_each(|state| self.filler.mark(state));
        }
        let number = word
            .parse()
            .map_err(|_| self.source.error(span.clone(), "expected a number, 0 or more"));
        // After a mistyped heading or size, nothing that follows can be judged.
        let is_item = self.section > Section::Size && word.contains(|it: char| it.is_ascii_digit());
        let number = if is_item { self.errors.check(number)?.unwrap_or(0) } else { number? };
        self.numbers.push((number, span.start));
        let item = self.numbers[0].1..span.end;
        let outcome = match (self.section, &self.numbers[..]) {
            (Section::Size, _) if self.has_size => {
                Err(Error::new("expected the heading `Marker states`"))
            }
            (Section::Size, _) => self.filler.set_size(number),
            (Section::Markers, _) => self.filler.mark(number),
            // The output of a vocal state plays no part in synthesis.
            (Section::Vocal, &[(state, _), _]) => self.filler.state(state).map(drop),
            (_, &[(source, _), (event, _), (target, _)]) => {
                self.filler.edge([source, event, target], item.clone())
            }
            _ => return Ok(()),
        };
        self.has_size = true;
        self.numbers.clear();
        let outcome = outcome.map_err(|error| error.at(self.source.place(item)));
        if is_item { self.errors.attempt(outcome) } else { outcome }
    }
}

pub(super) fn write(name: &str, automaton: &Numbered) -> String {
    let name = Identifiers::ascii().assign(name);
    let size = automaton.marked.len();
    let mut text = format!(
        "{name}\n\nState size (State set will be (0,1....,size-1)):\n{size}\n\nMarker states:\n"
    );
    for (state, _) in automaton.marked.iter().enumerate().filter(|it| *it.1) {
        _ = writeln!(text, "{state}");
    }
    text += "\nVocal states:\n\nTransitions:\n";
    for [source, event, target] in &automaton.transitions {
        _ = writeln!(text, "{source} {event} {target}");
    }
    text + "\n"
}
