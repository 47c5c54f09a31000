//! The operations on languages.

use std::collections::{HashMap, HashSet};

use des_core::{EventSet, Fate};
use des_observer::{determinize, project_within};
use pyo3::prelude::*;

use crate::automaton::{Automaton, event};
use crate::error::Failure;
use crate::job::{Job, limits, product};
use crate::operands::Operands;

/// Automata that an operation takes. One that takes a single automaton takes the first.
#[pyclass(frozen, module = "hsc._native")]
pub(crate) struct Languages {
    operands: Operands,
    job: Py<Job>,
}

impl Languages {
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Operands, &hsc_driver::Options) -> Result<T, Failure> + Send,
    ) -> PyResult<T> {
        self.job.get().run(py, |options| work(&self.operands, options))
    }
}

#[pymethods]
impl Languages {
    /// `more_events` are events of the result that no operand has.
    #[new]
    fn new(automata: Vec<Py<Automaton>>, more_events: Vec<String>, job: Py<Job>) -> Self {
        let mut operands = Operands::new(automata);
        more_events.iter().for_each(|name| _ = event(&mut operands.events, name));
        Self { operands, job }
    }

    /// The synchronous product, or with `meet` the one in which each automaton blocks what it lacks.
    fn product(&self, py: Python<'_>, meet: bool, state_names: bool) -> PyResult<Automaton> {
        self.run(py, |it, options| {
            let blocked: EventSet = it.events.ids().filter(|_| meet).collect();
            let factors: Vec<_> =
                it.automata()?.iter().map(|it| it.with_blocked(&blocked)).collect();
            let product = product(&factors, options)?;
            if !state_names {
                return Ok(it.numbered(product.into_automaton()));
            }
            let of_factors: Vec<_> = (0..factors.len()).map(|at| it.state_names(at)).collect();
            let mut taken = HashSet::new();
            let name = |state| {
                let part = |at: usize| &of_factors[at][product.factor_state(state, at).index()][..];
                let mut name = match product.automaton().dump() == Some(state) {
                    true => "forbidden".to_owned(),
                    false => (0..factors.len()).map(part).collect::<Vec<_>>().join("|"),
                };
                // A name with a bar in it can make two tuples read alike.
                while !taken.insert(name.clone()) {
                    name.push('\'');
                }
                name
            };
            let names = product.automaton().states().map(name).collect();
            Ok(it.named(product.into_automaton(), names))
        })
    }

    fn trim(&self, py: Python<'_>) -> PyResult<Automaton> {
        self.run(py, |it, _| Ok(it.part_of_first(it.automaton(0)?.trim())))
    }

    fn reachable(&self, py: Python<'_>) -> PyResult<Automaton> {
        self.run(py, |it, _| Ok(it.part_of_first(it.automaton(0)?.restrict(|_, _| Fate::Keep))))
    }

    fn mark_all(&self, py: Python<'_>) -> PyResult<Automaton> {
        self.run(py, |it, _| {
            Ok(it.named(it.automaton(0)?.with_marking(|_| true), it.state_names(0)))
        })
    }

    fn minimize(&self, py: Python<'_>) -> PyResult<Automaton> {
        self.run(py, |it, _| {
            let reachable = it.automaton(0)?.restrict(|_, _| Fate::Keep);
            Ok(it.numbered(reachable.automaton().minimize().into_automaton()))
        })
    }

    fn self_loops(&self, py: Python<'_>, events: Vec<String>) -> PyResult<Automaton> {
        self.run(py, |it, _| {
            Ok(it.named(it.automaton(0)?.with_self_loops(&it.set(&events)), it.state_names(0)))
        })
    }

    fn complement(&self, py: Python<'_>) -> PyResult<Automaton> {
        self.run(py, |it, _| {
            Ok(it.numbered(it.automaton(0)?.with_blocked(&it.events.ids().collect()).complement()))
        })
    }

    fn project(&self, py: Python<'_>, keep: Vec<String>) -> PyResult<Automaton> {
        self.run(py, |it, options| {
            let visible = it.set(&keep);
            let projection = match it.automaton(0) {
                Ok(automaton) => project_within(
                    automaton.restrict(|_, _| Fate::Keep).automaton(),
                    &visible,
                    &limits(options),
                ),
                Err(_) => {
                    let rename =
                        |event| Some(it.shared(0, event)).filter(|&it| visible.contains(it));
                    determinize(&it.source(0).component, rename, &limits(options))
                }
            };
            Ok(it.numbered(projection?.minimize().into_automaton()))
        })
    }

    /// The result is deterministic. It keeps the states if it can.
    fn relabel(&self, py: Python<'_>, names: HashMap<String, String>) -> PyResult<Automaton> {
        self.run(py, |it, options| {
            let rename = |event| {
                names
                    .get(it.events.name(event))
                    .and_then(|new| it.events.find(new))
                    .unwrap_or(event)
            };
            if let Some(relabelled) = it.automaton(0).ok().and_then(|it| it.relabelled(rename)) {
                return Ok(it.named(relabelled, it.state_names(0)));
            }
            let rename = |event| Some(rename(it.shared(0, event)));
            Ok(it.numbered(determinize(&it.source(0).component, rename, &limits(options))?))
        })
    }

    /// A shortest string that the first automaton marks or generates, and the second does not.
    fn beyond(&self, py: Python<'_>, marked: bool) -> PyResult<Option<Vec<String>>> {
        self.run(py, |it, _| {
            let (first, second) = (it.automaton(0)?, it.automaton(1)?);
            let found =
                if marked { first.marked_beyond(&second) } else { first.generated_beyond(&second) };
            Ok(found.map(|string| it.names(&string)))
        })
    }

    /// A shortest string after which their product can reach no marked state.
    fn blocking(&self, py: Python<'_>) -> PyResult<Option<Vec<String>>> {
        self.run(py, |it, options| {
            let found = product(&it.automata()?, options)?.automaton().blocking_string();
            Ok(found.map(|string| it.names(&string)))
        })
    }
}
