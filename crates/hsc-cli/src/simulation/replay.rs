//! The flags that give a run, read and written.

use std::fs;
use std::path::PathBuf;

use des_core::{
    ComponentId, Domain, EventId, Events, ExprId, Exprs, Interpreter, Model, ModelBuilder, Run,
    Valuation, VariableId,
};

use super::wording::value_name;
use crate::failure::Failure;
use crate::messages;

/// The choices of a value that the search for a start may make.
const MAX_ATTEMPTS: usize = 10_000_000;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The run")]
pub(crate) struct Replay {
    /// Events that happen one after another
    #[arg(long, value_name = "EVENT,...", allow_hyphen_values = true)]
    events: Vec<String>,
    /// The same from a file, one event a line
    #[arg(long, value_name = "FILE", conflicts_with = "events")]
    events_from: Option<PathBuf>,
    /// Where there are several initial states, the states of automata and the values of variables
    #[arg(long, value_name = "NAME=VALUE,...", allow_hyphen_values = true)]
    start: Vec<String>,
}

impl Replay {
    pub(crate) fn has_events(&self) -> bool {
        !self.events.is_empty() || self.events_from.is_some()
    }

    /// The run through `closed_loop` that the flags describe.
    pub(crate) fn run(&self, closed_loop: &Model) -> Result<Run, Failure> {
        Ok(Run::new(self.start(closed_loop)?, self.events(closed_loop.events())?))
    }

    fn events(&self, events: &Events) -> Result<Vec<EventId>, Failure> {
        let find = |name: &str| {
            events.find(name).map_or_else(|| des_io::find_event(events, name.trim()), Ok)
        };
        let Some(path) = &self.events_from else {
            let names = items(&self.events, |name| events.find(name).is_some());
            return Ok(names.map(find).collect::<Result<_, _>>()?);
        };
        let text = fs::read_to_string(path).map_err(|cause| {
            Failure::input(format_args!("cannot read {}: {cause}", path.display()))
        })?;
        let lines = text.trim_start_matches('\u{feff}').lines().zip(1..);
        let event = |(line, number)| {
            find(line).map_err(|error| {
                Failure::from(error).within(format_args!("{}:{number}", path.display()))
            })
        };
        lines.filter(|(line, _)| !line.trim().is_empty()).map(event).collect()
    }

    /// The first initial state that fits `--start`. One that the controller accepts has priority.
    fn start(&self, model: &Model) -> Result<Valuation, Failure> {
        let mut narrowed = ModelBuilder::from(model.clone());
        let is_one = |text: &str| assignment(model, &mut model.exprs().clone(), text).is_ok();
        for text in items(&self.start, is_one) {
            let predicate = assignment(model, narrowed.exprs_mut(), text)?;
            narrowed.add_initial_predicate(predicate);
        }
        let mut accepted = narrowed.clone();
        accepted.add_initial_predicate(model.controller_initial());
        for candidates in [accepted, narrowed] {
            let starts = Interpreter::new(&candidates.build()?).initial_states(2, MAX_ATTEMPTS);
            let mut starts = starts.map_err(|_| {
                Failure::limit(format_args!("found no initial state in {MAX_ATTEMPTS} attempts"))
                    .with_help("give more of it with --start")
            })?;
            if starts.len() > 1 {
                messages::note(
                    "there are several initial states; --start NAME=VALUE,... picks another",
                );
            }
            starts.truncate(1);
            if let Some(start) = starts.pop() {
                return Ok(start);
            }
        }
        Err(Failure::input(match self.start[..] {
            [] => "the model has no initial state",
            _ => "no initial state fits --start",
        }))
    }
}

/// The items of a flag that may be repeated. Commas divide an argument, unless it `is_one` item.
fn items(arguments: &[String], is_one: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
    arguments.iter().flat_map(move |argument| match is_one(argument) {
        true => vec![argument.as_str()],
        false => argument.split(',').filter(|item| !item.trim().is_empty()).collect(),
    })
}

/// The predicate that `NAME=VALUE` stands for. Either side may hold a `=` of its own.
fn assignment(model: &Model, exprs: &mut Exprs, text: &str) -> Result<ExprId, Failure> {
    let mut fault =
        format!("`{text}` is not NAME=VALUE for an automaton or a variable of the model");
    for (name, value) in text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..])) {
        // A supervisor has the name of its specification.
        let mut named: Vec<_> =
            model.component_ids().filter(|&id| model.component(id).name() == name).collect();
        named.sort_by_key(|&id| !has_several_starts(model, id));
        for id in named {
            let automaton = model.component(id);
            let starts = automaton.initial_states().iter().map(|&(state, _)| state);
            if let Some(state) = starts.clone().find(|&state| automaton.state_name(state) == value)
            {
                return Ok(exprs.in_state(id, state));
            }
            let starts: Vec<_> = starts.map(|state| automaton.state_name(state)).collect();
            fault =
                format!("`{name}` cannot start in `{value}`, only in {}", des_io::listing(&starts));
        }
        if let Some(variable) = exprs.find_variable(name) {
            let domain = exprs.variable(variable).domain();
            let number = match domain {
                Domain::Bool => value.parse::<bool>().ok().map(i32::from),
                Domain::Int(..) => value.parse().ok(),
                Domain::Enum(_) => exprs.find_symbol(value).map(|symbol| symbol.index() as i32),
            };
            match number.filter(|&number| domain.position(number).is_some()) {
                Some(number) => return Ok(exprs.has_value(variable, number)),
                None => fault = format!("`{value}` is not a value of `{name}`"),
            }
        }
    }
    Err(Failure::input(fault).within("--start"))
}

fn has_several_starts(model: &Model, id: ComponentId) -> bool {
    model.component(id).initial_states().len() > 1
}

/// `NAME=VALUE` for each automaton and variable that could have started otherwise.
pub(crate) fn start_assignments(model: &Model, start: &Valuation) -> Vec<String> {
    let states = model.component_ids().filter(|&id| has_several_starts(model, id)).map(|id| {
        let automaton = model.component(id);
        format!("{}={}", automaton.name(), automaton.state_name(start.state(id)))
    });
    let variables =
        model.exprs().variables().iter().enumerate().filter(|it| it.1.initial().is_none());
    let values = variables.map(|(at, variable)| {
        format!("{}={}", variable.name(), value_name(model, VariableId::new(at), start))
    });
    states.chain(values).collect()
}

/// The flags that replay `run`, quoted for a shell.
pub(crate) fn flags(model: &Model, run: &Run) -> String {
    let events = model.events();
    let flag = |flag: &str, items: Vec<String>, is_apart: bool| {
        let arguments = if is_apart { items } else { vec![items.join(",")] };
        arguments.iter().map(|it| format!("{flag} {}", quoted(it))).collect::<Vec<_>>().join(" ")
    };
    let is_awkward = |name: &str| name.contains(',') || name.trim().is_empty();
    let names = run.events.iter().map(|&event| events.name(event).to_owned()).collect();
    let has_awkward = !run.events.is_empty() && events.ids().any(|it| is_awkward(events.name(it)));
    let events = flag("--events", names, has_awkward);
    match start_assignments(model, &run.start) {
        start if start.is_empty() => events,
        start => {
            let has_awkward = start.iter().any(|it| is_awkward(it));
            format!("{} {events}", flag("--start", start, has_awkward))
        }
    }
}

pub(crate) fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-.,=/:".contains(letter);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
