//! CIF.

mod channels;
mod constants;
mod inputs;
mod meaning;
mod merging;
mod reachable;
mod refusals;
mod writing;

use std::collections::BTreeSet;

use des_core::{Interpreter, Model, Step, Valuation};

use crate::behaviour::load;

/// A model that uses most of the language.
const PLANT: &str = include_str!("../../../../../fixtures/pump-station.cif");

fn model(text: &str) -> Model {
    load(&[("model.cif", text)]).unwrap_or_else(|error| panic!("{error}")).into_model()
}

/// Every state that one step of the plant leads to from `state`.
fn successors(
    interpreter: &mut Interpreter<'_>,
    model: &Model,
    state: &Valuation,
) -> Vec<Valuation> {
    let (mut found, mut step) = (Vec::new(), Step::default());
    for event in model.events().ids() {
        interpreter.step(state, event, &mut step);
        for outcome in 0..step.outcomes {
            interpreter.outcome(state, event, outcome, &mut step);
            if step.impossible.is_none() {
                assert_eq!(step.violations, []);
                found.push(state.clone());
                step.apply(found.last_mut().unwrap());
            }
        }
    }
    found
}

fn event_names(model: &Model) -> BTreeSet<&str> {
    model.events().ids().map(|it| model.events().name(it)).collect()
}
