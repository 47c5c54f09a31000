//! The initial state of a run, found from names and written as names.

use des_core::{
    ComponentId, Domain, ExprId, Exprs, Interpreter, Model, ModelBuilder, Valuation, VariableId,
};

use super::wording::value_name;
use crate::Error;

/// The choices of a value that the search for a start may make.
const MAX_ATTEMPTS: usize = 10_000_000;

/// What [`find_start`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Start {
    /// The initial state.
    pub state: Valuation,
    /// Whether another would have fitted as well.
    pub is_one_of_several: bool,
}

/// The first initial state of `closed_loop` that fits `wanted`. One that the controller accepts
/// has priority. Each text is `NAME=VALUE` for an automaton or a variable, or several of those with
/// commas between them.
///
/// # Errors
/// If a text names nothing in the model, no initial state fits, or the search takes too long.
pub fn find_start(closed_loop: &Model, wanted: &[String]) -> Result<Start, Error> {
    let mut narrowed = ModelBuilder::from(closed_loop.clone());
    for text in wanted {
        if let Ok(predicate) = assignment(closed_loop, narrowed.exprs_mut(), text) {
            narrowed.add_initial_predicate(predicate);
            continue;
        }
        for item in text.split(',').filter(|item| !item.trim().is_empty()) {
            let predicate = assignment(closed_loop, narrowed.exprs_mut(), item)?;
            narrowed.add_initial_predicate(predicate);
        }
    }
    let mut accepted = narrowed.clone();
    accepted.add_initial_predicate(closed_loop.controller_initial());
    for candidates in [accepted, narrowed] {
        let starts = Interpreter::new(&candidates.build()?).initial_states(2, MAX_ATTEMPTS);
        let starts = starts.map_err(|_| Error::StartLimit(MAX_ATTEMPTS))?;
        let is_one_of_several = starts.len() > 1;
        if let Some(state) = starts.into_iter().next() {
            return Ok(Start { state, is_one_of_several });
        }
    }
    Err(Error::Start(match wanted {
        [] => "the model has no initial state".to_owned(),
        _ => format!("no initial state fits {}", des_io::listing(wanted)),
    }))
}

/// The predicate that `NAME=VALUE` stands for. Either side may hold a `=` of its own.
fn assignment(model: &Model, exprs: &mut Exprs, text: &str) -> Result<ExprId, Error> {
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
    Err(Error::Start(fault))
}

fn has_several_starts(model: &Model, id: ComponentId) -> bool {
    model.component(id).initial_states().len() > 1
}

/// `NAME=VALUE` for each automaton and variable that could have started otherwise.
pub(crate) fn assignments(model: &Model, start: &Valuation) -> Vec<String> {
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
