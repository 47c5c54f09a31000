//! Supervisors for specifications and the plants that they touch.

use des_core::{
    Automaton, Component, EventId, EventSet, Events, Fate, Image, Product, ProductBuilder, Role,
    StateId,
};
use des_parts::{Factor, Problem};
use des_synth::{Control, ControlData, Marking, Reduced, Reducer, supervise_until};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::derivation::{Derivation, Member, Origin};
use crate::error::Stop;
use crate::{Error, Options, tuning};

/// Gives each specification a supervisor, and adds the bottom level of the adaptive hierarchy:
/// each specification after those of its plants that have not come yet.
pub(crate) fn add_leaves(
    derivation: &mut Derivation<'_>,
    budget: &mut Budget<'_>,
) -> Result<(), Stop> {
    let problem = &derivation.problem;
    budget.options.report(format_args!("{} local supervisors", problem.specs().len()));
    let plant = |(at, it): (usize, &Factor)| Member::leaf(it.automaton.clone(), Origin::Plant(at));
    let plants: Vec<_> = problem.plants().iter().enumerate().map(plant).collect();
    // Any choice of plants is sound, since the events of those left out count as uncertain.
    let local_plants = |spec: &Factor| {
        let is_local =
            |event| problem.plants_of(event).len() <= tuning::MAX_PLANTS_OF_A_LOCAL_EVENT;
        let mut touching = problem.plants_touching(&spec.automaton.alphabet().filter(is_local));
        touching.retain(|&at| plants[at].is_followable);
        touching
    };
    let local_plants: Vec<_> = problem.specs().iter().map(local_plants).collect();
    let reducer = Reducer::default();
    let solved = for_each_specification(problem, budget, |position, budget| {
        leaf(problem, position, &local_plants[position], &reducer, budget)
    })?;

    let mut waiting: Vec<_> = plants.into_iter().map(Some).collect();
    for ((supervisor, member), plants) in solved.into_iter().zip(local_plants) {
        derivation.members.extend(plants.into_iter().filter_map(|at| waiting[at].take()));
        derivation.members.push(member);
        derivation.supervisors.push(supervisor);
    }
    derivation.members.extend(waiting.into_iter().flatten());
    Ok(())
}

/// What `solve` makes of the position of each specification, in parallel.
pub(crate) fn for_each_specification<T: Send>(
    problem: &Problem<'_>,
    budget: &mut Budget<'_>,
    solve: impl Fn(usize, &mut Budget<'_>) -> Result<T, Stop> + Sync,
) -> Result<Vec<T>, Stop> {
    budget.in_parallel((0..problem.specs().len()).into_par_iter(), solve)
}

/// The reduced supervisor of a specification if its local problem is small, and otherwise the
/// specification itself.
fn leaf(
    problem: &Problem<'_>,
    position: usize,
    plants: &[usize],
    reducer: &Reducer,
    budget: &mut Budget<'_>,
) -> Result<(Component, Member), Stop> {
    let (spec, events) = (&problem.specs()[position], problem.model().events());
    let specs = std::slice::from_ref(spec);
    let Some(local) =
        Local::solve(problem, plants.to_vec(), specs, tuning::MAX_LOCAL_STATES, budget)?
    else {
        let member =
            Member::leaf(spec.automaton.clone(), Origin::Specification { position, plants: None });
        return Ok((as_it_stands(problem, spec), member));
    };
    let reduced =
        reducer.reduce(&local.control_data(), problem.only_in_specs(), &budget.options.cancel);
    let mut dumped = reduced.disabled.clone();
    dumped.retain(|&(_, event)| !events.is_controllable(event));
    let automaton =
        reduced.automaton.dumping(&dumped).without_idle_events(|it| !problem.is_deferred(it));
    let member =
        Member::leaf(automaton, Origin::Specification { position, plants: Some(plants.to_vec()) });
    let supervisor = match budget.options.reduces() {
        true => local.named(spec, reduced),
        false => local.in_full(&spec.name),
    };
    Ok((supervisor, member))
}

/// Fails if a plant is nondeterministic, since an automaton that follows events cannot tell what
/// state it is in.
pub(crate) fn refuse_choices(problem: &Problem<'_>) -> Result<(), Error> {
    let model = problem.model();
    let mut plants =
        problem.plants().iter().filter_map(|it| it.original).map(|id| model.component(id));
    let Some((plant, (state, event))) = plants.find_map(|it| Some((it, it.choices().next()?)))
    else {
        return Ok(());
    };
    Err(Error::Nondeterministic {
        component: plant.name().to_owned(),
        state: plant.state_name(state).into_owned(),
        event: model.events().name(event).to_owned(),
    })
}

/// A solved local problem.
pub(crate) struct Local<'a> {
    problem: &'a Problem<'a>,
    /// The positions of its plants, which are also the first factors of the product.
    plants: Vec<usize>,
    /// The controllable events of its specifications.
    restricted: EventSet,
    product: Product,
    supervised: Image,
}

