//! The requirements that are to blame for an empty result or a dead event.
//!
//! One more requirement never gives the closed loop more behaviour. So a search over subsets finds a
//! minimal set with the effect. Each try synthesizes only the part of the plant that is tied to
//! the subset.

mod graph;
mod minimize;
mod submodel;
mod witness;

use std::fmt;

use des_core::{EventId, EventSet, Model};
use des_io::Loaded;
use hsc_driver::{Options, synthesize};
use rustc_hash::FxHashMap;
use serde::Serialize;

use self::graph::{Focus, Graph, Part};
use self::minimize::minimal_set;
use crate::text::{self, count, shortened};
use crate::{Error, Story};

/// The text lists this many requirements. The data has all.
const MAX_LISTED: usize = 40;

/// Requirements that together have an effect, while no proper subset of them does. A model may have
/// several such sets, and this is one. It is empty if the plant alone has the effect.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Causes {
    /// Their names.
    #[serde(rename = "causes")]
    pub names: Vec<String>,
    /// The same, with their places.
    #[serde(rename = "cause_places")]
    pub requirements: Vec<Requirement>,
    /// Whether a limit stopped one of the tries, so that a requirement may be listed needlessly.
    #[serde(rename = "causes_may_shrink")]
    pub may_shrink: bool,
}

/// A requirement, and where it is written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Requirement {
    /// Its name, or its text if it has none.
    pub name: String,
    /// `specification`, `condition`, `invariant` or `reachable`.
    pub kind: &'static str,
    /// Its file, if the model was read from files.
    pub file: Option<String>,
    /// Its line, counted from 1, if the format has lines.
    pub line: Option<usize>,
}

impl Requirement {
    fn new(graph: &Graph<'_>, source: Option<&Loaded>, part: usize) -> Self {
        let (kind, place) = match graph.parts[part] {
            Part::Component(id) => ("specification", source.and_then(|it| it.place_of(id))),
            Part::Condition(at) => ("condition", source.and_then(|it| it.place_of_condition(at))),
            Part::Invariant(at) => ("invariant", source.and_then(|it| it.place_of_invariant(at))),
            Part::Reachable(at) => ("reachable", source.and_then(|it| it.place_of_reachable(at))),
            Part::Initial(_) | Part::Marked(_) => unreachable!("these are no requirements"),
        };
        Self {
            name: graph.name(part).unwrap_or_default().to_owned(),
            kind,
            file: place.as_ref().map(|it| it.file().display().to_string()),
            line: place.and_then(|it| it.line()),
        }
    }
}

impl fmt::Display for Requirement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{file}:{line}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            _ => {}
        }
        write!(out, "{} `{}`", self.kind, text::name(&self.name))
    }
}

impl fmt::Display for Causes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = count(self.names.len(), "requirement");
        match self.names.len() {
            0 => {
                return write!(out, "No requirement is to blame: the plant alone has this effect.");
            }
            _ if self.may_shrink => write!(out, "The cause lies in {number}; fewer may do:")?,
            1 => write!(out, "The cause is this requirement:")?,
            _ => write!(
                out,
                "The cause is these {number} together; no fewer of them have this effect:"
            )?,
        }
        let rows = self.requirements.iter().map(|it| format!("  {it}"));
        shortened(rows, MAX_LISTED, "  ").iter().try_for_each(|row| write!(out, "\n{row}"))
    }
}

/// Causes, and a run that shows them with the words that lead up to it.
pub(crate) struct Blame {
    pub(crate) causes: Causes,
    pub(crate) witness: Option<(String, Story)>,
}

/// Why `model` has no supervisor, or `None` if it has one. The search starts at the automata and
/// rules that `reason` names.
pub(crate) fn of_emptiness(
    model: &Model,
    source: Option<&Loaded>,
    reason: &str,
    options: &Options,
) -> Result<Option<Blame>, Error> {
    let graph = &Graph::of(model);
    let name = |part: usize| match graph.parts[part] {
        Part::Component(id) => Some(model.component(id).name()),
        _ => graph.name(part),
    };
    let is_named = |&part: &usize| name(part).is_some_and(|name| mentions(reason, name));
    let suspects: Vec<_> = (0..graph.parts.len()).filter(is_named).collect();
    let mut search = Search::new(graph, None, options);
    let Some(found) = search.run(&suspects, &EventSet::new())? else { return Ok(None) };
    let witness = unless_too_large(witness::of_emptiness(graph, &found, options))?;
    Ok(Some(Blame { causes: search.causes(source, &found), witness }))
}

