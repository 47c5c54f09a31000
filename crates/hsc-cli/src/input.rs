//! The arguments that name a model, which most commands share.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use des_io::{Format, Loaded, Reader};

use crate::failure::Failure;
use crate::messages;

#[derive(Debug, clap::Args)]
pub(crate) struct Input {
    /// A model file (.toml, .json, .cif, .wmod, .xml, .gen, .ads, .des, .fsm, .xmd, .nza), several
    /// CIF files to join, a folder with plants/ and specs/, or `-` for standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::AnyPath)]
    model: Vec<PathBuf>,
    /// Plants, one automaton a file, in place of MODEL
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Input")]
    plant: Vec<PathBuf>,
    /// Specifications, one automaton a file, in place of MODEL
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Input")]
    spec: Vec<PathBuf>,
    /// Make these events controllable, whatever the files say
    #[arg(long, value_name = "EVENT,...", value_delimiter = ',', help_heading = "Input")]
    controllable: Vec<String>,
    /// Make these events uncontrollable, whatever the files say
    #[arg(long, value_name = "EVENT,...", value_delimiter = ',', help_heading = "Input")]
    uncontrollable: Vec<String>,
    /// Make exactly the events of this libFAUDES alphabet (.alph) controllable
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    controllable_from: Option<PathBuf>,
}

impl Input {
    /// The RESULT of a command such as `verify MODEL RESULT`, unless `--result` has `named` it.
    /// MODEL may be several CIF files, so the parser cannot tell where it ends.
    pub(crate) fn second_path(&mut self, named: Option<PathBuf>) -> Option<PathBuf> {
        let ends_in_cif =
            self.model.last().is_some_and(|it| Format::of_path(it) == Some(Format::Cif));
        named.or_else(|| if ends_in_cif && !self.has_lists() { None } else { self.last_path() })
    }

    /// Takes the path that follows the model. With --plant or --spec there is no MODEL, so the path
    /// has slipped into the place of MODEL, or onto the end of one of those lists.
    pub(crate) fn last_path(&mut self) -> Option<PathBuf> {
        if self.model.len() > usize::from(!self.has_lists()) {
            return self.model.pop();
        }
        // An `.xml` file may be an automaton of IDES or Nadzoru, and is never written.
        let is_whole =
            |format: Format| !format.holds_one_automaton() && format != Format::SupremicaXml;
        let is_no_automaton =
            |path: &mut PathBuf| path.is_dir() || Format::of_path(path).is_some_and(is_whole);
        self.spec.pop_if(is_no_automaton).or_else(|| self.plant.pop_if(is_no_automaton))
    }

    /// The file or folder of the model, if one path names it.
    pub(crate) fn model_path(&self) -> Option<&Path> {
        match &self.model[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    fn has_lists(&self) -> bool {
        !self.plant.is_empty() || !self.spec.is_empty()
    }

    /// Reads the model, and prints the reader's remarks.
    pub(crate) fn load(&self) -> Result<Loaded, Failure> {
        self.load_with(Reader::new())
    }

    /// As [`load`](Self::load), with the supervisors that are saved in a file of Supremica.
    pub(crate) fn load_with_supervisors(&self) -> Result<Loaded, Failure> {
        self.load_with(Reader::new().with_supervisors())
    }

    fn load_with(&self, mut reader: Reader) -> Result<Loaded, Failure> {
        if let Some(alphabet) = &self.controllable_from {
            reader = reader.controllable_from(alphabet);
        }
        for (events, controllable) in [(&self.controllable, true), (&self.uncontrollable, false)] {
            reader = events
                .iter()
                .fold(reader, |reader, event| reader.controllable(event, controllable));
        }
        let loaded = match (&self.model[..], self.has_lists()) {
            ([only], false) if only == Path::new("-") => {
                reader.read_stream(Path::new("stdin"), std::io::stdin().lock())?
            }
            (paths @ [_, ..], false) => reader.read_merged(paths)?,
            ([], true) => reader.read_automata(&self.plant, &self.spec)?,
            (_, true) => {
                return Err(Failure::input(
                    "give either MODEL, or --plant and --spec, but not both",
                ));
            }
            ([], false) => {
                return Err(Failure::input("no model is given")
                    .with_help("name a file or a folder, or use --plant and --spec; `hsc example` prints a model to start from"));
            }
        };
        messages::notes(loaded.notes());
        Ok(loaded)
    }
}

/// Reads a result against its model, and prints the reader's remarks.
pub(crate) fn load_result(
    path: &Path,
    model: &des_core::Model,
) -> Result<des_core::Solution, Failure> {
    let inside = path.is_dir().then(|| path.join(des_io::OutputFolder::RESULT));
    let (solution, notes) = des_io::read_result(inside.as_deref().unwrap_or(path), model)?;
    messages::notes(&notes);
    Ok(solution)
}

/// The closed loop of `model` under the controller in the result file `path`.
pub(crate) fn load_closed_loop(
    path: &Path,
    model: &des_core::Model,
) -> Result<des_core::Model, Failure> {
    Ok(load_controller(path, model)?.closed_loop(model)?)
}

/// The controller in the result file `path`.
pub(crate) fn load_controller(
    path: &Path,
    model: &des_core::Model,
) -> Result<des_core::Controller, Failure> {
    load_result(path, model)?.outcome.map_err(|reason| {
        Failure::input(format_args!("{} holds no controller: {reason}", path.display()))
    })
}
