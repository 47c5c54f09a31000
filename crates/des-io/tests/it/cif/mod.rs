//! CIF.

mod meaning;
mod refusals;
mod writing;

use des_core::Model;

use crate::behaviour::load;

/// A model that uses most of the language.
const PLANT: &str = include_str!("../../../../../fixtures/pump-station.cif");

fn model(text: &str) -> Model {
    load(&[("model.cif", text)]).unwrap_or_else(|error| panic!("{error}")).into_model()
}
