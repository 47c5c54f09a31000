//! `hsc verify`

use std::path::PathBuf;

use des_core::{Controller, ExprId, Goal, Model};
use hsc_driver::{Finding, Options, Verdict};
use serde::Serialize;

use crate::failure::{Answer, Outcome};
use crate::global::Global;
use crate::input::{Input, load_result};
use crate::{engine, messages, stdout, warnings};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// A result of `hsc synth`, or its folder [default: the specifications as they stand]
    #[arg(value_name = "RESULT")]
    result: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    controllable: bool,
    nonblocking: bool,
    meets_specs: bool,
    maximally_permissive: bool,
    /// The shortest of all.
    counterexample: Option<Vec<&'a str>>,
    states: String,
    faults: Vec<Fault<'a>>,
}

#[derive(Serialize)]
struct Fault<'a> {
    property: &'static str,
    counterexample: Vec<&'a str>,
    #[serde(skip)]
    meaning: &'static str,
}

impl<'a> Fault<'a> {
    fn new(model: &'a Model, finding: &Finding) -> Self {
        let (property, meaning) = match finding.goal() {
            Goal::Violation => ("meets_specs", "this run breaks a requirement"),
            Goal::WronglyMarked => {
                ("meets_specs", "this run is marked, but not by the specifications")
            }
            Goal::Uncontrollable => {
                ("controllable", "the last event of this run is uncontrollable, but disabled")
            }
            Goal::Blocking | Goal::Deadlock => {
                ("nonblocking", "after this run no marked state can be reached")
            }
            Goal::Restriction => {
                ("maximally_permissive", "this run is safe, but is not allowed or not marked")
            }
        };
        let counterexample =
            finding.run().events.iter().map(|&it| model.events().name(it)).collect();
        Self { property, counterexample, meaning }
    }
}

impl<'a> Report<'a> {
    fn new(model: &'a Model, verdict: &Verdict) -> Self {
        let faults: Vec<_> = verdict.findings().iter().map(|it| Fault::new(model, it)).collect();
        Self {
            controllable: verdict.is_controllable(),
            nonblocking: verdict.is_nonblocking(),
            meets_specs: verdict.meets_specs(),
            maximally_permissive: verdict.is_maximally_permissive(),
            counterexample: faults.first().map(|fault| fault.counterexample.clone()),
            states: verdict.states().to_string(),
            faults,
        }
    }

    fn text(&self, headline: &str) -> String {
        let mut text = format!("{headline}\n");
        let properties = [
            ("controllable", self.controllable),
            ("nonblocking", self.nonblocking),
            ("meets specifications", self.meets_specs),
            ("maximally permissive", self.maximally_permissive),
        ];
        for (name, holds) in properties {
            text += &format!("  {name:22}{}\n", if holds { "yes" } else { "NO" });
        }
        text += &format!("  {:22}{}\n", "states", self.states);
        for Fault { counterexample, meaning, .. } in &self.faults {
            let run = if counterexample.is_empty() {
                "(no event)".to_owned()
            } else {
                counterexample.join(" ")
            };
            text += &format!("\n{meaning}:\n  {run}\n");
        }
        text
    }
}

pub(super) fn run(mut args: Args, global: &Global) -> Outcome {
    let result = args.input.second_path(args.result.take());
    let loaded = args.input.load()?;
    let model = loaded.model();
    warnings::print(&warnings::assumptions(model), &loaded);
    let (controller, subject) = match result.map(|it| load_result(&it, model)).transpose()? {
        None => (Controller::of_specifications(model), "the specifications as they stand"),
        Some(solution) => match solution.outcome {
            Ok(controller) => (controller, "the result"),
            Err(_) => {
                let mut refusing = Controller::new(model);
                refusing.restrict_initial(ExprId::FALSE);
                (refusing, "the claim that no supervisor exists")
            }
        },
    };
    let verdict = engine::run(&loaded, global, Options::default(), |it| {
        hsc_driver::verify(model, &controller, it)
    })?;
    let report = Report::new(model, &verdict);
    if args.json {
        stdout::print_json(&report)?;
    } else {
        let outcome = if verdict.passes() { "passes" } else { "FAILS" };
        let text = report.text(&format!("{}: verification {outcome} for {subject}", model.name()));
        stdout::print(|out| out.write_all(messages::printable(&text).as_bytes()))?;
    }
    Ok(if verdict.passes() { Answer::Done } else { Answer::No })
}
