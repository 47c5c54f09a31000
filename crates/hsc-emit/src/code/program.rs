//! A closed loop in the form that every target language shares.

use des_core::{ExprId, Exprs, Model, Role, Update};
use rustc_hash::FxHashMap;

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
    /// For each event, what the plant's conditions need.
    pub(super) plant_conditions: Vec<ExprId>,
    /// For each event, what the controller's conditions and guards need.
    pub(super) controller_conditions: Vec<ExprId>,
    /// Whether an update stays within the domain of its variable.
    pub(super) fits: FxHashMap<Update, ExprId>,
    /// All the above and the expressions on edges, evaluated once for each state entered.
    pub(super) terms: Terms,
    /// The plant invariants as one predicate.
    pub(super) invariant: ExprId,
}

impl Program {
    pub(super) fn of(closed_loop: &Model) -> Self {
        let model = closed_loop.deployed();
        let mut exprs = model.exprs().clone();
        let names = Names::of(&model);
        let start = Start::of(&model, &names, &mut exprs);
        let plant_conditions = conditions(&model, &mut exprs, |role| role == Role::Plant);
        let controller_conditions = conditions(&model, &mut exprs, Role::is_controller);
        let invariant = exprs.and(model.invariants().iter().map(|it| it.holds()));

        let mut purposes = FxHashMap::default();
        let mut record = |expr, purpose: std::fmt::Arguments<'_>| {
            purposes.entry(expr).or_insert_with(|| purpose.to_string());
        };
        for event in model.events().ids() {
            let name = model.events().name(event);
            record(controller_conditions[event.index()], format_args!("{name} is allowed"));
            record(plant_conditions[event.index()], format_args!("{name} is possible"));
        }
        let mut fits = FxHashMap::default();
        for automaton in model.components().iter().filter(|it| !it.is_plain()) {
            for edge in automaton.edges() {
                let event = model.events().name(edge.event);
                record(edge.guard, format_args!("a guard of {event} in {}", automaton.name()));
                for &update in edge.updates {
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
            plant_conditions,
            controller_conditions,
            fits,
            terms,
            invariant,
        }
    }

    pub(super) fn has_guards(&self) -> bool {
        let extended = self.model.components().iter().filter(|it| !it.is_plain());
        extended.flat_map(|it| it.edges()).any(|edge| edge.guard != ExprId::TRUE)
    }

    pub(super) fn has_updates(&self) -> bool {
        !self.fits.is_empty()
    }

    pub(super) fn has_conditions(&self) -> bool {
        let mut conditions = self.plant_conditions.iter().chain(&self.controller_conditions);
        conditions.any(|&needs| needs != ExprId::TRUE)
    }

    /// Which parts of the run time it needs, as the templates call them.
    pub(super) fn flags(&self) -> [(&'static str, bool); 10] {
        let has_invariants = self.invariant != ExprId::TRUE;
        let refuses_starts = self.start.acceptable != ExprId::TRUE;
        [
            ("events", !self.names.events.is_empty()),
            ("guards", self.has_guards()),
            ("updates", self.has_updates()),
            ("conditions", self.has_conditions()),
            ("terms", self.has_guards() || self.has_updates() || self.has_conditions()),
            ("variables", !self.names.variables.is_empty()),
            ("invariants", has_invariants),
            ("choices", !self.start.choices.is_empty()),
            ("refuses starts", refuses_starts),
            ("checks", has_invariants || refuses_starts),
        ]
    }
}

/// For each event, the conjunction of the conditions whose role `counts`.
fn conditions(model: &Model, exprs: &mut Exprs, counts: fn(Role) -> bool) -> Vec<ExprId> {
    let mut needs = vec![Vec::new(); model.events().len()];
    for condition in model.conditions().iter().filter(|it| counts(it.role())) {
        condition.events().iter().for_each(|event| needs[event.index()].push(condition.needs()));
    }
    needs.into_iter().map(|all| exprs.and(all)).collect()
}
