//! The variables that generated code sets by value.

use std::collections::BTreeMap;

use des_core::{Domain, EventId, EventSet, Model, Role, VariableId};

use super::start::bounds;

/// The input variables of a model. In the model a plant changes each with events of its own.
pub(super) struct Inputs {
    /// For each variable of the model, how it is set, if it can be.
    settings: Vec<Option<Setting>>,
    /// The events that the code leaves out.
    replaced: EventSet,
}

pub(super) struct Setting {
    /// Both included.
    pub(super) bounds: (i32, i32),
    /// What to do for each number within the bounds. Empty if all are [`Step::Store`].
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// The number stands for no value of the variable.
    Refuse,
    Store,
    /// Other automata follow the events of the variable, so this one must be observed.
    Observe(EventId),
}

impl Inputs {
    /// A scan sets the variables `scanned`. Nobody needs their events then, nor does a variable
    /// that lacks an event for each value have any use for its events.
    pub(super) fn of(model: &Model, scanned: &[VariableId]) -> Self {
        let mut users = vec![0; model.events().len()];
        let conditions = model.conditions().iter().filter(|it| it.role() == Role::Plant);
        let alphabets = model.components().iter().map(|it| it.alphabet());
        for event in alphabets.chain(conditions.map(|it| it.events())).flatten() {
            users[event.index()] += 1;
        }
        let exprs = model.exprs();
        let mut settings: Vec<_> = exprs.variables().iter().map(|_| None).collect();
        for &id in scanned {
            settings[id.index()] = Some(Setting::new(exprs.variable(id).domain(), None));
        }
        let mut replaced = Vec::new();
        for (id, plant) in des_io::inputs(model) {
            let (domain, plant) = (exprs.variable(id).domain(), model.component(plant));
            let by_value: BTreeMap<_, _> = (plant.edges())
                .filter_map(|it| Some((exprs.constant(it.updates.first()?.value)?, it.event)))
                .collect();
            let has_all = by_value.len().min(plant.alphabet().len()) as u64 == domain.size();
            let is_followed = plant.alphabet().iter().any(|event| users[event.index()] > 1);
            if !is_followed && (!has_all || settings[id.index()].is_some()) {
                replaced.extend(plant.alphabet());
            }
            settings[id.index()] = match is_followed {
                true => has_all.then(|| Setting::new(domain, Some(&by_value))),
                false => Some(Setting::new(domain, None)),
            };
        }
        Self { settings, replaced: replaced.into_iter().collect() }
    }

    pub(super) fn replaces(&self, event: EventId) -> bool {
        self.replaced.contains(event)
    }

    /// For each variable of the model, how it is set, if it can be.
    pub(super) fn settings(&self) -> &[Option<Setting>] {
        &self.settings
    }

    /// The events that setting `variable` may take.
    pub(super) fn events_of(&self, variable: VariableId) -> impl Iterator<Item = EventId> {
        let steps = self.settings[variable.index()].iter().flat_map(|it| &it.steps);
        steps.filter_map(|&step| if let Step::Observe(event) = step { Some(event) } else { None })
    }

    pub(super) fn any(&self) -> bool {
        self.settings.iter().any(Option::is_some)
    }

    pub(super) fn lists_values(&self) -> bool {
        self.settings.iter().flatten().any(|it| !it.steps.is_empty())
    }
}

impl Setting {
    fn new(domain: &Domain, events: Option<&BTreeMap<i32, EventId>>) -> Self {
        let (low, high) = bounds(domain);
        let step = |value| match events {
            Some(events) => events.get(&value).map_or(Step::Refuse, |&it| Step::Observe(it)),
            None => domain.position(value).map_or(Step::Refuse, |_| Step::Store),
        };
        let has_gaps = (i64::from(high) - i64::from(low)) as u64 >= domain.size();
        let steps = (events.is_some() || has_gaps).then(|| (low..=high).map(step).collect());
        Self { bounds: (low, high), steps: steps.unwrap_or_default() }
    }
}
