//! A closed loop in the form that every target language shares.

use des_core::{
    Component, ComponentId, EventId, ExprId, Exprs, Model, Node, Role, StateId, Update, VariableId,
};
use des_io::io_table::events_with_outcomes;
use rustc_hash::FxHashMap;

use super::inputs::Inputs;
use super::names::Names;
use super::start::{Start, is_within};
use super::terms::Terms;

pub(super) struct Program {
    /// The deployed closed loop.
    pub(super) model: Model,
    /// Its expressions, followed by those that only the code needs.
    pub(super) exprs: Exprs,
    pub(super) names: Names,
    pub(super) start: Start,
    pub(super) inputs: Inputs,
    /// The events that the code has, ascending. It numbers them by their positions here.
    pub(super) events: Vec<EventId>,
    /// For each automaton, its edges on those events, sorted by source, then event.
    pub(super) edges: Vec<Vec<Edge>>,
    /// For each event of the code, the automata that have it.
    pub(super) users: Vec<Vec<ComponentId>>,
    /// The events of the code that may have several outcomes.
    pub(super) with_outcomes: Vec<EventId>,
    /// For each event of the code, what the plant's conditions need.
    pub(super) plant_conditions: Vec<ExprId>,
    /// For each event of the code, what the controller's conditions and guards need.
    pub(super) controller_conditions: Vec<ExprId>,
    /// Whether an update stays within the domain of its variable.
    pub(super) fits: FxHashMap<Update, ExprId>,
    /// All the above and the expressions on edges. The code keeps their values up to date.
    pub(super) terms: Terms,
    /// The plant invariants as one predicate.
    pub(super) invariant: ExprId,
    has_scan: bool,
}

pub(super) struct Edge {
    pub(super) source: StateId,
    /// The number of its event in the code.
    pub(super) event: usize,
    pub(super) target: StateId,
    pub(super) guard: ExprId,
    /// Where an event may have several outcomes, its edges from one state all assign the same
    /// variables in the same order, so that the code can compare them.
    pub(super) updates: Vec<Update>,
}

/// One number of a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Automaton(ComponentId),
    Variable(VariableId),
}

impl Slot {
    /// The slot that `node` reads, if it is a leaf that reads one.
    pub(super) fn read_by(node: &Node) -> Option<Self> {
        match *node {
            Node::InState(automaton, _) => Some(Self::Automaton(automaton)),
            Node::Variable(variable) => Some(Self::Variable(variable)),
            _ => None,
        }
    }
}

/// What a scan needs of a program.
#[derive(Default)]
pub(super) struct ScanNeeds {
    /// Further terms, each with its purpose.
    pub(super) terms: Vec<(ExprId, String)>,
    /// The variables that it sets by value: those of inputs and timers.
    pub(super) variables: Vec<VariableId>,
}

impl Program {
    /// The program for the deployed part of `closed_loop`, with no scan.
    pub(super) fn of(closed_loop: &Model) -> Self {
        Self::new(closed_loop.deployed(), None)
    }

