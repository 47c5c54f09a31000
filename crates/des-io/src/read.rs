//! From paths to a model.

use std::path::{Path, PathBuf};

use des_core::{ModelBuilder, Role};
use rustc_hash::FxHashMap;

use crate::automata::{self, Assembly};
use crate::names::find_event;
use crate::source::{Source, read_bytes};
use crate::tct::{self, Numbering};
use crate::{Error, Format, Identifiers, Loaded, faudes, fsm, readers};

/// Reads the model in a file, or in a folder with `plants/` and `specs/`. The extension of a file
/// gives its format, and failing that its content. A lone automaton is a plant.
///
/// # Errors
/// If it cannot be read, is not well formed, or uses something that a model cannot hold.
pub fn read(path: &Path) -> Result<Loaded, Error> {
    Reader::new().read(path)
}

/// Reads models, with the caller's word on which events are controllable.
#[derive(Clone, Debug, Default)]
pub struct Reader {
    overrides: Vec<(String, bool)>,
    alphabet: Option<PathBuf>,
}

/// A file whose format is known.
struct Opened {
    format: Format,
    source: Source,
    /// The content of a binary file, whose `source` only names it.
    bytes: Vec<u8>,
}

impl Reader {
    /// A reader that takes the files at their word.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes `event` controllable or not, whatever the files say.
    pub fn controllable(mut self, event: &str, controllable: bool) -> Self {
        self.overrides.push((event.to_owned(), controllable));
        self
    }

    /// Makes exactly the events of a libFAUDES alphabet controllable: those that it flags so, or
    /// all if it has no flags. [`controllable`](Self::controllable) still overrides it.
    pub fn controllable_from(self, alphabet: &Path) -> Self {
        Self { alphabet: Some(alphabet.to_owned()), ..self }
    }

    /// As [`read`].
    ///
    /// # Errors
    /// As for [`read`], and if an override names no event of the model.
    pub fn read(&self, path: &Path) -> Result<Loaded, Error> {
        if path.is_dir() {
            let mut notes = Vec::new();
            let files = automata::list(path, &mut notes)?;
            let full = path.canonicalize().unwrap_or_default();
            let name = full.file_name().unwrap_or_default().to_string_lossy();
            return Ok(self
                .assemble(&name, false, files.iter().map(|it| (open(&it.0), it.1)))?
                .with_notes(notes));
        }
        let file = open(path)?;
        match file.format.holds_one_automaton() {
            true => self.assemble(&file.source.stem(), true, [(Ok(file), Role::Plant)]),
            false => {
                let loaded = readers::read_model(&file.source, file.format)?;
                self.overridden(loaded.with_notes(file.source.encoding_note()))
            }
        }
    }

    /// Reads a model from files of one automaton each, or libFAUDES vectors. The plants decide
    /// which events are controllable.
    ///
    /// # Errors
    /// As for [`read`](Self::read), and if two plants disagree on an event.
    pub fn read_automata(&self, plants: &[PathBuf], specs: &[PathBuf]) -> Result<Loaded, Error> {
        let files = plants
            .iter()
            .map(|it| (it, Role::Plant))
            .chain(specs.iter().map(|it| (it, Role::Specification)));
        self.assemble("model", false, files.map(|(path, role)| (open(path), role)))
    }

    /// Files name their automata, since the names inside are often stale or all alike. The name
    /// inside counts in a lone file, in a vector, and where the file was named after it.
    fn assemble(
        &self,
        name: &str,
        is_lone: bool,
        files: impl IntoIterator<Item = (Result<Opened, Error>, Role)>,
    ) -> Result<Loaded, Error> {
        let mut assembly = Assembly::new(name);
        let (mut has_table, mut guessed) = (None, None);
        let mut numbering = |source: &Source| {
            let numbering = Numbering::of_file(source.path())?;
            match *has_table.get_or_insert(!numbering.is_empty()) != numbering.is_empty() {
                true => Ok(numbering),
                false => Err(Error::in_file(
                    source.path(),
                    "only some of these TCT files have a table of event names",
                )
                .with_help(format_args!(
                    "put one `{}` beside `plants/` and `specs/`",
                    tct::TABLE_FILE
                ))),
            }
        };
        for (file, role) in files {
            let Opened { format, source, bytes } = file?;
            guessed = guessed.or_else(|| source.encoding_note());
            assembly.open_file(source.text().len() + bytes.len());
            let parts = match format {
                Format::Gen => faudes::read(&source, &mut assembly)?,
                Format::Ads => vec![tct::ads::read(&source, &numbering(&source)?, &mut assembly)?],
                Format::Des => {
                    vec![tct::read_binary(&source, &bytes, &numbering(&source)?, &mut assembly)?]
                }
                Format::Fsm => vec![fsm::read(&source, &mut assembly)?],
                _ => {
                    return Err(Error::in_file(source.path(), format_args!("a `.{format}` file cannot be one automaton among others"))
                        .with_help("pass a whole model on its own; plants and specifications come as .gen, .ads, .des or .fsm"));
                }
            };
            let (stem, trusts_names) = (source.stem(), is_lone || parts.len() > 1);
            for mut part in parts {
                let counts = |name: &String| {
                    trusts_names && !name.is_empty()
                        || Identifiers::file_names().assign(name) == stem
                };
                let name = part.name.take().filter(counts).unwrap_or_else(|| stem.clone());
                assembly.add(part, &name, role);
            }
        }
        let is_overridden =
            |event: &str| self.alphabet.is_some() || self.overrides.iter().any(|it| it.0 == event);
        self.overridden(assembly.finish(is_overridden)?.with_notes(guessed))
    }

    fn overridden(&self, loaded: Loaded) -> Result<Loaded, Error> {
        if self.overrides.is_empty() && self.alphabet.is_none() {
            return Ok(loaded);
        }
        let mut builder = ModelBuilder::from(loaded.model);
        let events = builder.events_mut();
        if let Some(path) = &self.alphabet {
            events.ids().for_each(|event| events.set_controllable(event, false));
            // One alphabet often serves several models, so it may have more events.
            for name in faudes::read_controllable(path)? {
                events
                    .find(&name)
                    .into_iter()
                    .for_each(|event| events.set_controllable(event, true));
            }
        }
        let mut settled = FxHashMap::default();
        for (name, controllable) in &self.overrides {
            if *settled.entry(name).or_insert(controllable) != controllable {
                return Err(Error::new(format_args!(
                    "event `{name}` cannot be made both controllable and uncontrollable"
                )));
            }
            events.set_controllable(find_event(events, name)?, *controllable);
        }
        Ok(Loaded { model: builder.build().map_err(Error::new)?, ..loaded })
    }
}

fn open(path: &Path) -> Result<Opened, Error> {
    let (bytes, by_extension) = (read_bytes(path)?, Format::of_path(path));
    if by_extension.map_or_else(|| tct::is_binary(&bytes), |it| it == Format::Des) {
        return Ok(Opened {
            format: Format::Des,
            source: Source::decode(path, Vec::new())?,
            bytes,
        });
    }
    let source = Source::decode(path, bytes)?;
    let format = match by_extension {
        // Many programs write `.xml`.
        Some(Format::SupremicaXml) | None => Format::of_text(source.text()).or(by_extension),
        known => known,
    };
    let unknown = || {
        Error::in_file(path, "cannot tell the format of this file")
            .with_help("name it .toml, .json, .cif, .wmod, .xml, .gen, .ads, .des or .fsm")
    };
    Ok(Opened { format: format.ok_or_else(unknown)?, source, bytes: Vec::new() })
}
