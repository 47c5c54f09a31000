//! The checks for observability and normality.

use des_core::{EventId, EventSet, LimitExceeded, StateId};
use rustc_hash::FxHashSet;

use crate::{Behaviour, Limits, Mark};

/// What a language needs for a supervisor to enforce it without seeing every event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// Two strings of the language that look alike need the same decision on the next event, and
    /// on marking.
    Observable,
    /// Each string of the plant that looks like one of the language is in it. So the language is
    /// observable, and no hidden event is ever disabled.
    Normal,
}

/// Two strings of the plant that look alike, of which the language has the first only.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confusion {
    /// A string of the language.
    pub inside: Vec<EventId>,
    /// A string that is not.
    pub outside: Vec<EventId>,
    /// True if both are prefixes of the language, and only the marking differs.
    pub in_marking: bool,
}

/// A pair of states that strings which look alike lead to.
struct Visit {
    states: [StateId; 2],
    /// The position of the visit before, and the event that each string took from there.
    came_by: Option<(usize, [Option<EventId>; 2])>,
}

impl Behaviour {
    /// Two short strings that show that this deterministic behaviour lacks `property`, or `None`
    /// if it has it. The time is quadratic at most.
    ///
    /// # Errors
    /// If the pairs of states pass the `limits`.
    pub fn confusion(
        &self,
        property: Property,
        observable: &EventSet,
        limits: &Limits,
    ) -> Result<Option<Confusion>, LimitExceeded> {
        let mut visits: Vec<_> =
            self.initial.iter().map(|&it| Visit { states: [it, it], came_by: None }).collect();
        let mut seen: FxHashSet<_> = visits.iter().map(|it| it.states).collect();
        let successor = |state: StateId, event| {
            self.allowed[state.index()].iter().find(|it| it.event == event).map(|it| it.target)
        };
        let mut next = 0;
        while let Some(&Visit { states: [first, second], .. }) = visits.get(next) {
            limits.check(visits.len(), 0)?;
            let last_events = self.refused[second.index()].iter().find_map(|&event| {
                if property == Property::Normal && !observable.contains(event) {
                    return Some([None, Some(event)]);
                }
                successor(first, event).map(|_| [Some(event); 2])
            });
            let marks = [first, second].map(|it| self.marks[it.index()]);
            if last_events.is_some() || marks == [Mark::Marked, Mark::Withheld] {
                let last_step = (next, last_events.unwrap_or_default());
                let steps: Vec<_> =
                    std::iter::successors(Some(last_step), |it| visits[it.0].came_by).collect();
                let [inside, outside] =
                    [0, 1].map(|side| steps.iter().rev().filter_map(|it| it.1[side]).collect());
                return Ok(Some(Confusion { inside, outside, in_marking: last_events.is_none() }));
            }
            let mut visit = |states, events| {
                if seen.insert(states) {
                    visits.push(Visit { states, came_by: Some((next, events)) });
                }
            };
            for it in &self.allowed[first.index()] {
                if !observable.contains(it.event) {
                    visit([it.target, second], [Some(it.event), None]);
                } else if let Some(target) = successor(second, it.event) {
                    visit([it.target, target], [Some(it.event); 2]);
                }
            }
            for it in
                self.allowed[second.index()].iter().filter(|it| !observable.contains(it.event))
            {
                visit([first, it.target], [None, Some(it.event)]);
            }
            next += 1;
        }
        Ok(None)
    }
}
