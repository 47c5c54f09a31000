//! Everything that can be written from a synthesis, by the names that `--emit` gives it.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use des_core::{Model, ModelError, Role, Solution};
use des_io::io_table::IoTable;
use des_io::{Format, Output, OutputFolder, listing};
use hsc_driver::Options;
use hsc_verify::Budget;

use crate::{Scan, ScanError};

/// One thing to write. It prints and parses as `--emit` spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// The [report](crate::html).
    Html,
    /// Its [pictures](crate::svg).
    Svg,
    /// [C](crate::c).
    C,
    /// [Structured Text](crate::structured_text).
    St,
    /// [PLCopen XML](crate::plcopen).
    Plcopen,
    /// The deployed closed loop, as a model in this format.
    Model(Format),
}

impl Target {
    /// Every target, with a few words on it.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Html, "A report in one self-contained page"),
        (Self::Svg, "The pictures of the report"),
        (Self::C, "C99 with tables and no heap"),
        (Self::St, "IEC 61131-3 Structured Text"),
        (Self::Plcopen, "The Structured Text as PLCopen XML"),
        (Self::Model(Format::Cif), "The closed loop for ESCET"),
        (Self::Model(Format::Wmod), "The closed loop for Supremica"),
        (Self::Model(Format::Gen), "The closed loop for libFAUDES"),
        (Self::Model(Format::Ads), "The closed loop for TCT"),
        (Self::Model(Format::Des), "The closed loop for PiTCT"),
        (Self::Model(Format::Fsm), "The closed loop for DESUMA"),
        (Self::Model(Format::Dot), "The closed loop for Graphviz"),
        (Self::Model(Format::Toml), "The closed loop as a model file"),
        (Self::Model(Format::Json), "The closed loop as a JSON model file"),
    ];

    /// Its name, such as `st` or `cif`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Svg => "svg",
            Self::C => "c",
            Self::St => "st",
            Self::Plcopen => "plcopen",
            Self::Model(format) => format.extension(),
        }
    }

    fn names() -> String {
        Self::ALL.iter().map(|it| it.0.name()).collect::<Vec<_>>().join(", ")
    }

    fn is_code(self) -> bool {
        matches!(self, Self::C | Self::St | Self::Plcopen)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Target {
    type Err = ExportError;

    fn from_str(name: &str) -> Result<Self, ExportError> {
        let mut all = Self::ALL.iter().map(|it| it.0);
        all.find(|it| it.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| ExportError::Unknown(name.to_owned()))
    }
}

/// Why something is not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// No target has this name.
    #[error("unknown format `{0}`; the formats are {names}", names = Target::names())]
    Unknown(String),
    /// The format of a target cannot hold the closed loop.
    #[error("cannot write {0}: {1}")]
    Format(Target, des_io::Error),
    /// The I/O table does not give the scan code of a target.
    #[error("cannot write {0}: {1}")]
    Scan(Target, ScanError),
    /// The system failed to write a file.
    #[error(transparent)]
    File(#[from] des_io::Error),
    /// The options cancelled the check of a scan.
    #[error("cancelled")]
    Cancelled,
    /// The solution does not fit the model.
    #[error(transparent)]
    Model(#[from] ModelError),
}

/// The targets to write for a model, once it is solved.
///
/// ```
/// use hsc_emit::{Export, Target};
///
/// let model = des_testkit::families::transfer_line(1);
/// let export = Export::new(&model, &[Target::C, "cif".parse()?], None)?;
/// let options = hsc_driver::Options::default();
/// let solution = hsc_driver::synthesize(&model, &options)?;
/// let exported = export.render(&solution, &options)?;
/// let names: Vec<_> = exported.files.files().map(|(name, _)| name).collect();
/// assert_eq!(names, ["controller.h", "controller.c", "closed-loop.cif"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Export<'a> {
    model: &'a Model,
    targets: Vec<Target>,
    table: Option<IoTable>,
}

/// What came of an [`Export`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Exported {
    /// The files of the targets that could be written, with the writers' notes.
    pub files: Output,
    /// What the user should know before relying on them, one sentence each.
    pub warnings: Vec<String>,
    /// For each target that could not be written, why.
    pub refused: Vec<ExportError>,
}

impl<'a> Export<'a> {
    /// Plans to write `targets`. With an I/O table for `model`, the code has a scan.
    ///
    /// # Errors
    /// If the model alone shows that a target cannot be written, whatever the controller will be.
    pub fn new(
        model: &'a Model,
        targets: &[Target],
        table: Option<IoTable>,
    ) -> Result<Self, ExportError> {
        let mut seen = HashSet::new();
        let targets: Vec<_> = targets.iter().copied().filter(|&it| seen.insert(it)).collect();
        for &target in &targets {
            match (target, &table) {
                (Target::Model(format), _) => {
                    // Every closed loop has the plants, and a controller can only add to them.
                    let plants = model.deployed();
                    if !plants.components().is_empty() {
                        closed_loop_files(&plants, format)?;
                    }
                }
                (_, Some(table)) if target.is_code() => {
                    let scan =
                        Scan::new(model, table).map_err(|it| ExportError::Scan(target, it))?;
                    scan_files(&scan, target)?;
                }
                _ => {}
            }
        }
        Ok(Self { model, targets, table })
    }

