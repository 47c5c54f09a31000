//! The model and the controller that a proof leaves to a direct check.

use des_core::{
    Component, ComponentId, Condition, Controller, EventSet, ExprId, Importer, Model, Role,
};
use des_parts::{Piece, Problem, extract};
use rustc_hash::FxHashMap;

use crate::replay::Replay;
use crate::tie::{Ties, other};
use crate::{Outcome, forged};

#[derive(Default)]
pub(crate) struct Remainder {
    /// The deferred pieces, and those of the parts that the proof does not cover.
    pub(crate) pieces: Vec<Piece>,
    /// The members that are not done, each with the component that guards read it through.
    members: Vec<(Component, Option<ComponentId>)>,
}

impl Remainder {
    /// Adds what the steps of one part have left.
    pub(crate) fn add(&mut self, problem: &Problem<'_>, replay: &Replay<'_>) {
        let model = problem.model();
        self.pieces.extend(problem.deferred());
        for member in replay.members.iter().filter(|it| it.is_top && !it.is_done()) {
            let original = member.factor.and_then(|it| it.original);
            let original = original
                .filter(|&it| model.component(it).alphabet() == member.automaton.alphabet());
            self.members.push(match original {
                Some(id) => (model.component(id).clone(), original),
                None => {
                    // No file can give a component this name.
                    let name = format!("\0{}", self.members.len());
                    let observer = member
                        .claims
                        .observer
                        .map(|it| ComponentId::new(model.components().len() + it));
                    (
                        Component::from_automaton(&name, Role::Plant, member.automaton.clone()),
                        observer,
                    )
                }
            });
        }
    }

    /// The remaining model, under the parts of `controller` that no step has accounted for.
    pub(crate) fn finish(
        mut self,
        model: &Model,
        controller: &Controller,
        ties: &Ties<'_>,
    ) -> Outcome<Option<(Model, Controller)>> {
        self.pieces.sort_unstable();
        let own = self.pieces.iter().filter_map(|piece| piece.component());
        let mut ids: FxHashMap<_, _> = own.zip((0..).map(ComponentId::new)).collect();
        let mut builder = extract(model, &self.pieces);
        for (member, reader) in &self.members {
            let id = builder.add_component(member.clone());
            ids.extend(reader.map(|reader| (reader, id)));
        }
        let rest = builder.build().map_err(|error| forged(error.to_string()))?;

        let unclaimed =
            |claimed: &[bool]| (0..claimed.len()).filter(|&at| !claimed[at]).collect::<Vec<_>>();
        let observers = unclaimed(&ties.observers);
        let observer_ids =
            observers.iter().map(|at| ComponentId::new(model.components().len() + at));
        ids.extend(observer_ids.zip((rest.components().len()..).map(ComponentId::new)));
        let automata: Vec<_> = (observers.iter().map(|&at| &controller.observers()[at]))
            .chain(unclaimed(&ties.supervisors).into_iter().map(|at| &controller.supervisors()[at]))
            .chain(
                unclaimed(&ties.coordinators).into_iter().map(|at| &controller.coordinators()[at]),
            )
            .collect();
        let guards: Vec<_> =
            unclaimed(&ties.guards).into_iter().map(|at| controller.guards()[at]).collect();

        // The direct check would not see what they do to the rest of the system, or read from it.
        let own_events: EventSet = rest.components().iter().flat_map(Component::alphabet).collect();
        let of_others: EventSet = model
            .components()
            .iter()
            .flat_map(Component::alphabet)
            .filter(|&it| !own_events.contains(it))
            .collect();
        let restricted = (automata.iter().flat_map(|it| it.alphabet()))
            .chain(controller.conditions().iter().flat_map(Condition::events))
            .chain(guards.iter().map(|guard| guard.0));
        if let Some(event) = restricted.into_iter().find(|&it| of_others.contains(it)) {
            let name = model.events().name(event);
            return Err(other(format!("it has a rule for `{name}` that no step calls for")));
        }
        let roots = (automata.iter().flat_map(|it| it.exprs()))
            .chain(controller.conditions().iter().map(Condition::needs))
            .chain(guards.iter().map(|guard| guard.1))
            .chain([controller.initial()]);
        let read = controller.exprs().support(roots);
        let mut variables =
            read.variables.into_iter().chain(automata.iter().flat_map(|it| it.assigned()));
        let is_known =
            |it| rest.exprs().find_variable(controller.exprs().variable(it).name()).is_some();
        if !read.components.iter().all(|id| ids.contains_key(id)) || !variables.all(is_known) {
            return Err(other("it reads a part of the system that no step calls for"));
        }

        let (mut part, mut importer) =
            (Controller::new(&rest), Importer::new(controller.exprs(), ids));
        for automaton in automata {
            let copy = automaton.imported(&mut importer, part.exprs_mut());
            match copy.role() {
                Role::Observer => _ = part.add_observer(copy),
                Role::Coordinator => part.add_coordinator(copy),
                _ => part.add_supervisor(copy),
            }
        }
        // The supervisors of these were found to be copies.
        for (spec, _) in self.members.into_iter().filter(|it| it.0.role() == Role::Specification) {
            part.add_supervisor(spec);
        }
        for it in controller.conditions() {
            let needs = importer.expr(it.needs(), part.exprs_mut());
            part.add_condition(Condition::new(it.name(), it.role(), it.events(), needs));
        }
        for (event, guard) in guards {
            let guard = importer.expr(guard, part.exprs_mut());
            part.add_guard(event, guard);
        }
        let initial = importer.expr(controller.initial(), part.exprs_mut());
        part.restrict_initial(initial);
        let is_nothing = Piece::all(&rest).next().is_none()
            && initial == ExprId::TRUE
            && part == Controller::new(&rest);
        Ok((!is_nothing).then_some((rest, part)))
    }
}
