//! The `.fsm` format of UMDES and DESUMA, with the variants of MDESops and VEiP.

use des_core::{EventId, ExprId, Model, StateId};
use rustc_hash::FxHashMap;

use crate::automata::{Assembly, Flat, Layout, Part, blocked_events, renamed};
use crate::error::Errors;
use crate::source::Source;
use crate::{Error, Format, Identifiers, Note, Output};

/// The name of a state that nothing reaches, whose loops keep blocked events in the alphabet.
/// UMDES has a section `EVENTS` for that, but MDESops cannot read it.
const KEEPER: &str = "_blocked_events";

pub(crate) fn read(source: &Source, assembly: &mut Assembly) -> Result<Part, Error> {
    let mut lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().ok_or_else(|| Error::in_file(source.path(), "the file is empty"))?;
    let mut part = Part::new(source, source.span_of(first));
    part.has_flags = false;
    let mut reader = Reader {
        source,
        assembly,
        part,
        events: FxHashMap::default(),
        fields: Vec::new(),
        has_probabilities: false,
        errors: Errors::default(),
    };
    let outcome = reader.blocks(first, lines);
    reader.errors.attempt(outcome)?;
    reader.errors.finish().map(|()| reader.part)
}

struct Reader<'a> {
    source: &'a Source,
    assembly: &'a mut Assembly,
    part: Part,
    /// For each event, its position in the flags of `part`, and whether a clash was reported.
    events: FxHashMap<&'a str, (usize, bool)>,
    /// The fields of the current line.
    fields: Vec<&'a str>,
    has_probabilities: bool,
    errors: Errors,
}

impl<'a> Reader<'a> {
    /// Reads the line `first` and the `lines` after it, which hold one block for each state.
    fn blocks(
        &mut self,
        first: &str,
        mut lines: impl Iterator<Item = &'a str>,
    ) -> Result<(), Error> {
        let source = self.source;
        let (count, starts) = self.header(first)?;
        let end = source.text().trim_end().len();
        let cut_short =
            |what: String| source.error(end..end, format_args!("the file ends before {what}"));
        let mut edges = Vec::new();
        for number in 1..=count {
            let line =
                lines.next().ok_or_else(|| cut_short(format!("state {number} of {count}")))?;
            let (name, is_marked, exits) = self.head(line)?;
            let is_keeper = (name, is_marked, number) == (KEEPER, false, count)
                && number > starts
                && edges.iter().all(|edge: &(_, _, &str)| edge.2 != KEEPER);
            let state =
                (!is_keeper).then(|| self.state(name, number <= starts, is_marked)).transpose()?;
            for exit in 1..=exits {
                let line = lines
                    .next()
                    .ok_or_else(|| cut_short(format!("transition {exit} of {exits}")))?;
                let event = self.event(line, 2)?;
                let Some(state) = state else { continue };
                self.part.origin.edge(state, event, source.span_of(line));
                edges.push((state, event, self.fields[1]));
            }
        }
        match lines.next() {
            None => {}
            Some("EVENTS") => lines.try_for_each(|line| self.event(line, 1).map(drop))?,
            Some(line) => {
                return Err(
                    self.error(line, &format!("the first line announces only {count} states"))
                );
            }
        }
        for (state, event, name) in edges {
            let (known, target) = (self.part.states.count(), self.part.states.named(name));
            if target.index() == known {
                self.errors
                    .add(self.error(name, &format!("state `{name}` has no block of its own")))?;
            }
            self.part.states.builder.edge(state, event, target);
        }
        Ok(())
    }

    fn error(&self, part: &str, message: &str) -> Error {
        self.source.error(self.source.span_of(part), message)
    }

    fn warn(&mut self, part: &str, message: &str) {
        self.assembly.note_at(self.source, self.source.span_of(part), Note::warning(message));
    }

    fn split(&mut self, line: &'a str) {
        self.fields.clear();
        match line.contains('\t') {
            true => self.fields.extend(line.split('\t').map(str::trim).filter(|it| !it.is_empty())),
            false => self.fields.extend(line.split_whitespace()),
        }
    }

    /// The number of states, and how many of the first are initial.
    fn header(&self, line: &str) -> Result<(usize, usize), Error> {
        match line.split_whitespace().map(str::parse).collect::<Result<Vec<usize>, _>>().as_deref()
        {
            Ok(&[count] | &[count, 1]) => Ok((count, 1)),
            Ok(&[count, starts]) if starts <= count => Ok((count, starts)),
            Ok([_, _]) => Err(self.error(line, "there are more initial states than states")),
            _ => Err(self
                .error(line, "expected the number of states")
                .with_help("the `.fsm` files of UMDES and DESUMA are read, not those of mCRL2")),
        }
    }

    /// Reads the head of a block: the state, whether it is marked, and the number of its transitions.
    fn head(&mut self, line: &'a str) -> Result<(&'a str, bool, u64), Error> {
        self.split(line);
        let (&[name, marked @ ("0" | "1"), _], Some(Ok(exits))) =
            (&self.fields[..], self.fields.last().map(|it| it.parse()))
        else {
            return Err(self.error(
                line,
                "expected a state: its name, 1 if marked or else 0, and its number of transitions",
            ));
        };
        Ok((name, marked == "1", exits))
    }

