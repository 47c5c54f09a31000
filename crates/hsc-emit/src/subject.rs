//! What pictures and reports are about.

use des_core::{Component, Controller, Model, ModelError, Role, Solution};
use des_io::expression::Printer;
use rustc_hash::FxHashMap;

/// A model with the solution that synthesis found for it.
pub(crate) struct Subject<'a> {
    pub(crate) model: &'a Model,
    pub(crate) solution: &'a Solution,
    /// The automata to show: those of the controller, or the specifications if there is none.
    pub(crate) automata: Vec<&'a Component>,
    /// The closed loop, or the model if there is no controller.
    whole: Model,
    positions: FxHashMap<(Role, &'a str), usize>,
}

impl<'a> Subject<'a> {
    pub(crate) fn new(model: &'a Model, solution: &'a Solution) -> Result<Self, ModelError> {
        let (whole, automata): (_, Vec<_>) = match &solution.outcome {
            Ok(it) => {
                let parts = [it.coordinators(), it.supervisors(), it.observers()];
                (it.closed_loop(model)?, parts.into_iter().flatten().collect())
            }
            Err(_) => {
                let specs = model.components().iter().filter(|it| it.role().is_specification());
                (model.clone(), specs.collect())
            }
        };
        let positions = automata.iter().map(|it| (it.role(), it.name())).zip(0..).collect();
        Ok(Self { model, solution, automata, whole, positions })
    }

    pub(crate) fn controller(&self) -> Option<&'a Controller> {
        self.solution.outcome.as_ref().ok()
    }

    /// The role and the name of each automaton and rule of the model.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (Role, &'a str)> {
        (self.model.components().iter().map(|it| (it.role(), it.name())))
            .chain(self.model.conditions().iter().map(|it| (it.role(), it.name())))
            .chain(self.model.invariants().iter().map(|it| (it.role(), it.name())))
            .chain(self.model.reachable().iter().map(|it| (Role::Specification, it.name())))
    }

    /// The position of an automaton among those to show.
    pub(crate) fn position(&self, role: Role, name: &str) -> Option<usize> {
        self.positions.get(&(role, name)).copied()
    }

    /// Writes every expression that is shown.
    pub(crate) fn printer(&self) -> Printer<'_> {
        let conditions = self.whole.conditions().iter().filter(|it| it.role().is_controller());
        let roots = (self.automata.iter().flat_map(|it| it.exprs()))
            .chain(conditions.map(|it| it.needs()))
            .chain([self.whole.controller_initial()]);
        Printer::new(&self.whole, roots)
    }
}

/// What one automaton in this role is called.
pub(crate) fn noun(role: Role) -> &'static str {
    match role {
        Role::Supervisor => "supervisor",
        Role::Coordinator => "coordinator",
        Role::Observer => "observer",
        _ => "specification",
    }
}
