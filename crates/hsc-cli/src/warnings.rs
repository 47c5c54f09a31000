//! Printing the warnings about a model.

use des_core::Model;
use des_io::Loaded;
use hsc_explain::Warning;

use crate::messages;

/// What synthesis assumes where the model says something else, or nothing.
pub(crate) fn assumptions(model: &Model) -> Vec<Warning> {
    hsc_explain::assumptions(model, None)
}

pub(crate) fn print(warnings: &[Warning], _: &Loaded) {
    warnings.iter().for_each(|it| messages::warning(&it.message, it.place.as_ref()));
}