    /// The program for a `model` that is already deployed.
    pub(super) fn new(model: Model, scan: Option<ScanNeeds>) -> Self {
        let (has_scan, scan) = (scan.is_some(), scan.unwrap_or_default());
        let mut exprs = model.exprs().clone();
        let names = Names::of(&model, scan.terms.iter().map(|it| it.0));
        let start = Start::of(&model, &names, &mut exprs);
        let inputs = Inputs::of(&model, &scan.variables);
        let events: Vec<_> = model.events().ids().filter(|&it| !inputs.replaces(it)).collect();
        let mut with_outcomes = events_with_outcomes(&model).as_slice().to_vec();
        with_outcomes.retain(|&it| !inputs.replaces(it));
        let edges: Vec<_> = (model.components().iter())
            .map(|automaton| edges(automaton, &events, &with_outcomes, &mut exprs))
            .collect();
        let mut users = vec![Vec::new(); events.len()];
        for id in model.component_ids() {
            let alphabet = model.component(id).alphabet().iter();
            alphabet
                .filter_map(|it| events.binary_search(&it).ok())
                .for_each(|it| users[it].push(id));
        }
        let counts: [fn(Role) -> bool; 2] = [|role| role == Role::Plant, Role::is_controller];
        let [plant_conditions, controller_conditions] = counts.map(|counts| {
            let all = conditions(&model, &mut exprs, counts);
            events.iter().map(|event| all[event.index()]).collect::<Vec<_>>()
        });
        let invariant = exprs.and(model.invariants().iter().map(|it| it.holds()));

        let mut purposes: FxHashMap<_, _> = scan.terms.into_iter().collect();
        let mut record = |expr, purpose: std::fmt::Arguments<'_>| {
            purposes.entry(expr).or_insert_with(|| purpose.to_string());
        };
        for (at, &event) in events.iter().enumerate() {
            let name = model.events().name(event);
            record(controller_conditions[at], format_args!("{name} is allowed"));
            record(plant_conditions[at], format_args!("{name} is possible"));
        }
        let mut fits = FxHashMap::default();
        for (automaton, edges) in model.components().iter().zip(&edges) {
            for edge in edges.iter().filter(|_| !automaton.is_plain()) {
                let event = model.events().name(events[edge.event]);
                record(edge.guard, format_args!("a guard of {event} in {}", automaton.name()));
                for &update in &edge.updates {
                    let variable = model.exprs().variable(update.variable);
                    let fit = *fits
                        .entry(update)
                        .or_insert_with(|| is_within(&mut exprs, update.value, variable.domain()));
                    record(update.value, format_args!("{} after {event}", variable.name()));
                    record(fit, format_args!("{event} keeps {} in range", variable.name()));
                }
            }
        }
        let terms = Terms::of(&exprs, purposes);
        Self {
            model,
            exprs,
            names,
            start,
            inputs,
            events,
            edges,
            users,
            with_outcomes,
            plant_conditions,
            controller_conditions,
            fits,
            terms,
            invariant,
            has_scan,
        }
    }

    /// The number that the code gives `event`, if it has it.
    pub(super) fn number(&self, event: EventId) -> Option<usize> {
        self.events.binary_search(&event).ok()
    }

    /// The length of the array of automata, which cannot be empty.
    pub(super) fn automaton_count(&self) -> usize {
        self.model.components().len().max(1)
    }

    pub(super) fn slot_count(&self) -> usize {
        self.automaton_count() + self.names.variables.len()
    }

    /// The code numbers the automata first, then the variables, then the terms.
    pub(super) fn slot_number(&self, slot: Slot) -> usize {
        match slot {
            Slot::Automaton(id) => id.index(),
            Slot::Variable(id) => self.automaton_count() + id.index(),
        }
    }

    /// The number of a term, [after the slots](Self::slot_number).
    pub(super) fn term_number(&self, root: ExprId) -> usize {
        self.slot_count() + self.terms.root(root)
    }

    pub(super) fn all_edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().flatten()
    }

    /// Which parts of the run time it needs, as the templates call them.
    pub(super) fn flags(&self) -> Vec<(&'static str, bool)> {
        let has_guards = self.all_edges().any(|edge| edge.guard != ExprId::TRUE);
        let has_updates = !self.fits.is_empty();
        let mut conditions = self.plant_conditions.iter().chain(&self.controller_conditions);
        let has_conditions = conditions.any(|&needs| needs != ExprId::TRUE);
        let has_invariants = self.invariant != ExprId::TRUE;
        let refuses_starts = self.start.acceptable != ExprId::TRUE;
        let (has_inputs, has_outcomes) = (self.inputs.any(), !self.with_outcomes.is_empty());
        vec![
            ("events", !self.events.is_empty()),
            ("guards", has_guards),
            ("updates", has_updates),
            ("conditions", has_conditions),
            ("terms", has_guards || has_updates || has_conditions || self.has_scan),
            ("variables", !self.names.variables.is_empty()),
            ("inputs", has_inputs),
            ("stores values", has_updates || has_inputs),
            ("listed values", self.inputs.lists_values()),
            ("outcomes", has_outcomes),
            ("more outcomes", has_outcomes || self.has_scan),
            ("arguments", has_inputs || has_outcomes || self.has_scan),
            ("invariants", has_invariants),
            ("choices", !self.start.choices.is_empty()),
            ("refuses starts", refuses_starts),
            ("checks", has_invariants || refuses_starts),
            ("scan", self.has_scan),
        ]
    }

    /// The sizes that the templates use. Structured Text needs each one's last index too.
    pub(super) fn sizes(&self) -> Vec<(&'static str, String)> {
        let (automata, variables) = (self.automaton_count(), self.names.variables.len());
        let (slots, terms) = (self.slot_count(), self.terms.exprs().len());
        let sizes = [
            ("automaton count", automata),
            ("last automaton", automata - 1),
            ("variable count", variables),
            ("last variable", variables.saturating_sub(1)),
            ("slot count", slots),
            ("last slot", slots - 1),
            ("term count", terms),
            ("last term", terms - 1),
            ("event count", self.events.len().max(1)),
            ("last event", self.events.len().saturating_sub(1)),
        ];
        sizes.map(|(name, size)| (name, size.to_string())).into()
    }
}

/// The edges of `automaton` on `events`.
fn edges(
    automaton: &Component,
    events: &[EventId],
    with_outcomes: &[EventId],
    exprs: &mut Exprs,
) -> Vec<Edge> {
    let lowered = automaton.edges().filter_map(|edge| {
        let des_core::Edge { source, target, guard, updates, .. } = edge;
        let event = events.binary_search(&edge.event).ok()?;
        Some(Edge { source, event, target, guard, updates: updates.to_vec() })
    });
    let mut edges: Vec<_> = lowered.collect();
    let choices = edges.chunk_by_mut(|a, b| (a.source, a.event) == (b.source, b.event));
    for choice in choices.filter(|it| with_outcomes.binary_search(&events[it[0].event]).is_ok()) {
        let mut assigned: Vec<_> =
            choice.iter().flat_map(|it| &it.updates).map(|it| it.variable).collect();
        assigned.sort_unstable();
        assigned.dedup();
        for edge in choice {
            let update = |&variable: &VariableId| {
                let own = edge.updates.iter().find(|it| it.variable == variable).copied();
                own.unwrap_or_else(|| {
                    let value = exprs.add(Node::Variable(variable)).expect("a variable has a type");
                    Update { variable, value }
                })
            };
            edge.updates = assigned.iter().map(update).collect();
        }
    }
    edges
}

/// For each event of `model`, the conjunction of the conditions whose role `counts`.
pub(super) fn conditions(
    model: &Model,
    exprs: &mut Exprs,
    counts: fn(Role) -> bool,
) -> Vec<ExprId> {
    let mut needs = vec![Vec::new(); model.events().len()];
    for condition in model.conditions().iter().filter(|it| counts(it.role())) {
        condition.events().iter().for_each(|event| needs[event.index()].push(condition.needs()));
    }
    needs.into_iter().map(|all| exprs.and(all)).collect()
}