    /// The files for `solution`, in memory. A scan is checked within the limits of `options`.
    ///
    /// # Errors
    /// If `solution` is not one of the model, or the work is cancelled. A target that cannot hold
    /// the solution is no error: it is listed as [refused](Exported::refused).
    pub fn render(&self, solution: &Solution, options: &Options) -> Result<Exported, ExportError> {
        let mut exported = Exported::default();
        let is_picture = |target: &Target| matches!(target, Target::Html | Target::Svg);
        let controller =
            solution.outcome.as_ref().ok().filter(|_| !self.targets.iter().all(is_picture));
        let closed_loop = controller.map(|it| it.closed_loop(self.model)).transpose()?;
        let deployed = closed_loop.as_ref().map(Model::deployed);
        let code = self.targets.iter().copied().find(|it| it.is_code());
        let mut scan = None;
        if let (Some(target), Some(table), Some(closed_loop)) = (code, &self.table, &closed_loop) {
            match Scan::new(closed_loop, table) {
                Ok(new) => {
                    scan = Some(self.checked(new, solution, options, &mut exported.warnings)?)
                }
                Err(cause) => exported.refused.push(ExportError::Scan(target, cause)),
            }
        } else if code.is_none() && self.table.is_some() {
            exported.warnings.push("only c, st and plcopen use the I/O table".to_owned());
        }
        if code.is_some() {
            exported.warnings.extend(deployed.as_ref().and_then(unobservable_moves));
        }
        for &target in &self.targets {
            let output = match (target, &deployed, &scan) {
                // These explain an empty result too.
                (Target::Html, ..) => Ok(crate::html(self.model, solution)?),
                (Target::Svg, ..) => Ok(crate::svg(self.model, solution)?),
                (_, None, _) => {
                    exported.warnings.push(format!("there is no controller to write as {target}"));
                    continue;
                }
                (Target::Model(format), Some(deployed), _) => closed_loop_files(deployed, format),
                (_, _, Some(scan)) => scan_files(scan, target),
                _ if self.table.is_some() => continue,
                (Target::C, Some(deployed), _) => Ok(crate::c(deployed)),
                (Target::St, Some(deployed), _) => Ok(crate::structured_text(deployed)),
                (Target::Plcopen, Some(deployed), _) => Ok(crate::plcopen(deployed)),
            };
            match output {
                Ok(output) => append(&mut exported.files, "", &output),
                Err(refusal) => exported.refused.push(refusal),
            }
        }
        Ok(exported)
    }

    /// Fills `folder` with `result.json` and what [`render`](Self::render) gives.
    ///
    /// # Errors
    /// As `render`, or if the system fails. What was in the folder then stays.
    pub fn write(
        &self,
        mut folder: OutputFolder,
        solution: &Solution,
        options: &Options,
    ) -> Result<Exported, ExportError> {
        folder.add_file(OutputFolder::RESULT, |out| {
            des_io::write_result(self.model, solution, out)
        })?;
        let exported = self.render(solution, options)?;
        for (name, bytes) in exported.files.files() {
            folder.add_file(name, |out| out.write_all(bytes))?;
        }
        folder.commit()?;
        Ok(exported)
    }

    /// `scan` with the bound that the check of `hsc verify --scan` finds, on a small budget.
    fn checked(
        &self,
        mut scan: Scan,
        solution: &Solution,
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Scan, ExportError> {
        let Ok(controller) = &solution.outcome else { return Ok(scan) };
        match hsc_verify::scan(self.model, controller, Budget::Quick, &options.into()) {
            Ok(check) => {
                let hint = match check.is_undecided() {
                    true => "`hsc verify MODEL RESULT --scan` searches for longer",
                    false => "`hsc verify MODEL RESULT --scan` shows a run",
                };
                let problems = check.problems().join("; ");
                warnings.extend((!problems.is_empty()).then(|| format!("{problems} ({hint})")));
                scan = scan.with_longest(check.longest());
            }
            Err(hsc_verify::Error::Cancelled) => return Err(ExportError::Cancelled),
            Err(cause) => warnings.push(format!("the scan is not checked: {cause}")),
        }
        warnings.extend(scan.warnings());
        Ok(scan)
    }
}

fn scan_files(scan: &Scan, target: Target) -> Result<Output, ExportError> {
    let output = match target {
        Target::St => scan.structured_text(),
        Target::Plcopen => scan.plcopen(),
        _ => Ok(scan.c()),
    };
    output.map_err(|cause| ExportError::Scan(target, cause))
}

/// `closed-loop.cif` and the like, or `gen/plants/...` and the like.
fn closed_loop_files(deployed: &Model, format: Format) -> Result<Output, ExportError> {
    let output = des_io::render(deployed, format, &format!("closed-loop.{format}"))
        .map_err(|cause| ExportError::Format(Target::Model(format), cause))?;
    if !format.holds_one_automaton() {
        return Ok(output);
    }
    let mut in_folder = Output::default();
    append(&mut in_folder, &format!("{format}/"), &output);
    Ok(in_folder)
}

fn append(all: &mut Output, prefix: &str, output: &Output) {
    output.files().for_each(|(name, bytes)| all.add_file(&format!("{prefix}{name}"), bytes));
    output.notes().iter().cloned().for_each(|note| all.add_note(note));
}

/// A warning, if a plant changes on an unobservable event. The code follows the plants, so it needs
/// such an event even when the supervisors do not.
fn unobservable_moves(deployed: &Model) -> Option<String> {
    let events = deployed.events();
    let plants = deployed.components().iter().filter(|it| it.role() == Role::Plant);
    let moves = plants
        .flat_map(|it| it.edges())
        .filter(|it| it.source != it.target || !it.updates.is_empty());
    let hidden: des_core::EventSet =
        moves.map(|it| it.event).filter(|&it| !events.is_observable(it)).collect();
    let names: Vec<_> = hidden.iter().map(|it| events.name(it)).collect();
    (!names.is_empty()).then(|| {
        format!(
            "the code follows the states of the plants, so it must be told of the unobservable {}",
            listing(&names)
        )
    })
}
