//! The questions of [`hsc_verify`], under this crate's options and errors.

use des_core::{Controller, Model};
use hsc_verify::{Finding, Verdict};

use crate::{Error, Options};

/// Checks `controller` on the whole closed loop, as [`hsc_verify::verify`] does.
///
/// # Errors
/// If the controller does not fit the model, either is nondeterministic, or the closed loop is too
/// large to finish. A verdict is never a guess.
pub fn verify(model: &Model, controller: &Controller, options: &Options) -> Result<Verdict, Error> {
    Ok(hsc_verify::verify(model, controller, &options.into())?)
}

/// What goes wrong under `controller`, as [`hsc_verify::find_fault`] finds it.
///
/// # Errors
/// As for [`verify`].
pub fn find_fault(
    model: &Model,
    controller: &Controller,
    options: &Options,
) -> Result<Option<Finding>, Error> {
    Ok(hsc_verify::find_fault(model, controller, &options.into())?)
}

/// Why `model` has no supervisor, as [`hsc_verify::why_empty`] finds it.
///
/// # Errors
/// As for [`verify`].
pub fn why_empty(model: &Model, options: &Options) -> Result<Option<Finding>, Error> {
    Ok(hsc_verify::why_empty(model, &options.into())?)
}