    fn state(&mut self, name: &str, is_initial: bool, is_marked: bool) -> Result<StateId, Error> {
        let (count, state) = (self.part.states.count(), self.part.states.named(name));
        if state.index() < count {
            self.errors.add(self.error(name, &format!("state `{name}` has two blocks")))?;
        } else if is_initial {
            self.part.states.builder.set_initial(state, true);
        }
        self.part.states.builder.set_marked(state, is_marked);
        Ok(state)
    }

    /// Reads a line that starts with an event, and has flags after its first `fixed` fields.
    fn event(&mut self, line: &'a str, fixed: usize) -> Result<EventId, Error> {
        self.split(line);
        let Some(flags) = self.fields.get(fixed..) else {
            return Err(
                self.error(line, "expected a transition: its event, its target and its flags")
            );
        };
        let (name, has) = (self.fields[0], |flag| flags.contains(&flag));
        let others = &mut flags.iter().filter(|it| !["c", "uc", "o", "uo"].contains(it));
        let has_probability = others.clone().next().is_some();
        // The head of a block, met too early, must not pass for a transition with a probability.
        if let Some(other) = others.find(|it| it.parse::<f64>().is_err() || flags.len() == 1) {
            let error = self.error(other, "expected `c`, `uc`, `o` or `uo`");
            if flags.len() == 1 {
                return Err(error);
            }
            self.errors.add(error)?;
        }
        let (controllable, is_hidden) = (!has("uc"), has("uo"));
        self.part.has_flags |= has("c") || has("uc");
        let (at, is_reported) = self.events.entry(name).or_insert_with(|| {
            let event = self.assembly.event(name);
            self.part.states.builder.add_event(event);
            self.part.flags.push((event, controllable, self.source.span_of(line)));
            (self.part.flags.len() - 1, false)
        });
        let (event, so_far, _) = &mut self.part.flags[*at];
        let (event, clashes) =
            (*event, *so_far != controllable && !std::mem::replace(is_reported, true));
        *so_far &= controllable;
        if clashes {
            self.warn(
                line,
                &format!(
                    "event `{name}` is `uc` on only some transitions; it counts as uncontrollable"
                ),
            );
        }
        if has_probability && !std::mem::replace(&mut self.has_probabilities, true) {
            self.warn(line, "probabilities are ignored");
        }
        if is_hidden {
            self.assembly.set_unobservable(event);
        }
        Ok(event)
    }
}

pub(crate) fn write(model: &Model) -> Result<Output, Error> {
    let mut flat = Flat::new(model, Format::Fsm)?;
    let events = flat.event_names(legalize);
    let flags = |event| {
        let control = if model.events().is_controllable(event) { "\tc" } else { "\tuc" };
        [control, if model.events().is_observable(event) { "\to\n" } else { "\tuo\n" }]
    };
    flat.write_each(|flat, component, notes| {
        let layout = Layout::new(flat, component)?;
        let originals = || component.states().map(|state| component.state_name(state));
        let states = Identifiers::new(legalize_state).reserving([KEEPER]).assign_all(originals());
        notes.extend(renamed(
            &format!("states of `{}`", component.name()),
            originals().zip(&states),
        ));
        // With no state, the languages are empty whatever the alphabet.
        let blocked =
            if layout.states().len() > 0 { blocked_events(component) } else { Vec::new() };
        let mut text = format!("{}\n", layout.states().len() + usize::from(!blocked.is_empty()));
        for state in layout.states() {
            let (marked, edges) =
                (u8::from(component.marking(state) == ExprId::TRUE), component.edges_from(state));
            text += &format!("\n{}\t{marked}\t{}\n", states[state.index()], edges.len());
            for edge in edges {
                text.extend([&events[edge.event.index()], "\t", &states[edge.target.index()]]);
                text.extend(flags(edge.event));
            }
        }
        if !blocked.is_empty() {
            text += &format!("\n{KEEPER}\t0\t{}\n", blocked.len());
        }
        for event in blocked {
            text.extend([&events[event.index()], "\t", KEEPER]);
            text.extend(flags(event));
        }
        Ok(text.into_bytes())
    })
}

/// A name is free text between tabs.
fn legalize(name: &str) -> String {
    match name.trim() {
        "" => "_".to_owned(),
        name => name.replace(char::is_control, "_"),
    }
}

/// MDESops evaluates a state that starts with `(` as Python, and fails on `(idle,busy)`. Its own
/// tuples of numbers and quoted strings stay as they are.
fn legalize_state(name: &str) -> String {
    let name = legalize(name);
    let mut unquoted = name.split('\'').step_by(2).flat_map(str::chars);
    let is_tuple = name.ends_with(')') && unquoted.all(|it| "(), 0123456789".contains(it));
    if name.starts_with('(') && !is_tuple { format!("_{name}") } else { name }
}
