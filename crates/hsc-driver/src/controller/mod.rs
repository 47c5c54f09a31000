//! From the record of a synthesis to its controller, its levels and its proof.

mod context;
mod coordinator;
mod decision_tree;
mod enforcement;
mod levels;
mod proof;
mod redundancy;
mod values;

use des_core::{
    Cluster, Component, ComponentId, Condition, Controller, Importer, Level, Model, Solution,
};
use des_parts::Piece;
use hsc_proof::outline;

use self::enforcement::Enforcement;
pub(crate) use self::levels::Names;
use self::levels::{Address, Levels};
use crate::adaptive::Solved;
use crate::budget::Budget;
use crate::diagrams::Remainder;
use crate::error::Stop;
use crate::supervisors::with_missing_events;
use crate::{Consistency, Method, Options, tuning};

/// The solution of `model`, whose `parts` were `solved` as given.
pub(crate) fn assemble(
    model: &Model,
    solved: &[Solved<'_>],
    budget: &Budget<'_>,
) -> Result<Solution, Stop> {
    let variables = model.exprs().variables().iter().map(|it| it.name());
    let mut assembly = Assembly {
        model,
        controller: Controller::new(model),
        names: Names::beside(model.components().iter().map(|it| it.name()).chain(variables)),
        supervisors: Vec::new(),
        coordinators: Vec::new(),
        levels: Levels::default(),
        symbolic: Vec::new(),
        has_state_maps: false,
    };
    let is_proven = is_proven(model, budget.options);
    let mut proof = Vec::new();
    for (position, solved) in solved.iter().enumerate() {
        match solved {
            Solved::ByHierarchy(derivation) => {
                let enforcement = Enforcement::add(&mut assembly, derivation, budget)?;
                proof.extend(is_proven.then(|| enforcement.into_proof(position)));
            }
            Solved::ByDiagrams(remainders) => {
                for remainder in remainders {
                    let read = remainder
                        .read()
                        .map(|(id, source)| (id, source.original().expect("it has no members")));
                    assembly.add_remainder(remainder, read.collect(), Vec::new());
                }
            }
        }
    }
    Ok(assembly.finish(proof, budget.options))
}

/// Whether the result gets a proof. A small system is quicker to explore, and the checker knows
/// only the adaptive method with reduced supervisors.
fn is_proven(model: &Model, options: &Options) -> bool {
    let states = model.components().iter().map(|it| it.state_count() as f64);
    let values = model.exprs().variables().iter().map(|it| it.domain().size() as f64);
    options.method == Method::Adaptive
        && options.reduces()
        && options.consistency != Consistency::None
        && options
            .proof
            .unwrap_or(states.chain(values).product::<f64>() > tuning::MIN_PROVEN_STATES)
}

/// A controller under construction.
struct Assembly<'a> {
    model: &'a Model,
    /// It gets its supervisors and coordinators last.
    controller: Controller,
    names: Names,
    /// Each with the specification of the model that it enforces.
    supervisors: Vec<(Option<ComponentId>, Component)>,
    coordinators: Vec<(Address, Component)>,
    levels: Levels,
    /// The clusters that decision diagrams solved.
    symbolic: Vec<Cluster>,
    has_state_maps: bool,
}

impl Assembly<'_> {
    /// Adds the guards of `remainder`. `read` pairs the components that they read with those of the
    /// closed loop, and `members` names its members.
    fn add_remainder(
        &mut self,
        remainder: &Remainder,
        read: Vec<(ComponentId, ComponentId)>,
        members: Vec<String>,
    ) {
        let (model, guards) = (self.model, &remainder.guards);
        // Guards say only what the requirements do not, so those become part of the controller.
        for &piece in remainder.pieces.iter().filter(|piece| piece.role(model).is_specification()) {
            match piece {
                Piece::Component(id) => {
                    let supervisor =
                        with_missing_events(model.events(), model.component(id).clone());
                    self.supervisors.push((Some(id), supervisor));
                }
                Piece::Condition(at) => {
                    let it = &model.conditions()[at];
                    let events = it.events().filter(|event| model.events().is_controllable(event));
                    if !events.is_empty() {
                        self.controller.add_condition(Condition::new(
                            it.name(),
                            it.role(),
                            &events,
                            it.needs(),
                        ));
                    }
                }
                _ => {}
            }
        }
        let mut importer = Importer::new(guards.exprs(), read);
        for &(event, guard) in guards.guards() {
            let guard = importer.expr(guard, self.controller.exprs_mut());
            self.controller.add_guard(event, guard);
        }
        let initial = importer.expr(guards.initial(), self.controller.exprs_mut());
        self.controller.restrict_initial(initial);

        let named = remainder
            .pieces
            .iter()
            .filter(|it| !matches!(it, Piece::Initial(_) | Piece::Marked(_)));
        let members = named.map(|piece| piece.name(model).to_owned()).chain(members).collect();
        let mut cluster =
            Cluster::new(self.names.fresh(&format!("S{}", self.symbolic.len() + 1)), members);
        cluster.symbolic = true;
        self.symbolic.push(cluster);
    }

    fn finish(mut self, mut proof: Vec<outline::Part>, options: &Options) -> Solution {
        // Supervisors stand in the order of their specifications, whichever part those are in.
        let mut supervisors: Vec<_> = self.supervisors.into_iter().enumerate().collect();
        supervisors.sort_by_key(|(_, (spec, _))| *spec);
        let mut positions = vec![0; supervisors.len()];
        for (position, (before, (_, supervisor))) in supervisors.into_iter().enumerate() {
            positions[before] = position;
            self.controller.add_supervisor(supervisor);
        }
        for member in proof.iter_mut().flat_map(|part| &mut part.members) {
            if let outline::Origin::Specification { supervisor, .. } = &mut member.origin {
                *supervisor = positions[*supervisor];
            }
        }

        let found: Vec<_> = self.coordinators.iter().map(|it| &it.1).collect();
        let needed = match self.has_state_maps || options.proof == Some(true) {
            true => vec![true; found.len()],
            false => redundancy::needed(self.model, options, &self.controller, found),
        };
        // Only a closed loop that is quick to explore loses a coordinator, and that needs no proof.
        let is_proven = !proof.is_empty() && !needed.contains(&false);
        let mut levels = self.levels.levels;
        let kept = self
            .coordinators
            .into_iter()
            .zip(needed)
            .filter_map(|(it, needed)| needed.then_some(it));
        for (((level, cluster), coordinator), number) in kept.zip(1..) {
            let name = self.names.fresh(&format!("CO{number}"));
            self.controller.add_coordinator(coordinator.with_name(&name));
            levels[level].clusters[cluster].coordinators.push(name);
        }
        if !self.symbolic.is_empty() {
            // Each is a connected part, which is what an inflation of 1 gives.
            levels.push(Level::new(Some(1.0), self.symbolic));
        }
        let mut solution = Solution::new(options.method.name(), Ok(self.controller));
        solution.levels = levels;
        solution.proof = is_proven.then(|| outline::write(self.model, &proof));
        solution
    }
}
