//! `hsc info`

use std::io::{self, Write};
use std::path::PathBuf;

use des_core::{Component, ExprId, Model};
use serde::Serialize;

use crate::failure::{Answer, Outcome};
use crate::input::{Input, load_closed_loop};
use crate::messages::printable;
use crate::{messages, stdout};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// Show the closed loop instead: MODEL with the controller of this result
    #[arg(long, value_name = "RESULT")]
    result: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Info<'a> {
    name: &'a str,
    automata: Vec<Sizes<'a>>,
    events: usize,
    controllable: usize,
    variables: usize,
    conditions: usize,
    invariants: usize,
    warnings: Vec<&'a str>,
}

#[derive(Serialize)]
struct Sizes<'a> {
    name: &'a str,
    role: &'static str,
    states: usize,
    transitions: usize,
    marked: usize,
    events: usize,
    controllable: usize,
}

pub(super) fn run(args: Args) -> Outcome {
    let loaded = args.input.load()?;
    let closed_loop =
        args.result.map(|result| load_closed_loop(&result, loaded.model())).transpose()?;
    let model = closed_loop.as_ref().unwrap_or(loaded.model());
    let found = hsc_explain::warnings(model, Some(&loaded));
    messages::warnings(&found);

    let events = model.events();
    let of_reader = loaded.notes().iter().filter(|it| it.is_warning()).map(|it| it.message());
    let info = Info {
        name: model.name(),
        automata: model.components().iter().map(|it| Sizes::new(model, it)).collect(),
        events: events.len(),
        controllable: events.ids().filter(|&it| events.is_controllable(it)).count(),
        variables: model.exprs().variables().len(),
        conditions: model.conditions().len(),
        invariants: model.invariants().len(),
        warnings: of_reader.chain(found.iter().map(|it| it.message.as_str())).collect(),
    };
    match args.json {
        true => stdout::print_json(&info)?,
        false => stdout::print(|out| info.write(out))?,
    }
    Ok(Answer::Done)
}

impl<'a> Sizes<'a> {
    fn new(model: &Model, component: &'a Component) -> Self {
        Self {
            name: component.name(),
            role: if component.role().is_specification() {
                "spec"
            } else {
                component.role().noun()
            },
            states: component.state_count(),
            transitions: component.edge_count(),
            marked: component.states().filter(|&it| component.marking(it) != ExprId::FALSE).count(),
            events: component.alphabet().len(),
            controllable: component
                .alphabet()
                .iter()
                .filter(|&it| model.events().is_controllable(it))
                .count(),
        }
    }
}

impl Info<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let roles = ["plant", "spec", "observer", "supervisor", "coordinator"];
        let by_role =
            roles.map(|role| (self.automata.iter().filter(|it| it.role == role).count(), role));
        let rules = [
            (self.variables, "variable"),
            (self.conditions, "condition"),
            (self.invariants, "invariant"),
        ];
        let counted =
            |(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let mut parts: Vec<_> =
            by_role.into_iter().chain(rules).filter(|it| it.0 > 0).map(counted).collect();
        parts.push(format!(
            "{} ({} controllable)",
            counted((self.events, "event")),
            self.controllable
        ));
        writeln!(out, "{}: {}", printable(self.name), parts.join(", "))?;
        if self.automata.is_empty() {
            return Ok(());
        }

        let width =
            self.automata.iter().map(|it| it.name.chars().count()).max().unwrap_or(0).clamp(9, 60);
        writeln!(
            out,
            "\n{:width$}  role           states  transitions   marked  events  controllable",
            "automaton"
        )?;
        for Sizes { name, role, states, transitions, marked, events, controllable } in
            &self.automata
        {
            let name = printable(&hsc_explain::text::name(name));
            writeln!(
                out,
                "{name:width$}  {role:11} {states:9} {transitions:12} {marked:8} {events:7} {controllable:13}"
            )?;
        }
        Ok(())
    }
}
