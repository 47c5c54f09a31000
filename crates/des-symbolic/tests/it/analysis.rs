//! Counts, goals and runs against an explicit search.

use des_core::{
    Cause, Component, Controller, EventId, ExprId, Goal, Interpreter, Model, Role, StateId, Step,
};
use des_symbolic::{Analysis, Options};
use des_testkit::{families, random};
use fastrand::Rng;

use crate::explicit::{Explicit, GOALS};
use crate::{controller, random_models};

/// Spoils `controller` with a random coordinator, guard or initial predicate.
fn spoiled(model: &Model, mut controller: Controller, random: &mut Rng) -> Controller {
    let id = random.choice(model.component_ids()).unwrap();
    let state = StateId::new(random.usize(0..model.component(id).state_count()));
    let predicate = controller.exprs_mut().in_state(id, state);
    let event = EventId::new(random.usize(0..model.events().len()));
    match random.u32(0..6) {
        0 => controller.restrict_initial(predicate),
        1 => controller.add_guard(event, predicate),
        2 => controller.add_guard(event, ExprId::FALSE),
        _ => {
            for name in ["C1", "C2"].into_iter().take(random.usize(1..=2)) {
                let automaton = random::automaton(random, 5, model.events().len().min(3));
                controller.add_coordinator(Component::from_automaton(
                    name,
                    Role::Coordinator,
                    automaton,
                ));
            }
        }
    }
    controller
}

/// Compares every answer, and gives the goals that occur.
fn compare(name: &str, model: &Model, controller: &Controller) -> Vec<Goal> {
    let closed = controller.closed_loop(model).unwrap();
    let mut explicit = Explicit::new(model, &closed);
    let mut analysis = Analysis::new(&closed, &Options::default()).unwrap();
    let is_uncontrollable = |event| !model.events().is_controllable(event);
    for goal in GOALS {
        let run = analysis.find_uncontrollable(goal).unwrap();
        let length = run.as_ref().map(|run| run.events.len());
        assert_eq!(length, explicit.distance(goal, is_uncontrollable), "{name}: {goal:?}");
        assert!(run.iter().all(|run| explicit.reaches(goal, run)), "{name}: {goal:?} {run:?}");
        assert!(run.iter().flat_map(|run| &run.events).all(|&event| is_uncontrollable(event)));
    }
    assert_eq!(analysis.count().unwrap(), explicit.count().into(), "{name}");

    let (mut interpreter, mut step) = (Interpreter::new(&closed), Step::default());
    for id in closed.component_ids().filter(|&id| closed.component(id).role() == Role::Coordinator)
    {
        let restricts = explicit.steps.iter().any(|(state, steps)| {
            steps.iter().any(|&(event, _)| {
                interpreter.step(&explicit.valuation(state), event, &mut step);
                step.disabled_by == [Cause::Component(id)]
            })
        });
        assert_eq!(analysis.restricts(id), Ok(restricts), "{name}");
    }

    let occurs = |&goal: &Goal| {
        let run = analysis.find(goal).unwrap();
        let length = run.as_ref().map(|run| run.events.len());
        assert_eq!(length, explicit.distance(goal, |_| true), "{name}: {goal:?}");
        assert!(run.iter().all(|run| explicit.reaches(goal, run)), "{name}: {goal:?} {run:?}");
        assert_eq!(analysis.occurs(goal), Ok(run.is_some()), "{name}: {goal:?}");
        run.is_some()
    };
    GOALS.into_iter().filter(occurs).collect()
}

#[test]
fn every_answer_matches_an_explicit_search() {
    let (random, mut found) = (&mut Rng::with_seed(1), Vec::new());
    for (name, model) in random_models(80) {
        found.extend(compare(&name, &model, &Controller::new(&model)));
        let as_written = Controller::of_specifications(&model);
        found.extend(compare(&name, &model, &as_written));
        let synthesized = controller(&model, &Options::default());
        if let Some(synthesized) = &synthesized {
            assert_eq!(compare(&name, &model, synthesized), [], "{name}");
        }
        let spoiled = spoiled(&model, synthesized.unwrap_or(as_written), random);
        found.extend(compare(&name, &model, &spoiled));
    }
    for goal in GOALS {
        assert!(found.iter().filter(|&&it| it == goal).count() >= 10, "{goal:?} is hardly tested");
    }
}

/// The guards of these models read far, so the reachable states are predicted and then checked.
#[test]
fn far_reaching_guards_are_not_trusted() {
    let random = &mut Rng::with_seed(3);
    for model in [families::philosophers(5), families::cluster_tool(3)] {
        let right = controller(&model, &Options::default()).unwrap();
        assert_eq!(compare(model.name(), &model, &right), []);
        for round in 0..16 {
            let mut wrong = Controller::of_specifications(&model);
            *wrong.exprs_mut() = right.exprs().clone();
            let lost = random.usize(0..2 * right.guards().len());
            for (_, &(event, guard)) in right.guards().iter().enumerate().filter(|it| it.0 != lost)
            {
                wrong.add_guard(event, guard);
            }
            if lost >= right.guards().len() {
                wrong = spoiled(&model, wrong, random);
            }
            compare(&format!("{} {round}", model.name()), &model, &wrong);
        }
    }
}
