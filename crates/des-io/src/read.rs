//! From paths to a model.

use std::io::Read;
use std::path::{Path, PathBuf};

use des_core::{ModelBuilder, Role};
use rustc_hash::FxHashMap;

use crate::automata::{self, Assembly, Part};
use crate::error::Errors;
use crate::names::find_event;
use crate::native::{self, Syntax};
use crate::source::{Source, read_bytes, read_stream};
use crate::tct::{self, Numbering};
use crate::{Error, Format, Identifiers, Loaded, Note, OutputFolder};
use crate::{cif, faudes, fsm, ides, nadzoru, supremica_xml, wmod};

/// Reads the model in a file, or in a folder with `plants/` and `specs/`. The extension of a file
/// gives its format, and failing that its content. A lone automaton is a plant. A folder that holds
/// a result in place of those folders stands for its result file.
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
    keeps_supervisors: bool,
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

    /// Reads the supervisors that are saved in Supremica's files too, as [`Role::Supervisor`].
    /// Otherwise they count as an earlier result, and are left out.
    pub fn with_supervisors(self) -> Self {
        Self { keeps_supervisors: true, ..self }
    }

    /// As [`read`].
    ///
    /// # Errors
    /// As for [`read`], and if an override names no event of the model.
    pub fn read(&self, path: &Path) -> Result<Loaded, Error> {
        if !path.is_dir() {
            return self.read_opened(open(path)?);
        }
        let mut notes = Vec::new();
        let files = match (automata::list(path, &mut notes), path.join(OutputFolder::RESULT)) {
            (Err(_), result) if result.is_file() => return self.read(&result),
            (files, _) => files?,
        };
        let full = path.canonicalize().unwrap_or_default();
        let name = full.file_name().unwrap_or_default().to_string_lossy();
        let loaded = self.assemble(&name, false, files.iter().map(|it| (open(&it.0), it.1)))?;
        Ok(loaded.with_notes(notes))
    }

    /// Reads a model from `stream`, such as standard input, as if it were the file `path`. That
    /// names it in messages, and the files that it refers to are looked for beside it.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_stream(&self, path: &Path, stream: impl Read) -> Result<Loaded, Error> {
        self.read_opened(identify(path, read_stream(path, stream, 0)?)?)
    }

    /// Reads a model from `text` in `format`, which messages call `path`.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_text(&self, text: &str, format: Format, path: &Path) -> Result<Loaded, Error> {
        self.read_opened(Opened {
            format,
            source: Source::decode(path, text.into())?,
            bytes: Vec::new(),
        })
    }

    /// Reads several CIF files as one model, joined as ESCET's `cifmerge` joins them. A single path
    /// may be anything that [`read`](Self::read) takes.
    ///
    /// # Errors
    /// As for [`read`](Self::read), and if a file is not CIF or the files contradict each other.
    pub fn read_merged(&self, paths: &[PathBuf]) -> Result<Loaded, Error> {
        if let [only] = paths {
            return self.read(only);
        }
        let cif_source = |path: &PathBuf| match open(path)? {
            Opened { format: Format::Cif, source, .. } => Ok(source),
            _ => Err(Error::in_file(path, "only CIF files can be joined into one model")
                .with_help("name files of one automaton each with --plant and --spec")),
        };
        let sources: Vec<_> = paths.iter().map(cif_source).collect::<Result<_, _>>()?;
        let guessed = sources.iter().find_map(Source::encoding_note);
        self.overridden(cif::read(&sources)?.with_notes(guessed))
    }

    fn read_opened(&self, file: Opened) -> Result<Loaded, Error> {
        let source = &file.source;
        let loaded = match file.format {
            format if format.holds_one_automaton() => {
                return self.assemble(&source.stem(), true, [(Ok(file), Role::Plant)]);
            }
            Format::Toml => native::read(source, Syntax::Toml),
            Format::Json => native::read(source, Syntax::Json),
            Format::Cif => cif::read(std::slice::from_ref(source)),
            Format::Wmod => wmod::read(source, self.keeps_supervisors),
            Format::SupremicaXml => supremica_xml::read(source, self.keeps_supervisors),
            other => Err(Error::in_file(source.path(), format!("`.{other}` files cannot be read"))),
        };
        self.overridden(loaded?.with_notes(source.encoding_note()))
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
        let (mut assembly, mut errors) = (Assembly::new(name), Errors::default());
        let (mut tct, mut guessed, mut notes) = (TctFiles::default(), None, Vec::new());
        for (file, role) in files {
            let Some(file) = errors.check(file)? else { continue };
            if tct.is_copy(&file, &mut notes) {
                continue;
            }
            let source = &file.source;
            guessed = guessed.or_else(|| source.encoding_note());
            let parts = errors.check(parts_of(&file, &mut tct, &mut assembly))?.unwrap_or_default();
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
        errors.finish()?;
        let is_overridden =
            |event: &str| self.alphabet.is_some() || self.overrides.iter().any(|it| it.0 == event);
        let loaded = assembly.finish(is_overridden)?.with_notes(guessed).with_notes(notes);
        self.overridden(Loaded { is_from_tct: tct.has_table.is_some(), ..loaded })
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
        if let Some(&event) =
            loaded.must_stay_controllable.iter().find(|&&it| !events.is_controllable(it))
        {
            let message =
                format!("the channel `{}` cannot be made uncontrollable", events.name(event));
            return Err(Error::new(message).with_help("declare it so in its file"));
        }
        Ok(Loaded { model: builder.build().map_err(Error::new)?, ..loaded })
    }
}

