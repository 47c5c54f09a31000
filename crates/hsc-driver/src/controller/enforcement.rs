//! Turning what the steps of one derivation removed into coordinators and guards.
//!
//! A step whose members can be followed gets a coordinator. The steps above a state map form a tree
//! of tables, which gives guards. A last product that is too large for a coordinator gives guards
//! on its factors.

use des_core::{Component, ComponentId, Role};
use hsc_proof::outline::{Enforcer, Part};
use hsc_proof::state_map::{StateMap, UsedStep};
use rayon::prelude::*;

use super::context::{Use, uses};
use super::coordinator::coordinator;
use super::proof::{self, Tie};
use super::{Assembly, decision_tree, values};
use crate::budget::Budget;
use crate::derivation::{Derivation, MemberId, Origin};
use crate::diagrams::Source;
use crate::error::Stop;
use crate::step::Step;
use crate::{Method, Options};

/// The part of the controller that one derivation gives.
pub(super) struct Enforcement<'a> {
    derivation: &'a Derivation<'a>,
    /// The members that count, ascending. The other lists have an entry for every member.
    members: Vec<MemberId>,
    names: Vec<String>,
    ties: Vec<Tie>,
    first_supervisor: usize,
}

impl<'a> Enforcement<'a> {
    /// Adds to `assembly` all that `derivation` stands for.
    pub(super) fn add(
        assembly: &mut Assembly<'_>,
        derivation: &'a Derivation<'a>,
        budget: &Budget<'_>,
    ) -> Result<Self, Stop> {
        let count = derivation.members.len();
        let mut this = Self {
            derivation,
            members: derivation.below(&derivation.tops),
            names: vec![String::new(); count],
            ties: vec![Tie::default(); count],
            first_supervisor: assembly.supervisors.len(),
        };
        this.add_supervisors(assembly);
        let addresses =
            assembly.levels.add(derivation, &this.members, &mut this.names, &mut assembly.names);
        this.choose_enforcers(budget.options);
        let has_coordinator: Vec<_> =
            this.ties.iter().map(|it| it.enforcer == Some(Enforcer::Coordinator(None))).collect();
        let uses = uses(derivation, &this.members, &has_coordinator, budget)?;

        let deciding: Vec<_> = this
            .steps()
            .filter(|it| has_coordinator[it.0] && !uses[it.0].disabled.is_empty())
            .collect();
        let (events, options) = (assembly.model.events(), budget.options);
        options.report(format_args!("reducing {} coordinators", deciding.len()));
        let made: Vec<_> = deciding
            .par_iter()
            .map(|&(id, step)| (id, coordinator(step, &uses[id], events, options)))
            .collect();
        for (id, coordinator) in made {
            this.ties[id].enforcer = Some(Enforcer::Coordinator(Some(assembly.coordinators.len())));
            assembly.coordinators.push((addresses[id], coordinator));
        }
        this.add_state_maps(assembly, &uses, budget)?;
        this.add_decision_trees(assembly, &uses, budget)?;
        for remainder in &derivation.remainders {
            let reader = |(id, source)| match source {
                Source::Original(original) => (id, original),
                Source::Member(member) => (id, this.observer(assembly, member)),
            };
            let read = remainder.read().map(reader).collect();
            assembly.add_remainder(
                remainder,
                read,
                remainder.members.iter().map(|&it| this.names[it].clone()).collect(),
            );
        }
        Ok(this)
    }

    /// The proof of the part at `position`.
    pub(super) fn into_proof(self, position: usize) -> Part {
        proof::part(position, self.derivation, &self.members, self.ties, self.first_supervisor)
    }

