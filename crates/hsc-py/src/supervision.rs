//! The operations that tell controllable events from others.

use des_core::{EventId, EventSet, Fate, ProductBuilder};
use des_observer::{PartialObservation, Property};
use des_synth::{Control, Decisions, as_plant, supervise_until};
use hsc_driver::Options;
use pyo3::prelude::*;

use crate::automaton::Automaton;
use crate::error::Failure;
use crate::job::{Job, build, limits, product};
use crate::operands::Operands;
use crate::solution::consistency;

/// Plants, and after them specifications or one supervisor.
#[pyclass(frozen, module = "hsc._native")]
pub(crate) struct Supervision {
    operands: Operands,
    plant_count: usize,
    job: Py<Job>,
}

impl Supervision {
    fn is_uncontrollable(&self, event: EventId) -> bool {
        !self.operands.events.is_controllable(event)
    }

    fn decisions(&self, options: &Options) -> Result<Decisions, Failure> {
        let automata = self.operands.automata()?;
        let plants: Vec<_> = automata[..self.plant_count].iter().collect();
        Ok(Decisions::new(&plants, &automata[self.plant_count], &product(&automata, options)?))
    }

    /// Asks `question` of the product of the plants and that of the specifications.
    fn observing<T: Send>(
        &self,
        py: Python<'_>,
        hidden: &[String],
        marking: bool,
        question: impl FnOnce(&PartialObservation<'_>, &des_core::Automaton) -> Result<T, Failure>
        + Send,
    ) -> PyResult<T> {
        self.job.get().run(py, |options| {
            let automata = self.operands.automata()?;
            let (plants, specs) = automata.split_at(self.plant_count);
            let (plant, spec) = (product(plants, options)?, product(specs, options)?);
            options.report(format_args!("state estimates"));
            let problem = PartialObservation::new(
                plant.automaton(),
                self.operands.set(hidden),
                limits(options),
            );
            question(&if marking { problem } else { problem.prefixes_only() }, spec.automaton())
        })
    }

    /// The part of the first automaton that can be reached.
    fn reachable(&self) -> Result<des_core::Automaton, Failure> {
        Ok(self.operands.automaton(0)?.restrict(|_, _| Fate::Keep).into_automaton())
    }
}

#[pymethods]
impl Supervision {
    #[new]
    fn new(
        mut plants: Vec<Py<Automaton>>,
        others: Vec<Py<Automaton>>,
        uncontrollable: Vec<String>,
        job: Py<Job>,
    ) -> Self {
        let plant_count = plants.len();
        plants.extend(others);
        let mut operands = Operands::new(plants);
        let uncontrollable = operands.set(&uncontrollable);
        for event in operands.events.ids() {
            operands.events.set_controllable(event, !uncontrollable.contains(event));
        }
        Self { operands, plant_count, job }
    }

    fn supcon(&self, py: Python<'_>) -> PyResult<Automaton> {
        self.job.get().run(py, |options| {
            let (events, mut automata) = (&self.operands.events, self.operands.automata()?);
            automata[self.plant_count..].iter_mut().for_each(|spec| *spec = as_plant(spec, events));
            let system =
                ProductBuilder::new(&automata).fatal(|event| self.is_uncontrollable(event));
            let system = build(system, options)?.into_automaton();
            options.report(format_args!("removing bad states from {}", system.state_count()));
            Ok(self.operands.numbered(
                match supervise_until(&system, |it| Control::of(it, events), options.cancellation())
                {
                    Some(supervisor) => supervisor.into_automaton(),
                    None => des_core::Automaton::empty(system.alphabet().clone()),
                },
            ))
        })
    }

    fn uncontrollable_string(&self, py: Python<'_>) -> PyResult<Option<Vec<String>>> {
        self.job.get().run(py, |options| {
            let found =
                self.decisions(options)?.uncontrollable_string(|it| self.is_uncontrollable(it));
            Ok(found.map(|string| self.operands.names(&string)))
        })
    }