/// The automata in a file that is one of several.
fn parts_of(
    file: &Opened,
    tct: &mut TctFiles,
    assembly: &mut Assembly,
) -> Result<Vec<Part>, Error> {
    let Opened { format, source, bytes } = file;
    assembly.open_file(source.text().len() + bytes.len());
    Ok(vec![match format {
        Format::Gen => return faudes::read(source, assembly),
        Format::Ads => tct::ads::read(source, &tct.numbering(source)?, assembly)?,
        Format::Des => tct::read_binary(source, bytes, &tct.numbering(source)?, assembly)?,
        Format::Fsm => fsm::read(source, assembly)?,
        Format::Xmd => ides::read(source, assembly)?,
        Format::Nza => nadzoru::read(source, assembly)?,
        _ => {
            let message = format!("this `.{format}` file cannot be one automaton among others");
            let help = "pass a whole model on its own; plants and specifications come as .gen, \
                        .ads, .des, .fsm, .xmd or .nza";
            return Err(Error::in_file(source.path(), message).with_help(help));
        }
    }])
}

/// What the TCT files of one model have to agree on.
#[derive(Default)]
struct TctFiles {
    /// Whether they have a table of event names, once the first is read.
    has_table: Option<bool>,
    /// The content of the binary ones, by their paths without the extension.
    binary: FxHashMap<PathBuf, (PathBuf, Vec<u8>)>,
}

impl TctFiles {
    fn numbering(&mut self, source: &Source) -> Result<Numbering, Error> {
        let numbering = Numbering::of_file(source.path())?;
        if *self.has_table.get_or_insert(!numbering.is_empty()) == numbering.is_empty() {
            let message = "only some of these TCT files have a table of event names";
            let help = format!("put one `{}` beside `plants/` and `specs/`", tct::TABLE_FILE);
            return Err(Error::in_file(source.path(), message).with_help(help));
        }
        Ok(numbering)
    }

    /// Whether `file` is the second of a pair `NAME.des` and `NAME.DES`, as a folder is written.
    fn is_copy(&mut self, file: &Opened, notes: &mut Vec<Note>) -> bool {
        let path = file.source.path();
        if file.format != Format::Des {
            return false;
        }
        let entry = self.binary.entry(path.with_extension(""));
        let (first, bytes) = entry.or_insert_with(|| (path.to_owned(), file.bytes.clone()));
        if first != path && *bytes != file.bytes {
            let [first, path] = [first, path].map(Path::display);
            notes.push(Note::warning(format_args!("{first} and {path} differ, so both are read")));
            return false;
        }
        first != path
    }
}

fn open(path: &Path) -> Result<Opened, Error> {
    identify(path, read_bytes(path)?)
}

fn identify(path: &Path, bytes: Vec<u8>) -> Result<Opened, Error> {
    let by_extension = Format::of_path(path);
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
        Error::in_file(path, "cannot tell the format of this file").with_help(
            "name it .toml, .json, .cif, .wmod, .xml, .gen, .ads, .des, .fsm, .xmd or .nza",
        )
    };
    Ok(Opened { format: format.ok_or_else(unknown)?, source, bytes: Vec::new() })
}
