//! Synthesis, and all that is asked about its result.

use std::fmt::Display;
use std::path::PathBuf;

use des_core::Controller;
use des_io::OutputFolder;
use des_io::io_table::IoTable;
use hsc_control::Ownership;
use hsc_driver::{Consistency, Grouping, Method, Options};
use hsc_emit::Export;
use pyo3::prelude::*;
use serde::Serialize;

use crate::automaton::Automaton;
use crate::error::{Failure, Remarks, located, remarks};
use crate::job::Job;
use crate::model::{Files, Model, files};

/// An answer as JSON, and as text for people.
pub(crate) type Answer = (String, String);

pub(crate) fn answer(value: &(impl Serialize + Display)) -> Answer {
    (serde_json::to_string(value).expect("answers have string keys"), value.to_string())
}

/// The options of `hsc synth`, under the same names.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Tuning {
    method: String,
    grouping: String,
    consistency: String,
    alpha: u32,
    beta: Option<f64>,
    reduce: Option<bool>,
    automata_only: bool,
    proof: Option<bool>,
    localize: bool,
    partial_observation: bool,
}

pub(crate) fn choose<T: Copy>(
    option: &str,
    name: &str,
    choices: &[(&str, T)],
) -> Result<T, Failure> {
    choices.iter().find(|it| it.0 == name).map(|it| it.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|it| it.0).collect();
        Failure::input(format_args!(
            "there is no {option} `{name}`; choose from {}",
            names.join(", ")
        ))
    })
}

pub(crate) fn consistency(name: &str) -> Result<Consistency, Failure> {
    choose(
        "consistency",
        name,
        &[("lcc", Consistency::Local), ("occ", Consistency::Output), ("none", Consistency::None)],
    )
}

impl Tuning {
    fn apply(&self, options: &Options) -> Result<Options, Failure> {
        let methods = [
            ("adaptive", Method::Adaptive),
            ("paper", Method::Paper),
            ("monolithic", Method::Monolithic),
            ("symbolic", Method::Symbolic),
        ];
        let groupings = [
            ("mcl", Grouping::Markov),
            ("shared-event", Grouping::SharedEvent),
            ("sequential", Grouping::Sequential),
        ];
        let mut options = (options.clone().alpha(self.alpha))
            .method(choose("method", &self.method, &methods)?)
            .grouping(choose("grouping", &self.grouping, &groupings)?)
            .consistency(consistency(&self.consistency)?);
        if let Some(beta) = self.beta {
            options = options.beta(beta);
        }
        if let Some(reduce) = self.reduce {
            options = options.reduce(reduce);
        }
        if let Some(proof) = self.proof {
            options = options.proof(proof);
        }
        Ok(if self.automata_only { options.automata_only() } else { options })
    }
}

/// A solution, with the model whose ids it uses.
#[pyclass(frozen, module = "hsc._native")]
pub(crate) struct Solution {
    model: Py<Model>,
    pub(crate) solution: des_core::Solution,
}

impl Solution {
    pub(crate) fn controller(&self) -> Result<&Controller, Failure> {
        let outcome = self.solution.outcome.as_ref();
        outcome.map_err(|reason| {
            Failure::input(format_args!("the result holds no controller: {reason}"))
        })
    }
}

/// The failure for `error`, at the place in the model that it names.
fn placed(model: &Model, error: hsc_control::Error) -> Failure {
    let place = || {
        let hsc_control::Error::Driver(hsc_driver::Error::Nondeterministic { component, .. }) =
            &error
        else {
            return None;
        };
        let id = model
            .get()
            .component_ids()
            .find(|&id| model.get().component(id).name() == component)?;
        model.loaded()?.place_of(id)
    };
    let place = place();
    Failure::from(error).at(place)
}

#[pymethods]
impl Solution {
    #[staticmethod]
    fn synthesize(py: Python<'_>, model: Py<Model>, tuning: Tuning, job: &Job) -> PyResult<Self> {
        let solution = job.run_in_pool(py, |options| {
            let (source, model, options) =
                (model.get(), model.get().get(), &tuning.apply(options)?);
            let found = match tuning.partial_observation {
                true => hsc_control::synthesize_blind(model, options),
                false => hsc_driver::synthesize(model, options).map_err(Into::into),
            };
            let mut solution = found.map_err(|error| placed(source, error))?;
            if tuning.localize {
                hsc_control::localize(model, &mut solution)?;
            }
            hsc_explain::analyse(model, &mut solution, options)?;
            Ok(solution)
        })?;
        Ok(Self { model, solution })
    }

