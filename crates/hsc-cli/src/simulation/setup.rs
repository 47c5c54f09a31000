//! The controller that a run is under.

use std::path::Path;

use des_core::{Controller, Model};

use crate::failure::Failure;
use crate::input;

/// The controller of `result`, or with no result the specifications as they stand.
pub(crate) fn load_controller(model: &Model, result: Option<&Path>) -> Result<Controller, Failure> {
    match result {
        Some(path) => input::load_controller(path, model),
        None => Ok(Controller::of_specifications(model)),
    }
}

/// Takes the coordinator called `part` out of `controller`, or its guards if `part` is `guards`.
pub(crate) fn without(controller: &mut Controller, part: &str) -> Result<(), Failure> {
    let names: Vec<_> = controller.coordinators().iter().map(|it| it.name()).collect();
    match names.iter().position(|&name| name == part) {
        Some(position) => _ = controller.remove_coordinator(position),
        None if part == "guards" => controller.clear_guards(),
        None => {
            let help = match names[..] {
                [] => {
                    "the controller has no coordinator; `guards` leaves out its guards".to_owned()
                }
                _ => format!("name `guards`, or a coordinator: {}", des_io::listing(&names)),
            };
            return Err(
                Failure::input(format_args!("there is no coordinator `{part}`")).with_help(help)
            );
        }
    }
    Ok(())
}
