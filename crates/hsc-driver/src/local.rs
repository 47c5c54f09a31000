//! The supervisor of some specifications for the plants that they touch.

use des_core::{
    Automaton, Component, EventId, EventSet, Fate, Image, LimitExceeded, Product, ProductBuilder,
    Role, StateId,
};
use des_synth::{Control, ControlData, Marking, Reduced, supervise};

use crate::error::Stop;
use crate::job::Job;
use crate::problem::{Factor, Problem};

/// A larger supervisor in full comes without the list of what it disables, which nobody reads.
const MAX_DOCUMENTED_STATES: usize = 10_000;

/// A solved local problem.
pub(crate) struct Local<'a> {
    job: &'a Job<'a>,
    problem: &'a Problem,
    /// The positions of its plants, which are also the first factors of the product.
    pub(crate) plants: Vec<usize>,
    /// The controllable events of its specifications.
    restricted: EventSet,
    product: Product,
    supervised: Image,
}

impl<'a> Local<'a> {
    /// Solves `specs` for `plants`. The inner error says that the product passed `budget`.
    pub(crate) fn solve(
        job: &'a Job<'a>,
        problem: &'a Problem,
        plants: Vec<usize>,
        specs: &[Factor],
        budget: usize,
    ) -> Result<Result<Self, LimitExceeded>, Stop> {
        let events = job.events();
        let control = |event| problem.control(event, events, &plants);
        let own_plants = || plants.iter().map(|&at| &problem.plants[at]);
        let product = ProductBuilder::new(own_plants().chain(specs).map(|it| &it.automaton));
        let product = match job.product(product.fatal(|it| control(it) == Control::Certain), budget)
        {
            Ok(product) => product,
            Err(too_large) => return Ok(Err(too_large)),
        };
        let Some(supervised) = supervise(product.automaton(), control) else {
            return Err(Stop::Empty(
                specs.iter().chain(own_plants()).map(|it| it.name.clone()).collect(),
            ));
        };
        let of_specs = specs.iter().flat_map(|spec| spec.automaton.alphabet());
        let restricted = of_specs.filter(|&event| events.is_controllable(event)).collect();
        Ok(Ok(Self { job, problem, plants, restricted, product, supervised }))
    }

    /// The plants under the supervisor. Uncertain events may lead to its dump state.
    pub(crate) fn closed_loop(&self) -> &Automaton {
        self.supervised.automaton()
    }

    /// The supervisor, reduced or in full as the options say.
    pub(crate) fn supervisor(&self, name: &str) -> Component {
        if !self.job.options.reduces() {
            return self.in_full(name);
        }
        let reduced = self.reduced();
        documented(self.job, name, reduced.automaton, &reduced.disabled)
    }

    pub(crate) fn reduced(&self) -> Reduced {
        self.control_data().reduce(&self.problem.only_in_specs)
    }

    /// The supervisor with all the states of the closed loop.
    pub(crate) fn in_full(&self, name: &str) -> Component {
        if self.closed_loop().state_count() > MAX_DOCUMENTED_STATES {
            return Component::from_automaton(
                name,
                Role::Supervisor,
                without_dump(self.closed_loop()),
            );
        }
        let data = self.control_data();
        documented(self.job, name, data.behaviour().clone(), data.disabled())
    }

    fn control_data(&self) -> ControlData {
        let product = self.product.automaton();
        let behaviour = self.supervised.clone().then(cut_dump(self.closed_loop()));
        let plants: Vec<_> =
            self.plants.iter().map(|&at| &self.problem.plants[at].automaton).collect();
        let having =
            |event| (0..plants.len()).filter(|&at| plants[at].alphabet().contains(event)).collect();
        let restricted: Vec<(_, Vec<_>)> =
            self.restricted.iter().map(|it| (it, having(it))).collect();

        let (mut disabled, mut markings) = (Vec::new(), Vec::new());
        for (state, new) in product.states().filter_map(|it| Some((it, behaviour.of(it)?))) {
            let of_plant = |at| self.product.factor_state(state, at);
            let cut =
                product.transitions(state).iter().filter(|it| behaviour.of(it.target).is_none());
            disabled.extend(cut.map(|it| (new, it.event)));
            for (event, having) in &restricted {
                let allows = |&at: &usize| plants[at].successor(of_plant(at), *event).is_some();
                if having.iter().all(allows) && product.successor(state, *event).is_none() {
                    disabled.push((new, *event));
                }
            }
            if product.is_marked(state) {
                markings.push((new, Marking::Marked));
            } else if (0..plants.len()).all(|at| plants[at].is_marked(of_plant(at))) {
                markings.push((new, Marking::Unmarked));
            }
        }
        let mut data = ControlData::new(behaviour.into_automaton(), disabled);
        markings.into_iter().for_each(|(state, marking)| data.set_marking(state, marking));
        data
    }
}

fn cut_dump(automaton: &Automaton) -> Image {
    automaton.restrict(
        |_, it| if automaton.dump() == Some(it.target) { Fate::Remove } else { Fate::Keep },
    )
}

pub(crate) fn without_dump(automaton: &Automaton) -> Automaton {
    match automaton.dump() {
        Some(_) => cut_dump(automaton).into_automaton(),
        None => automaton.clone(),
    }
}

/// A part of a controller that records which of the `disabled` events are its own doing. The
/// uncontrollable ones are kept away by a higher level.
pub(crate) fn documented(
    job: &Job<'_>,
    name: &str,
    automaton: Automaton,
    disabled: &[(StateId, EventId)],
) -> Component {
    let disabled = disabled.iter().copied().filter(|it| job.events().is_controllable(it.1));
    Component::from_automaton(name, Role::Supervisor, automaton).with_disabled(disabled.collect())
}

/// `spec` as its own supervisor.
pub(crate) fn as_it_stands(job: &Job<'_>, spec: &Factor) -> Component {
    let original = spec.original.map(|id| job.model.component(id));
    match original.filter(|it| !it.has_forbidden_states()) {
        Some(original) => with_missing_events(job, original.clone()),
        None => {
            let automaton = without_dump(&spec.automaton);
            with_missing_events(
                job,
                Component::from_automaton(&spec.name, Role::Supervisor, automaton),
            )
        }
    }
}

/// `supervisor`, documented as disabling every controllable event that it lacks.
pub(crate) fn with_missing_events(job: &Job<'_>, supervisor: Component) -> Component {
    if supervisor.state_count() > MAX_DOCUMENTED_STATES {
        return supervisor;
    }
    let controllable = supervisor.alphabet().filter(|event| job.events().is_controllable(event));
    let missing = (supervisor.states())
        .flat_map(|state| controllable.iter().map(move |event| (state, event)))
        .filter(|&(state, event)| supervisor.edges_on(state, event).len() == 0)
        .collect();
    supervisor.with_disabled(missing)
}
