//! I/O tables, which tie a model to the inputs, outputs and timers of a PLC.
//!
//! ```
//! use des_io::io_table::IoTable;
//!
//! let loaded = des_io::read("../../fixtures/two-machines.toml".as_ref())?;
//! let text = r#"
//!     [inputs]
//!     finished1 = { at = "%IX0.0", rise = "done1" }
//!     finished2 = { at = "%IX0.1", rise = "done2" }
//!     [outputs]
//!     run1 = { at = "%QX0.0", value = "M1.busy" }
//! "#;
//! let table = IoTable::parse("io.toml".as_ref(), text, loaded.model(), loaded.definitions())?;
//! assert_eq!(table.outputs()[0].port.address, "%QX0.0");
//! # Ok::<(), des_io::Error>(())
//! ```

mod draft;
mod escet;
mod first;
mod outcomes;
mod port;
mod sources;

use std::path::Path;

use des_core::{EventId, Events, ExprId, Exprs, Model, VariableId};

pub(crate) use draft::{Draft, Row, Spanned};
pub use first::first_table;
pub use outcomes::{Fact, events_with_outcomes};
pub use port::{PlcType, Port};

use crate::Error;
use crate::source::Source;

/// An I/O table that fits its model: no address is used twice, each type is right, and each
/// uncontrollable event has a source. Its ids are those of that model.
#[derive(Clone, Debug)]
pub struct IoTable {
    events: Events,
    /// The name and the number of states of each automaton of the model.
    automata: Vec<(String, usize)>,
    exprs: Exprs,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    timers: Vec<Timer>,
    settings: Settings,
}

/// A value that the PLC reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// Its name, address and type.
    pub port: Port,
    /// The input variable that takes its value. Otherwise it has `rise`, `fall` or both.
    pub variable: Option<VariableId>,
    /// What has happened when it turns true.
    pub rise: Option<Signal>,
    /// What has happened when it turns false.
    pub fall: Option<Signal>,
    /// Whether it is true in the initial state of the model, if the table says so.
    pub initial: Option<ExprId>,
}

/// An uncontrollable event, and which of its outcomes it has.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Signal {
    /// The event.
    pub event: EventId,
    /// The [facts](Fact::all_in) that hold after it, or `true` if none is given.
    pub to: ExprId,
}

impl Signal {
    /// `event`, with no word of its outcome.
    pub fn of(event: EventId) -> Self {
        Self { event, to: ExprId::TRUE }
    }
}

/// A value that the PLC writes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// Its name, address and type.
    pub port: Port,
    /// Its value while the controller runs: a boolean or an integer.
    pub value: ExprId,
    /// Its value while the controller is stopped. A boolean is 0 or 1.
    pub safe: i32,
}

/// A clock that causes an uncontrollable event some time after another event.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timer {
    /// What the table calls it.
    pub name: String,
    /// The events that start it, or start it afresh.
    pub start: Vec<EventId>,
    /// The events that stop it.
    pub cancel: Vec<EventId>,
    /// The event that it causes.
    pub timeout: EventId,
    /// How long it runs, in milliseconds.
    pub ms: i32,
}

/// The section `[scan]`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The controllable events that a scan tries before the others.
    pub order: Vec<EventId>,
    /// The uncontrollable events that happen as soon as the plant can do them.
    pub immediate: Vec<EventId>,
    /// The events that a scan leaves alone.
    pub external: Vec<EventId>,
    /// The [facts](Fact::all_in) that say where a plant with several initial states starts.
    pub start: Option<ExprId>,
    /// The most events that a scan fires.
    pub max_events: Option<i32>,
    /// The most steps that a scan takes to find an order for the inputs that changed.
    pub max_tries: Option<i32>,
}

impl IoTable {
    /// Reads the table for `model` from a file: ours in TOML, or ESCET's in CSV. Its expressions
    /// may use `definitions`, as [`Loaded::definitions`](crate::Loaded::definitions) gives them.
    ///
    /// # Errors
    /// If the file cannot be read, is not well formed, or does not fit the model.
    pub fn read(
        path: &Path,
        model: &Model,
        definitions: &[(String, ExprId)],
    ) -> Result<Self, Error> {
        Self::of(&Source::load(path)?, model, definitions)
    }

    /// As [`read`](Self::read), from `text`. Messages call it `path`.
    ///
    /// # Errors
    /// If the text is not well formed, or does not fit the model.
    pub fn parse(
        path: &Path,
        text: &str,
        model: &Model,
        definitions: &[(String, ExprId)],
    ) -> Result<Self, Error> {
        Self::of(&Source::decode(path, text.into())?, model, definitions)
    }

    fn of(source: &Source, model: &Model, definitions: &[(String, ExprId)]) -> Result<Self, Error> {
        let extension = source.path().extension().unwrap_or_default().to_ascii_lowercase();
        let starts_with_address =
            source.text().trim_start().trim_start_matches('"').starts_with('%');
        let is_escet = extension == "csv" || extension == "tsv" || starts_with_address;
        let mut draft = Draft::new(source, model, definitions, is_escet);
        match is_escet {
            true => escet::read(&mut draft)?,
            false => crate::native::read_io_table(&mut draft)?,
        }
        draft.finish()
    }

    /// Whether its ids mean the same in `model`: the one that it was read for, or a closed loop of
    /// that one.
    pub fn is_for(&self, model: &Model) -> bool {
        let automata = model.components().iter().map(|it| (it.name(), it.state_count()));
        self.events == *model.events()
            && self.exprs.variables() == model.exprs().variables()
            && automata.take(self.automata.len()).eq(self.automata.iter().map(|it| (&*it.0, it.1)))
    }

    /// The expressions of the model, followed by those of the table.
    pub fn exprs(&self) -> &Exprs {
        &self.exprs
    }

    /// The inputs, in the order of the file.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The outputs, in the order of the file.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The timers, in the order of the file.
    pub fn timers(&self) -> &[Timer] {
        &self.timers
    }

    /// How a scan fires events.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}