impl<'a> Local<'a> {
    /// Solves `specs` for `plants`, unless their product passes `max_states`.
    pub(crate) fn solve(
        problem: &'a Problem<'a>,
        plants: Vec<usize>,
        specs: &[Factor],
        max_states: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Self>, Stop> {
        let events = problem.model().events();
        let control = |event| match Control::of(event, events) {
            Control::Certain if !problem.is_decided_by(event, &plants) => Control::Uncertain,
            control => control,
        };
        let own_plants = || plants.iter().map(|&at| &problem.plants()[at]);
        let product = ProductBuilder::new(own_plants().chain(specs).map(|it| &it.automaton));
        let product = product.fatal(|it| control(it) == Control::Certain);
        let Some(product) = budget.product(product, max_states)? else { return Ok(None) };
        let supervised = supervise_until(product.automaton(), control, &budget.options.cancel);
        budget.check()?;
        let names = || specs.iter().chain(own_plants()).map(|it| it.name.clone()).collect();
        let supervised = supervised.ok_or_else(|| Stop::Empty(names()))?;
        let of_specs = specs.iter().flat_map(|spec| spec.automaton.alphabet());
        let restricted = of_specs.filter(|&event| events.is_controllable(event)).collect();
        Ok(Some(Self { problem, plants, restricted, product, supervised }))
    }

    /// The plants under the supervisor. Uncertain events may lead to its dump state.
    pub(crate) fn closed_loop(&self) -> &Automaton {
        self.supervised.automaton()
    }

    pub(crate) fn reduced(&self, options: &Options) -> Reduced {
        self.control_data().reduce_until(self.problem.only_in_specs(), &options.cancel)
    }

    /// The supervisor with all the states of the closed loop.
    pub(crate) fn in_full(&self, name: &str) -> Component {
        if self.closed_loop().state_count() > tuning::MAX_DOCUMENTED_STATES {
            return Component::from_automaton(
                name,
                Role::Supervisor,
                without_dump(self.closed_loop()),
            );
        }
        let data = self.control_data();
        documented(self.problem.model().events(), name, data.behaviour().clone(), data.disabled())
    }

    /// The `reduced` supervisor of `spec`, the only specification. Each of its states takes the
    /// name of a state of `spec` that it occurs with, and a number if all those are taken.
    pub(crate) fn named(&self, spec: &Factor, reduced: Reduced) -> Component {
        let model = self.problem.model();
        let supervisor =
            documented(model.events(), &spec.name, reduced.automaton.clone(), &reduced.disabled);
        let Some(original) = spec.original.map(|id| model.component(id)) else { return supervisor };
        if original.states().all(|state| original.state_name(state).parse() == Ok(state.index())) {
            return supervisor;
        }
        let allowed: Vec<_> = original.states().filter(|&it| !original.is_forbidden(it)).collect();
        let (product, automaton) = (self.product.automaton(), &reduced.automaton);
        let mut queue = Vec::from_iter(product.initial().zip(automaton.initial()));
        let (mut seen, mut next) = (FxHashSet::from_iter(queue.clone()), 0);
        let mut namesakes = vec![None; automaton.state_count()];
        let (mut has_own, mut taken) = (vec![false; namesakes.len()], FxHashSet::default());
        while let Some(&(state, own)) = queue.get(next).filter(|_| taken.len() < has_own.len()) {
            let namesake = allowed[self.product.factor_state(state, self.plants.len()).index()];
            if !has_own[own.index()] && taken.insert(namesake) {
                (has_own[own.index()], namesakes[own.index()]) = (true, Some(namesake));
            }
            namesakes[own.index()].get_or_insert(namesake);
            for it in
                product.transitions(state).iter().filter(|it| Some(it.target) != product.dump())
            {
                let after = if automaton.alphabet().contains(it.event) {
                    automaton.successor(own, it.event)
                } else {
                    Some(own)
                };
                queue.extend(
                    after.map(|after| (it.target, after)).filter(|&pair| seen.insert(pair)),
                );
            }
            next += 1;
        }
        let mut names = crate::controller::Names::default();
        let name =
            |it: Option<StateId>| names.fresh(&original.state_name(it.unwrap_or(allowed[0])));
        supervisor.with_state_names(namesakes.into_iter().map(name).collect())
    }

    fn control_data(&self) -> ControlData {
        let product = self.product.automaton();
        let behaviour = self.supervised.clone().then(cut_dump(self.closed_loop()));
        let plants: Vec<_> =
            self.plants.iter().map(|&at| &self.problem.plants()[at].automaton).collect();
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

fn without_dump(automaton: &Automaton) -> Automaton {
    match automaton.dump() {
        Some(_) => cut_dump(automaton).into_automaton(),
        None => automaton.clone(),
    }
}

/// A part of a controller that records which of the `disabled` events are its own doing. The
/// uncontrollable ones are kept away by a higher level.
pub(crate) fn documented(
    events: &Events,
    name: &str,
    automaton: Automaton,
    disabled: &[(StateId, EventId)],
) -> Component {
    let disabled = disabled.iter().copied().filter(|it| events.is_controllable(it.1));
    Component::from_automaton(name, Role::Supervisor, automaton).with_disabled(disabled.collect())
}

/// `spec` as its own supervisor.
fn as_it_stands(problem: &Problem<'_>, spec: &Factor) -> Component {
    let original = spec.original.map(|id| problem.model().component(id));
    let supervisor = match original.filter(|it| !it.has_forbidden_states()) {
        Some(original) => original.clone(),
        None => {
            Component::from_automaton(&spec.name, Role::Supervisor, without_dump(&spec.automaton))
        }
    };
    with_missing_events(problem.model().events(), supervisor)
}

/// `supervisor`, documented as disabling every controllable event that it lacks.
pub(crate) fn with_missing_events(events: &Events, supervisor: Component) -> Component {
    if supervisor.state_count() > tuning::MAX_DOCUMENTED_STATES {
        return supervisor;
    }
    let controllable = supervisor.alphabet().filter(|event| events.is_controllable(event));
    let missing = (supervisor.states())
        .flat_map(|state| controllable.iter().map(move |event| (state, event)))
        .filter(|&(state, event)| supervisor.edges_on(state, event).len() == 0)
        .collect();
    supervisor.with_disabled(missing)
}
