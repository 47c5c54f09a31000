//! The arguments that name a model, which most commands share.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use des_io::{Format, Loaded, Reader};

use crate::failure::Failure;
use crate::messages;

#[derive(Debug, clap::Args)]
pub(crate) struct Input {
    /// A model file (.toml, .json, .cif, .wmod, .xml, .gen, .ads, .des, .fsm), or a folder with
    /// plants/ and specs/
    #[arg(value_name = "MODEL", value_hint = ValueHint::AnyPath)]
    model: Option<PathBuf>,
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
    /// The path that follows MODEL in a command such as `verify MODEL RESULT`, given what was
    /// `parsed` in its place. With --plant or --spec there is no MODEL, so the path has slipped
    /// into the place of MODEL, or onto the end of one of those lists.
    pub(crate) fn second_path(&mut self, parsed: Option<PathBuf>) -> Option<PathBuf> {
        if parsed.is_some() || !self.has_lists() {
            return parsed;
        }
        let is_whole =
            |path: &mut PathBuf| Format::of_path(path).is_some_and(|it| !it.holds_one_automaton());
        self.model
            .take()
            .or_else(|| self.spec.pop_if(is_whole))
            .or_else(|| self.plant.pop_if(is_whole))
    }

    fn has_lists(&self) -> bool {
        !self.plant.is_empty() || !self.spec.is_empty()
    }

    /// Reads the model, and prints the reader's remarks.
    pub(crate) fn load(&self) -> Result<Loaded, Failure> {
        let mut reader = Reader::new();
        if let Some(alphabet) = &self.controllable_from {
            reader = reader.controllable_from(alphabet);
        }
        for (events, controllable) in [(&self.controllable, true), (&self.uncontrollable, false)] {
            reader = events
                .iter()
                .fold(reader, |reader, event| reader.controllable(event, controllable));
        }
        let loaded = match (&self.model, self.has_lists()) {
            (Some(path), false) => reader.read(path)?,
            (None, true) => reader.read_automata(&self.plant, &self.spec)?,
            (Some(_), true) => {
                return Err(Failure::input(
                    "give either MODEL, or --plant and --spec, but not both",
                ));
            }
            (None, false) => {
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
