//! The files of `--out`, `--emit` and `--io`.

use std::path::PathBuf;

use clap::ValueHint;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use des_core::Solution;
use des_io::io_table::IoTable;
use des_io::{Loaded, OutputFolder};
use hsc_emit::{Export, ExportError, Target};

use crate::failure::Failure;
use crate::global::Global;
use crate::{engine, messages};

#[derive(Debug, clap::Args)]
pub(super) struct Files {
    /// Write result.json, and what --emit names, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// What else to write
    #[arg(
        long,
        value_name = "FORMAT,...",
        value_delimiter = ',',
        value_parser = target_parser(),
        requires = "out",
        ignore_case = true
    )]
    emit: Vec<Target>,
    /// Give c, st and plcopen a scan over the inputs, outputs and timers of this I/O table
    /// (TOML, or ESCET's CSV); `hsc io` writes a first one
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    io: Option<PathBuf>,
}

fn target_parser() -> impl TypedValueParser<Value = Target> {
    let values =
        Target::ALL.iter().map(|(target, help)| PossibleValue::new(target.name()).help(help));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Target>())
}

/// What is to be written after the synthesis, and where.
pub(super) struct Plan<'a> {
    loaded: &'a Loaded,
    folder: OutputFolder,
    export: Export<'a>,
}

impl Files {
    /// Checks all that can be checked before the synthesis. `None` if there is nothing to write.
    pub(super) fn prepare<'a>(&self, loaded: &'a Loaded) -> Result<Option<Plan<'a>>, Failure> {
        let model = loaded.model();
        let read = |path| IoTable::read(path, model, loaded.definitions());
        let table = self.io.as_deref().map(read).transpose()?;
        let Some(out) = &self.out else {
            if table.is_some() {
                messages::note("the I/O table fits the model; --out and --emit write the code");
            }
            return Ok(None);
        };
        let export = Export::new(model, &self.emit, table).map_err(failure)?;
        Ok(Some(Plan { loaded, folder: OutputFolder::new(out)?, export }))
    }
}

impl Plan<'_> {
    /// Fills the folder. If that fails, what was in it stays. A format that cannot hold the result
    /// does not cost the others: its failure is given back, for the command to end with.
    pub(super) fn write(
        self,
        solution: &Solution,
        global: &Global,
    ) -> Result<Option<Failure>, Failure> {
        let write = |options: &_| Ok(self.export.write(self.folder, solution, options));
        let mut exported =
            engine::run(self.loaded, global, Default::default(), write)?.map_err(failure)?;
        messages::notes(exported.files.notes());
        exported.warnings.iter().for_each(|warning| messages::warning(warning, None));
        let last = exported.refused.pop().map(failure);
        exported.refused.into_iter().for_each(|other| _ = failure(other).report());
        if last.is_some() {
            messages::note("result.json and the other formats are written");
        }
        Ok(last)
    }
}

fn failure(error: ExportError) -> Failure {
    match error {
        ExportError::File(error) => error.into(),
        ExportError::Format(target, error) => {
            Failure::from(error).within(format_args!("--emit {target}"))
        }
        ExportError::Scan(target, error) => {
            Failure::input(error).within(format_args!("--emit {target}"))
        }
        other => Failure::input(other),
    }
}
