//! The formats of TCT and PiTCT, where states and events are numbers and odd events are
//! controllable.

pub(crate) mod ads;
mod classic;
mod numbering;
mod pitct;

use std::ops::Range;

use des_core::{Component, EventId, ExprId, Model, StateId};
use rustc_hash::FxHashMap;

pub(crate) use numbering::{Numbering, TABLE_FILE};

use crate::automata::{Assembly, Flat, Layout, Part, blocked_events};
use crate::source::Source;
use crate::{Error, Format, Note, Output};

/// Whether `bytes` are in one of the binary formats.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    pitct::is_pitct(bytes) || classic::body(bytes).is_some()
}

/// Reads a binary file. `source` only names it.
pub(crate) fn read_binary(
    source: &Source,
    bytes: &[u8],
    numbering: &Numbering,
    assembly: &mut Assembly,
) -> Result<Part, Error> {
    let mut filler = Filler::new(source, numbering, assembly);
    let read = match classic::body(bytes) {
        _ if pitct::is_pitct(bytes) => pitct::read(bytes, &mut filler),
        Some(body) => classic::read(body, &mut filler),
        None => Err(Error::new("this is neither a TCT nor a PiTCT `.des` file")),
    };
    read.map(|()| filler.part).map_err(|error| error.at(source.place(0..0)))
}

/// Both binary formats store 0, or -1 for control data.
fn check_initial(initial: Option<u64>) -> Result<(), Error> {
    match initial {
        Some(0) => Ok(()),
        Some(other) => Err(Error::new(format_args!(
            "the file is corrupt: its initial state is {other}, not 0"
        ))),
        None => Err(Error::new("this file holds control data (`.DAT`), not an automaton")),
    }
}

/// Takes what a reader finds, and checks its numbers.
struct Filler<'a> {
    part: Part,
    events: FxHashMap<u64, EventId>,
    numbering: &'a Numbering,
    assembly: &'a mut Assembly,
}

impl<'a> Filler<'a> {
    fn new(source: &Source, numbering: &'a Numbering, assembly: &'a mut Assembly) -> Self {
        Self { part: Part::new(source, 0..0), events: FxHashMap::default(), numbering, assembly }
    }

    fn set_size(&mut self, size: u64) -> Result<(), Error> {
        let builder = &mut self.part.states.builder;
        for number in 0..self.assembly.declare_states(size)? {
            builder.state(&number.to_string());
        }
        if size > 0 {
            builder.set_initial(StateId::new(0), true);
        }
        Ok(())
    }

    fn state(&self, number: u64) -> Result<StateId, Error> {
        let size = self.part.states.count();
        match usize::try_from(number) {
            Ok(number) if number < size => Ok(StateId::new(number)),
            _ => Err(Error::new(format_args!(
                "there is no state {number}: the state size is {size}"
            ))),
        }
    }

    fn mark(&mut self, number: u64) -> Result<(), Error> {
        self.state(number).map(|state| self.part.states.builder.set_marked(state, true))
    }

    fn edge(&mut self, [source, label, target]: [u64; 3], span: Range<usize>) -> Result<(), Error> {
        let (source, target) = (self.state(source)?, self.state(target)?);
        let event = *self.events.entry(label).or_insert_with(|| {
            let event = self.assembly.event(&self.numbering.name(label));
            self.part.flags.push((event, label % 2 == 1, span.clone()));
            event
        });
        self.part.add_edge(source, event, target, span);
        Ok(())
    }
}

/// An automaton as TCT holds it.
struct Numbered {
    marked: Vec<bool>,
    /// Source, event and target, ascending.
    transitions: Vec<[u32; 3]>,
}

impl Numbered {
    /// TCT takes the alphabet from the transitions, so blocked events loop on one more state,
    /// which nothing reaches.
    fn new(component: &Component, layout: Layout, numbers: &[u32], notes: &mut Vec<Note>) -> Self {
        let mut marked: Vec<_> =
            layout.states().map(|it| component.marking(it) == ExprId::TRUE).collect();
        let position = |state| layout.position(state) as u32;
        let mut transitions: Vec<_> = (layout
            .states()
            .flat_map(|state| component.edges_from(state)))
        .map(|edge| [position(edge.source), numbers[edge.event.index()], position(edge.target)])
        .collect();
        let blocked = blocked_events(component);
        if !blocked.is_empty() && !marked.is_empty() {
            let extra = marked.len() as u32;
            marked.push(false);
            transitions.extend(blocked.iter().map(|event| [extra, numbers[event.index()], extra]));
            let name = component.name();
            notes.push(Note::info(format_args!("`{name}` has an unreachable state {extra}, which keeps its blocked events in its alphabet")));
        }
        transitions.sort_unstable();
        Self { marked, transitions }
    }
}

/// Writes [`Format::Ads`] or [`Format::Des`], with the table of event numbers.
pub(crate) fn write(model: &Model, format: Format) -> Result<Output, Error> {
    let mut flat = Flat::new(model, format)?;
    let (numbers, table) = numbering::assign(&mut flat)?;
    let mut output = flat.write_each(|flat, component, notes| {
        let numbered = Numbered::new(component, Layout::new(flat, component)?, &numbers, notes);
        Ok(match format {
            Format::Ads => ads::write(component.name(), &numbered).into_bytes(),
            _ => pitct::write(&numbered),
        })
    })?;
    output.add_file(TABLE_FILE, table);
    Ok(output)
}
