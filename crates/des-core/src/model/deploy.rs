//! The part of a closed loop that runs on the machine.

use rustc_hash::FxHashSet;

use super::controller::as_controller;
use crate::automaton::Table;
use crate::{ComponentId, Condition, EventSet, Importer, Invariant, Model, ModelBuilder, Role};

impl Model {
    /// This closed loop without its requirements: plants and controller alone, as writers and
    /// code generators want it. Under a correct controller it behaves the same.
    ///
    /// A specification that is enforced as it stands becomes a supervisor. One whose state or
    /// assignments are read becomes an observer. No state is forbidden. Ids of components and
    /// variables change; events keep theirs.
    pub fn deployed(&self) -> Model {
        let kept = self.needed_components();
        let mut deployed = ModelBuilder::over_events_of(self).0;
        let new_ids = kept.iter().enumerate().map(|(at, &id)| (id, ComponentId::new(at)));
        let mut importer = Importer::new(&self.exprs, new_ids);
        for &id in &kept {
            let component = self.component(id).imported(&mut importer, &mut deployed.exprs);
            let role = match component.role() {
                Role::Specification => Role::Observer,
                Role::EnforcedSpecification => Role::Supervisor,
                other => other,
            };
            deployed.components.push(as_controller(component, role));
        }
        let mut import = |expr| importer.expr(expr, &mut deployed.exprs);
        deployed.conditions = self
            .deployed_conditions()
            .map(|it| Condition { needs: import(it.needs), ..it.clone() })
            .collect();
        deployed.invariants = self
            .deployed_invariants()
            .map(|it| Invariant { holds: import(it.holds), ..it.clone() })
            .collect();
        deployed.initial = self.initial.iter().map(|&it| import(it)).collect();
        deployed.marked = self.marked.iter().map(|&it| import(it)).collect();
        deployed.controller_initial = import(self.controller_initial);
        deployed
    }

    /// This closed loop with the same ids, but with as few requirements as it can have: no state
    /// is forbidden, and a specification that nothing reads takes part in no event.
    pub fn without_requirements(&self) -> Model {
        let needed = self.needed_components();
        let mut lenient = self.clone();
        for (id, component) in self.component_ids().zip(&mut lenient.components) {
            component.forbidden.clear();
            if needed.binary_search(&id).is_err() {
                let mut table = Table::new();
                component.states().for_each(|_| table.end_row());
                (component.alphabet, component.table) = (EventSet::new(), table.into());
                component.actions.clear();
            }
        }
        lenient.conditions = self.deployed_conditions().cloned().collect();
        lenient.invariants = self.deployed_invariants().cloned().collect();
        lenient.reachable.clear();
        lenient
    }

    fn deployed_conditions(&self) -> impl Iterator<Item = &Condition> {
        self.conditions.iter().filter(|it| it.role != Role::Specification)
    }

    fn deployed_invariants(&self) -> impl Iterator<Item = &Invariant> {
        self.invariants.iter().filter(|it| it.role == Role::Plant)
    }

    /// Everything but the specifications on which the plant and the controller do not depend.
    fn needed_components(&self) -> Vec<ComponentId> {
        let mut roots: Vec<_> = (self.deployed_conditions().map(Condition::needs))
            .chain(self.deployed_invariants().map(Invariant::holds))
            .chain(self.initial.iter().chain(&self.marked).copied())
            .chain([self.controller_initial])
            .collect();
        let writers = self.writers();
        let mut needed = FxHashSet::default();
        let is_spec = |id| self.component(id).role() == Role::Specification;
        let mut found: Vec<_> = self.component_ids().filter(|&id| !is_spec(id)).collect();
        loop {
            for id in found.into_iter().filter(|&id| needed.insert(id)) {
                roots.extend(self.component(id).exprs());
            }
            if roots.is_empty() {
                return self.component_ids().filter(|id| needed.contains(id)).collect();
            }
            let support = self.exprs.support(roots.drain(..));
            found = support.components;
            found.extend(support.variables.iter().flat_map(|it| &writers[it.index()]));
        }
    }
}
