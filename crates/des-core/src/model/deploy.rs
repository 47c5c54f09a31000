//! The part of a closed loop that runs on the machine.

use rustc_hash::{FxHashMap, FxHashSet};

use super::controller::as_controller;
use crate::{ComponentId, Condition, Importer, Invariant, Model, ModelBuilder, Role};

impl Model {
    /// This closed loop without its requirements: plants and controller alone, as writers and
    /// code generators want it. Under a correct controller it behaves the same.
    ///
    /// A specification that is enforced as it stands becomes a supervisor. One whose state or
    /// assignments are read becomes an observer. No state is forbidden. Ids of components and
    /// variables change; events keep theirs.
    pub fn deployed(&self) -> Model {
        let conditions = || self.conditions.iter().filter(|it| it.role != Role::Specification);
        let invariants = || self.invariants.iter().filter(|it| it.role == Role::Plant);
        let rules = (conditions().map(Condition::needs))
            .chain(invariants().map(Invariant::holds))
            .chain(self.initial.iter().chain(&self.marked).copied())
            .chain([self.controller_initial]);
        let kept = self.needed_components(rules.collect());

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
        deployed.conditions =
            conditions().map(|it| Condition { needs: import(it.needs), ..it.clone() }).collect();
        deployed.invariants =
            invariants().map(|it| Invariant { holds: import(it.holds), ..it.clone() }).collect();
        deployed.initial = self.initial.iter().map(|&it| import(it)).collect();
        deployed.marked = self.marked.iter().map(|&it| import(it)).collect();
        deployed.controller_initial = import(self.controller_initial);
        deployed
    }

    /// Everything but the specifications that neither `roots` nor a needed component depends on.
    fn needed_components(&self, mut roots: Vec<crate::ExprId>) -> Vec<ComponentId> {
        let mut writers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for id in self.component_ids() {
            for variable in self.component(id).assigned() {
                writers.entry(variable).or_default().push(id);
            }
        }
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
            found.extend(support.variables.iter().filter_map(|it| writers.get(it)).flatten());
        }
    }
}