    /// Reads the `text` of a result file, or with none the file at `path`.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        model: Py<Model>,
        path: PathBuf,
        text: Option<&str>,
    ) -> Result<(Self, Remarks), Failure> {
        let (solution, notes) = py.detach(|| match text {
            Some(text) => des_io::parse_result(text, &path.to_string_lossy(), model.get().get()),
            None => des_io::read_result(&path, model.get().get()),
        })?;
        Ok((Self { model, solution }, remarks(&notes)))
    }

    fn reason(&self) -> Option<&str> {
        self.solution.outcome.as_ref().err().map(String::as_str)
    }

    fn is_maximally_permissive(&self) -> bool {
        self.solution.maximally_permissive
    }

    fn restricts_the_start(&self) -> bool {
        self.solution.outcome.as_ref().is_ok_and(|it| it.initial() != des_core::ExprId::TRUE)
    }

    /// The automata under this `key` of a result file.
    fn components(&self, key: &str) -> Vec<(Automaton, bool)> {
        let parts = self.solution.outcome.iter().flat_map(|it| match key {
            "supervisors" => it.supervisors(),
            "coordinators" => it.coordinators(),
            _ => it.observers(),
        });
        self.model.get().automata(parts)
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        let mut bytes = Vec::new();
        py.detach(|| des_io::write_result(self.model.get().get(), &self.solution, &mut bytes))?;
        Ok(String::from_utf8(bytes)?)
    }

    fn summary(&self) -> String {
        hsc_explain::summary(self.model.get().get(), None, &self.solution)
    }

    fn ownership(&self) -> Result<Answer, Failure> {
        Ok(answer(&Ownership::of(self.model.get().get(), self.controller()?)))
    }

    fn closed_loop(&self) -> Result<Model, Failure> {
        Ok(Model::of(self.controller()?.closed_loop(self.model.get().get())?.deployed()))
    }

    fn explain(&self, py: Python<'_>, only: Vec<String>, job: &Job) -> PyResult<Answer> {
        let model = self.model.get();
        job.run_in_pool(py, |options| {
            Ok(answer(&hsc_explain::explain(
                model.get(),
                model.loaded(),
                &self.solution,
                &only,
                options,
            )?))
        })
    }

    /// Judges `result`, or with none the model as it is written.
    #[staticmethod]
    fn verify(
        py: Python<'_>,
        model: &Model,
        result: Option<&Self>,
        scan: bool,
        strict: bool,
        count: bool,
        job: &Job,
    ) -> PyResult<Answer> {
        let (solution, mut checks) =
            (result.map(|it| &it.solution), hsc_explain::Checks::default());
        (checks.scan, checks.strict, checks.count) = (scan, strict, count);
        job.run_in_pool(py, |options| {
            Ok(answer(&hsc_explain::verification(model.get(), solution, checks, options)?))
        })
    }

    fn hierarchy_svg(&self) -> Result<Option<String>, Failure> {
        let pictures = hsc_emit::svg(self.model.get().get(), &self.solution)?;
        let found = pictures.files().find(|file| file.0 == "svg/hierarchy.svg");
        Ok(found.map(|file| String::from_utf8_lossy(file.1).into_owned()))
    }

    /// The files of these `kinds`. With a `folder` it also writes them there, beside the result.
    fn emit(
        &self,
        py: Python<'_>,
        kinds: Vec<String>,
        io: Option<PathBuf>,
        folder: Option<PathBuf>,
        job: &Job,
    ) -> PyResult<Files> {
        let model = self.model.get();
        job.run_in_pool(py, |options| {
            let targets = kinds.iter().map(|kind| kind.parse()).collect::<Result<Vec<_>, _>>()?;
            let table = io
                .map(|path| IoTable::read(&path, model.get(), model.definitions()))
                .transpose()?;
            let export = Export::new(model.get(), &targets, table)?;
            let exported = match folder {
                Some(folder) => {
                    export.write(OutputFolder::new(&folder)?, &self.solution, options)?
                }
                None => export.render(&self.solution, options)?,
            };
            if let Some(refusal) = exported.refused.into_iter().next() {
                return Err(refusal.into());
            }
            let (files, mut remarks) = files(&exported.files);
            remarks.extend(exported.warnings.iter().map(|warning| (true, located(warning, None))));
            Ok((files, remarks))
        })
    }
}
