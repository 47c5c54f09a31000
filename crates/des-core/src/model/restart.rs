//! A model that starts somewhere else.

use crate::{
    Condition, Domain, ExprId, Importer, Invariant, Model, ModelBuilder, Reachable, Valuation,
    VariableId,
};

impl Model {
    /// The same model with `start` as its only initial state. Events, components, variables and the
    /// outcomes of events keep their numbers; expressions and enumeration literals do not.
    ///
    /// # Panics
    /// If `start` is not a state of this model.
    pub fn starting_in(&self, start: &Valuation) -> Model {
        let mut model = ModelBuilder::over_events_of(self).0;
        let exprs = &mut model.exprs;
        for (at, variable) in self.exprs.variables().iter().enumerate() {
            let position = variable.domain().position(start.value(VariableId::new(at)));
            let domain = match variable.domain() {
                Domain::Enum(symbols) => Domain::Enum(
                    symbols.iter().map(|&it| exprs.symbol(self.exprs.symbol_name(it))).collect(),
                ),
                other => other.clone(),
            };
            let value = domain.value(position.expect("the value is in its domain"));
            exprs.declare(variable.name(), domain, Some(value)).expect("the original was valid");
        }
        let mut importer = Importer::new(&self.exprs, self.component_ids().map(|id| (id, id)));
        for id in self.component_ids() {
            let mut component = self.component(id).imported(&mut importer, exprs);
            component.initial = vec![(start.state(id), ExprId::TRUE)];
            model.components.push(component);
        }
        let mut import = |expr| importer.expr(expr, exprs);
        model.conditions = (self.conditions.iter())
            .map(|it| Condition { needs: import(it.needs), ..it.clone() })
            .collect();
        model.invariants = (self.invariants.iter())
            .map(|it| Invariant { holds: import(it.holds), ..it.clone() })
            .collect();
        model.reachable = self
            .reachable
            .iter()
            .map(|it| Reachable::new(&it.name, import(it.predicate)))
            .collect();
        model.marked = self.marked.iter().map(|&it| import(it)).collect();
        model
    }
}
