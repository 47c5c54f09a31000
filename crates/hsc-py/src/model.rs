//! Models, and their files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use des_core::{Component, ExprId, Role};
use des_io::{Format, Loaded, Output, Reader};
use hsc_driver::Dependencies;
use pyo3::prelude::*;

use crate::automaton::Automaton;
use crate::error::{Failure, Located, Remarks, located, remarks};
use crate::job::Job;
use crate::solution::choose;

enum Source {
    Read(Loaded),
    /// Read from a text that the user never saw, so that places in it mean nothing.
    Built(Loaded),
    Derived(des_core::Model),
}

#[pyclass(frozen, module = "hsc._native")]
pub(crate) struct Model(Source);

/// Files by their relative paths, and the writer's remarks.
pub(crate) type Files = (Vec<(String, Vec<u8>)>, Remarks);

pub(crate) fn files(output: &Output) -> Files {
    let files = output.files().map(|(name, bytes)| (name.to_owned(), bytes.to_vec()));
    (files.collect(), remarks(output.notes()))
}

/// The row, the column and the value of each entry of a matrix that is not zero.
type Entries = Vec<(usize, usize, f64)>;

/// What [`Reader`] may be told.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Reading {
    controllable: Vec<String>,
    uncontrollable: Vec<String>,
    controllable_from: Option<PathBuf>,
    supervisors: bool,
}

impl Reading {
    fn reader(&self) -> Reader {
        let mut reader =
            if self.supervisors { Reader::new().with_supervisors() } else { Reader::new() };
        if let Some(alphabet) = &self.controllable_from {
            reader = reader.controllable_from(alphabet);
        }
        let overrides = self
            .controllable
            .iter()
            .map(|it| (it, true))
            .chain(self.uncontrollable.iter().map(|it| (it, false)));
        overrides
            .fold(reader, |reader, (event, controllable)| reader.controllable(event, controllable))
    }
}

impl Model {
    pub(crate) fn of(model: des_core::Model) -> Self {
        Self(Source::Derived(model))
    }

    pub(crate) fn get(&self) -> &des_core::Model {
        match &self.0 {
            Source::Read(loaded) | Source::Built(loaded) => loaded.model(),
            Source::Derived(model) => model,
        }
    }

    pub(crate) fn definitions(&self) -> &[(String, ExprId)] {
        match &self.0 {
            Source::Read(loaded) | Source::Built(loaded) => loaded.definitions(),
            Source::Derived(_) => &[],
        }
    }

    pub(crate) fn loaded(&self) -> Option<&Loaded> {
        if let Source::Read(loaded) = &self.0 { Some(loaded) } else { None }
    }

    /// `components`, which have this model's events, each with whether it is plain.
    pub(crate) fn automata<'a>(
        &self,
        components: impl Iterator<Item = &'a Component>,
    ) -> Vec<(Automaton, bool)> {
        let events = Arc::new(self.get().events().clone());
        components
            .map(|it| {
                (Automaton { events: Arc::clone(&events), component: it.clone() }, it.is_plain())
            })
            .collect()
    }
}

#[pymethods]
impl Model {
    /// Reads the whole models at `paths` as one, or else the automata at `plants` and `specs`.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        plants: Vec<PathBuf>,
        specs: Vec<PathBuf>,
        reading: Reading,
        job: &Job,
    ) -> PyResult<Self> {
        job.run(py, |_| {
            Ok(Self(Source::Read(match paths.is_empty() {
                true => reading.reader().read_automata(&plants, &specs)?,
                false => reading.reader().read_merged(&paths)?,
            })))
        })
    }

    /// Reads `content` as if it were the file `path`. Messages point into it if it `has_places`.
    #[staticmethod]
    fn parse(
        py: Python<'_>,
        content: &[u8],
        path: PathBuf,
        has_places: bool,
        reading: Reading,
        job: &Job,
    ) -> PyResult<Self> {
        job.run(py, |_| match reading.reader().read_stream(&path, content) {
            Ok(loaded) if has_places => Ok(Self(Source::Read(loaded))),
            Ok(loaded) => Ok(Self(Source::Built(loaded))),
            Err(error) if has_places => Err(error.into()),
            Err(error) => {
                let line = error.place().and_then(|it| it.excerpt()).unwrap_or_default().concat();
                let value = line.trim_matches(|it| "[]{}\",: ".contains(it));
                let message = match error.message().contains(value) {
                    true => error.message().to_owned(),
                    false => format!("{}, in `{value}`", error.message()),
                };
                Err(Failure::input(message).with_help(error.help()))
            }
        })
    }

    fn name(&self) -> &str {
        self.get().name()
    }

    fn notes(&self) -> Remarks {
        remarks(self.loaded().map_or(&[], Loaded::notes))
    }

    fn warnings(&self, partial_observation: bool) -> Vec<Located> {
        let mut found = hsc_explain::warnings(self.get(), self.loaded());
        found.retain(|it| {
            !partial_observation || it.kind != hsc_explain::WarningKind::UnobservableEvents
        });
        found.iter().map(|it| located(&it.message, it.place.as_ref())).collect()
    }

    /// Each event, and whether it is controllable and observable.
    fn events(&self) -> Vec<(&str, bool, bool)> {
        let events = self.get().events();
        events
            .ids()
            .map(|it| (events.name(it), events.is_controllable(it), events.is_observable(it)))
            .collect()
    }

    /// The automata under this `key` of a model file.
    fn components(&self, key: &str) -> Vec<(Automaton, bool)> {
        let role = match key {
            "plants" => Role::Plant,
            "specs" => Role::Specification,
            "supervisors" => Role::Supervisor,
            "coordinators" => Role::Coordinator,
            "observers" => Role::Observer,
            _ => Role::EnforcedSpecification,
        };
        self.automata(self.get().components().iter().filter(|it| it.role() == role))
    }

    /// The names of the rows and the columns, and the entries of the DMM and of the DSM.
    fn dependencies(&self) -> (Vec<String>, Vec<String>, [Entries; 2]) {
        let found = Dependencies::of(self.get());
        let entries = [found.dmm(), &found.dsm()]
            .map(|it| it.iter().map(|(&value, (row, column))| (row, column, value)).collect());
        (found.requirements().to_vec(), found.plants().to_vec(), entries)
    }

    fn render(&self, py: Python<'_>, format: &str, file_name: &str) -> Result<Files, Failure> {
        py.detach(|| Ok(files(&des_io::render(self.get(), format.parse()?, file_name)?)))
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        format: Option<&str>,
    ) -> Result<Remarks, Failure> {
        let format = format.map_or_else(|| format_of(&path), |it| Ok(it.parse()?))?;
        py.detach(|| Ok(remarks(&des_io::write(self.get(), format, &path)?)))
    }
}

/// The TOML text of one of the models of `hsc example`.
#[pyfunction]
pub(crate) fn example(name: &str) -> Result<&'static str, Failure> {
    let examples = [
        ("two-machines", include_str!("../../hsc-cli/src/commands/examples/two-machines.toml")),
        ("transfer-line", include_str!("../../hsc-cli/src/commands/examples/transfer-line.toml")),
        ("agv", include_str!("../../hsc-cli/src/commands/examples/agv.toml")),
        ("car-park", include_str!("../../hsc-cli/src/commands/examples/car-park.toml")),
    ];
    choose("example", name, &examples)
}

fn format_of(path: &Path) -> Result<Format, Failure> {
    Format::of_path(path).ok_or_else(|| {
        Failure::input(format_args!("the name `{}` tells no format", path.display()))
            .with_help(Some("pass format="))
    })
}
