//! The files of `--out` and `--emit`.

use std::cell::LazyCell;
use std::path::PathBuf;

use clap::ValueEnum;
use des_core::{Model, Solution};
use des_io::{Format, Output, OutputFolder};

use crate::failure::Failure;
use crate::messages;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
enum Emit {
    /// A report in one self-contained page
    Html,
    /// The pictures of the report
    Svg,
    /// C99 with tables and no heap
    C,
    /// An IEC 61131-3 Structured Text function block
    St,
    /// The closed loop for ESCET
    Cif,
    /// The closed loop for Supremica
    Wmod,
    /// The closed loop for libFAUDES
    Gen,
    /// The closed loop for TCT
    Ads,
    /// The closed loop for PiTCT
    Des,
    /// The closed loop for DESUMA
    Fsm,
    /// The closed loop for Graphviz
    Dot,
    /// The closed loop as a model file
    Toml,
    /// The closed loop as a JSON model file
    Json,
}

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
        requires = "out",
        ignore_case = true
    )]
    emit: Vec<Emit>,
}

impl Files {
    /// The folder to write to, if there is one.
    pub(super) fn prepare(&self, _: &Model) -> Result<Option<OutputFolder>, Failure> {
        Ok(self.out.as_deref().map(OutputFolder::new).transpose()?)
    }

    /// Fills `folder`. If anything fails, what was in it stays.
    pub(super) fn write(
        &self,
        folder: OutputFolder,
        model: &Model,
        solution: &Solution,
    ) -> Result<(), Failure> {
        write(folder, model, solution, &self.emit)
    }
}

fn write(
    mut folder: OutputFolder,
    model: &Model,
    solution: &Solution,
    wanted: &[Emit],
) -> Result<(), Failure> {
    folder.add_file(OutputFolder::RESULT, |out| des_io::write_result(model, solution, out))?;
    let deployed = LazyCell::new(|| {
        let controller = solution.outcome.as_ref().ok()?;
        Some(controller.closed_loop(model).map(|closed| closed.deployed()))
    });
    for &emit in wanted.iter().collect::<std::collections::BTreeSet<_>>() {
        if matches!(emit, Emit::Html | Emit::Svg) {
            // These explain an empty result too.
            let draw = if emit == Emit::Html { hsc_emit::html } else { hsc_emit::svg };
            add_files(&mut folder, &draw(model, solution)?)?;
            continue;
        }
        let Some(deployed) = &*deployed else {
            let name = format!("{emit:?}").to_lowercase();
            messages::warning(&format!("there is no controller to write as {name}"), None);
            continue;
        };
        let deployed = deployed.as_ref().map_err(Failure::input)?;
        let mut add_model = |format| {
            messages::notes(&folder.add_model(deployed, format, "closed-loop")?);
            Ok::<_, Failure>(())
        };
        match emit {
            Emit::Html | Emit::Svg => {}
            Emit::C => add_files(&mut folder, &hsc_emit::c(deployed))?,
            Emit::St => add_files(&mut folder, &hsc_emit::structured_text(deployed))?,
            Emit::Cif => add_model(Format::Cif)?,
            Emit::Wmod => add_model(Format::Wmod)?,
            Emit::Gen => add_model(Format::Gen)?,
            Emit::Ads => add_model(Format::Ads)?,
            Emit::Des => add_model(Format::Des)?,
            Emit::Fsm => add_model(Format::Fsm)?,
            Emit::Dot => add_model(Format::Dot)?,
            Emit::Toml => add_model(Format::Toml)?,
            Emit::Json => add_model(Format::Json)?,
        }
    }
    Ok(folder.commit()?)
}

fn add_files(folder: &mut OutputFolder, output: &Output) -> Result<(), Failure> {
    messages::notes(output.notes());
    Ok(output
        .files()
        .try_for_each(|(name, bytes)| folder.add_file(name, |out| out.write_all(bytes)))?)
}