    fn disabled(&self, py: Python<'_>) -> PyResult<Vec<(String, String)>> {
        self.job.get().run(py, |options| {
            let (states, events) =
                (self.operands.state_names(self.plant_count), &self.operands.events);
            let named = |&(state, event): &(des_core::StateId, _)| {
                (states[state.index()].clone(), events.name(event).to_owned())
            };
            Ok(self.decisions(options)?.disabled().iter().map(named).collect())
        })
    }

    fn reduce(&self, py: Python<'_>, kept: Vec<String>) -> PyResult<Automaton> {
        self.job.get().run(py, |options| {
            Ok(self.operands.supervisor(self.decisions(options)?.reduce(&self.operands.set(&kept))))
        })
    }

    /// One supervisor for each plant. The first also marks.
    fn localize(&self, py: Python<'_>) -> PyResult<Vec<Automaton>> {
        self.job.get().run(py, |options| {
            let decisions = self.decisions(options)?;
            if let Some(string) = decisions.uncontrollable_string(|it| self.is_uncontrollable(it)) {
                let string = self.operands.names(&string).join(" ");
                return Err(Failure::input(format_args!(
                    "the supervisor is not controllable: it disables the end of `{string}`"
                )));
            }
            let plants = &self.operands.automata()?[..self.plant_count];
            let owner = |event| plants.iter().position(|it| it.alphabet().contains(event));
            let local = |at: usize| {
                let local = decisions
                    .localize(|it| !self.is_uncontrollable(it) && owner(it) == Some(at), at == 0);
                let Automaton { events, component } = self.operands.supervisor(local);
                Automaton {
                    events,
                    component: component.with_owner(self.operands.source(at).component.name()),
                }
            };
            Ok((0..self.plant_count).map(local).collect())
        })
    }

    fn confusion(
        &self,
        py: Python<'_>,
        hidden: Vec<String>,
        normal: bool,
        marking: bool,
    ) -> PyResult<Option<[Vec<String>; 2]>> {
        self.observing(py, &hidden, marking, |problem, spec| {
            let found = problem
                .confusion(spec, if normal { Property::Normal } else { Property::Observable })?;
            Ok(found.map(|it| [it.inside, it.outside].map(|string| self.operands.names(&string))))
        })
    }

    fn supremal(
        &self,
        py: Python<'_>,
        hidden: Vec<String>,
        normal: bool,
        marking: bool,
    ) -> PyResult<Automaton> {
        let uncontrollable: EventSet =
            self.operands.events.ids().filter(|&it| self.is_uncontrollable(it)).collect();
        self.observing(py, &hidden, marking, |problem, spec| {
            Ok(self.operands.numbered(match normal {
                true => problem.supremal_normal(spec, &uncontrollable)?,
                false => problem.supremal_relatively_observable(spec, &uncontrollable)?,
            }))
        })
    }

    fn is_observer(&self, py: Python<'_>, keep: Vec<String>) -> PyResult<bool> {
        self.job.get().run(py, |_| {
            Ok(des_observer::is_observer(&self.reachable()?, &self.operands.set(&keep)))
        })
    }

    fn is_consistent(&self, py: Python<'_>, keep: Vec<String>, kind: &str) -> PyResult<bool> {
        let (visible, events) = (self.operands.set(&keep), &self.operands.events);
        self.job.get().run(py, |_| {
            Ok(des_observer::is_consistent(
                &self.reachable()?,
                &visible,
                events,
                consistency(kind)?,
            ))
        })
    }

    fn abstraction(&self, py: Python<'_>, keep: Vec<String>, kind: &str) -> PyResult<Automaton> {
        let (required, events) = (self.operands.set(&keep), &self.operands.events);
        self.job.get().run(py, |_| {
            let image = des_observer::abstraction(
                &self.reachable()?,
                &required,
                events,
                consistency(kind)?,
            );
            Ok(self.operands.numbered(image.into_automaton()))
        })
    }
}
