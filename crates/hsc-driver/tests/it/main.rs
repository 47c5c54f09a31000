//! Tests of `hsc-driver`.

mod agv;
mod edge_cases;
mod promise;
mod proof;
mod scale;
mod verify;

use des_core::{Controller, Model};
use hsc_driver::{Options, synthesize};

/// The controller of a model that has one.
fn controller(model: &Model, options: &Options) -> Controller {
    synthesize(model, options).unwrap().outcome.unwrap()
}