    fn steps(&self) -> impl DoubleEndedIterator<Item = (MemberId, &'a Step)> + use<'a> {
        let derivation = self.derivation;
        self.members.clone().into_iter().filter_map(|id| Some((id, derivation.members[id].step()?)))
    }

    /// Adds the supervisors, and names the leaves.
    fn add_supervisors(&mut self, assembly: &mut Assembly<'_>) {
        let Derivation { problem, supervisors, .. } = self.derivation;
        for (at, supervisor) in supervisors.iter().enumerate() {
            let spec =
                problem.specs().get(at).filter(|_| supervisors.len() == problem.specs().len());
            let supervisor = match spec.is_some_and(|it| it.is_rule) {
                true => supervisor.clone().with_name(&assembly.names.fresh(supervisor.name())),
                false => supervisor.clone(),
            };
            assembly.supervisors.push((spec.and_then(|it| it.original), supervisor));
        }
        for &id in &self.members {
            self.names[id] = match (&self.derivation.members[id].origin, self.derivation.factor(id))
            {
                (Origin::Specification { position, .. }, _) => {
                    assembly.supervisors[self.first_supervisor + position].1.name().to_owned()
                }
                (_, Some(plant)) if plant.is_rule => assembly.names.fresh(&plant.name),
                (_, Some(plant)) => plant.name.clone(),
                (_, None) => continue,
            };
        }
    }

    fn choose_enforcers(&mut self, options: &Options) {
        let may_guard = options.symbolic && options.method == Method::Adaptive;
        let members = &self.derivation.members;
        for (id, step) in self.steps().rev() {
            let (member, states) = (&members[id], step.product.automaton().state_count());
            let is_large =
                may_guard && member.is_done() && states > options.thresholds.coordinated_states;
            // A large observer below a state map would be harder to read than its tables.
            let is_mapped = self.ties[id].enforcer.is_some()
                && member.automaton.state_count() > options.thresholds.small_product;
            let enforcer = if member.is_followable && !is_large && !is_mapped {
                Enforcer::Coordinator(None)
            } else if step.inputs.len() > 2 {
                Enforcer::Guards(Vec::new())
            } else {
                step.inputs
                    .iter()
                    .for_each(|&input| self.ties[input].enforcer = Some(Enforcer::StateMap));
                Enforcer::StateMap
            };
            self.ties[id].enforcer = Some(enforcer);
        }
    }

    fn add_state_maps(
        &mut self,
        assembly: &mut Assembly<'_>,
        uses: &[Use],
        budget: &Budget<'_>,
    ) -> Result<(), Stop> {
        let (members, events) = (&self.derivation.members, assembly.model.events());
        let tables: Vec<_> = self
            .steps()
            .filter(|it| self.ties[it.0].enforcer == Some(Enforcer::StateMap))
            .collect();
        let used = |id: MemberId, step: &'a Step| UsedStep {
            product: &step.product,
            classes: &step.classes,
            live: &uses[id].live,
            visible: &step.visible,
        };
        let mut values = vec![Vec::new(); if tables.is_empty() { 0 } else { members.len() }];
        for &(id, step) in tables.iter().rev() {
            budget.check()?;
            let sizes: Vec<_> =
                step.inputs.iter().map(|&it| members[it].automaton.state_count()).collect();
            let found = values::of_inputs(used(id, step), &values[id], &sizes, events);
            step.inputs.iter().zip(found).for_each(|(&input, found)| values[input] = found);
        }
        let (mut map, mut nodes) = (StateMap::new(events), vec![None; values.len()]);
        for &(id, step) in &tables {
            budget.check()?;
            let mut node = |&input: &MemberId| {
                nodes[input].unwrap_or_else(|| {
                    let (automaton, values) = (&members[input].automaton, &values[input]);
                    let component =
                        map.reads(automaton, values).then(|| self.reader(assembly, input));
                    let leaf =
                        map.add_leaf(automaton, values, component, assembly.controller.exprs_mut());
                    leaf.expect("it has a component")
                })
            };
            let inputs: Vec<_> = step.inputs.iter().map(&mut node).collect();
            let table = map.add_table(
                &inputs,
                used(id, step),
                &values[id],
                assembly.controller.exprs_mut(),
            );
            nodes[id] = Some(table.expect("the values were chosen to fit"));
        }
        for (event, guard) in map.guards(assembly.controller.exprs_mut()) {
            assembly.controller.add_guard(event, guard);
            assembly.has_state_maps = true;
        }
        self.ties.iter_mut().zip(values).for_each(|(tie, values)| tie.values = values);
        Ok(())
    }

    fn add_decision_trees(
        &mut self,
        assembly: &mut Assembly<'_>,
        uses: &[Use],
        budget: &Budget<'_>,
    ) -> Result<(), Stop> {
        for (id, step) in self.steps() {
            if !matches!(self.ties[id].enforcer, Some(Enforcer::Guards(_))) {
                continue;
            }
            // The pool is lent out, since reading a factor may add an observer to the controller.
            let mut exprs = std::mem::take(assembly.controller.exprs_mut());
            let mut in_state = |factor: usize, state, exprs: &mut des_core::Exprs| {
                exprs.in_state(self.reader(assembly, step.inputs[factor]), state)
            };
            let guards = decision_tree::guards(step, &uses[id], &mut in_state, &mut exprs, budget)?;
            *assembly.controller.exprs_mut() = exprs;
            let first = assembly.controller.guards().len();
            self.ties[id].enforcer =
                Some(Enforcer::Guards((first..first + guards.len()).collect()));
            guards
                .into_iter()
                .for_each(|(event, guard)| assembly.controller.add_guard(event, guard));
            assembly.has_state_maps = true;
        }
        Ok(())
    }

    /// A component of the closed loop that is always in the state of the member `id`.
    fn reader(&mut self, assembly: &mut Assembly<'_>, id: MemberId) -> ComponentId {
        let is_supervised = matches!(
            self.derivation.members[id].origin,
            Origin::Specification { plants: Some(_), .. }
        );
        let original =
            self.derivation.factor(id).and_then(|it| it.original).filter(|_| !is_supervised);
        // Forbidden states merge into one, so the states of such a member have other numbers.
        let original = original.filter(|&it| !assembly.model.component(it).has_forbidden_states());
        original.unwrap_or_else(|| self.observer(assembly, id))
    }

    /// The observer that follows the member `id` state for state. It is added on the first call.
    fn observer(&mut self, assembly: &mut Assembly<'_>, id: MemberId) -> ComponentId {
        let position = *self.ties[id].observer.get_or_insert_with(|| {
            let name = assembly.names.fresh(&format!("{}_state", self.names[id]));
            let automaton = self.derivation.members[id].automaton.clone();
            assembly.controller.add_observer(Component::from_automaton(
                &name,
                Role::Observer,
                automaton,
            ));
            assembly.controller.observers().len() - 1
        });
        ComponentId::new(assembly.model.components().len() + position)
    }
}
