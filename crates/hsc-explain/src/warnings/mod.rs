//! Warnings about a model that is well formed, but may not say what its author meant.

mod reach;

use des_core::{Component, ComponentId, EventId, ExprId, Model, Role};
use des_io::{Loaded, Place, listing};

use crate::text::{self, shortened};

/// More warnings of one kind than this are only counted.
const MAX_OF_A_KIND: usize = 10;
/// The reader has to check each event that a warning lists, so it lists many.
const MAX_LISTED_EVENTS: usize = 100;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// Events that only specifications have count as always possible.
    EventsOutsideThePlant,
    /// Synthesis sees unobservable events, unless it is asked for partial observation.
    UnobservableEvents,
    /// Something that is more likely a mistake than meant.
    Slip,
}

/// A remark on a model that is well formed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// What it says.
    pub message: String,
    /// The automaton that it concerns, if it is one.
    pub component: Option<ComponentId>,
    /// Where that automaton is declared.
    pub place: Option<Place>,
}

impl Warning {
    fn slip(message: String, component: Option<ComponentId>) -> Self {
        Self { kind: WarningKind::Slip, message, component, place: None }
    }
}

/// The [`assumptions`], and then the usual slips of modelling. It looks at each automaton alone,
/// in linear time. `source` is what the model was read from, if it was.
pub fn warnings(model: &Model, source: Option<&Loaded>) -> Vec<Warning> {
    let located = |warning: Warning| {
        let place = source.zip(warning.component).and_then(|(source, id)| source.place_of(id));
        Warning { place, ..warning }
    };
    assumptions(model, source).into_iter().chain(slips(model).into_iter().map(located)).collect()
}

/// What synthesis assumes where the model says something else, or nothing.
pub fn assumptions(model: &Model, source: Option<&Loaded>) -> Vec<Warning> {
    let events = model.events();
    let (in_plant, in_spec) =
        (events_of(model, |it| it == Role::Plant), events_of(model, Role::is_specification));
    let only_in_specs = events.ids().filter(|it| in_spec[it.index()] && !in_plant[it.index()]);
    let mut outside = "no plant has these events, so they count as always possible".to_owned();
    if source.is_some_and(Loaded::is_from_tct) {
        outside += ", whereas TCT would block them";
    }
    let hidden = events.ids().filter(|&it| !events.is_observable(it));
    let observed = "synthesis assumes that all events are observed, also these unobservable ones";
    [
        (WarningKind::EventsOutsideThePlant, about_events(model, only_in_specs, &outside)),
        (WarningKind::UnobservableEvents, about_events(model, hidden, observed)),
    ]
    .into_iter()
    .filter_map(|(kind, warning)| Some(Warning { kind, ..warning? }))
    .collect()
}

/// The usual slips of modelling.
fn slips(model: &Model) -> Vec<Warning> {
    let in_plant = events_of(model, |it| it == Role::Plant);
    let unless = |is_fine: bool, problem: &str| (!is_fine).then(|| problem.to_owned());
    let mut warnings = Vec::new();
    let mut check = |problem: &dyn Fn(&Component) -> Option<String>| {
        warnings.extend(about_automata(model, problem))
    };
    check(&|it| {
        unless(!it.initial_states().is_empty(), "has no initial state, so nothing can happen")
    });
    check(&|it| {
        let is_fine =
            it.state_count() == 0 || it.states().any(|state| it.marking(state) != ExprId::FALSE);
        unless(is_fine, "has no marked state, so no supervisor exists")
    });
    check(&|it| nondeterminism(model, it));
    check(&|it| {
        let names: Vec<_> =
            reach::unreachable_states(it).into_iter().map(|state| it.state_name(state)).collect();
        (!names.is_empty() && !it.initial_states().is_empty())
            .then(|| format!("has unreachable states: {}", listing(&names)))
    });
    check(&|it| {
        let is_tied = it.alphabet().iter().any(|event| in_plant[event.index()]) || !it.is_plain();
        unless(
            is_tied || !it.role().is_specification(),
            "is a specification that shares no event with any plant",
        )
    });
    warnings.extend(dead_events(model));
    let events = model.events();
    if !events.is_empty() && events.ids().all(|it| !events.is_controllable(it)) {
        let message = "no event is controllable; --controllable names those that are".to_owned();
        warnings.push(Warning::slip(message, None));
    }
    warnings
}

fn nondeterminism(model: &Model, component: &Component) -> Option<String> {
    let is_certain = |&(state, event): &_| {
        model.events().is_controllable(event)
            && component.edges_on(state, event).filter(|it| it.guard == ExprId::TRUE).count() > 1
    };
    let (state, event) = component.choices().find(is_certain)?;
    let (state, event) = (component.state_name(state), model.events().name(event));
    Some(format!(
        "is nondeterministic in state `{state}` on the controllable event `{event}`, which synthesis refuses"
    ))
}

fn dead_events(model: &Model) -> Vec<Warning> {
    let mut warnings = Vec::new();
    // The events of a bare controller are those of a plant that is not here.
    if model.components().iter().all(|it| it.role().is_controller()) {
        return warnings;
    }
    let is_used = events_of(model, |_| true);
    let unused = model.events().ids().filter(|it| !is_used[it.index()]);
    warnings.extend(about_events(
        model,
        unused,
        "no automaton has these events, so they can never happen",
    ));
    if model.components().iter().all(|it| !it.initial_states().is_empty()) {
        let withheld = reach::withheld_events(model);
        warnings
            .extend(first_few(model.component_ids().zip(withheld).filter(|it| !it.1.is_empty()).map(
            |(id, events)| {
                let what = format!(
                    "these events can never happen, since `{}` reaches no state that allows them",
                    text::name(model.component(id).name())
                );
                Warning::slip(format!("{what}: {}", event_list(model, &events)), Some(id))
            },
        )));
    }
    warnings
}

/// For each event, whether an automaton whose role `counts` has it.
fn events_of(model: &Model, counts: impl Fn(Role) -> bool) -> Vec<bool> {
    let mut has = vec![false; model.events().len()];
    let components = model.components().iter().filter(|it| counts(it.role()));
    components.flat_map(Component::alphabet).for_each(|event| has[event.index()] = true);
    has
}

fn event_list(model: &Model, events: &[EventId]) -> String {
    listing(&events.iter().map(|&it| model.events().name(it)).collect::<Vec<_>>())
}

fn about_events(
    model: &Model,
    events: impl Iterator<Item = EventId>,
    what: &str,
) -> Option<Warning> {
    let events: Vec<_> = events.collect();
    let names = events.iter().map(|&it| format!("`{}`", text::name(model.events().name(it))));
    let names = shortened(names, MAX_LISTED_EVENTS, "").join(", ");
    (!events.is_empty()).then(|| Warning::slip(format!("{what}: {names}"), None))
}

fn about_automata(model: &Model, problem: &dyn Fn(&Component) -> Option<String>) -> Vec<Warning> {
    first_few(model.component_ids().filter_map(|id| {
        let component = model.component(id);
        let problem = problem(component)?;
        Some(Warning::slip(format!("`{}` {problem}", text::name(component.name())), Some(id)))
    }))
}

fn first_few(mut warnings: impl Iterator<Item = Warning>) -> Vec<Warning> {
    let mut few: Vec<_> = warnings.by_ref().take(MAX_OF_A_KIND).collect();
    let more = warnings.count();
    few.extend(
        (more > 0).then(|| Warning::slip(format!("the same goes for {more} more automata"), None)),
    );
    few
}