/// Why `event` never happens under the best controller for `model`, or `None` if it does. The
/// search prefers requirements on the events that are known to be `dead`.
pub(crate) fn of_dead_event(
    model: &Model,
    source: Option<&Loaded>,
    event: EventId,
    dead: &EventSet,
    options: &Options,
) -> Result<Option<Blame>, Error> {
    let graph = &Graph::of(model);
    let mut search = Search::new(graph, Some(event), options);
    let Some(found) = search.run(&[], dead)? else { return Ok(None) };
    let witness = unless_too_large(witness::of_dead_event(graph, &found, event, options))?;
    Ok(Some(Blame { causes: search.causes(source, &found), witness }))
}

/// `model` with only the requirements that have these `names` in force. A specification that is
/// left out but read by something else still follows its events, and objects to none. An event that
/// only such specifications have stays possible.
///
/// # Errors
/// If a name is not that of a requirement.
pub fn with_only(model: &Model, names: &[String]) -> Result<Model, Error> {
    let graph = Graph::of(model);
    let mut chosen = Vec::new();
    for name in names {
        let before = chosen.len();
        chosen.extend((0..graph.parts.len()).filter(|&part| graph.name(part) == Some(name)));
        if chosen.len() == before {
            return Err(Error::NoRequirement(name.clone()));
        }
    }
    Ok(submodel::build(&graph, &graph.slice(&chosen, Focus::Everything))?)
}

/// The causes are worth having even where no run can be found.
fn unless_too_large<T>(outcome: Result<Option<T>, Error>) -> Result<Option<T>, Error> {
    outcome.or_else(|error| if error.is_limit() { Ok(None) } else { Err(error) })
}

/// Whether `name` stands in `text` as a whole word.
fn mentions(text: &str, name: &str) -> bool {
    let is_word = |letter: char| letter.is_alphanumeric() || "_.".contains(letter);
    text.match_indices(name).any(|(at, _)| {
        !text[..at].ends_with(is_word) && !text[at + name.len()..].starts_with(is_word)
    })
}

struct Search<'a> {
    graph: &'a Graph<'a>,
    /// The effect is that this event is dead, or else that the result is empty.
    event: Option<EventId>,
    options: &'a Options,
    /// The answers so far, by the parts of their slices.
    known: FxHashMap<Vec<(usize, bool)>, bool>,
    /// The first limit that a try ran into. Such a try counts as not having the effect.
    limit: Option<Error>,
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph<'a>, event: Option<EventId>, options: &'a Options) -> Self {
        Self { graph, event, options, known: FxHashMap::default(), limit: None }
    }

    fn run(&mut self, suspects: &[usize], dead: &EventSet) -> Result<Option<Vec<usize>>, Error> {
        let (graph, event) = (self.graph, self.event);
        let rank = |needed: &[usize], candidates: &mut [usize]| {
            let near = if needed.is_empty() { suspects } else { needed };
            let distances = graph.distances(near, event, dead);
            candidates.sort_by_key(|&part| distances[part]);
        };
        match minimal_set(graph.requirements(), rank, |chosen| self.has_effect(chosen))? {
            None => self.limit.take().map_or(Ok(None), Err),
            found => Ok(found),
        }
    }

    fn has_effect(&mut self, chosen: &[usize]) -> Result<bool, Error> {
        let slice = self.graph.slice(chosen, focus(self.event, chosen));
        if let Some(&answer) = self.known.get(&slice.parts) {
            return Ok(answer);
        }
        let answer = match self.try_out(&submodel::build(self.graph, &slice)?) {
            Err(error) if error.is_limit() => {
                self.limit.get_or_insert(error);
                false
            }
            answer => answer?,
        };
        self.known.insert(slice.parts, answer);
        Ok(answer)
    }

    fn try_out(&self, model: &Model) -> Result<bool, Error> {
        // Nobody reads this controller, and reducing it can take longer than finding it.
        let options = self.options.clone().reduce(false);
        Ok(match (synthesize(model, &options)?.outcome, self.event) {
            (Err(_), _) => true,
            (Ok(_), None) => false,
            (Ok(controller), Some(event)) => {
                !hsc_verify::can_happen(model, &controller, event, &self.options.into())?
            }
        })
    }

    fn causes(&self, source: Option<&Loaded>, found: &[usize]) -> Causes {
        let requirements: Vec<_> =
            found.iter().map(|&part| Requirement::new(self.graph, source, part)).collect();
        let names = requirements.iter().map(|it| it.name.clone()).collect();
        Causes { names, requirements, may_shrink: self.limit.is_some() }
    }
}

/// What must be looked at to tell whether `event` is dead, or with no event the result is empty.
fn focus(event: Option<EventId>, chosen: &[usize]) -> Focus {
    match event {
        Some(event) => Focus::Event(event),
        None if chosen.is_empty() => Focus::Everything,
        // The search has found by then that the rest of the plant has a supervisor.
        None => Focus::Requirements,
    }
}
